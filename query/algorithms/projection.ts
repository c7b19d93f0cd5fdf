import { Pace, sorted, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { AlgorithmOptions, Direction } from './options.ts'
import { OPPOSITE, Scope } from './scope.ts'

/** Nodes numbered from 0. Node i's neighbours are `targets` from `starts[i]` up to `starts[i + 1]`, each once. */
export interface Network {
  readonly size: number
  readonly starts: Int32Array
  readonly targets: Int32Array
  /** One for each of `targets`. */
  readonly weights: Float64Array
}

/**
 * A copy of part of the graph, for the algorithms that read all of it. Nodes and neighbours stand in the order of
 * their ids, so every replica has the same arrays, and even its sums of floats come out the same.
 */
export interface Projection extends Network {
  readonly slots: Int32Array
}

/** Parallel edges become one, with the sum or the least of their weights. With 'both', a loop counts twice. */
export function* project(
  graph: Graph,
  options: AlgorithmOptions,
  direction: Direction,
  parallel: 'sum' | 'least' = 'sum',
): Task<Projection> {
  const scope = new Scope(graph, options)
  const pace = new Pace()
  const slots = yield* sorted(scope.nodes(), scope.byId)
  const size = slots.length
  const numbers = new Int32Array(graph.nodes.size)
  const starts = new Int32Array(size + 1)
  let total = 0
  const count = () => total++
  for (let node = 0; node < size; node++) {
    numbers[slots[node]] = node
    if (pace.after(scope.forEachEdge(slots[node], direction, count))) yield
    starts[node + 1] = total
  }

  const projection = { size, slots, starts, targets: new Int32Array(total), weights: new Float64Array(total) }
  const next = starts.slice()
  // Filled from the far ends, in their order, which leaves each list sorted.
  let target = 0
  const file = (edge: Slot, source: Slot) => {
    const at = next[numbers[source]]++
    projection.targets[at] = target
    projection.weights[at] = scope.weightOf(edge)
  }
  for (; target < size; target++) if (pace.after(scope.forEachEdge(slots[target], OPPOSITE[direction], file))) yield
  yield* joinParallel(projection, parallel)
  return projection
}

function* joinParallel({ size, starts, targets, weights }: Network, parallel: 'sum' | 'least'): Task<void> {
  const pace = new Pace()
  for (let node = 0, read = 0, written = 0; node < size; node++) {
    const end = starts[node + 1]
    if (pace.after(end - read)) yield
    while (read < end) {
      const first = read++
      while (read < end && targets[read] === targets[first]) read++
      let weight = weights[first]
      if (read - first > 1) {
        const run = weights.subarray(first, read).sort()
        weight = parallel === 'least' ? run[0] : run.reduce((sum, one) => sum + one)
      }
      targets[written] = targets[first]
      weights[written++] = weight
    }
    starts[node + 1] = written
  }
}

/** The sum of the weights at each node. */
export function strengthsOf({ size, starts, weights }: Network): Float64Array {
  const strengths = new Float64Array(size)
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) strengths[node] += weights[i]
  }
  return strengths
}
