import type { Command } from 'commander'
import { abbreviate } from '../../audit/ledger.ts'
import type { Hash } from '../../core/ops.ts'
import { show } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import type { UndoOptions } from '../../replica/undo.ts'
import type { Context } from '../context.ts'
import { otherOpLines } from '../history/commit-lines.ts'
import { differenceLines, statLines } from '../history/difference-lines.ts'
import { Names } from '../history/names.ts'
import { exactly, line, printLines } from '../history/report.ts'
import { type SubjectFlags, subjectOf, takingSubject } from '../history/subject.ts'

const FORCE = ['--force', 'go ahead even where later work is in the way'] as const
const MESSAGE = ['-m, --message <text>', "the new commit's message"] as const
/** More changes are only counted. */
const LISTED_CHANGES = 10

export function revert(command: Command, context: Context): void {
  command
    .argument('<commit>', 'a hash, or a version, of which the newest commit is undone')
    .option(...FORCE)
    .option(...MESSAGE)
    .action((version: string, options: UndoOptions) =>
      context.withReplica(async (db) => {
        const hash = await db.revert(version, options)
        if (hash) await printOutcome(context, db, hash)
        else context.tell('Nothing was written: that commit has no effect left to undo.')
      }),
    )
}

export function restore(command: Command, context: Context): void {
  takingSubject(command)
    .option(...FORCE)
    .option(...MESSAGE)
    .action((name: string, { edge, ...options }: SubjectFlags & UndoOptions) =>
      context.withReplica(async (db) =>
        printOutcome(context, db, await db.restore(subjectOf(db, name, { edge }), options)),
      ),
    )
}

async function printOutcome(context: Context, db: Replica, hash: Hash): Promise<void> {
  const { message, ops, changes } = await show(db.kernel, hash, exactly)
  const names = new Names(db)
  await printLines(context, [
    line(0, ['yellow', abbreviate(hash)], `  ${message}`),
    ...otherOpLines(ops, names),
    ...(changes.length <= LISTED_CHANGES ? differenceLines(changes, names) : statLines(changes)),
  ])
}
