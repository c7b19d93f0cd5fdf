import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { Pace, sequence, type Task } from '../../core/task.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import { StrongComponents } from './components.ts'
import { Heap } from './heap.ts'
import type { AlgorithmOptions } from './options.ts'
import { type Network, project } from './projection.ts'

/** Gives each cycle as its nodes, from the one with the lowest id, and `undefined` where it may be paused. */
type Cycles = Generator<number[] | undefined, void>

/** A dense graph has more cycles than could ever be listed. */
const DEFAULT_LIMIT = 1000

/** The directed cycles that repeat no node. Parallel edges don't make a second one. */
export function* cycles(graph: Graph, options: AlgorithmOptions): Generator<Slot[] | undefined, void> {
  const projection = yield* project(graph, options, 'out')
  let left = options.limit ?? DEFAULT_LIMIT
  if (left === 0) return
  for (const cycle of allCycles(projection)) {
    yield cycle?.map((node) => projection.slots[node])
    if (cycle && --left === 0) return
  }
}

/** Each edge's start comes before its end. Where there is a choice, the lowest id goes first. Throws HAS_CYCLE. */
export function* topologicalOrder(graph: Graph, options: AlgorithmOptions): Task<Slot[]> {
  const projection = yield* project(graph, options, 'out')
  const { size, slots, starts, targets } = projection
  const pace = new Pace()
  const waitingFor = new Int32Array(size)
  for (let i = 0; i < starts[size]; i++) waitingFor[targets[i]]++
  const ready = new Heap()
  for (let node = 0; node < size; node++) if (waitingFor[node] === 0) ready.push(node, node)
  const order: Slot[] = []
  while (ready.size > 0) {
    const node = ready.pop()
    order.push(slots[node])
    for (let i = starts[node]; i < starts[node + 1]; i++)
      if (--waitingFor[targets[i]] === 0) ready.push(targets[i], targets[i])
    if (pace.after(starts[node + 1] - starts[node])) yield
  }
  for (const cycle of order.length === size ? [] : allCycles(projection)) {
    if (cycle) throw hasCycle(cycle, (node) => quote(graph.nodes.idOf(slots[node])))
    yield
  }
  return order
}

function hasCycle(cycle: readonly number[], nameOf: (node: number) => string): WeftError {
  const names = [...cycle.slice(0, 10).map(nameOf), ...(cycle.length > 10 ? ['...'] : []), nameOf(cycle[0])]
  const problem = `There is no topological order, as these nodes form a cycle: ${names.join(' -> ')}.`
  return new WeftError('HAS_CYCLE', `${problem} Remove one of its edges, or leave it out by type or label.`)
}

/** D. B. Johnson, "Finding all the elementary circuits of a directed graph", 1975: linear time per cycle. */
function* allCycles(network: Network): Cycles {
  const { size, starts, targets } = network
  const pace = new Pace()
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) if (targets[i] === node) yield [node]
    if (pace.after(starts[node + 1] - starts[node])) yield
  }
  const finder = new StrongComponents(network)
  const blocked = new Uint8Array(size).fill(1)
  const pending = (yield* finder.split(sequence(size))).reverse()
  for (let component = pending.pop(); component; component = pending.pop()) {
    const root = component.reduce((a, b) => Math.min(a, b))
    for (const node of component) blocked[node] = 0
    yield* cyclesThrough(root, network, blocked, pace)
    for (const node of component) blocked[node] = 1
    for (const part of yield* finder.split(component.filter((node) => node !== root))) pending.push(part)
  }
}

/** A node that led to no cycle stays blocked until one that stood in its way is freed. */
function* cyclesThrough(root: number, { starts, targets }: Network, blocked: Uint8Array, pace: Pace): Cycles {
  const blockedBy = new Map<number, Set<number>>()
  const path = [{ node: root, cursor: starts[root], closed: false }]
  blocked[root] = 1
  for (let top = path.at(-1); top; top = path.at(-1)) {
    if (pace.after(0)) yield
    const { node } = top
    if (top.cursor < starts[node + 1]) {
      const target = targets[top.cursor++]
      if (target === root && node !== root) {
        top.closed = true
        yield path.map((step) => step.node)
      } else if (blocked[target] === 0) {
        blocked[target] = 1
        path.push({ node: target, cursor: starts[target], closed: false })
      }
      continue
    }
    path.pop()
    if (top.closed) {
      unblock(node, blocked, blockedBy)
      if (path.length > 0) path[path.length - 1].closed = true
    } else {
      for (const target of targets.subarray(starts[node], starts[node + 1])) {
        blockedBy.set(target, (blockedBy.get(target) ?? new Set()).add(node))
      }
    }
  }
}

function unblock(first: number, blocked: Uint8Array, blockedBy: Map<number, Set<number>>): void {
  const pending = [first]
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (blocked[node] === 0) continue
    blocked[node] = 0
    for (const other of blockedBy.get(node) ?? []) pending.push(other)
    blockedBy.delete(node)
  }
}
