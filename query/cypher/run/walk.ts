import { NONE } from '../../../core/key-table.ts'
import type { Slot } from '../../../materialize/slots.ts'
import { EdgeRef, NodeRef, PathRef } from '../../values/query-value.ts'
import type { BuildPath, Stretch, Walk } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { Cursor, type Lane, lanesOf } from './cursor.ts'
import { compileEdges } from './expand.ts'
import { compileTest } from './filter.ts'
import type { Frame } from './frame.ts'
import { Horizon } from './horizon.ts'
import { borrowMarks, type Marks } from './marks.ts'
import { type Action, END, PAUSE, ROW, type Rows, SearchStep, type Stateful, type Status, Step } from './pipeline.ts'

/** Whether a stretch may take an edge, going from `near` to `far`. */
export type StepTest = (near: Slot, edge: Slot, far: Slot) => boolean

export function compileStepTest({ step }: Stretch, compiler: Compiler): StepTest | undefined {
  if (!step) return undefined
  const { slots } = compiler.frame
  const test = compileTest(step.where, compiler)
  return (near, edge, far) => {
    slots[step.near.id] = near
    slots[step.edge.id] = edge
    slots[step.far.id] = far
    return test()
  }
}

/** `edges` are in the order of travel. */
export function bindEdges({ edges: variable, reversed }: Stretch, edges: readonly Slot[], frame: Frame): void {
  if (!variable) return
  const list = edges.map((edge) => new EdgeRef(edge))
  frame.values[variable.id] = reversed ? list.reverse() : list
  frame.fuel -= list.length
}

/** Up to this many edges, looking through them beats a Set. */
const SHORT_TRAIL = 32

/** A stack of edges that can tell whether it holds one. */
export class Trail {
  readonly edges: Slot[] = []
  readonly #later = new Set<Slot>()

  has(edge: Slot): boolean {
    const { edges } = this
    for (let i = Math.min(edges.length, SHORT_TRAIL) - 1; i >= 0; i--) if (edges[i] === edge) return true
    return edges.length > SHORT_TRAIL && this.#later.has(edge)
  }

  push(edge: Slot): void {
    if (this.edges.push(edge) > SHORT_TRAIL) this.#later.add(edge)
  }

  /** Keeps the first `length` edges. */
  cut(length: number): void {
    while (this.edges.length > length) {
      const edge = this.edges.pop() as Slot
      if (this.edges.length >= SHORT_TRAIL) this.#later.delete(edge)
    }
  }
}

/** Every path that uses no edge twice, depth first. */
export class WalkStep extends Step implements Stateful {
  readonly #lanes: Lane[]
  readonly #allows: StepTest | undefined
  readonly #horizon: Horizon | undefined
  readonly #trail = new Trail()
  /** One for each node of the current path that the walk is to go on from. */
  readonly #cursors: Cursor[] = []
  #depth = -1
  #owesEmptyPath = false

  constructor(
    private readonly op: Walk,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#lanes = lanesOf(op.hop, compiler.frame.graph)
    this.#allows = compileStepTest(op, compiler)
    this.#horizon = op.goal && op.max > 1 ? new Horizon(op.hop, compiler.frame) : undefined
  }

  open(): void {
    const { from, min, max, goal } = this.op
    if (goal) this.#horizon?.open(this.frame.slots[goal.id])
    this.#trail.cut(0)
    this.#depth = -1
    this.#owesEmptyPath = min === 0
    if (max >= Math.max(min, 1)) this.#descend(this.frame.slots[from.id])
  }

  next(): Status {
    const { op, frame } = this
    const trail = this.#trail
    if (this.#owesEmptyPath) {
      this.#owesEmptyPath = false
      if (this.#give(frame.slots[op.from.id])) return ROW
    }
    while (this.#depth >= 0) {
      if (frame.tick()) return PAUSE
      const cursor = this.#cursors[this.#depth]
      if (!cursor.advance()) {
        this.#depth--
        continue
      }
      const { node, edge, far } = cursor
      if (this.#horizon?.rulesOut(far, op.max - this.#depth - 1)) continue
      trail.cut(this.#depth)
      if (trail.has(edge) || this.#allows?.(node, edge, far) === false) continue
      trail.push(edge)
      if (trail.edges.length < op.max) this.#descend(far)
      if (trail.edges.length >= op.min && this.#give(far)) return ROW
    }
    return END
  }

  reset(): void {
    this.#horizon?.close()
    if (this.#cursors.length > SHORT_TRAIL) this.#cursors.length = SHORT_TRAIL
  }

  #descend(node: Slot): void {
    if (++this.#depth === this.#cursors.length) this.#cursors.push(new Cursor(this.#lanes))
    this.#cursors[this.#depth].open(node)
  }

  #give(node: Slot): boolean {
    this.frame.slots[this.op.to.id] = node
    bindEdges(this.op, this.#trail.edges, this.frame)
    return this.accept()
  }
}

/** Each node that some path leads to, once, breadth first. `min` is 0 or 1. */
export class PrunedWalkStep extends SearchStep {
  readonly #cursor: Cursor
  readonly #allows: StepTest | undefined
  readonly #avoided: (() => Slot[]) | undefined
  readonly #depths: () => Marks
  readonly #branches: () => Marks

  constructor(
    private readonly op: Walk,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#cursor = new Cursor(lanesOf(op.hop, compiler.frame.graph))
    this.#allows = compileStepTest(op, compiler)
    this.#avoided = op.avoids && compileEdges(op.avoids, compiler.frame)
    this.#depths = borrowMarks(compiler.frame)
    this.#branches = borrowMarks(compiler.frame)
  }

  protected *search(): Rows {
    const { frame } = this
    const { from, to, min, max, hop } = this.op
    const start = frame.slots[from.id]
    const depths = this.#depths()
    const branches = hop.direction === 'both' && min > 0 ? this.#branches() : undefined
    const avoided = this.#avoided?.()
    const queue = [start]
    depths.set(start, 0)
    let startIsDue = min === 0
    let startGiven = false
    for (let visited = 0, given = 1; ; visited++) {
      if (startIsDue && !startGiven) {
        startGiven = true
        frame.slots[to.id] = start
        yield ROW
      }
      while (given < queue.length) {
        frame.slots[to.id] = queue[given++]
        yield ROW
      }
      if (visited === queue.length || depths.get(queue[visited]) === max) return
      if (this.#visit(queue[visited], queue, depths, branches, avoided)) startIsDue = true
      if (frame.tick()) yield PAUSE
    }
  }

  /**
   * Queues the node's new neighbours, and says whether it found a way back to the start. Undirected, going back
   * over the same edge is no such way: it takes an edge between two branches that left the start by different edges.
   */
  #visit(node: Slot, queue: Slot[], depths: Marks, branches?: Marks, avoided?: Slot[]): boolean {
    const cursor = this.#cursor
    const allows = this.#allows
    const start = queue[0]
    const depth = depths.get(node) + 1
    let returns = false
    let tried = 0
    for (cursor.open(node); cursor.nextRun(); tried += cursor.end - cursor.position) {
      const { edges, fars, position, end } = cursor
      for (let i = position; i < end; i++) {
        const far = fars[i]
        const isNew = !depths.has(far)
        if (!isNew && far !== start && !branches) continue
        const edge = edges[i]
        if (avoided?.includes(edge) || allows?.(node, edge, far) === false) continue
        const branch = !branches ? NONE : node === start ? edge : branches.get(node)
        if (isNew) {
          depths.set(far, depth)
          branches?.set(far, branch)
          queue.push(far)
        } else if (far === start) returns ||= node === start || branch !== edge
        else if (branch !== branches?.get(far)) returns ||= depth + depths.get(far) <= this.op.max
      }
    }
    this.frame.fuel -= tried >> 2
    return returns
  }
}

export function compilePath({ variable, start, links, part }: BuildPath, { frame }: Compiler): Action {
  const { graph, slots, values } = frame
  const parts = links.map((link) => compileEdges(link, frame))
  return () => {
    const edges = parts.length === 1 ? parts[0]() : parts.flatMap((each) => each())
    const nodes = [slots[start.id]]
    for (const edge of edges) {
      const from = graph.edges.from.values[edge]
      nodes.push(from === nodes[nodes.length - 1] ? graph.edges.to.values[edge] : from)
    }
    frame.fuel -= edges.length
    if (part === 'whole') values[variable.id] = new PathRef(nodes, edges)
    else values[variable.id] = (part === 'lefts' ? nodes.slice(0, -1) : nodes.slice(1)).map((slot) => new NodeRef(slot))
    return true
  }
}
