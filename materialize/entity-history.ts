import type { CommitIndex, History } from '../core/history.ts'
import { type EntityOp, entityOf, isEntityOp } from '../core/ops.ts'
import type { Value } from '../core/values.ts'
import { latest, supersede, unseenBy, type Write } from './register.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** One op on one entity. */
export interface Touch {
  readonly commit: CommitIndex
  readonly op: EntityOp
}

/** Each entity's ops in log order, those of commits that don't count too. */
export type Histories = ReadonlyMap<Slot, readonly Touch[]>

/** Work on the graph that may stop to have some entities' histories read. See `Materializer.run`. */
export type Task<T = void> = Generator<{ table: Table; slots: ReadonlySet<Slot> }, T, Histories>

export function* historiesOf(table: Table, slots: ReadonlySet<Slot>): Task<Histories> {
  return slots.size === 0 ? new Map() : yield { table, slots }
}

/** Reads only the commits that touch these entities. */
export async function readHistories(table: Table, slots: ReadonlySet<Slot>, history: History): Promise<Histories> {
  const commits = new Set<CommitIndex>()
  const byId = new Map<string, Touch[]>()
  const bySlot = new Map<Slot, Touch[]>()
  for (const slot of slots) {
    for (const commit of table.touches.commitsOf(slot)) commits.add(commit)
    const touches: Touch[] = []
    byId.set(table.idOf(slot), touches)
    bySlot.set(slot, touches)
  }
  for await (const [commit, ops] of history.opsOf([...commits].sort((a, b) => a - b))) {
    for (const op of ops) if (isEntityOp(op) && entityOf(op) === table.kind) byId.get(op.id)?.push({ commit, op })
  }
  return bySlot
}

export function isAdd(op: EntityOp): op is Extract<EntityOp, { fresh: boolean }> {
  return op.kind === 'addNode' || op.kind === 'addEdge'
}

/** The values that `op` writes to one key, in order. */
export function valuesWritten(op: EntityOp, key: string): Value[] {
  if (isAdd(op)) return op.values.filter((_, i) => op.keys[i] === key)
  return op.kind === 'setProperty' && op.key === key ? [op.value] : []
}

/** The write that wins one register, if the only writes to it were those that `valuesOf` gives for each op. */
export function winnerAmong<T>(
  touches: readonly Touch[],
  valuesOf: (op: EntityOp) => T[],
  history: History,
): Write<T> | undefined {
  let writes: Write<T>[] = []
  for (const { commit, op } of touches) {
    if (isAdd(op) && op.fresh) writes = unseenBy(writes, commit, history)
    for (const value of valuesOf(op)) writes = supersede(writes, { commit, value }, history)
  }
  return latest(writes, history)
}

export function counting(touches: readonly Touch[] | undefined, history: History): Touch[] {
  return touches?.filter(({ commit }) => history.counts(commit)) ?? []
}

/** The earliest add, by time and hash, that no fresh add masks. The entity must exist. */
export function firstAdd(touches: readonly Touch[], history: History): CommitIndex {
  let adds: CommitIndex[] = []
  for (const { commit, op } of touches) {
    if (!isAdd(op)) continue
    if (op.fresh) adds = adds.filter((add) => !history.isSeenBy(add, commit))
    adds.push(commit)
  }
  return adds.reduce((a, b) => (history.compare(a, b) <= 0 ? a : b))
}
