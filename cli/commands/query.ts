import type { Command } from 'commander'
import type { ResultFormat } from '../../formats/results/formats.ts'
import type { Context } from '../context.ts'
import { describeChanges, LocalSession, printResult, type StatementFlags, statementOptions } from '../statements.ts'

export function query(command: Command, context: Context): void {
  statementOptions(command)
    .argument('<text>', 'one statement, or - to read it from standard input')
    .action((given: string, flags: StatementFlags & { format: ResultFormat }) =>
      context.withReplica(async (db) => {
        const text = given === '-' ? await (await import('../input.ts')).readText(context, given) : given
        const session = await LocalSession.start(context, db, flags)
        const result = await session.query(text)
        const changes = describeChanges(result)
        try {
          await printResult(context, result, flags.format)
        } finally {
          // What was written must be told even if the rows can't be printed.
          if (changes) context.tell(`${changes}.`)
          else if (result.columns.length === 0 && result.plan === undefined) context.tell('Nothing changed.')
        }
      }),
    )
}
