import type { Command } from 'commander'
import type { Authored } from '../../audit/blame.ts'
import type { HistoryEntry } from '../../audit/history.ts'
import { abbreviate } from '../../audit/ledger.ts'
import { checkSubject, lastLabels, type Subject } from '../../audit/subject.ts'
import { quote } from '../../core/arguments.ts'
import { escapeControls, widthOf, wrap } from '../../formats/results/width.ts'
import { blame as blameOf, history as historyOf, ledgerOf } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Context } from '../context.ts'
import { headline, messageLines } from '../history/commit-lines.ts'
import { type Ends, Names } from '../history/names.ts'
import {
  columnsOf,
  exactly,
  type Line,
  line,
  printLines,
  REPORT_FORMATS,
  type ReportFormat,
  timeText,
  valueText,
} from '../history/report.ts'
import { type SubjectFlags, subjectOf, takingSubject } from '../history/subject.ts'
import { formatOption, printRows } from '../printing.ts'

interface Flags extends SubjectFlags {
  readonly key?: string
  readonly format: ReportFormat
}

const WHO_COLUMNS = ['commit', 'author', 'authorName', 'time']
const HISTORY_COLUMNS = [...WHO_COLUMNS, 'actor', 'message', 'action', 'key', 'value', 'previous', 'status']
const STATUS_STYLES = { won: 'green', lost: 'red', overwritten: 'dim', held: 'yellow' } as const
const NARROWEST_VALUE = 16

export function history(command: Command, context: Context): void {
  takingSubject(command)
    .option('--key <key>', 'only the writes to this property or label')
    .addOption(formatOption(REPORT_FORMATS))
    .action((name: string, flags: Flags) =>
      context.withReplica(async (db) => {
        const { key, format } = flags
        const subject = subjectOf(db, name, flags)
        const all = await historyOf(db.kernel, subject, exactly)
        const rows = all.filter((entry) => key === undefined || entry.key === key)
        if (rows.length === 0) context.warn(`Nothing has been written to its key ${quote(key ?? '')}.`)
        if (format !== 'text') return printRows(context, { columns: HISTORY_COLUMNS, rows }, format)
        const names = new Names(db)
        await printLines(context, [titleOf(db, subject, names), ...historyLines(rows, names)])
      }),
    )
}

export function blame(command: Command, context: Context): void {
  takingSubject(command)
    .addOption(formatOption(REPORT_FORMATS))
    .action((name: string, flags: Flags) =>
      context.withReplica(async (db) => {
        const { format } = flags
        const subject = subjectOf(db, name, flags)
        const writes = Object.entries(await blameOf(db.kernel, subject, exactly))
        const rows = writes.map(([key, write]) => ({ key, ...write }))
        if (format !== 'text') return printRows(context, { columns: ['key', 'value', ...WHO_COLUMNS], rows }, format)
        const names = new Names(db)
        await printLines(context, [titleOf(db, subject, names), ...blameLines(rows, names, columnsOf(context))])
        if (rows.length === 0) context.tell('It has no properties. `weft history` shows who added it.')
      }),
    )
}

function titleOf({ kernel }: Replica, subject: Subject, names: Names): Line {
  const ledger = ledgerOf(kernel)
  const { table, slot } = checkSubject(ledger, subject, 'history')
  const labels = lastLabels(ledger, { table, slot }).map((label) => ` :${label}`)
  const isDeleted = table.existence.shown.get(slot) === false
  const state = table.isVisible(slot)
    ? ''
    : isDeleted
      ? ' (deleted)'
      : ' (out of sight: see `weft quarantine` and `weft conflicts`)'
  return line(0, ['bold', names.entity(table.kind, table.idOf(slot))], labels.join(''), ['red', state])
}

function* historyLines(entries: readonly HistoryEntry<unknown>[], names: Names): Generator<Line> {
  for (const [i, entry] of entries.entries()) {
    if (entry.commit !== entries[i - 1]?.commit)
      yield* [line(0), line(0, ...headline(entry, names)), ...messageLines(entry.message, 2)]
    yield line(2, [STATUS_STYLES[entry.status], entry.status.padEnd(13)], describeWrite(entry, names))
  }
}

function describeWrite({ action, key, value, previous }: HistoryEntry<unknown>, names: Names): string {
  const was = previous === null ? '' : ` (was ${valueText(previous)})`
  switch (action) {
    case 'add':
      return value === null ? 'add' : `add ${names.ends(value as Ends)}`
    case 'remove':
      return 'delete'
    case 'set':
      return `${key} = ${valueText(value)}${was}`
    case 'clear':
      return `clear ${key}${was}`
    case 'addLabel':
      return `add label ${key}`
    case 'removeLabel':
      return `remove label ${key}`
  }
}

/** Columns with no rules between them. A long value goes on in its own column. */
function* blameLines(
  rows: readonly ({ key: string } & Authored<unknown>)[],
  names: Names,
  columns: number,
): Generator<Line> {
  const cells = rows.map((row) =>
    [row.key, valueText(row.value), names.author(row)].map((text) => escapeControls(text)),
  )
  const [keyWidth, longestValue, authorWidth] = [0, 1, 2].map((i) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[i])), 0),
  )
  const padded = (text: string, width: number) => text + ' '.repeat(Math.max(0, width - widthOf(text)) + 2)
  for (const [i, [key, value, author]] of cells.entries()) {
    const [hash, minute] = [abbreviate(rows[i].commit), `  ${timeText(rows[i].time).replace(/:\d\dZ$/, 'Z')}`]
    const room = columns - keyWidth - authorWidth - hash.length - minute.length - 6
    const valueWidth = Math.min(longestValue, Math.max(room, NARROWEST_VALUE))
    const [first, ...more] = wrap(value, valueWidth)
    yield line(
      0,
      padded(key, keyWidth),
      padded(first, valueWidth),
      ['cyan', padded(author, authorWidth)],
      ['yellow', hash],
      ['dim', minute],
    )
    for (const text of more) yield line(keyWidth + 2, text)
  }
}
