import { quote } from '../core/arguments.ts'
import { compareText } from '../core/bytes.ts'
import type { PropertyValue } from '../core/convert.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import type { Op, SettingOp } from '../core/ops.ts'
import { elementToValue } from '../core/schema-codec.ts'
import { pathOf } from '../core/schema-elements.ts'
import { sameValue, type Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import { latest, type Register, type Write } from '../materialize/register.ts'
import type { Setting } from '../materialize/settings.ts'
import type { Slot } from '../materialize/slots.ts'
import type { Table } from '../materialize/table.ts'
import type { Authored } from './blame.ts'
import { addOp, stateOfSlot } from './entity-state.ts'
import { attribution, type Ledger, publishedGraph } from './ledger.ts'
import { isRecorded } from './subject.ts'

/** Something that a merge decided, and that nobody has written over since. */
export interface Conflict<V = PropertyValue> {
  /**
   * - `value`, `label`, `ends`: concurrent writes to a property or a setting, a label, or an edge's type and ends.
   * - `delete`: a delete lost to a concurrent add.
   * - `update`: a write to an entity that was deleted concurrently.
   * - `dormant`: an edge whose end is gone.
   * - `extends`: a type whose parent is undeclared, or its own descendant.
   */
  readonly type: 'value' | 'label' | 'ends' | 'delete' | 'update' | 'dormant' | 'extends'
  readonly kind: EntityKind | 'schema' | 'name' | 'tag'
  /** An entity's id, a schema element's path with spaces between, a member's key, or a tag. */
  readonly id: string
  /** The property or the label. For a dormant edge, the id of the end that is gone. */
  readonly key: string | null
  /** The write that is in force, if one is to blame. An add has the value true, and a delete false. */
  readonly winner: Authored<V> | null
  /** Newest first. */
  readonly losers: Authored<V>[]
  /** What happened, in words. */
  readonly reason: string
}

/** A conflict as the graph holds it. */
interface Dispute extends Omit<Conflict, 'winner' | 'losers'> {
  readonly winner: Write | undefined
  readonly losers: readonly Write[]
  /** Writes the outcome again, which ends the dispute. */
  confirm(): Op[]
}

const KIND_ORDER: readonly Conflict['kind'][] = ['schema', 'node', 'edge', 'name', 'tag']

/** Replicas with the same commits give the same list. `isNew` keeps those in which such a commit has a part. */
export function listConflicts<V>(
  ledger: Ledger<V>,
  isNew: (commit: CommitIndex) => boolean = () => true,
): Conflict<V>[] {
  const authored = ({ commit, value }: Write) => ({ value: ledger.present(value), ...attribution(ledger, commit) })
  return disputesIn(ledger)
    .filter(({ winner, losers }) => (winner && isNew(winner.commit)) || losers.some(({ commit }) => isNew(commit)))
    .map(({ type, kind, id, key, winner, losers, reason }) => ({
      type,
      kind,
      id,
      key,
      winner: winner ? authored(winner) : null,
      losers: losers.toSorted((a, b) => ledger.log.compare(b.commit, a.commit)).map(authored),
      reason,
    }))
}

/** The ops that accept what merging decided, and leave the visible graph as it is. */
export function confirmingOps(
  ledger: Ledger,
  chosen: (conflict: Pick<Conflict, 'type' | 'kind' | 'id' | 'key'>) => boolean,
): Op[] {
  return disputesIn(ledger)
    .filter(chosen)
    .flatMap(({ confirm }) => confirm())
}

/** Concurrent writes are all kept in memory, so this reads nothing from the log. */
function disputesIn(ledger: Ledger): Dispute[] {
  const graph = publishedGraph(ledger)
  const disputes = [...settingDisputes(ledger), ...dormantEdges(graph)]
  for (const table of [graph.nodes, graph.edges]) {
    for (let slot = 0; slot < table.size; slot++) {
      if (table.touches.isSingle(slot) || !isRecorded(ledger, table, slot)) continue
      for (const dispute of (table.exists(slot) ? rivalWrites : lostUpdates)(ledger, table, slot))
        disputes.push(dispute)
    }
  }
  return disputes.sort(
    (a, b) =>
      KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) ||
      compareText(a.id, b.id) ||
      compareText(a.key ?? '', b.key ?? '') ||
      compareText(a.type, b.type) ||
      compareText(a.reason, b.reason),
  )
}

function shownWrite({ shown }: Register, slot: Slot): Write {
  return { commit: shown.stampOf(slot), value: shown.get(slot) }
}

function differingFrom(winner: Write, writes: readonly Write[]): Write[] {
  return writes.filter(({ value }) => !sameValue(value, winner.value))
}

function* rivalWrites({ state, log }: Ledger, table: Table, slot: Slot): Generator<Dispute> {
  const { kind } = table
  const { nodes, edges } = state.graph
  for (const register of table.registersOf(slot)) {
    if (!register.isContested(slot)) continue
    const { name } = register
    const id = table.idOf(slot)
    let writes = register.writesOf(slot)
    if (register === edges.ends) {
      writes = edges.endWrites(slot).map(({ commit, value: [type, from, to] }) => {
        const ends = { type: edges.labels.all[type].name, from: nodes.idOf(from), to: nodes.idOf(to) }
        return { commit, value: new Map(Object.entries(ends)) }
      })
    } else if (register.overruled.get(slot) !== undefined) {
      // A value that breaks a rule is the quarantine's to list.
      writes = writes.filter(({ value }) => state.visibility.rulesOf(table, slot).brokenBy(name, value).length === 0)
    }
    const winner = register === edges.ends ? (latest(writes, log) as Write) : shownWrite(register, slot)
    const losers = differingFrom(winner, writes)
    if (losers.length === 0) continue
    const dispute = (type: Conflict['type'], reason: string, op: () => Op): Dispute => {
      return { type, kind, id, key: name || null, winner, losers, reason, confirm: () => [op()] }
    }
    const addAgain = () => addOp(id, { ...stateOfSlot(state, table, slot), labels: [], properties: new Map() })
    const { value } = winner
    if (register.kind === 'existence') yield dispute('delete', 'A delete lost to a concurrent add.', addAgain)
    else if (register.kind === 'ends') yield dispute('ends', 'It was added with different types or ends.', addAgain)
    else if (register.kind === 'label') {
      const reason = `The label ${quote(name)} was both added and removed.`
      yield dispute('label', reason, () => ({ kind: 'setLabel', id, label: name, present: value === true }))
    } else {
      const reason = `${quote(name)} was set to different values.`
      yield dispute('value', reason, () => ({ kind: 'setProperty', entity: kind, id, key: name, value }))
    }
  }
}

function* lostUpdates({ log }: Ledger, table: Table, slot: Slot): Generator<Dispute> {
  const { kind } = table
  const removes = table.existence.writesOf(slot)
  const { labels, properties } = table.shapeOf(slot)
  for (const register of removes.length === 0 ? [] : labels.concat(properties)) {
    const losers = register
      .writesOf(slot)
      .filter(({ commit }) => !removes.some((remove) => log.isSeenBy(commit, remove.commit)))
    if (losers.length === 0) continue
    const id = table.idOf(slot)
    const subject = register.kind === 'label' ? `The label ${quote(register.name)}` : quote(register.name)
    const reason = `${subject} was written while the ${kind} was being deleted.`
    const confirm = (): Op[] => [{ kind: 'remove', entity: kind, id }]
    yield { type: 'update', kind, id, key: register.name, winner: latest(removes, log), losers, reason, confirm }
  }
}

function* dormantEdges({ nodes, edges }: Graph): Generator<Dispute> {
  for (const [edge, [, ...ends]] of edges.unseen.entries) {
    for (const end of new Set(ends)) {
      if (nodes.exists(end)) continue
      const [id, key] = [edges.idOf(edge), nodes.idOf(end)]
      const removal = shownWrite(nodes.existence, end)
      const winner = removal.commit < 0 ? undefined : removal
      const reason = `Its end ${quote(key)} ${winner ? 'was deleted' : "was added by a commit that doesn't count"}.`
      const confirm = (): Op[] => [{ kind: 'remove', entity: 'edge', id }]
      yield {
        type: 'dormant',
        kind: 'edge',
        id,
        key,
        winner,
        losers: [shownWrite(edges.existence, edge)],
        reason,
        confirm,
      }
    }
  }
}

/** What a setting's op writes. Null for a drop. */
export function settingValue(op: SettingOp | undefined): Value {
  if (!op || op.kind === 'dropSchema') return null
  return op.kind === 'defineSchema' ? elementToValue(op.element) : op.kind === 'tag' ? op.heads : op.name
}

function* settingDisputes({ state, log }: Ledger): Generator<Dispute> {
  const writesTo = ({ concurrent }: Setting) =>
    concurrent.map(({ commit, value }) => ({ commit, value: settingValue(value) }))
  const orphans = new Map(
    state.graph.ontology.value.orphans().map((header) => [state.settings.get(pathOf(header)), header]),
  )
  for (const setting of state.settings.all()) {
    const { path } = setting
    const winner = latest(writesTo(setting), log)
    if (!winner) continue
    const kind = path[0] === 'name' || path[0] === 'tag' ? path[0] : 'schema'
    const id = kind === 'schema' ? path.join(' ') : path[1]
    const losers = differingFrom(winner, writesTo(setting))
    const orphan = orphans.get(setting)
    // For an orphan, the op below also ends the rivalry.
    const confirm = () =>
      orphan ? [{ kind: 'defineSchema', element: { ...orphan, extends: undefined } } as const] : [setting.winner as Op]
    if (losers.length > 0)
      yield { type: 'value', kind, id, key: null, winner, losers, reason: 'It was defined in different ways.', confirm }
    if (!orphan) continue
    const reason = `It extends ${quote(orphan.extends as string)}, which is undeclared or its own descendant, so that is ignored.`
    yield { type: 'extends', kind, id, key: null, winner: undefined, losers: [winner], reason, confirm }
  }
}
