import type { Command } from 'commander'
import type { ResultFormat } from '../../formats/results/formats.ts'
import type { Context } from '../context.ts'
import { sourceNamed } from '../input.ts'
import { Interpreter } from '../shell/interpreter.ts'
import { LocalSession, type StatementFlags, statementOptions } from '../statements.ts'

export function run(command: Command, context: Context): void {
  statementOptions(command)
    .argument(
      '<file>',
      "statements that end in ';', or - for standard input. Each is a commit of its own, unless it stands between :begin and :commit",
    )
    .action((file: string, flags: StatementFlags & { format: ResultFormat }) =>
      context.withReplica(async (db) => {
        const session = await LocalSession.start(context, db, flags)
        await new Interpreter(context, session, flags.format).runScript(sourceNamed(context, file))
      }),
    )
}
