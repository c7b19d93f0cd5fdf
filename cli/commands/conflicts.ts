import type { Command } from 'commander'
import type { Authored } from '../../audit/blame.ts'
import type { Conflict } from '../../audit/conflicts.ts'
import { abbreviate } from '../../audit/ledger.ts'
import { checkSubject } from '../../audit/subject.ts'
import { ledgerOf, conflicts as listConflicts } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import { acceptConflicts } from '../../replica/undo.ts'
import type { Context } from '../context.ts'
import { type Ends, Names } from '../history/names.ts'
import {
  counted,
  exactly,
  type Line,
  line,
  printLines,
  REPORT_FORMATS,
  type ReportFormat,
  valueText,
} from '../history/report.ts'
import { type SubjectFlags, subjectOf } from '../history/subject.ts'
import { formatOption, printRows } from '../printing.ts'

interface Flags extends SubjectFlags {
  readonly since?: string
  readonly accept?: boolean
  readonly message?: string
  readonly format: ReportFormat
}

const COLUMNS = ['type', 'kind', 'id', 'key', 'winner', 'losers', 'reason']
const SIDE_COLUMNS = ['type', 'kind', 'id', 'key', 'status', 'value', 'commit', 'author', 'authorName', 'time']

export function conflicts(command: Command, context: Context): void {
  command
    .argument('[entity]', 'only those of this node or edge: an id, or Label:key=value')
    .option('--edge', 'mean the edge, where a node has the same id')
    .option('--since <version>', 'only those that are new since this version')
    .option('--accept', 'settle them, by writing again what merging decided')
    .option('-m, --message <text>', "with --accept: the commit's message")
    .addOption(formatOption(REPORT_FORMATS))
    .action((name: string | undefined, flags: Flags) =>
      context.withReplica(async (db) => {
        const { since, accept, message, format } = flags
        const all = await listConflicts(db.kernel, { since }, exactly)
        const rows = name === undefined ? all : all.filter(isAbout(db, name, flags))
        if (format === 'text') await printLines(context, conflictLines(rows, new Names(db)))
        else if (format === 'json' || format === 'jsonl') await printRows(context, { columns: COLUMNS, rows }, format)
        else await printRows(context, { columns: SIDE_COLUMNS, rows: rows.flatMap(sidesOf) }, format)
        const hash = accept ? await acceptConflicts(db.kernel, rows, { message }) : null
        const count = counted(rows.length, 'conflict')
        if (hash) context.tell(`Settled ${count} in commit ${abbreviate(hash)}.`)
        else if (format === 'text')
          context.tell(
            rows.length === 0
              ? 'No conflicts.'
              : `${count}. To settle one, write it again, or keep the outcome with --accept.`,
          )
      }),
    )
}

function isAbout(db: Replica, name: string, flags: SubjectFlags): (conflict: Conflict<unknown>) => boolean {
  const { table, slot } = checkSubject(ledgerOf(db.kernel), subjectOf(db, name, flags), 'conflicts')
  return ({ kind, id }) => kind === table.kind && id === table.idOf(slot)
}

/** A row for each write, since a cell is no place for a list of them. */
function sidesOf({ winner, losers, ...conflict }: Conflict<unknown>): object[] {
  const lost = losers.map((write) => ({ ...conflict, status: 'lost', ...write }))
  return winner ? [{ ...conflict, status: 'won', ...winner }, ...lost] : lost
}

function* conflictLines(found: readonly Conflict<unknown>[], names: Names): Generator<Line> {
  for (const conflict of found) {
    const { kind, id, reason, winner, losers } = conflict
    const side = (verdict: 'won' | 'lost', write: Authored<unknown>) =>
      line(
        2,
        [verdict === 'won' ? 'green' : 'red', verdict.padEnd(6)],
        ['yellow', abbreviate(write.commit)],
        ['cyan', `  ${names.author(write)}`],
        `  ${describeSide(conflict, verdict, write.value, names)}`,
      )
    yield line(0, ['bold', names.entity(kind, id)], `: ${reason[0].toLowerCase()}${reason.slice(1)}`)
    if (winner) yield side('won', winner)
    for (const loser of losers) yield side('lost', loser)
    yield line(0)
  }
}

function describeSide(
  { type, kind, key }: Conflict<unknown>,
  verdict: 'won' | 'lost',
  value: unknown,
  names: Names,
): string {
  if (type === 'delete') return value ? 'add' : 'delete'
  if (type === 'dormant') return verdict === 'won' ? `delete ${names.entity('node', key as string)}` : 'add the edge'
  if (type === 'update' && verdict === 'won') return 'delete'
  if (type === 'label') return `${value ? 'add' : 'remove'} label ${key}`
  if (type === 'ends') return names.ends(value as Ends)
  return `${kind === 'node' || kind === 'edge' ? `${key} = ` : ''}${valueText(value)}`
}
