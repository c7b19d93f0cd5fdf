import type { CommitIndex } from '../core/history.ts'
import type { Dag } from '../oplog/dag.ts'

// The order of a log: of the commits whose descendants have all been listed, the one with the highest time and hash
// comes next. It depends on the commits alone, so every replica agrees, and no clock can put a parent before its child.

function isNewer(dag: Dag, a: CommitIndex, b: CommitIndex): boolean {
  return (dag.timeOf(a) - dag.timeOf(b) || dag.hashes.compare(a, b)) > 0
}

/** Takes commits off a version, newest first. A step costs as much in a long log as in a short one. */
export class Walk implements Iterable<CommitIndex> {
  /** The heads of what is left. */
  readonly heads: CommitIndex[]

  constructor(
    private readonly dag: Dag,
    heads: readonly CommitIndex[],
  ) {
    this.heads = [...heads]
  }

  /** Something must be left. */
  take(): CommitIndex {
    const { dag, heads } = this
    let newest = 0
    for (let i = 1; i < heads.length; i++) if (isNewer(dag, heads[i], heads[newest])) newest = i
    const [commit] = heads.splice(newest, 1)
    // In falling order, since one parent may be an ancestor of another.
    for (const parent of dag.parentsOf(commit).sort((a, b) => b - a))
      if (!heads.some((head) => dag.isSeenBy(parent, head))) heads.push(parent)
    return commit
  }

  *[Symbol.iterator](): Iterator<CommitIndex> {
    while (this.heads.length > 0) yield this.take()
  }
}

/** Orders a few commits of a long log, without walking the rest. `commits` ascends. */
export function* newestFirst(dag: Dag, commits: readonly CommitIndex[]): Generator<CommitIndex> {
  const chains = chainsOf(dag, commits, (commit) => commit)
  const top = (chain: CommitIndex[]) => chain[chain.length - 1]
  while (chains.length > 0) {
    chains.sort((a, b) => (isNewer(dag, top(a), top(b)) ? -1 : 1))
    const next = chains.findIndex(
      (chain) => !chains.some((other) => other !== chain && dag.isSeenBy(top(chain), top(other))),
    )
    yield chains[next].pop() as CommitIndex
    if (chains[next].length === 0) chains.splice(next, 1)
  }
}

/** Splits items that are in log order into runs, in each of which an item has seen all earlier ones. */
export function chainsOf<T>(dag: Dag, items: readonly T[], commitOf: (item: T) => CommitIndex): T[][] {
  const chains: T[][] = []
  for (const item of items) {
    const chain = chains.find((run) => dag.isSeenBy(commitOf(run[run.length - 1]), commitOf(item)))
    if (chain) chain.push(item)
    else chains.push([item])
  }
  return chains
}

/** Those of `commits` that no other has seen, in ascending order. */
export function headsAmong(dag: Dag, commits: Iterable<CommitIndex>): CommitIndex[] {
  const heads: CommitIndex[] = []
  for (const commit of [...commits].sort((a, b) => b - a))
    if (!heads.some((head) => dag.isSeenBy(commit, head))) heads.push(commit)
  return heads.reverse()
}
