import { type Command, InvalidArgumentError, Option } from 'commander'
import type { LogEntry } from '../../audit/log.ts'
import { authorsCalled, type LogFilter } from '../../audit/log-filter.ts'
import { checkSubject } from '../../audit/subject.ts'
import { didYouMean, quote } from '../../core/arguments.ts'
import { feed, ledgerOf, log as readLog } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Context } from '../context.ts'
import { commitLines } from '../history/commit-lines.ts'
import { Lanes } from '../history/lanes.ts'
import { Names } from '../history/names.ts'
import { columnsOf, exactly, fitLine, REPORT_FORMATS, type ReportFormat } from '../history/report.ts'
import { formatOption, printRows } from '../printing.ts'

interface LogFlags extends LogFilter {
  readonly limit?: number
  readonly graph?: boolean
  readonly follow?: boolean
  readonly after?: string
  readonly format: ReportFormat
}

type Entries = AsyncIterable<LogEntry<unknown>>

const COLUMNS = ['hash', 'parents', 'author', 'authorName', 'actor', 'time', 'message', 'counts']
const TAIL_COMMITS = 10

export function log(command: Command, context: Context): void {
  const gaps = ['author', 'until', 'node', 'edge', 'label', 'message', 'follow', 'after']
  command
    .argument('[version]', 'list the commits of this version (default: HEAD)')
    .option('-n, --limit <count>', 'list at most this many', parseCount)
    .option('--author <who>', 'a name, or the start of a key')
    .option('--since <time>', "such as 2026-03-01, '2026-03-01 09:30' or '7 days ago'; in UTC")
    .option('--until <time>', 'as --since')
    .option('--node <node>', 'an id, or Label:key=value')
    .option('--edge <edge>', 'an id, or TYPE:key=value')
    .option('--label <label>', 'a label, or a type of edge')
    .option('--message <text>', 'text that the message holds, in any case')
    .addOption(new Option('--graph', 'draw how the commits branch and meet').conflicts(gaps))
    .option('--follow', 'list the last few, oldest first, and then each one that comes')
    .option('--after <cursor>', 'list, oldest first, the commits that this version lacks')
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (at: string | undefined, flags: LogFlags) => {
      const { format, graph, follow, after, limit, ...filter } = flags
      if (graph && format !== 'text') command.error('error: --graph draws text, and takes no other --format')
      if (follow && format !== 'text' && format !== 'jsonl') command.error('error: --follow prints text or jsonl')
      const feeds = follow || after !== undefined
      if (feeds && at !== undefined) command.error('error: --follow and --after take no version')
      const list = async (db: Replica) => {
        checkFilter(context, db, filter)
        const entries = feeds
          ? oldestFirst(db, filter, flags, context.signal)
          : readLog(db.kernel, { ...filter, at, limit }, exactly)
        if (format === 'text') return printText(context, db, entries, graph ? new Lanes() : undefined)
        const isJson = format === 'json' || format === 'jsonl'
        const columns = [...COLUMNS, ...(isJson ? ['ops'] : []), ...(feeds ? ['cursor'] : [])]
        const rows: object[] = []
        for await (const entry of entries) {
          if (context.host.stdout.closed) return
          if (format === 'jsonl') await printRows(context, { columns, rows: [{ cursor: null, ...entry }] }, format)
          else rows.push(isJson ? entry : { ...entry, ops: undefined })
        }
        if (format !== 'jsonl') await printRows(context, { columns, rows }, format)
      }
      if (!follow) return context.withReplica(list)
      // Else the folder would be locked against the very commits that it waits for.
      const { holdReplica } = await import('../channel/holder.ts')
      return holdReplica(context, list)
    })
}

function parseCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number.')
}

/** An empty log must not be mistaken for an answer when a name was misspelt. */
function checkFilter(context: Context, db: Replica, { node, edge, author }: LogFilter): void {
  const ledger = ledgerOf(db.kernel)
  if (node !== undefined) checkSubject(ledger, { node }, 'log')
  if (edge !== undefined) checkSubject(ledger, { edge }, 'log')
  if (author === undefined || authorsCalled(ledger, author).length > 0) return
  const names = db.members({ former: true }).flatMap(({ name }) => (name === null || name === author ? [] : [name]))
  context.warn(`Nobody called ${quote(author)} has written yet.${didYouMean(author, names)}`)
}

async function* oldestFirst(
  db: Replica,
  filter: LogFilter,
  { after, follow, limit }: LogFlags,
  signal: AbortSignal,
): Entries {
  const { kernel, heads } = db
  if (after === undefined) {
    const tail: LogEntry<unknown>[] = []
    for await (const entry of readLog(kernel, { ...filter, limit: limit ?? TAIL_COMMITS }, exactly)) tail.push(entry)
    yield* tail.reverse()
  }
  let left = after === undefined ? undefined : limit
  if (left === 0) return
  for await (const entry of feed(kernel, { ...filter, after: after ?? heads, follow, signal }, exactly)) {
    yield entry
    if (left !== undefined && --left === 0) return
  }
}

async function printText(context: Context, db: Replica, entries: Entries, lanes: Lanes | undefined): Promise<void> {
  const lookUp = () => ({ heads: db.kernel.heads, names: new Names(db), tags: db.tags() })
  let known = lookUp()
  let printed = 0
  for await (const entry of entries) {
    if (context.host.stdout.closed || context.signal.aborted) return
    if (known.heads !== db.kernel.heads) known = lookUp()
    const tags = known.tags.filter(({ heads }) => heads.includes(entry.hash)).map(({ name }) => name)
    const { mark, turns, rest } = lanes?.next(entry.hash, entry.parents) ?? { mark: '', turns: '', rest: '' }
    const rows = commitLines(entry, known.names, tags).flatMap((each) =>
      fitLine(each, columnsOf(context) - mark.length),
    )
    if (!lanes && printed++ > 0) await context.print()
    // The turns need a line, even beside a commit with nothing to say.
    if (lanes && rows.length === 1) rows.push([])
    for (const [i, row] of rows.entries()) await context.print([mark, turns][i] ?? rest, ...row)
  }
}
