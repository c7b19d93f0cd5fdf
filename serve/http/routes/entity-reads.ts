import { quote } from '../../../core/arguments.ts'
import { Edge, type EntityKind, Node } from '../../../core/entities.ts'
import { WeftError } from '../../../core/errors.ts'
import { NONE } from '../../../core/key-table.ts'
import type { GraphEdge, GraphNode } from '../../../formats/cell.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'
import { DIRECTIONS, type Direction } from '../../../query/algorithms/options.ts'
import { Scope } from '../../../query/algorithms/scope.ts'
import { choice, text, texts, withDefault } from '../fields.ts'
import { AT, pageOf, pageSize, reading, route, SKIP } from '../route.ts'
import { INTEGER, list, named, orNull, STRING, shape } from '../schemas.ts'

export const NOUNS = { node: 'Node', edge: 'Edge' } as const

const PAGE = { limit: pageSize(100), after: text("The last page's `next`."), at: AT }

const byId = (kind: EntityKind) =>
  route({
    method: 'GET',
    path: `/${kind}s/{id}`,
    id: `get${NOUNS[kind]}`,
    summary: `One ${kind}.`,
    role: 'read',
    query: { at: AT },
    gives: named(NOUNS[kind]),
    handle: ({ db, name, query }) =>
      reading(db, query.at, (graph) => entityAt(graph, kind, visibleSlot(graph.table(kind), name))),
  })

export const READ_ROUTES = [
  route({
    method: 'GET',
    path: '/nodes',
    id: 'listNodes',
    summary: 'A page of nodes. Writes between pages make none come twice, and none that stays is missed.',
    role: 'read',
    query: { label: text('Only those with this label.'), ...PAGE },
    gives: shape({ nodes: list(named('Node')), next: orNull(STRING) }),
    handle: ({ db, query }) =>
      reading(db, query.at, (graph) => {
        const { slots, next } = page(graph.nodes, query, query.label)
        return { nodes: slots.map((slot) => entityAt(graph, 'node', slot)), next }
      }),
  }),
  byId('node'),
  route({
    method: 'GET',
    path: '/nodes/{id}/neighbors',
    id: 'listNeighbors',
    summary: "A node's edges, and the nodes at their far ends.",
    role: 'read',
    query: {
      direction: withDefault(choice('Which edges.', DIRECTIONS), 'both'),
      type: texts('Only edges of one of these types.'),
      ...{ limit: pageSize(100), skip: SKIP, at: AT },
    },
    gives: shape({ edges: list(named('Edge')), nodes: list(named('Node')), total: INTEGER }),
    handle: ({ db, name, query }) =>
      reading(db, query.at, (graph) => {
        const all = edgesAt(graph, visibleSlot(graph.nodes, name), query.direction, query.type)
        const shown = pageOf([...all], query)
        return {
          edges: shown.map(([edge]) => entityAt(graph, 'edge', edge)),
          nodes: [...new Set(shown.map(([, node]) => node))].map((node) => entityAt(graph, 'node', node)),
          total: all.size,
        }
      }),
  }),
  route({
    method: 'GET',
    path: '/edges',
    id: 'listEdges',
    summary: 'A page of edges.',
    role: 'read',
    query: {
      type: text('Only those of this type.'),
      from: text('Only those that start at the node with this id.'),
      to: text('Only those that end at the node with this id.'),
      ...PAGE,
    },
    gives: shape({ edges: list(named('Edge')), next: orNull(STRING) }),
    handle: ({ db, query }) =>
      reading(db, query.at, (graph) => {
        const { slots, next } = page(graph.edges, query, query.type, edgesBetween(graph, query.from, query.to))
        return { edges: slots.map((slot) => entityAt(graph, 'edge', slot)), next }
      }),
  }),
  byId('edge'),
]

/** With its properties in Weft's own form, which keeps 2.0 a float. */
export function entityAt({ nodes, edges }: Graph, kind: EntityKind, slot: Slot): GraphNode | GraphEdge {
  if (kind === 'node') return new Node(nodes.idOf(slot), [...nodes.labelsOf(slot).names], nodes.propertiesOf(slot))
  const [, from, to] = edges.endsOf(slot)
  return new Edge(edges.idOf(slot), edges.typeOf(slot).name, nodes.idOf(from), nodes.idOf(to), edges.propertiesOf(slot))
}

function visibleSlot(table: Table, id: string): Slot {
  const slot = table.find(id)
  if (slot !== NONE) return slot
  throw new WeftError('NOT_FOUND', `There is no ${table.kind} with the id ${quote(id)}.`)
}

/** In the order of slots. An id keeps its slot when it is deleted, so a cursor stays good. `among` ascends. */
function page(table: Table, { after, limit }: { after?: string; limit: number }, label?: string, among?: Slot[]) {
  const last = after === undefined ? -1 : table.ids.findText(after)
  if (after !== undefined && last === NONE) {
    throw new WeftError(
      'INVALID_ARGUMENT',
      `${quote(after)} is no cursor for ${table.kind}s. Pass the last page's next.`,
    )
  }
  const slots: Slot[] = []
  for (let i = among ? 0 : last + 1; i < (among?.length ?? table.size) && slots.length <= limit; i++) {
    const slot = among ? among[i] : i
    if (slot <= last || !table.isVisible(slot)) continue
    if (label === undefined || table.labelsOf(slot).names.includes(label)) slots.push(slot)
  }
  return { slots: slots.slice(0, limit), next: slots.length > limit ? table.idOf(slots[limit - 1]) : null }
}

/** Undefined if neither end is given. */
function edgesBetween(graph: Graph, from: string | undefined, to: string | undefined): Slot[] | undefined {
  const [start, end] = [from, to].map((id) => (id === undefined ? undefined : visibleSlot(graph.nodes, id)))
  const near = start ?? end
  if (near === undefined) return undefined
  const found = [...edgesAt(graph, near, start === undefined ? 'in' : 'out')]
  const kept = start === undefined || end === undefined ? found : found.filter(([, far]) => far === end)
  return kept.map(([edge]) => edge).sort((a, b) => a - b)
}

/** Each edge, with the node at its far end. */
function edgesAt(graph: Graph, node: Slot, direction: Direction, type?: string[]): Map<Slot, Slot> {
  const found = new Map<Slot, Slot>()
  new Scope(graph, { type }).forEachEdge(node, direction, (edge, neighbor) => void found.set(edge, neighbor))
  return found
}
