import type { CommitIndex } from '../core/history.ts'
import type { Hash } from '../core/ops.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Materializer } from '../materialize/materializer.ts'
import type { Log } from '../oplog/log.ts'

/** The commits of one version. It stays the same as the log grows. */
export interface Scope {
  readonly heads: readonly CommitIndex[]
  includes(commit: CommitIndex): boolean
  /** Whether the commit is included, and its author had the right to make it as far as these commits tell. */
  counts(commit: CommitIndex): boolean
}

/** A version with the graph that it makes. */
export interface Revision extends Scope {
  readonly state: Materializer
}

/** What every audit reads: a log, one version of it, and how to word the answers. `V` is a value as the asker takes it. */
export interface Ledger<V = unknown> extends Revision {
  readonly log: Log
  nameOf(key: PublicKey): string | null
  present(value: Value): V
}

/** Who made a commit, and when. */
export interface Attribution {
  readonly commit: Hash
  readonly author: PublicKey
  /** What the key is called now. */
  readonly authorName: string | null
  /** By its author's clock. */
  readonly time: Date
}

export function attribution({ log: { dag }, nameOf }: Ledger, commit: CommitIndex): Attribution {
  const author = dag.authorOf(commit).key
  return { commit: dag.hashOf(commit), author, authorName: nameOf(author), time: new Date(dag.timeOf(commit)) }
}

/** The graph without an open transaction's writes. Call it again after any `await` or `yield`. */
export function publishedGraph({ state: { graph } }: Revision): Graph {
  graph.journal.park()
  return graph
}

/** These commits and their ancestors, under the members of that time. */
export function scopeOf({ dag, members }: Log, heads: readonly CommitIndex[]): Scope {
  const past = dag.ancestry.pastOf(heads)
  const includes = (commit: CommitIndex) => dag.ancestry.includes(past, commit)
  const suspects = members.suspects()
  const countsThen = members.countingAmong(includes)
  return {
    heads,
    includes,
    counts: (commit) => includes(commit) && (!suspects.has(dag.authorOf(commit).key) || countsThen(commit)),
  }
}

/** The commits that count in just one of two versions, in ascending order. */
export function commitsBetween({ dag, members }: Log, a: Scope, b: Scope): CommitIndex[] {
  const reachesBack = members.events.some(
    ({ commit, op }) => (op.kind === 'revoke' || op.kind === 'withdraw') && a.includes(commit) !== b.includes(commit),
  )
  const shared = Math.min(dag.ancestry.pastOf(a.heads).floor, dag.ancestry.pastOf(b.heads).floor)
  const last = a.heads.concat(b.heads).reduce((highest, head) => Math.max(highest, head), -1)
  const commits: CommitIndex[] = []
  for (let commit = reachesBack ? 0 : shared + 1; commit <= last; commit++)
    if (a.counts(commit) !== b.counts(commit)) commits.push(commit)
  return commits
}

/** How a hash or a key is shown: long enough to name one commit in any log. */
export function abbreviate(hex: string): string {
  return hex.slice(0, SHORT_DIGITS)
}

export const SHORT_DIGITS = 12
