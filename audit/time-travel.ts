import type { CommitIndex, History } from '../core/history.ts'
import type { Graph } from '../materialize/graph.ts'
import { Materializer } from '../materialize/materializer.ts'
import type { Table } from '../materialize/table.ts'
import type { Log } from '../oplog/log.ts'
import { commitsBetween, type Ledger, type Revision, type Scope, scopeOf } from './ledger.ts'

const OPS_PER_BATCH = 50_000
// Against replaying one op: undoing one reads it and its entity's history, and copying an entity is mostly a memcpy.
const UNDO_COST = 4
const COPY_COST = 0.1

const revisions = new WeakMap<Graph, Revision>()
/** Held weakly, since it may be as large as the live graph. */
const lastVisited = new WeakMap<Log, WeakRef<Graph>>()

/** The version that a past graph shows. Undefined for a live graph. */
export function revisionOf(graph: Graph): Revision | undefined {
  return revisions.get(graph)
}

/** The state that exactly `heads` and their ancestors make. It never changes. Nobody else may write meanwhile. */
export async function revisionAt(ledger: Ledger, heads: readonly CommitIndex[]): Promise<Revision> {
  const { log } = ledger
  const last = lastVisited.get(log)?.deref()
  const cached = last && revisions.get(last)
  if (cached && sameHeads(cached.heads, heads)) return cached
  const scope = scopeOf(log, heads)
  const state = shouldRewind(ledger, scope) ? await rewind(ledger, scope) : await replay(log, scope)
  const revision = { ...scope, state }
  revisions.set(state.graph, revision)
  lastVisited.set(log, new WeakRef(state.graph))
  return revision
}

/** As `revisionAt`, for a caller that is done with it before anyone writes: the present then needs no copy. */
export async function borrowRevision(ledger: Ledger, heads: readonly CommitIndex[]): Promise<Revision> {
  return sameHeads(ledger.heads, heads) && isAtRest(ledger) ? ledger : revisionAt(ledger, heads)
}

/** The log as a materializer must see it, for only these commits to count. */
export function historyWhere(log: Log, counts: History['counts']): History {
  return {
    isSeenBy: (commit, other) => log.isSeenBy(commit, other),
    compare: (a, b) => log.compare(a, b),
    counts,
    opsOf: (commits) => log.opsOf(commits),
  }
}

function sameHeads(a: readonly CommitIndex[], b: readonly CommitIndex[]): boolean {
  return a.length === b.length && a.every((head, i) => head === b[i])
}

/** False inside a transaction that has written. */
function isAtRest({ state }: Revision): boolean {
  return state.graph.journal.entries.length === 0
}

/** Whether copying the graph and undoing what came later is possible, and cheaper than starting from nothing. */
function shouldRewind(ledger: Ledger, { heads }: Scope): boolean {
  if (heads.length === 0 || !isAtRest(ledger) || !heads.every(ledger.includes)) return false
  const { nodes, edges } = ledger.state.graph
  const last = heads[heads.length - 1]
  // The log doesn't know the sizes of its commits, so each commit and each new entity is taken for one op.
  const whole = ledger.log.dag.size + nodes.size + edges.size
  const kept = last + entitiesUntil(nodes, last) + entitiesUntil(edges, last)
  return (whole - kept) * UNDO_COST + (nodes.size + edges.size) * COPY_COST < kept
}

/** Slots are given out in log order. */
function entitiesUntil(table: Table, commit: CommitIndex): number {
  let low = 0
  for (let high = table.size; low < high; ) {
    const middle = (low + high) >>> 1
    if (table.touches.commitsOf(middle)[0] > commit) high = middle
    else low = middle + 1
  }
  return low
}

async function rewind(ledger: Ledger, scope: Scope): Promise<Materializer> {
  const { log } = ledger
  // The copy starts under the present schema, so that the change to the older one is seen as a change.
  const history = historyWhere(log, ledger.counts)
  const state = ledger.state.fork(history)
  history.counts = scope.counts
  state.savepoint()
  await state.recount(commitsBetween(log, ledger, scope))
  // The copy's entities still point to later commits, which must not pass for revoked ones.
  history.opsOf = (commits) => log.opsOf(commits.filter(scope.includes))
  await state.settle()
  state.publish()
  return state
}

async function replay(log: Log, { heads, includes, counts }: Scope): Promise<Materializer> {
  const state = new Materializer(historyWhere(log, counts))
  const commits = Array.from({ length: (heads.at(-1) ?? -1) + 1 }, (_, commit) => commit).filter(includes)
  let batched = 0
  state.savepoint()
  for await (const [commit, ops] of log.opsOf(commits)) {
    state.applyCommit(ops, commit)
    batched += ops.length
    if (batched < OPS_PER_BATCH && commit !== heads.at(-1)) continue
    await state.settle()
    state.publish()
    state.savepoint()
    batched = 0
  }
  return state
}
