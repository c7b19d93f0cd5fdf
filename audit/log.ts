import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import type { Commit } from '../core/commit.ts'
import type { PropertyValue } from '../core/convert.ts'
import type { CommitIndex } from '../core/history.ts'
import { decodeOps } from '../core/op-codec.ts'
import type { Hash } from '../core/ops.ts'
import type { Log } from '../oplog/log.ts'
import { type Attribution, attribution, type Ledger } from './ledger.ts'
import { commitFilter, FILTER_KEYS, type LogFilter, subjectCommits } from './log-filter.ts'
import { type LoggedOp, loggedOp } from './logged-op.ts'
import { newestFirst, Walk } from './order.ts'
import { headsOf, type Version } from './version.ts'

/** One commit. */
export interface LogEntry<V = PropertyValue> extends Omit<Attribution, 'commit'> {
  readonly hash: Hash
  readonly parents: Hash[]
  readonly message: string | null
  /** Whom a server wrote it for. */
  readonly actor: string | null
  /** False if a revoke has undone it. */
  readonly counts: boolean
  readonly ops: LoggedOp<V>[]
}

export interface LogOptions extends LogFilter {
  /** List this version's commits, in place of the present one's. */
  readonly at?: Version
  /** The most commits to give. */
  readonly limit?: number
}

/** A commit, with the place to resume from once it has been dealt with. */
export interface FeedEntry<V = PropertyValue> extends LogEntry<V> {
  /** The heads of all that the feed has given so far. It is a version, and holds on any replica that has them. */
  readonly cursor: string
}

const FIRST_PAGE = 32
const LARGEST_PAGE = 2048
/** Bounds the memory of a page of large commits. */
const SEGMENTS_PER_PAGE = 32

/** The ledger's commits that pass the filter, newest first. The options are checked at once. */
export function readLog<V>(ledger: Ledger<V>, options: LogOptions): AsyncGenerator<LogEntry<V>> {
  checkOptions(options, [...FILTER_KEYS, 'at', 'limit'], 'log')
  const { limit = Number.POSITIVE_INFINITY } = options
  checkOptional(limit, 'number', 'The option limit')
  if (!(limit >= 0 && Math.floor(limit) === limit)) throw invalidArgument('The option limit', 'a count', limit)
  const { dag } = ledger.log
  const heads = headsOf(ledger, options.at ?? 'HEAD')
  const past = dag.ancestry.pastOf(heads)
  const few = subjectCommits(ledger, options)?.filter((commit) => dag.ancestry.includes(past, commit))
  return entriesOf(ledger, few ? newestFirst(dag, few) : new Walk(dag, heads), options, limit)
}

/**
 * The ledger's commits that `after` lacks, parents first. A set of heads can't skip a commit that arrives late,
 * as a time or a position in one replica's order could.
 */
export async function* readFeed<V>(
  ledger: Ledger<V>,
  after: readonly CommitIndex[],
  filter: LogFilter,
): AsyncGenerator<FeedEntry<V>> {
  const { log } = ledger
  const commits = log.dag.outside(after).filter(ledger.includes)
  const heads = new Set(after)
  let passed = 0
  for await (const entry of entriesOf(ledger, commits, filter, Number.POSITIVE_INFINITY)) {
    for (const reached = log.dag.find(entry.hash); commits[passed] <= reached; passed++) {
      for (const parent of log.dag.parentsOf(commits[passed])) heads.delete(parent)
      heads.add(commits[passed])
    }
    yield { ...entry, cursor: log.hashesOf([...heads]).join(',') }
  }
}

export function logEntry<V>(ledger: Ledger<V>, index: CommitIndex, { message, actor, body }: Commit): LogEntry<V> {
  const { log } = ledger
  const { commit: hash, ...authorship } = attribution(ledger, index)
  const parents = log.hashesOf(log.dag.parentsOf(index))
  const ops = decodeOps(body, true).map((op) => loggedOp(ledger, op))
  return { hash, parents, ...authorship, message, actor, counts: ledger.counts(index), ops }
}

export async function readCommit(log: Log, index: CommitIndex): Promise<Commit> {
  return (await readPage(log, [index])).get(index) as Commit
}

function entriesOf<V>(
  ledger: Ledger<V>,
  commits: Iterable<CommitIndex>,
  filter: LogFilter,
  limit: number,
): AsyncGenerator<LogEntry<V>> {
  const { passes, passesMessage } = commitFilter(ledger, filter)
  const firstPage = filter.message === undefined ? Math.min(limit, FIRST_PAGE) : FIRST_PAGE
  return (async function* () {
    let left = limit
    if (left === 0) return
    for (const page of pagesOf(ledger.log, commits, passes, firstPage)) {
      const read = await readPage(ledger.log, page)
      for (const index of page) {
        const commit = read.get(index) as Commit
        if (!passesMessage(commit.message)) continue
        yield logEntry(ledger, index, commit)
        if (--left === 0) return
      }
    }
  })()
}

/** Small pages first, so that a reader who wants only the top of the log pays for no more. */
function* pagesOf(
  { segments }: Log,
  commits: Iterable<CommitIndex>,
  passes: (commit: CommitIndex) => boolean,
  firstSize: number,
): Generator<CommitIndex[]> {
  let page: CommitIndex[] = []
  let size = firstSize
  const numbers = new Set<number>()
  for (const commit of commits) {
    if (!passes(commit)) continue
    page.push(commit)
    numbers.add(segments.segmentOf(commit))
    if (page.length < size && numbers.size < SEGMENTS_PER_PAGE) continue
    yield page
    page = []
    size = Math.min(size * 4, LARGEST_PAGE)
    numbers.clear()
  }
  if (page.length > 0) yield page
}

async function readPage(log: Log, page: readonly CommitIndex[]): Promise<Map<CommitIndex, Commit>> {
  const commits = new Map<CommitIndex, Commit>()
  for await (const [index, commit] of log.read(page.toSorted((a, b) => a - b))) commits.set(index, commit)
  return commits
}
