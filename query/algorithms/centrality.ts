import { Pace, sequence, sorted, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { AlgorithmOptions } from './options.ts'
import { type Projection, project, strengthsOf } from './projection.ts'

/** Nodes with their scores, the highest first. Between equal scores, ids decide. */
export interface Standings {
  readonly slots: Int32Array
  readonly scores: Float64Array
}

export function* standingsOf({ size, slots }: Projection, scores: Float64Array): Task<Standings> {
  const order = yield* sorted(sequence(size), (a, b) => scores[b] - scores[a])
  const ranked = new Float64Array(size)
  for (let i = 0; i < size; i++) ranked[i] = scores[order[i]]
  return { slots: order.map((node) => slots[node]), scores: ranked }
}

export function* degreeCentrality(graph: Graph, options: AlgorithmOptions): Task<Standings> {
  const projection = yield* project(graph, options, options.direction ?? 'both')
  const others = options.normalized ? Math.max(1, projection.size - 1) : 1
  return yield* standingsOf(
    projection,
    strengthsOf(projection).map((degree) => degree / others),
  )
}

/** By power iteration. The scores add up to 1: a node with no way out shares its score among all. */
export function* pageRank(graph: Graph, options: AlgorithmOptions): Task<Standings> {
  const { direction = 'out', damping = 0.85, tolerance = 1e-9, maxIterations = 200 } = options
  const projection = yield* project(graph, options, direction)
  const { size, starts, targets, weights } = projection
  const pace = new Pace()
  const strengths = strengthsOf(projection)
  let scores = new Float64Array(size).fill(1 / size)
  let next = new Float64Array(size)
  for (let round = 0, change = Infinity; round < maxIterations && change > tolerance; round++) {
    next.fill(0)
    let stranded = 0
    for (let node = 0; node < size; node++) {
      const end = starts[node + 1]
      if (strengths[node] === 0) stranded += scores[node]
      else
        for (let i = starts[node], share = scores[node] / strengths[node]; i < end; i++)
          next[targets[i]] += share * weights[i]
      if (pace.after(end - starts[node])) yield
    }
    const jump = (1 - damping + damping * stranded) / size
    change = 0
    for (let node = 0; node < size; node++) {
      next[node] = jump + damping * next[node]
      change += Math.abs(next[node] - scores[node])
    }
    ;[scores, next] = [next, scores]
  }
  return yield* standingsOf(projection, scores)
}
