import { WeftError } from '../../core/errors.ts'
import { Pace, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import { type Standings, standingsOf } from './centrality.ts'
import { Heap } from './heap.ts'
import type { AlgorithmOptions } from './options.ts'
import { type Network, project } from './projection.ts'

/** U. Brandes, "A faster algorithm for betweenness centrality", 2001. Parallel edges count as one. */
export function* betweennessCentrality(graph: Graph, options: AlgorithmOptions): Task<Standings> {
  const { direction = 'out', normalized = false } = options
  const projection = yield* project(graph, options, direction, 'least')
  const { size, starts, weights } = projection
  if (weights.subarray(0, starts[size]).includes(0)) {
    const problem = 'An edge has the weight 0, so shortest paths could not be counted.'
    throw new WeftError('INVALID_VALUE', `${problem} Betweenness needs weights above 0.`)
  }
  const samples = Math.min(options.samples ?? size, size)
  const search = new PathCounter(projection, options.weight !== undefined)
  for (let sample = 0; sample < samples; sample++) {
    yield* search.countFrom(Math.floor((sample * size) / samples))
    yield* search.credit()
  }
  // Both ways, each pair of ends has been counted twice.
  const divisor = normalized ? Math.max(1, (size - 1) * (size - 2)) : direction === 'both' ? 2 : 1
  return yield* standingsOf(
    projection,
    search.scores.map((score) => (score * (size / samples)) / divisor),
  )
}

class PathCounter {
  readonly scores: Float64Array
  readonly #distances: Float64Array
  readonly #pathCounts: Float64Array
  /** For each node, (1 + its dependency) / its count of paths. 0 until it is settled. */
  readonly #shares: Float64Array
  /** The nodes that were reached, the nearest first. */
  readonly #order: Int32Array
  #reached = 0
  /** Only with weights. Without, nodes are found in their order. */
  readonly #heap: Heap | undefined
  readonly #pace = new Pace()

  constructor(
    private readonly network: Network,
    weighted: boolean,
  ) {
    this.scores = new Float64Array(network.size)
    this.#distances = new Float64Array(network.size).fill(Infinity)
    this.#pathCounts = new Float64Array(network.size)
    this.#shares = new Float64Array(network.size)
    this.#order = new Int32Array(network.size)
    this.#heap = weighted ? new Heap() : undefined
  }

  *countFrom(source: number): Task<void> {
    this.#distances[source] = 0
    this.#pathCounts[source] = 1
    this.#order[0] = source
    this.#reached = 1
    for (let next = 0; next < this.#reached; next++) {
      if (this.#pace.after(this.#relax(this.#order[next]))) yield
      while (this.#heap && this.#heap.size > 0 && this.#reached === next + 1) {
        const node = this.#heap.pop()
        if (this.#shares[node] === 0) this.#order[this.#reached++] = node
      }
    }
  }

  /** Adds to each node's score its part in the paths just counted, and clears them. */
  *credit(): Task<void> {
    for (let next = this.#reached - 1; next > 0; next--) if (this.#pace.after(this.#gather(this.#order[next]))) yield
    for (const node of this.#order.subarray(0, this.#reached)) {
      this.#distances[node] = Infinity
      this.#shares[node] = 0
    }
  }

  /** Returns the number of edges, as does `#gather`. */
  #relax(node: number): number {
    const { starts, targets, weights } = this.network
    const distances = this.#distances
    const pathCounts = this.#pathCounts
    this.#shares[node] = 1 / pathCounts[node]
    for (let i = starts[node], end = starts[node + 1], here = distances[node]; i < end; i++) {
      const target = targets[i]
      const distance = here + weights[i]
      if (distance === distances[target]) pathCounts[target] += pathCounts[node]
      else if (distance < distances[target]) {
        distances[target] = distance
        pathCounts[target] = pathCounts[node]
        if (this.#heap) this.#heap.push(target, distance)
        else this.#order[this.#reached++] = target
      }
    }
    return starts[node + 1] - starts[node]
  }

  #gather(node: number): number {
    const { starts, targets, weights } = this.network
    const distances = this.#distances
    const shares = this.#shares
    let sum = 0
    for (let i = starts[node], end = starts[node + 1], here = distances[node]; i < end; i++) {
      if (distances[targets[i]] === here + weights[i]) sum += shares[targets[i]]
    }
    this.scores[node] += sum * this.#pathCounts[node]
    shares[node] += sum
    return starts[node + 1] - starts[node]
  }
}
