import type { Command } from 'commander'
import type { ResultFormat } from '../../formats/results/formats.ts'
import type { Context } from '../context.ts'
import { sourceNamed } from '../input.ts'
import { Interpreter } from '../shell/interpreter.ts'
import { Prompt } from '../shell/prompt.ts'
import { LocalSession, type StatementFlags, statementOptions } from '../statements.ts'

export function shell(command: Command, context: Context): void {
  statementOptions(command).action((flags: StatementFlags & { format: ResultFormat }) =>
    context.withReplica(async (db) => {
      const interpreter = new Interpreter(context, await LocalSession.start(context, db, flags), flags.format)
      if (context.host.stdin().isTTY) await new Prompt(context, interpreter).run()
      else await interpreter.runScript(sourceNamed(context, '-'))
    }),
  )
}
