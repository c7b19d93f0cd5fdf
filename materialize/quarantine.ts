import { quote } from '../core/arguments.ts'
import { compareText } from '../core/bytes.ts'
import type { CommitIndex, History } from '../core/history.ts'
import { type EntityOp, entityOf, isEntityOp } from '../core/ops.ts'
import { describeValue, sameValue } from '../core/values.ts'
import { counting, historiesOf, isAdd, type Task, type Touch, valuesWritten, winnerAmong } from './entity-history.ts'
import { entityFaults, type Fault, valueFaults } from './faults.ts'
import type { Materializer } from './materializer.ts'
import { latest, supersede, type Write } from './register.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** Something that would show but for a rule or a revoke. */
export interface Held extends Fault {
  /** What is held: a whole entity, or one write to it. */
  readonly scope: 'entity' | 'write'
}

/**
 * All that is held back, sorted. `voided` is the commits that don't count, in ascending order.
 * The caller must have the writer's turn, and nothing may be unpublished.
 */
export async function listHeld(materializer: Materializer, voided: readonly CommitIndex[]): Promise<Held[]> {
  const { graph, history } = materializer
  const revoked = { node: new Set<Slot>(), edge: new Set<Slot>() }
  for await (const [, ops] of history.opsOf(voided)) {
    for (const op of ops) if (isEntityOp(op)) revoked[entityOf(op)].add(graph.table(entityOf(op)).ids.findText(op.id))
  }
  const held: Held[][] = []
  for (const table of [graph.nodes, graph.edges]) {
    const byRules = await materializer.run(heldByRules(materializer, table))
    const byRevokes = await materializer.run(heldByRevokes(table, revoked[table.kind], history))
    held.push(byRules.concat(byRevokes).sort(compareHeld))
  }
  return held.flat()
}

function compareHeld(a: Held, b: Held): number {
  return (
    compareText(a.id, b.id) ||
    compareText(a.key ?? '', b.key ?? '') ||
    compareText(a.rule, b.rule) ||
    compareText(a.problem, b.problem)
  )
}

function* heldByRules({ graph, visibility, judges, history }: Materializer, table: Table): Task<Held[]> {
  const judge = judges[table.kind]
  yield* judge.rank()
  const held: Held[] = []
  for (const [slot, why] of table.hidden.entries) {
    const faults =
      why === 'invalid'
        ? entityFaults(graph, table, slot, visibility.rulesOf(table, slot))
        : judge.duplicateFaults(slot)
    for (const fault of faults) held.push({ ...fault, scope: 'entity' })
  }
  for (const register of table.properties.values()) {
    for (const slot of register.overruled.entries.keys()) {
      const winner = latest(register.writesOf(slot), history) as Write
      for (const fault of valueFaults(table, slot, register.name, winner, visibility.rulesOf(table, slot))) {
        held.push({ ...fault, scope: 'write' })
      }
    }
  }
  return held
}

/** Compares each entity with what it would be if every commit counted. */
function* heldByRevokes(table: Table, slots: ReadonlySet<Slot>, history: History): Task<Held[]> {
  const held: Held[] = []
  for (const [slot, touches] of yield* historiesOf(table, slots)) {
    const hold = (scope: Held['scope'], commit: CommitIndex, what: string, more?: Pick<Fault, 'key' | 'value'>) => {
      const problem = `${what} doesn't count: its author's role was revoked.`
      held.push({ kind: table.kind, id: table.idOf(slot), ...more, commit, rule: 'revoked', problem, scope })
    }
    const existence = existenceAmong(touches, history)
    if (existence && existence.value !== table.exists(slot)) {
      const { value: added, commit } = existence
      hold(added ? 'entity' : 'write', commit, `${added ? 'Adding' : 'Deleting'} it`)
    }
    if (!existence?.value || !table.exists(slot)) continue

    const voided = touches.filter(({ commit }) => !history.counts(commit)).map(({ op }) => op)
    const changeTo = <T>(valuesOf: (op: EntityOp) => T[], same: (a: T, b: T | undefined) => boolean) => {
      const winner = winnerAmong(touches, valuesOf, history)
      if (!winner || history.counts(winner.commit)) return undefined
      return same(winner.value, winnerAmong(counting(touches, history), valuesOf, history)?.value) ? undefined : winner
    }
    for (const key of new Set(
      voided.flatMap((op) => (isAdd(op) ? op.keys : op.kind === 'setProperty' ? [op.key] : [])),
    )) {
      const write = changeTo(
        (op) => valuesWritten(op, key),
        (a, b) => sameValue(a, b ?? null),
      )
      if (write)
        hold('write', write.commit, `Setting ${quote(key)} to ${describeValue(write.value)}`, {
          key,
          value: write.value,
        })
    }
    for (const label of new Set(
      voided.flatMap((op) => (op.kind === 'addNode' ? op.labels : op.kind === 'setLabel' ? [op.label] : [])),
    )) {
      const write = changeTo(
        (op) => labelWritten(op, label),
        (a, b) => a === (b ?? false),
      )
      if (write) hold('write', write.commit, `${write.value ? 'Adding' : 'Removing'} the label ${quote(label)}`)
    }
    const moved = changeTo(
      (op) => (op.kind === 'addEdge' ? [[op.type, op.from, op.to]] : []),
      (a, b) => sameValue(a, b ?? null),
    )
    if (moved) hold('write', moved.commit, 'Changing its type or ends')
  }
  return held
}

function labelWritten(op: EntityOp, label: string): boolean[] {
  if (op.kind === 'addNode') return op.labels.includes(label) ? [true] : []
  return op.kind === 'setLabel' && op.label === label ? [op.present] : []
}

/** The add or remove that decides whether the entity exists: a voided one, if one has the same effect. */
function existenceAmong(touches: readonly Touch[], history: History): Write<boolean> | undefined {
  let writes: Write<boolean>[] = []
  for (const { commit, op } of touches) {
    if (isAdd(op) || op.kind === 'remove') writes = supersede(writes, { commit, value: isAdd(op) }, history)
  }
  const exists = writes.some(({ value }) => value)
  const deciding = writes.filter(({ value }) => value === exists)
  return (
    latest(
      deciding.filter(({ commit }) => !history.counts(commit)),
      history,
    ) ?? latest(deciding, history)
  )
}
