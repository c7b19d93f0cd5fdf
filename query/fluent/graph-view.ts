import { checkChoice, checkOptions } from '../../core/arguments.ts'
import type { Integers } from '../../core/convert.ts'
import type { Edge, Node, Path } from '../../core/entities.ts'
import { NONE } from '../../core/key-table.ts'
import { complete, gathered, type Task } from '../../core/task.ts'
import type { Graph, GraphAccess } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { betweennessCentrality } from '../algorithms/betweenness.ts'
import { degreeCentrality, pageRank, type Standings } from '../algorithms/centrality.ts'
import { strongComponents, weakComponents } from '../algorithms/components.ts'
import { cycles, topologicalOrder } from '../algorithms/cycles.ts'
import { louvain } from '../algorithms/louvain.ts'
import {
  type AlgorithmName,
  type AlgorithmOptions,
  checkAlgorithmOptions,
  DIRECTIONS,
  type Direction,
  type OptionOf,
} from '../algorithms/options.ts'
import { nodeWithId, Scope } from '../algorithms/scope.ts'
import { shortestPath } from '../algorithms/shortest-path.ts'
import { breadthFirst, dependencies, dependents, depthFirst } from '../algorithms/walks.ts'
import { Edges, Nodes, type OneOrMore } from './builders.ts'
import { pathOf, Runner } from './runner.ts'
import type { AnySchema, EdgeProperties, EdgeType, Label, NodeProperties, PropertyKey } from './schema-types.ts'
import { checkId, toNames } from './steps.ts'

/** The options that the algorithm `A` takes. */
export type OptionsOf<A extends AlgorithmName, S = AnySchema> = Pick<
  AlgorithmOptions<Label<S>, EdgeType<S>, PropertyKey<S, 'edge', EdgeType<S>>>,
  OptionOf<A>
>

/** A node that a walk has reached. */
export interface Visit {
  readonly id: string
  /** How many edges the walk took to it. */
  readonly depth: number
  /** The id of the node that the walk came from. Null for the start. */
  readonly parent: string | null
}

export interface NodeScore {
  readonly id: string
  readonly score: number
}

export interface Communities {
  /** The ids in each, the largest first. */
  readonly communities: string[][]
  /** How much denser they are than chance would make them: at most 1. */
  readonly modularity: number
}

/**
 * A synchronous, read-only view of a graph: `db.graph`, `tx.graph` or `await db.at(version)`.
 * The algorithms give equal results, in equal order, on all replicas that hold the same graph. Those that take an id
 * throw NOT_FOUND if no node has it.
 */
export class GraphView<S = AnySchema> {
  readonly #runner: Runner

  /** @internal */
  constructor(access: GraphAccess, integers: Integers) {
    this.#runner = new Runner(access, integers)
  }

  /** The node with this id, if there is one. */
  node(id: string): Node<NodeProperties<S>> | undefined {
    const graph = this.#runner.access()
    const slot = graph.nodes.find(checkId(id))
    return slot === NONE ? undefined : (graph.toNode(slot, this.#runner.integers) as Node<NodeProperties<S>>)
  }

  /** The edge with this id, if there is one. */
  edge(id: string): Edge<EdgeProperties<S>> | undefined {
    const graph = this.#runner.access()
    const slot = graph.edges.find(checkId(id))
    return slot === NONE ? undefined : (graph.toEdge(slot, this.#runner.integers) as Edge<EdgeProperties<S>>)
  }

  /** The edges that start at the node. None if there is no such node. */
  outgoing<T extends EdgeType<S>>(id: string, type?: OneOrMore<T>): Edge<EdgeProperties<S, T>>[] {
    return this.#edgesAt(id, 'out', type) as Edge<EdgeProperties<S, T>>[]
  }

  /** The edges that point to the node. None if there is no such node. */
  incoming<T extends EdgeType<S>>(id: string, type?: OneOrMore<T>): Edge<EdgeProperties<S, T>>[] {
    return this.#edgesAt(id, 'in', type) as Edge<EdgeProperties<S, T>>[]
  }

  /** The ids of the nodes one edge away, each once. The direction is 'both' unless given. */
  neighbors(id: string, options: { direction?: Direction; type?: OneOrMore<EdgeType<S>> } = {}): string[] {
    checkOptions(options, ['direction', 'type'], 'neighbors')
    const direction = checkChoice(options.direction ?? 'both', DIRECTIONS, 'The direction of neighbors')
    const graph = this.#runner.access()
    const found = new Set<Slot>()
    forEachEdgeAt(graph, id, direction, options.type, (_, neighbor) => found.add(neighbor))
    return idsOf(graph, [...found])
  }

  /** Starts a builder at the nodes with this label, or one of these. With none, at all nodes. */
  nodes<L extends Label<S>>(label?: OneOrMore<L>): Nodes<S, L> {
    return new Nodes(this.#runner, [{ kind: 'nodes', names: toNames(label, 'A label') }])
  }

  /** Starts a builder at the edges of this type, or one of these. With none, at all edges. */
  edges<T extends EdgeType<S>>(type?: OneOrMore<T>): Edges<S, T> {
    return new Edges(this.#runner, [{ kind: 'edges', names: toNames(type, 'An edge type') }])
  }

  /** Starts a builder at the node with this id, or at each of these. An id that no node has gives nothing. */
  from(id: OneOrMore<string>): Nodes<S> {
    return new Nodes(this.#runner, [{ kind: 'from', ids: Array.isArray(id) ? Array.from(id, checkId) : [checkId(id)] }])
  }

  /** The start and all that it reaches, the nearest first. It follows outgoing edges unless told otherwise. */
  breadthFirst(start: string, options: OptionsOf<'breadthFirst', S> = {}): Visit[] {
    return this.#walk('breadthFirst', breadthFirst, start, options)
  }

  /** The start and all that it reaches, each branch to its end before the next. */
  depthFirst(start: string, options: OptionsOf<'depthFirst', S> = {}): Visit[] {
    return this.#walk('depthFirst', depthFirst, start, options)
  }

  /** What depends on a node: the ids of all others that have a path to it, the nearest first. */
  dependents(id: string, options: OptionsOf<'dependents', S> = {}): string[] {
    return this.#walk('dependents', dependents, id, options).map((visit) => visit.id)
  }

  /** What a node depends on: the ids of all others that it has a path to, the nearest first. */
  dependencies(id: string, options: OptionsOf<'dependencies', S> = {}): string[] {
    return this.#walk('dependencies', dependencies, id, options).map((visit) => visit.id)
  }

  /** A path with the fewest edges or, given `weight`, the least total weight, which is its `cost`. */
  shortestPath(
    from: string,
    to: string,
    options: OptionsOf<'shortestPath', S> = {},
  ): (Path & { readonly cost: number }) | undefined {
    const [route, graph] = this.#run('shortestPath', options, (graph, checked) =>
      shortestPath(graph, nodeWithId(graph, checkId(from)), nodeWithId(graph, checkId(to)), checked),
    )
    if (!route) return undefined
    return Object.assign(pathOf(graph, route.path.nodes, route.path.edges, this.#runner.integers), { cost: route.cost })
  }

  /** Ids, with each edge's start before its end. Throws HAS_CYCLE, and names the cycle, if there is no such order. */
  topologicalOrder(options: OptionsOf<'topologicalOrder', S> = {}): string[] {
    const [order, graph] = this.#run('topologicalOrder', options, topologicalOrder)
    return idsOf(graph, order)
  }

  /** The ids along each directed cycle that repeats no node, up to `limit` cycles: 1,000 unless given. */
  cycles(options: OptionsOf<'cycles', S> = {}): string[][] {
    return groupIds(...this.#run('cycles', options, (graph, checked) => gathered(cycles(graph, checked))))
  }

  /** The groups of ids that edges join, whichever way they point, the largest first. */
  weakComponents(options: OptionsOf<'weakComponents', S> = {}): string[][] {
    return groupIds(...this.#run('weakComponents', options, weakComponents))
  }

  /** The groups of ids in which each node has a path to every other, the largest first. */
  strongComponents(options: OptionsOf<'strongComponents', S> = {}): string[][] {
    return groupIds(...this.#run('strongComponents', options, strongComponents))
  }

  /** Each node's count of edges, or the sum of their weights, the highest first. Both directions unless told. */
  degreeCentrality(options: OptionsOf<'degreeCentrality', S> = {}): NodeScore[] {
    return toScores(...this.#run('degreeCentrality', options, degreeCentrality))
  }

  /** For each node, its share of the shortest paths between each two others, summed. The highest first. */
  betweennessCentrality(options: OptionsOf<'betweennessCentrality', S> = {}): NodeScore[] {
    return toScores(...this.#run('betweennessCentrality', options, betweennessCentrality))
  }

  /** Each node's PageRank, the highest first. The scores add up to 1. */
  pageRank(options: OptionsOf<'pageRank', S> = {}): NodeScore[] {
    return toScores(...this.#run('pageRank', options, pageRank))
  }

  /** Splits the nodes into densely joined communities by the Louvain method. It ignores directions. */
  louvain(options: OptionsOf<'louvain', S> = {}): Communities {
    const [{ groups, modularity }, graph] = this.#run('louvain', options, louvain)
    return { communities: groupIds(groups, graph), modularity }
  }

  #edgesAt(id: string, direction: Direction, type: unknown): Edge[] {
    const graph = this.#runner.access()
    const edges: Edge[] = []
    forEachEdgeAt(graph, id, direction, type, (edge) => edges.push(graph.toEdge(edge, this.#runner.integers)))
    return edges
  }

  #walk(name: AlgorithmName, walk: typeof breadthFirst, start: string, options: unknown): Visit[] {
    const [arrivals, { nodes }] = this.#run(name, options, (graph, checked) =>
      gathered(walk(graph, nodeWithId(graph, checkId(start)), checked)),
    )
    return arrivals.map(({ node, depth, parent }) => ({
      id: nodes.idOf(node),
      depth,
      parent: parent === NONE ? null : nodes.idOf(parent),
    }))
  }

  #run<T>(
    name: AlgorithmName,
    options: unknown,
    start: (graph: Graph, options: AlgorithmOptions) => Task<T>,
  ): [T, Graph] {
    checkAlgorithmOptions(name, options, 'timeout')
    const graph = this.#runner.access()
    return [complete(start(graph, options), name, options.timeout), graph]
  }
}

function forEachEdgeAt(
  graph: Graph,
  id: string,
  direction: Direction,
  type: unknown,
  visit: (edge: Slot, neighbor: Slot) => void,
): void {
  const scope = new Scope(graph, type === undefined ? {} : { type: toNames(type, 'An edge type') })
  const node = graph.nodes.find(checkId(id))
  if (node !== NONE) scope.forEachEdge(node, direction, visit)
}

function idsOf({ nodes }: Graph, slots: readonly Slot[]): string[] {
  return slots.map((slot) => nodes.idOf(slot))
}

function groupIds(groups: readonly Slot[][], graph: Graph): string[][] {
  return groups.map((group) => idsOf(graph, group))
}

function toScores({ slots, scores }: Standings, { nodes }: Graph): NodeScore[] {
  return Array.from(slots, (slot, i) => ({ id: nodes.idOf(slot), score: scores[i] }))
}
