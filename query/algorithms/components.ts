import { NONE } from '../../core/key-table.ts'
import { Pace, sequence, sorted, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { AlgorithmOptions } from './options.ts'
import { type Network, project } from './projection.ts'

/** Sets of nodes, the largest first. Within one, and between equal sizes, ids decide. */
export type Groups = Slot[][]

export function* weakComponents(graph: Graph, options: AlgorithmOptions): Task<Groups> {
  const { size, slots, starts, targets } = yield* project(graph, options, 'out')
  const pace = new Pace()
  const parents = sequence(size)
  const rootOf = (node: number) => {
    let root = node
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]]
    return root
  }
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) parents[rootOf(targets[i])] = rootOf(node)
    if (pace.after(starts[node + 1] - starts[node])) yield
  }
  return yield* groupsOf(slots, sequence(size).map(rootOf))
}

export function* strongComponents(graph: Graph, options: AlgorithmOptions): Task<Groups> {
  const projection = yield* project(graph, options, 'out')
  const finder = new StrongComponents(projection)
  yield* finder.split(sequence(projection.size))
  return yield* groupsOf(projection.slots, finder.membership)
}

/** `membership` gives each node its group's number, which is less than the number of nodes. */
export function* groupsOf(slots: Int32Array, membership: Int32Array): Task<Groups> {
  const pace = new Pace()
  const positions = new Int32Array(slots.length).fill(NONE)
  const groups: Groups = []
  for (let node = 0; node < slots.length; node++) {
    const group = membership[node]
    if (positions[group] === NONE) positions[group] = groups.push([slots[node]]) - 1
    else groups[positions[group]].push(slots[node])
    if (pace.after(0)) yield
  }
  const order = yield* sorted(sequence(groups.length), (a, b) => groups[b].length - groups[a].length)
  return groups.map((_, rank) => groups[order[rank]])
}

const UNVISITED = 0
/** Above every visit number, so that it never lowers a low link. */
const OUTSIDE = 0x7fffffff

/** Tarjan's algorithm, with a stack of its own. It can be run again on any part, at the cost of that part. */
export class StrongComponents {
  /** For each node, one node of its component, from the last split that it was in. */
  readonly membership: Int32Array
  readonly #visits: Int32Array
  readonly #lowLinks: Int32Array
  readonly #cursors: Int32Array
  readonly #pace = new Pace()

  constructor(private readonly network: Network) {
    this.membership = new Int32Array(network.size)
    this.#visits = new Int32Array(network.size).fill(OUTSIDE)
    this.#lowLinks = new Int32Array(network.size)
    this.#cursors = new Int32Array(network.size)
  }

  /** Finds the components among these nodes alone, and returns those of more than one node. */
  *split(nodes: Iterable<number>): Task<number[][]> {
    const { starts, targets } = this.network
    const visits = this.#visits
    const lowLinks = this.#lowLinks
    const cursors = this.#cursors
    const components: number[][] = []
    const path: number[] = []
    const open: number[] = []
    let visitCount = 0
    const enter = (node: number) => {
      visits[node] = lowLinks[node] = ++visitCount
      cursors[node] = starts[node]
      path.push(node)
      open.push(node)
    }
    for (const node of nodes) visits[node] = UNVISITED
    for (const root of nodes) {
      if (visits[root] === UNVISITED) enter(root)
      while (path.length > 0) {
        if (this.#pace.after(0)) yield
        const node = path[path.length - 1]
        if (cursors[node] < starts[node + 1]) {
          const target = targets[cursors[node]++]
          if (visits[target] === UNVISITED) enter(target)
          else lowLinks[node] = Math.min(lowLinks[node], visits[target])
          continue
        }
        path.pop()
        if (lowLinks[node] === visits[node]) this.#close(open.splice(open.lastIndexOf(node)), components)
        else lowLinks[path[path.length - 1]] = Math.min(lowLinks[path[path.length - 1]], lowLinks[node])
      }
    }
    return components
  }

  #close(component: number[], components: number[][]): void {
    for (const node of component) {
      this.#visits[node] = OUTSIDE
      this.membership[node] = component[0]
    }
    if (component.length > 1) components.push(component)
  }
}
