import { NONE } from '../../core/key-table.ts'
import { Pace, sorted, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { AlgorithmOptions } from './options.ts'
import { Scope } from './scope.ts'

export interface Arrival {
  readonly node: Slot
  readonly depth: number
  /** NONE for the start. */
  readonly parent: Slot
}

/** Gives each node as it is reached, so that a reader may stop early, and `undefined` where it may be paused. */
export type Walk = Generator<Arrival | undefined, void>

/** Most lists are short, and for those the built-in sort is faster. */
function* inOrder(nodes: Slot[], { byId }: Scope): Task<Slot[] | Int32Array> {
  return nodes.length < 1024 ? nodes.sort(byId) : yield* sorted(nodes, byId)
}

/** A node's neighbours are taken in the order of their ids. */
export function* breadthFirst(graph: Graph, start: Slot, options: AlgorithmOptions): Walk {
  const { direction = 'out', maxDepth = Infinity } = options
  const scope = new Scope(graph, options)
  const pace = new Pace()
  const seen = new Uint8Array(graph.nodes.size)
  const fresh: Slot[] = []
  const note = (_: Slot, neighbor: Slot) => {
    if (seen[neighbor] === 0) fresh.push(neighbor)
    seen[neighbor] = 1
  }
  seen[start] = 1
  yield { node: start, depth: 0, parent: NONE }
  for (let level = [start], depth = 1; level.length > 0 && depth <= maxDepth; depth++) {
    const next: Slot[] = []
    for (const parent of level) {
      if (pace.after(scope.forEachEdge(parent, direction, note))) yield
      for (const node of yield* inOrder(fresh.splice(0), scope)) {
        next.push(node)
        yield { node, depth, parent }
      }
    }
    level = next
  }
}

/**
 * In pre-order. With `maxDepth`, a node that was first reached by a long way is walked from again when a shorter
 * one turns up, or the nodes behind it would be missed. It is still given only once.
 */
export function* depthFirst(graph: Graph, start: Slot, options: AlgorithmOptions): Walk {
  const { direction = 'out', maxDepth = Infinity } = options
  const scope = new Scope(graph, options)
  const pace = new Pace()
  // A node's least depth so far, plus one.
  const reached = new Int32Array(graph.nodes.size)
  const isWorthVisiting = (node: Slot, depth: number) =>
    reached[node] === 0 || (maxDepth < Infinity && depth + 1 < reached[node])
  const stack: Arrival[] = [{ node: start, depth: 0, parent: NONE }]
  for (let arrival = stack.pop(); arrival; arrival = stack.pop()) {
    const { node, depth } = arrival
    if (!isWorthVisiting(node, depth)) continue
    if (reached[node] === 0) yield arrival
    reached[node] = depth + 1
    if (depth === maxDepth) continue
    const ahead: Slot[] = []
    const work = scope.forEachEdge(node, direction, (_, neighbor) => {
      if (isWorthVisiting(neighbor, depth + 1)) ahead.push(neighbor)
    })
    for (const neighbor of (yield* inOrder(ahead, scope)).reverse()) {
      stack.push({ node: neighbor, depth: depth + 1, parent: node })
      if (pace.after(0)) yield
    }
    if (pace.after(work)) yield
  }
}

/** Every node that has a path to this one, the nearest first. */
export function dependents(graph: Graph, node: Slot, options: AlgorithmOptions): Walk {
  return withoutStart(breadthFirst(graph, node, { ...options, direction: 'in' }))
}

/** Every node that this one has a path to, the nearest first. */
export function dependencies(graph: Graph, node: Slot, options: AlgorithmOptions): Walk {
  return withoutStart(breadthFirst(graph, node, options))
}

function* withoutStart(walk: Walk): Walk {
  walk.next()
  yield* walk
}
