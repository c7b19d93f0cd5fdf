import type { PropertyValue } from '../core/convert.ts'
import type { CommitIndex } from '../core/history.ts'
import type { EntityOp } from '../core/ops.ts'
import { sameValue, type Value } from '../core/values.ts'
import { isAdd } from '../materialize/entity-history.ts'
import { latest, type Register, type Write } from '../materialize/register.ts'
import { type IndexedCommit, readIndexed } from './entity-ops.ts'
import { type Attribution, attribution, type Ledger, scopeOf } from './ledger.ts'
import { chainsOf, newestFirst } from './order.ts'
import { commitsTouching, type Entity } from './subject.ts'

/**
 * What became of a write: it shows (`won`), a concurrent one shows instead (`lost`), a later one has replaced it or
 * deleted its entity (`overwritten`), or a rule, a revoke or a missing end keeps it out of sight (`held`).
 */
export type WriteStatus = 'won' | 'lost' | 'overwritten' | 'held'

/** One write to a node or an edge. An add has an entry of its own, and one for each label and property that it carries. */
export interface HistoryEntry<V = PropertyValue> extends Attribution {
  readonly message: string | null
  readonly actor: string | null
  readonly action: 'add' | 'remove' | 'set' | 'clear' | 'addLabel' | 'removeLabel'
  /** The property's key, or the label. */
  readonly key: string | null
  /** What was set. For the add of an edge, its type and ends. Otherwise null. */
  readonly value: V
  /** The value that it replaced, among the writes that its author had seen. */
  readonly previous: V
  readonly status: WriteStatus
}

/** A write to one register. Existence and labels hold booleans. */
interface Step extends Write {
  /** Its place among all the entity's writes, in log order. */
  readonly position: number
  readonly kind: 'existence' | 'label' | 'property'
  readonly key: string
  readonly op: EntityOp
}

/** Says what became of a write. Asked newest first, since only a commit's last write to a key can stand. */
type Verdict = (step: Step) => WriteStatus

/** Every write to the entity, newest commit first, and within a commit as they were written. */
export async function history<V>(ledger: Ledger<V>, entity: Entity): Promise<HistoryEntry<V>[]> {
  const { log, present } = ledger
  const { table, slot } = entity
  const id = table.idOf(slot)
  const commits = commitsTouching(ledger, entity)
  const verdict = verdictOn(ledger, entity)

  const steps: Step[] = []
  const byCommit = new Map<CommitIndex, Omit<IndexedCommit, 'ops'> & { own: Step[] }>()
  for await (const [commit, { message, actor, ops }] of readIndexed(log, commits)) {
    const start = steps.length
    for (const op of ops[table.kind].get(id) ?? []) {
      for (const [kind, key, value] of writesOf(op))
        steps.push({ position: steps.length, commit, kind, key, value, op })
    }
    byCommit.set(commit, { message, actor, own: steps.slice(start) })
  }
  const statuses = steps.toReversed().map(verdict).reverse()
  const previousOf = previousValues(ledger, steps)

  return [...newestFirst(log.dag, commits)].flatMap((commit) => {
    const { own = [], message = null, actor = null } = byCommit.get(commit) ?? {}
    const authorship = { ...attribution(ledger, commit), message, actor }
    return own.map((step) => ({
      ...authorship,
      action: actionOf(step),
      key: step.kind === 'existence' ? null : step.key,
      value: present(step.kind === 'property' ? step.value : endsOf(step.op)),
      previous: present(step.kind === 'property' ? previousOf(step) : null),
      status: statuses[step.position],
    }))
  })
}

/** The registers that an op writes to, and what it writes. A fresh add's masking is not among them. */
export function writesOf(op: EntityOp): [kind: Step['kind'], key: string, value: Value][] {
  if (op.kind === 'remove') return [['existence', '', false]]
  if (op.kind === 'setLabel') return [['label', op.label, op.present]]
  if (op.kind === 'setProperty') return [['property', op.key, op.value]]
  const writes: ReturnType<typeof writesOf> = [['existence', '', true]]
  if (op.kind === 'addNode') for (const label of op.labels) writes.push(['label', label, true])
  for (const [i, key] of op.keys.entries()) writes.push(['property', key, op.values[i]])
  return writes
}

function actionOf({ kind, value }: Step): HistoryEntry['action'] {
  if (kind === 'existence') return value ? 'add' : 'remove'
  if (kind === 'label') return value ? 'addLabel' : 'removeLabel'
  return value === null ? 'clear' : 'set'
}

function endsOf(op: EntityOp): Value {
  return op.kind === 'addEdge' ? new Map(Object.entries({ type: op.type, from: op.from, to: op.to })) : null
}

/** Copies what it needs from the graph now, as that may change while the log is read. */
function verdictOn({ log, state, counts }: Ledger, { table, slot }: Entity): Verdict {
  const exists = table.exists(slot)
  const outOfSight = exists && !table.isVisible(slot)
  const removes = exists ? [] : table.existence.writesOf(slot)
  const standing = (register: Register): (Write & { status: WriteStatus })[] => {
    const { kind, name, shown } = register
    const rules = register.overruled.get(slot) === undefined ? undefined : state.visibility.rulesOf(table, slot)
    const winner = { commit: shown.stampOf(slot), value: shown.get(slot) }
    const statusOf = ({ commit, value }: Write): WriteStatus => {
      if (!exists && kind !== 'existence') {
        if (removes.length === 0) return 'held'
        return removes.some((remove) => log.isSeenBy(commit, remove.commit)) ? 'overwritten' : 'lost'
      }
      if (rules?.brokenBy(name, value).length) return 'held'
      return commit !== winner.commit ? 'lost' : outOfSight ? 'held' : 'won'
    }
    const rivals = register.writesOf(slot).filter((write) => !sameWrite(write, winner))
    return [winner, ...rivals].map((write) => ({ ...write, status: statusOf(write) }))
  }
  const unclaimed = new Map(
    table.registersOf(slot).map((register) => [`${register.kind} ${register.name}`, standing(register)]),
  )
  return (step) => {
    if (!counts(step.commit)) return 'held'
    const writes = unclaimed.get(`${step.kind} ${step.key}`) ?? []
    const at = writes.findIndex((write) => sameWrite(write, step))
    return at < 0 ? 'overwritten' : writes.splice(at, 1)[0].status
  }
}

function sameWrite(a: Write, b: Write): boolean {
  return a.commit === b.commit && sameValue(a.value, b.value)
}

/** For a write to a property, the winner among the writes in its causal past. */
function previousValues({ log, counts }: Ledger, steps: readonly Step[]): (step: Step) => Value {
  const precedes = (a: Step, b: Step) => a.position < b.position && log.isSeenBy(a.commit, b.commit)
  const masks = steps.filter(({ kind, op }) => kind === 'existence' && isAdd(op) && op.fresh)
  const byKey = new Map<string, Step[]>()
  for (const step of steps)
    if (step.kind === 'property' && !byKey.get(step.key)?.push(step)) byKey.set(step.key, [step])
  // With chains, each answer is a binary search, and two long branches don't cost the product of their lengths.
  const chains = new Map([...byKey].map(([key, writes]) => [key, chainsOf(log.dag, writes, ({ commit }) => commit)]))

  return (step) => {
    const countedThen = ({ commit }: Step) => counts(commit) || scopeOf(log, [step.commit]).counts(commit)
    const seen = (chains.get(step.key) ?? []).flatMap((chain) => {
      let low = 0
      for (let high = chain.length; low < high; ) {
        const middle = (low + high) >>> 1
        if (precedes(chain[middle], step)) low = middle + 1
        else high = middle
      }
      while (low > 0 && !countedThen(chain[low - 1])) low--
      return low > 0 ? [chain[low - 1]] : []
    })
    const isReplaced = (write: Step) =>
      seen.some((other) => precedes(write, other)) ||
      masks.some((mask) => precedes(write, mask) && precedes(mask, step) && countedThen(mask))
    return (
      latest(
        seen.filter((write) => !isReplaced(write)),
        log,
      )?.value ?? null
    )
  }
}
