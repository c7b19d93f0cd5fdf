import { quote } from '../core/arguments.ts'
import { idFromKey, nextId } from '../core/derived-id.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { EntityOp, Op, PropertyWrites, SettingOp } from '../core/ops.ts'
import type { Rules } from '../core/rules.ts'
import { elementFromValue, elementToValue, pathFromValue } from '../core/schema-codec.ts'
import type { SchemaElement, SchemaPath } from '../core/schema-elements.ts'
import { checkName, checkValue, isContainer, sameValue, type Value, withSortedKeys } from '../core/values.ts'
import { undeclaredProblem } from './faults.ts'
import type { Graph } from './graph.ts'
import type { Materializer, Savepoint } from './materializer.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** How a new entity is named. Without either, by a unique key that it fills, or else by a generated id. */
export interface Naming {
  /** The caller's id. If it exists, the add is an upsert. */
  readonly id?: string
  /** From `idsFromPattern`. A unique key still comes first. */
  readonly patternId?: string
}

export interface WriterSavepoint extends Savepoint {
  readonly ops: number
}

const UNNAMED: Naming = {}

/**
 * One open transaction: it turns intentions into ops, and applies each at once. A method that throws has
 * written nothing. The schema is checked when the transaction commits, not here.
 * The arrays that are passed in become part of the ops, and must not be changed afterwards.
 */
export class Writer {
  readonly graph: Graph
  readonly ops: Op[] = []
  /** Labels and types that a schema in the mode `warn` doesn't declare, in words. */
  readonly warnings: string[] = []

  constructor(
    private readonly materializer: Materializer,
    /** The index that the commit will have. */
    readonly commit: CommitIndex,
    private readonly generateId: () => string,
  ) {
    this.graph = materializer.graph
  }

  /** A null value clears the key in an upsert, and is left out otherwise. */
  addNode(labels: readonly string[], properties: PropertyWrites, naming: Naming = UNNAMED): Slot {
    const { nodes } = this.graph
    for (const label of labels) this.#checkLabel(nodes, label)
    const { id, slot, fresh, keys, values } = this.#prepareAdd(nodes, labels, properties, naming)
    // Else they would join the new node. Each remove spares an add that is concurrent with it, as a mask must.
    if (fresh) for (const edge of this.materializer.visibility.unseenEdgesOf(slot)) this.removeEdge(edge)
    this.#emit({ kind: 'addNode', id, fresh, labels, keys, values }, nodes, slot)
    this.#conformKept(nodes, slot)
    return slot
  }

  /** Both ends must exist. */
  addEdge(type: string, from: Slot, to: Slot, properties: PropertyWrites, naming: Naming = UNNAMED): Slot {
    const { nodes, edges } = this.graph
    this.#checkLabel(edges, type)
    for (const end of [from, to]) {
      if (!nodes.exists(end))
        throw new WeftError('NOT_FOUND', `An edge can't join node ${quote(nodes.idOf(end))}, which is deleted.`)
    }
    const { id, slot, fresh, keys, values } = this.#prepareAdd(edges, [type], properties, naming)
    this.#emit(
      { kind: 'addEdge', id, fresh, type, from: nodes.idOf(from), to: nodes.idOf(to), keys, values },
      edges,
      slot,
    )
    this.#conformKept(edges, slot)
    return slot
  }

  /** Null clears the property. `id` saves looking it up. */
  setProperty(table: Table, slot: Slot, key: string, value: unknown, id: string = table.idOf(slot)): void {
    checkName(key, 'A property key')
    checkValue(value)
    const stored = isContainer(value) ? withSortedKeys(value) : value
    const conformed = this.#hasRules ? this.rulesOf(table, slot).conform(key, stored) : stored
    this.#emit({ kind: 'setProperty', entity: table.kind, id, key, value: conformed }, table, slot)
  }

  setLabel(node: Slot, label: string, present: boolean): void {
    const { nodes } = this.graph
    if (present) this.#checkLabel(nodes, label)
    else checkName(label, 'A label')
    const before = this.#hasRules ? this.rulesOf(nodes, node) : undefined
    this.#emit({ kind: 'setLabel', id: nodes.idOf(node), label, present }, nodes, node)
    if (!before || !present) return
    for (const [key, value] of this.rulesOf(nodes, node).defaults) {
      if (!before.defaults.has(key) && nodes.get(node, key) === null) this.setProperty(nodes, node, key, value)
    }
    this.#conformKept(nodes, node)
  }

  /** Does nothing if the edge is already deleted. */
  removeEdge(edge: Slot): void {
    const { edges } = this.graph
    if (edges.exists(edge)) this.#emit({ kind: 'remove', entity: 'edge', id: edges.idOf(edge) }, edges, edge)
  }

  /** Removes its edges too, dormant and hidden ones included. Returns how many of them were visible. */
  removeNode(node: Slot): number {
    const { nodes } = this.graph
    if (!nodes.exists(node)) return 0
    const { visibility } = this.materializer
    const visible = visibility.visibleEdgesOf(node)
    for (const edge of visible.concat(visibility.unseenEdgesOf(node))) this.removeEdge(edge)
    this.#emit({ kind: 'remove', entity: 'node', id: nodes.idOf(node) }, nodes, node)
    return visible.length
  }

  /** Moves the edges of `from` to `into`, with the labels and properties that `into` lacks, and removes `from`. */
  mergeNodes(from: Slot, into: Slot): void {
    const { nodes, edges } = this.graph
    const { visibility } = this.materializer
    for (const [key, value] of nodes.propertiesOf(from))
      if (nodes.get(into, key) === null) this.setProperty(nodes, into, key, value)
    const labels = visibility.writtenLabels(nodes, into).names
    for (const label of visibility.writtenLabels(nodes, from).names)
      if (!labels.includes(label)) this.setLabel(into, label, true)
    const endId = (end: Slot) => nodes.idOf(end === from ? into : end)
    for (const edge of visibility.visibleEdgesOf(from).concat(visibility.unseenEdgesOf(from))) {
      const ends = {
        type: edges.typeOf(edge).name,
        from: endId(edges.from.values[edge]),
        to: endId(edges.to.values[edge]),
      }
      this.#emit({ kind: 'addEdge', id: edges.idOf(edge), fresh: false, ...ends, keys: [], values: [] }, edges, edge)
    }
    this.removeNode(from)
  }

  /** Throws INVALID_SCHEMA. The element is in force at once, for the rest of the transaction. */
  defineSchema(element: SchemaElement): void {
    this.writeSettings([{ kind: 'defineSchema', element }])
  }

  dropSchema(path: SchemaPath): void {
    this.writeSettings([{ kind: 'dropSchema', path }])
  }

  writeSettings(ops: readonly SettingOp[]): void {
    for (const op of ops.map(checkedSetting)) {
      this.ops.push(op)
      this.materializer.applySetting(op, this.commit)
    }
    this.materializer.adoptSchema()
  }

  /** What the schema asks of an entity that exists, be it hidden or not. */
  rulesOf(table: Table, slot: Slot): Rules {
    return this.materializer.visibility.rulesOf(table, slot)
  }

  savepoint(): WriterSavepoint {
    return { ...this.materializer.savepoint(), ops: this.ops.length }
  }

  rollBack(savepoint: WriterSavepoint): void {
    this.materializer.rollBack(savepoint)
    this.ops.length = savepoint.ops
  }

  get #hasRules(): boolean {
    return this.graph.ontology.value.hasRules
  }

  #emit(op: EntityOp, table: Table, slot: Slot): void {
    this.ops.push(op)
    this.materializer.apply(op, table, slot, this.commit)
  }

  #checkLabel(table: Table, label: string): void {
    checkName(label, table.kind === 'node' ? 'A label' : "An edge's type")
    const { mode, types } = this.graph.ontology.value
    if (mode !== 'warn' || types[table.kind].has(label)) return
    const warning = `The schema ${undeclaredProblem(this.graph, table.kind, label)}`
    if (!this.warnings.includes(warning)) this.warnings.push(warning)
  }

  #prepareAdd(table: Table, labels: readonly string[], properties: PropertyWrites, naming: Naming) {
    if (naming.id !== undefined) checkName(naming.id, 'An id')
    for (const key of properties.keys) checkName(key, 'A property key')
    for (const value of properties.values) checkValue(value)
    let slot = naming.id === undefined ? NONE : table.slotFor(naming.id)
    const kept = slot !== NONE && table.exists(slot) ? slot : NONE
    const rules = this.#hasRules ? this.#rulesAfterAdd(table, labels, kept) : undefined
    const { keys, values: given } = complete(properties, rules, table, kept)
    const values = given.some(isContainer) ? given.map(withSortedKeys) : given
    const id = naming.id ?? this.#newId(table, (rules && derivedFromKey(rules, keys, values)) ?? naming.patternId)
    if (slot === NONE) slot = table.slotFor(id)
    const known = table.touches.last(slot) >= 0 || (table.kind === 'node' && this.graph.edges.unseen.byNode.has(slot))
    return { id, slot, fresh: kept === NONE && known, keys, values }
  }

  #rulesAfterAdd(table: Table, labels: readonly string[], kept: Slot): Rules {
    const keptLabels =
      kept !== NONE && table.kind === 'node' ? this.materializer.visibility.writtenLabels(table, kept).names : []
    return this.graph.ontology.value.rulesFor(table.kind, table.labels.setOf([...labels, ...keptLabels]).names)
  }

  #newId(table: Table, derived: string | undefined): string {
    if (derived === undefined) return this.generateId()
    for (let attempt = 0; ; attempt++) {
      const id = nextId(derived, attempt)
      const slot = table.ids.findText(id)
      if (slot === NONE || !(table.exists(slot) || table.touches.last(slot) === this.commit)) return id
    }
  }

  /** An entity that gets a type may already hold an integer where the type declares a float. */
  #conformKept(table: Table, slot: Slot): void {
    if (!this.#hasRules) return
    const rules = this.rulesOf(table, slot)
    for (const { name, shown } of table.shapeOf(slot).properties) {
      const value = shown.get(slot)
      if (!sameValue(rules.conform(name, value), value)) this.setProperty(table, slot, name, value)
    }
  }
}

/** The writes of an add: conformed, with defaults, and without clears that have nothing to clear. */
function complete(properties: PropertyWrites, rules: Rules | undefined, table: Table, kept: Slot): PropertyWrites {
  if (!rules && (kept !== NONE || !properties.values.includes(null))) return properties
  const writes = new Map(properties.keys.map((key, i) => [key, properties.values[i]]))
  for (const [key, value] of writes) {
    if (value === null && kept === NONE) writes.delete(key)
    else if (rules) writes.set(key, rules.conform(key, value))
  }
  for (const [key, value] of rules?.defaults ?? []) {
    if (!writes.has(key) && (kept === NONE || table.get(kept, key) === null)) writes.set(key, value)
  }
  return { keys: [...writes.keys()], values: [...writes.values()] }
}

function derivedFromKey(rules: Rules, keys: readonly string[], values: readonly Value[]): string | undefined {
  const rule = rules.uniques.find((unique) => unique.keys.every((key) => keys.includes(key)))
  return rule && idFromKey(rule.entity, rule.label, new Map(rule.keys.map((key) => [key, values[keys.indexOf(key)]])))
}

/** Passes the op through the checks that a peer will make. */
function checkedSetting(op: SettingOp): SettingOp {
  if (op.kind === 'defineSchema')
    return { kind: op.kind, element: elementFromValue(withSortedKeys(elementToValue(op.element))) }
  if (op.kind === 'dropSchema') pathFromValue(op.path)
  else checkName(op.name, op.kind === 'tag' ? 'A tag' : 'A name')
  return op
}
