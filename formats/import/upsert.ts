import { NONE } from '../../core/key-table.ts'
import type { Rules } from '../../core/rules.ts'
import { keyForm } from '../../core/value-codec.ts'
import { isList, isMap, sameValue, type Value } from '../../core/values.ts'
import { duplicateFault, entityFaults, type Fault } from '../../materialize/faults.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import type { Writer } from '../../materialize/writer.ts'
import { writtenLabels } from '../export/contents.ts'
import type { EdgeItem, NodeItem } from './item.ts'

/** An item, with all that it left open settled. An edge has its type as its one label. */
export interface Entity {
  readonly item: NodeItem | EdgeItem
  readonly id: string
  readonly labels: readonly string[]
  readonly ends?: readonly [from: Slot, to: Slot]
}

export interface Difference {
  /** NONE if the entity is new. */
  readonly slot: Slot
  /** Whether a label is missing, or an edge's type or ends differ. */
  readonly needsAdd: boolean
  /** The positions of the properties that differ. */
  readonly changed: readonly number[]
}

const NEW: Difference = { slot: NONE, needsAdd: true, changed: [] }

export function rulesFor({ graph }: { graph: Graph }, table: Table, labels: readonly string[]): Rules | undefined {
  const ontology = graph.ontology.value
  return ontology.hasRules ? ontology.rulesFor(table.kind, table.labels.setOf(labels).names) : undefined
}

/** What the graph lacks of the entity. Undefined if nothing. */
export function differenceOf(writer: Writer, { item, id, labels, ends }: Entity): Difference | undefined {
  const { edges } = writer.graph
  const table = writer.graph.table(item.kind)
  const slot = table.find(id)
  if (slot === NONE) return NEW
  const { names } = table.labelsOf(slot)
  const isMoved = ends !== undefined && (edges.from.values[slot] !== ends[0] || edges.to.values[slot] !== ends[1])
  const needsAdd = isMoved || labels.some((label) => !names.includes(label))
  const rules = rulesFor(writer, table, names)
  const changed: number[] = []
  for (const [at, key] of item.keys.entries()) {
    const value = item.values[at] ?? (item.complete ? null : (rules?.defaults.get(key) ?? null))
    if (!sameValue(rules ? rules.conform(key, value) : value, table.get(slot, key))) changed.push(at)
  }
  return needsAdd || changed.length > 0 ? { slot, needsAdd, changed } : undefined
}

/** Writes the difference and no more. Returns the entity's slot. Throws if a name or a value can't be stored. */
export function writeDifference(writer: Writer, { item, id, labels, ends }: Entity, difference: Difference): Slot {
  const table = writer.graph.table(item.kind)
  const { slot, needsAdd, changed } = difference
  const rules = rulesFor(writer, table, labels)
  const valueAt = (at: number) =>
    item.values[at] ?? (item.complete ? null : (rules?.defaults.get(item.keys[at]) ?? null))
  if (!needsAdd) {
    for (const at of changed) writer.setProperty(table, slot, item.keys[at], valueAt(at), id)
    return slot
  }
  const writes = slot === NONE ? item : { keys: changed.map((at) => item.keys[at]), values: changed.map(valueAt) }
  const added = ends
    ? writer.addEdge(labels[0], ends[0], ends[1], writes, { id })
    : writer.addNode(labels, writes, { id })
  if (item.complete && slot === NONE) {
    for (const key of rules?.defaults.keys() ?? [])
      if (!item.keys.includes(key)) writer.setProperty(table, added, key, null, id)
  }
  return added
}

/** The first rule that a written entity breaks by itself. */
export function faultOf(
  writer: Writer,
  { item, labels }: Entity,
  slot: Slot,
): Pick<Fault, 'key' | 'value' | 'problem'> | undefined {
  const table = writer.graph.table(item.kind)
  const rules = rulesFor(writer, table, item.kind === 'node' ? writtenLabels(table, slot) : labels)
  if (!rules) return undefined
  for (const [key, value] of table.propertiesOf(slot)) {
    const [broken] = rules.brokenBy(key, value)
    if (broken) return { key, value, problem: broken.problem }
  }
  return entityFaults(writer.graph, table, slot, rules)[0]
}

/** The first unique key that the entity shares with another. */
export function duplicateOf(writer: Writer, table: Table, slot: Slot): Fault | undefined {
  for (const rule of rulesFor(writer, table, table.labelsOf(slot).names)?.uniques ?? []) {
    const values = rule.keys.map((key) => table.get(slot, key))
    const holder = holdersOf(writer.graph, table, rule, values).find((other) => other !== slot)
    if (holder !== undefined) return duplicateFault(table, slot, holder, rule, writer.commit)
  }
  return undefined
}

/** The entities that have these values for a unique key. */
export function holdersOf(graph: Graph, table: Table, rule: Rules['uniques'][number], values: Value[]): Slot[] {
  return Array.from(graph.indexes.equality(table.kind, rule.label, rule.keys).seek(values)).filter((slot) =>
    rule.keys.every((key, at) => sameValue(keyForm(table.get(slot, key)), keyForm(values[at]))),
  )
}

/** Roughly what the entity adds to a commit. Never under a third of it, nor under 8 for each item that it encodes. */
export function sizeOf({ item, id, labels }: Entity): number {
  let sizeBytes = 64 + id.length
  for (const label of labels) sizeBytes += 1 + label.length
  if (item.kind === 'edge') sizeBytes += item.from.id.length + item.to.id.length
  for (let at = 0; at < item.keys.length; at++) sizeBytes += 16 + item.keys[at].length + sizeOfValue(item.values[at])
  return sizeBytes
}

function sizeOfValue(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return 8 + value.length
  if (isList(value)) return value.reduce((sum: number, item) => sum + sizeOfValue(item), 16)
  if (isMap(value)) return sizeOfValue([...value.keys(), ...value.values()])
  return typeof value === 'object' && value !== null ? 32 : 8
}
