import { checkChoice, checkOptions, invalidArgument } from '../../core/arguments.ts'
import type { Integers } from '../../core/convert.ts'
import type { Edge, Node } from '../../core/entities.ts'
import { NONE } from '../../core/key-table.ts'
import { ANY_TYPE } from '../../materialize/adjacency.ts'
import type { GraphAccess } from '../../materialize/graph.ts'
import type { QueryEngine } from '../engine.ts'
import type { AnySchema, EdgeProperties, EdgeType, Label, NodeProperties } from './schema-types.ts'

/** A synchronous, read-only view of a graph: `db.graph`, `tx.graph`, or `await db.at(version)`. */
export class GraphView<S = AnySchema> {
  constructor(
    private readonly access: GraphAccess,
    readonly engine: QueryEngine,
    private readonly integers: Integers,
  ) {}

  node(id: string): Node<NodeProperties<S>> | undefined {
    if (typeof id !== 'string') throw invalidArgument('An id', 'a string', id)
    const graph = this.access()
    const slot = graph.nodes.find(id)
    return slot === NONE ? undefined : (graph.toNode(slot, this.integers) as Node<NodeProperties<S>>)
  }

  edge(id: string): Edge<EdgeProperties<S>> | undefined {
    if (typeof id !== 'string') throw invalidArgument('An id', 'a string', id)
    const graph = this.access()
    const slot = graph.edges.find(id)
    return slot === NONE ? undefined : (graph.toEdge(slot, this.integers) as Edge<EdgeProperties<S>>)
  }

  outgoing(id: string, type?: EdgeType<S>): Edge[] {
    return this.#edgesOf(id, type, 'outgoing')
  }

  incoming(id: string, type?: EdgeType<S>): Edge[] {
    return this.#edgesOf(id, type, 'incoming')
  }

  neighbors(id: string, options: { direction?: 'out' | 'in' | 'both'; type?: EdgeType<S> } = {}): string[] {
    checkOptions(options, ['direction', 'type'], 'neighbors')
    const direction = checkChoice(options.direction ?? 'both', ['out', 'in', 'both'], 'The direction')
    const ahead = direction === 'in' ? [] : this.outgoing(id, options.type).map(({ to }) => to)
    const behind = direction === 'out' ? [] : this.incoming(id, options.type).map(({ from }) => from)
    return [...new Set([...ahead, ...behind])]
  }

  nodes(label?: Label<S>) {
    return this.#scan('node', label, (slot) => this.access().toNode(slot, this.integers))
  }

  edges(type?: EdgeType<S>) {
    return this.#scan('edge', type, (slot) => this.access().toEdge(slot, this.integers))
  }

  #scan<T extends Node | Edge>(kind: 'node' | 'edge', name: string | undefined, read: (slot: number) => T) {
    const slots = () => {
      const table = this.access().table(kind)
      return name === undefined ? table.visible() : table.withLabel(table.labels.intern(name))
    }
    const toArray = () => Array.from(slots().toArray(), read)
    return { toArray, ids: () => toArray().map(({ id }) => id), count: () => slots().size }
  }

  #edgesOf(id: string, type: string | undefined, side: 'outgoing' | 'incoming'): Edge[] {
    const graph = this.access()
    const node = graph.nodes.find(id)
    const typeId = type === undefined ? ANY_TYPE : graph.edges.labels.find(type)?.id
    if (node === NONE || typeId === undefined) return []
    const adjacency = graph.edges[side]
    const start = adjacency.seek(node, typeId)
    return Array.from(adjacency.edges.subarray(start, adjacency.end), (edge) => graph.toEdge(edge, this.integers))
  }
}
