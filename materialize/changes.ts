import { sameValue, type Value } from '../core/values.ts'
import { Column } from './column.ts'
import type { Graph } from './graph.ts'
import { INVISIBLE } from './labels.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** Ids, by what happened to the entity in the visible graph. */
export interface EntityChanges {
  readonly added: string[]
  /** Visible before and after, with other labels, properties, type or ends. */
  readonly updated: string[]
  readonly removed: string[]
}

/** What the unpublished changes amount to, read from the journal. The journal must not be parked. */
export function changesIn(graph: Graph, table: Table): EntityChanges {
  const { edges } = graph
  const endColumns: readonly object[] = table === edges ? [edges.from, edges.to] : []
  // For each target, its first entry for a slot holds the published state.
  const before = new Map<object, Map<Slot, unknown>>()
  for (const { target, slot, value } of graph.journal.entries) {
    const isProperty = target instanceof Column && target.space === table && target.key !== undefined
    if (!isProperty && target !== (table as object) && !endColumns.includes(target)) continue
    const values = before.get(target) ?? new Map()
    before.set(target, values.has(slot) ? values : values.set(slot, value))
  }

  const changes: EntityChanges = { added: [], updated: [], removed: [] }
  const labelSets = before.get(table) ?? new Map<Slot, unknown>()
  const differing = new Set<Slot>()
  for (const [target, values] of before) {
    for (const [slot, value] of values) {
      const now =
        target instanceof Column
          ? target.get(slot)
          : target === table
            ? table.labelsOf(slot).id
            : edgeEnd(graph, target, slot)
      if (!sameValue(value as Value, now)) differing.add(slot)
    }
  }
  for (const slot of differing) {
    const visible = table.isVisible(slot)
    const wasVisible = labelSets.has(slot) ? labelSets.get(slot) !== INVISIBLE : visible
    if (visible || wasVisible) changes[!wasVisible ? 'added' : visible ? 'updated' : 'removed'].push(table.idOf(slot))
  }
  return changes
}

function edgeEnd({ edges }: Graph, column: object, edge: Slot): Slot {
  return (column === edges.from ? edges.from : edges.to).values[edge]
}
