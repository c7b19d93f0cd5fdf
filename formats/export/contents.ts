import { Edge, Node } from '../../core/entities.ts'
import type { SchemaElement } from '../../core/schema-elements.ts'
import { sortedById } from '../../materialize/digest.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import { type Cell, type GraphEdge, type GraphNode, Walk } from '../cell.ts'

/** What a writer writes. It may go through the nodes and the edges more than once. */
export interface Contents {
  readonly schema: readonly SchemaElement[]
  nodes(): Iterable<GraphNode>
  edges(): Iterable<GraphEdge>
}

/** Without those that the node only inherits. */
export function writtenLabels(nodes: Table, slot: Slot): string[] {
  return nodes.shapeOf(slot).labels.flatMap(({ name, shown }) => (shown.get(slot) === true ? [name] : []))
}

/** By id, so that equal graphs give equal files. Inherited labels are left to the schema, if that goes along. */
export function contentsOf(graph: Graph, withTypes: boolean): Contents {
  const { nodes, edges } = graph
  const [nodeSlots, edgeSlots] = [sortedById(nodes), sortedById(edges)]
  const { elements } = graph.ontology.value
  const inherits = withTypes && elements.some((element) => element.kind === 'type' && element.extends)
  return {
    schema: elements,
    *nodes() {
      for (const slot of nodeSlots) {
        const labels = inherits ? writtenLabels(nodes, slot) : [...nodes.labelsOf(slot).names]
        yield new Node(nodes.idOf(slot), labels, nodes.propertiesOf(slot))
      }
    },
    *edges() {
      for (const slot of edgeSlots) {
        const [from, to] = [nodes.idOf(edges.from.values[slot]), nodes.idOf(edges.to.values[slot])]
        yield new Edge(edges.idOf(slot), edges.typeOf(slot).name, from, to, edges.propertiesOf(slot))
      }
    },
  }
}

export interface Subgraph extends Contents {
  /** Whether the rows hold a node or an edge. */
  readonly hasEntities: boolean
  /** Whether they hold a value that is no part of the graph. */
  readonly hasValues: boolean
}

/** The nodes and edges anywhere in the rows, each once. An end that the rows lack is looked up, or is a bare id. */
export function subgraphOf(rows: readonly Cell[][], find?: (id: string) => GraphNode | undefined): Subgraph {
  const nodes = new Map<string, GraphNode>()
  const edges = new Map<string, GraphEdge>()
  let hasValues = false
  const visit = (cell: Cell): void => {
    if (cell instanceof Node) nodes.set(cell.id, cell)
    else if (cell instanceof Edge) edges.set(cell.id, cell)
    else if (cell instanceof Walk) visit([cell.nodes, cell.edges])
    else if (Array.isArray(cell) || cell instanceof Map) for (const item of cell.values()) visit(item)
    else hasValues ||= cell !== null
  }
  visit(rows)
  for (const { from, to } of edges.values()) {
    for (const id of [from, to]) if (!nodes.has(id)) nodes.set(id, find?.(id) ?? new Node(id, [], new Map()))
  }
  return {
    schema: [],
    nodes: () => nodes.values(),
    edges: () => edges.values(),
    hasEntities: nodes.size > 0,
    hasValues,
  }
}
