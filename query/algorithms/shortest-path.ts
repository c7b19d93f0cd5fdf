import { NONE } from '../../core/key-table.ts'
import { Pace, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { PathRef } from '../values/query-value.ts'
import { Heap } from './heap.ts'
import type { AlgorithmOptions, Direction } from './options.ts'
import { OPPOSITE, Scope } from './scope.ts'

export interface Route {
  readonly path: PathRef
  /** The sum of the weights, or else the number of edges. */
  readonly cost: number
}

/** Among paths that are equally short, ids decide, so that every replica finds the same one. */
export function* shortestPath(graph: Graph, from: Slot, to: Slot, options: AlgorithmOptions): Task<Route | undefined> {
  const scope = new Scope(graph, options, [from, to])
  const search = scope.weighted ? lightestEdges : fewestEdges
  const edges = from === to ? [] : yield* search(scope, from, to, options.direction ?? 'out')
  if (!edges) return undefined
  const nodes = [from]
  for (const edge of edges) nodes.push(farEnd(graph, edge, nodes[nodes.length - 1]))
  return { path: new PathRef(nodes, edges), cost: edges.reduce((sum, edge) => sum + scope.weightOf(edge), 0) }
}

function farEnd({ edges }: Graph, edge: Slot, near: Slot): Slot {
  return edges.from.values[edge] === near ? edges.to.values[edge] : edges.from.values[edge]
}

/** The best known way from a root to each node that has been reached. */
class Tree {
  // Each edge plus one, so that a new array, which costs next to nothing, means "not reached".
  readonly #via: Int32Array
  readonly #distances: Float64Array

  constructor(
    private readonly graph: Graph,
    private readonly root: Slot,
  ) {
    this.#via = new Int32Array(graph.nodes.size)
    this.#distances = new Float64Array(graph.nodes.size)
  }

  has(node: Slot): boolean {
    return node === this.root || this.#via[node] !== 0
  }

  distanceTo(node: Slot): number {
    return this.#distances[node]
  }

  /** Returns whether this way is shorter than any before. */
  offer(node: Slot, edge: Slot, distance: number): boolean {
    const shorter = !this.has(node) || distance < this.#distances[node]
    if (
      shorter ||
      (distance === this.#distances[node] && this.graph.edges.ids.compare(edge, this.#via[node] - 1) < 0)
    ) {
      this.#via[node] = edge + 1
      this.#distances[node] = distance
    }
    return shorter
  }

  /** From the node back to the root. */
  edgesFrom(node: Slot): Slot[] {
    const edges: Slot[] = []
    for (let at = node; at !== this.root; at = farEnd(this.graph, this.#via[at] - 1, at)) edges.push(this.#via[at] - 1)
    return edges
  }
}

/** Breadth first from both ends, a whole level at a time, on the side whose level is smaller. */
function* fewestEdges(scope: Scope, from: Slot, to: Slot, direction: Direction): Task<Slot[] | undefined> {
  const pace = new Pace()
  const forward = { tree: new Tree(scope.graph, from), level: [from], direction }
  const backward = { tree: new Tree(scope.graph, to), level: [to], direction: OPPOSITE[direction] }
  while (forward.level.length > 0 && backward.level.length > 0) {
    const [side, other] = forward.level.length <= backward.level.length ? [forward, backward] : [backward, forward]
    const depth = side.tree.distanceTo(side.level[0]) + 1
    const next: Slot[] = []
    let meeting = NONE
    const reach = (edge: Slot, neighbor: Slot) => {
      if (!side.tree.offer(neighbor, edge, depth)) return
      next.push(neighbor)
      if (other.tree.has(neighbor) && (meeting === NONE || scope.byId(neighbor, meeting) < 0)) meeting = neighbor
    }
    for (const node of side.level) if (pace.after(scope.forEachEdge(node, side.direction, reach))) yield
    if (meeting !== NONE) return forward.tree.edgesFrom(meeting).reverse().concat(backward.tree.edgesFrom(meeting))
    side.level = next
  }
  return undefined
}

/** Dijkstra's algorithm. */
function* lightestEdges(scope: Scope, from: Slot, to: Slot, direction: Direction): Task<Slot[] | undefined> {
  const pace = new Pace()
  const tree = new Tree(scope.graph, from)
  const settled = new Uint8Array(scope.graph.nodes.size)
  const queue = new Heap(scope.byId)
  queue.push(from, 0)
  while (queue.size > 0) {
    const node = queue.pop()
    if (node === to) return tree.edgesFrom(to).reverse()
    if (settled[node] === 1) continue
    settled[node] = 1
    const work = scope.forEachEdge(node, direction, (edge, neighbor) => {
      const distance = tree.distanceTo(node) + scope.weightOf(edge)
      if (settled[neighbor] === 0 && tree.offer(neighbor, edge, distance)) queue.push(neighbor, distance)
    })
    if (pace.after(work)) yield
  }
  return undefined
}
