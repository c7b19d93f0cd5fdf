import type { EntityKind } from '../core/entities.ts'
import { NONE } from '../core/key-table.ts'
import type { AddEdge, AddNode } from '../core/ops.ts'
import type { Value } from '../core/values.ts'
import type { Materializer } from '../materialize/materializer.ts'
import type { Slot } from '../materialize/slots.ts'
import type { Table } from '../materialize/table.ts'

/** An edge's type, start and end. */
export type EdgeEnds = readonly [type: string, from: string, to: string]

/** What a node or an edge holds in one version. */
export interface EntityState {
  /** None for an edge. */
  readonly labels: readonly string[]
  /** Null for a node. */
  readonly ends: EdgeEnds | null
  readonly properties: ReadonlyMap<string, Value>
}

/** The entity as a query sees it, with inherited labels. */
export function visibleState(state: Materializer, kind: EntityKind, id: string): EntityState | undefined {
  const table = state.graph.table(kind)
  const slot = table.find(id)
  if (slot === NONE) return undefined
  return { ...stateOfSlot(state, table, slot), labels: kind === 'node' ? table.labelsOf(slot).names : [] }
}

/** The entity as it was written, even if it is hidden or dormant. Undefined if it is deleted. */
export function writtenState(state: Materializer, kind: EntityKind, id: string): EntityState | undefined {
  const table = state.graph.table(kind)
  const slot = table.ids.findText(id)
  return slot !== NONE && table.exists(slot) ? stateOfSlot(state, table, slot) : undefined
}

/** For a deleted entity, what its tombstone holds. */
export function stateOfSlot({ graph, visibility }: Materializer, table: Table, slot: Slot): EntityState {
  const { nodes, edges } = graph
  const properties = table.propertiesOf(slot)
  if (table === nodes) return { labels: visibility.writtenLabels(nodes, slot).names, ends: null, properties }
  const [, from, to] = edges.endsOf(slot)
  return { labels: [], ends: [edges.typeOf(slot).name, nodes.idOf(from), nodes.idOf(to)], properties }
}

/** The add that writes all of `state`. It is not fresh, so whatever else a tombstone holds comes back too. */
export function addOp(id: string, { labels, ends, properties }: EntityState): AddNode | AddEdge {
  const writes = { id, fresh: false, keys: [...properties.keys()], values: [...properties.values()] }
  return ends
    ? { kind: 'addEdge', type: ends[0], from: ends[1], to: ends[2], ...writes }
    : { kind: 'addNode', labels, ...writes }
}
