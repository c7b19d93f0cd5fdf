import { NONE } from '../../../core/key-table.ts'
import type { Slot, SlotSet } from '../../../materialize/slots.ts'
import type { EdgeRef } from '../../values/query-value.ts'
import type { Variable } from '../ast.ts'
import { reverseHop } from '../plan/links.ts'
import type { Apart, Degree, Ends, Expand, Intersect } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { Cursor, type Lane, lanesOf } from './cursor.ts'
import { oncePerRun } from './evaluate.ts'
import type { Frame } from './frame.ts'
import { borrowMarks } from './marks.ts'
import { type Action, END, PAUSE, ROW, type Status, Step } from './pipeline.ts'

/** The largest integer that V8 needn't box. */
const MAX_DEGREE = 2 ** 30 - 1

function isAmong(edge: Slot, ids: readonly number[], slots: Int32Array): boolean {
  for (let i = 0; i < ids.length; i++) if (slots[ids[i]] === edge) return true
  return false
}

function idsOf(variables: readonly Variable[]): number[] {
  return variables.map(({ id }) => id)
}

/** Gives a cursor that is open on the edges of an expansion for the current row. */
function compileOpen({ from, to, into, hop }: Expand, { frame: { graph, slots }, writes }: Compiler): () => Cursor {
  const forward = new Cursor(lanesOf(hop, graph))
  const backward = new Cursor(lanesOf(reverseHop(hop), graph))
  const [near, far] = [from.id, to.id]
  const bound = (cursor: Cursor, id: number) => cursor.lanes[0].adjacency.degreeBound(slots[id])
  // Probing a node whose edges have just changed sorts them anew, and without a type it reads them all.
  const choosesEnd = into && (writes || !hop.types)
  return () => {
    if (choosesEnd && bound(backward, far) < bound(forward, near)) {
      backward.open(slots[far], slots[near])
      return backward
    }
    forward.open(slots[near], into ? slots[far] : NONE)
    return forward
  }
}

/** The set stays up to date, so it is fetched once. */
function labelled({ label }: Expand, { frame: { graph } }: Compiler): SlotSet | undefined {
  return label === undefined ? undefined : graph.nodes.withLabel(graph.nodes.labels.intern(label))
}

export class ExpandStep extends Step {
  readonly #open: () => Cursor
  readonly #labelled: SlotSet | undefined
  readonly #apart: number[]
  readonly #edge: number
  readonly #to: number
  #cursor!: Cursor

  constructor(op: Expand, compiler: Compiler) {
    super(compiler.frame)
    this.#open = compileOpen(op, compiler)
    this.#labelled = labelled(op, compiler)
    this.#apart = idsOf(op.apartFrom)
    this.#edge = op.edge.id
    // A probe may go from either end, so the node that it finds goes where nothing reads it.
    this.#to = op.into ? compiler.frame.spareId : op.to.id
  }

  open(): void {
    this.#cursor = this.#open()
  }

  next(): Status {
    const { frame, accept } = this
    const { slots } = frame
    const cursor = this.#cursor
    const labelled = this.#labelled
    const apart = this.#apart
    const edgeId = this.#edge
    const toId = this.#to
    while (cursor.position < cursor.end || cursor.nextRun()) {
      const { edges, fars, end } = cursor
      for (let i = cursor.position; i < end; i++) {
        if (frame.tick()) {
          cursor.position = i
          return PAUSE
        }
        if ((labelled !== undefined && !labelled.has(fars[i])) || isAmong(edges[i], apart, slots)) continue
        slots[edgeId] = edges[i]
        slots[toId] = fars[i]
        if (accept()) {
          cursor.position = i + 1
          return ROW
        }
      }
      cursor.position = end
    }
    return END
  }
}

/** Counts the cursor's edges that lead to a labelled node and are none of the rivals. It may stop at `enough`. */
function countEdges(
  cursor: Cursor,
  labelled: SlotSet | undefined,
  apart: readonly number[],
  enough: number,
  frame: Frame,
): number {
  const { slots } = frame
  let count = 0
  while (count < enough && cursor.nextRun()) {
    const { edges, fars, position, end } = cursor
    if (apart.length === 0 && (labelled === undefined || labelled.size === frame.graph.nodes.count))
      count += end - position
    else if (labelled !== undefined && apart.length === 0 && enough > 1) {
      for (let i = position; i < end; i++) if (labelled.has(fars[i])) count++
      frame.fuel -= (end - position) >> 3
    } else {
      let i = position
      for (; i < end && count < enough; i++) {
        if ((labelled === undefined || labelled.has(fars[i])) && !isAmong(edges[i], apart, slots)) count++
      }
      frame.fuel -= (i - position) >> 3
    }
  }
  return count
}

export function compileDegree({ expand, weight }: Degree, compiler: Compiler): Action {
  const { frame } = compiler
  const { slots, values } = frame
  const open = compileOpen(expand, compiler)
  const targets = labelled(expand, compiler)
  const apart = idsOf(expand.apartFrom)
  const count = (enough: number) => countEdges(open(), targets, apart, enough, frame)
  if (!weight) return () => count(1) > 0
  // Checking labels takes a loop, so a node that many rows come to has it done once.
  const isByNode = targets !== undefined && apart.length === 0 && !compiler.writes
  const known = isByNode ? oncePerRun(borrowMarks(frame), compiler) : undefined
  return () => {
    const node = slots[expand.from.id]
    const marks = known?.()
    const edgeCount = marks?.has(node) ? marks.get(node) : count(MAX_DEGREE)
    marks?.set(node, edgeCount)
    values[weight.id] = edgeCount
    return edgeCount > 0
  }
}

/** One side of an intersection: a run of edges, sorted by far end. */
class Side {
  edges: Int32Array = new Int32Array(0)
  fars: Int32Array = this.edges
  position = 0
  end = 0
  skipped: Slot = NONE

  open({ adjacency, type, skipsLoops }: Lane, node: Slot): void {
    this.position = adjacency.seek(node, type)
    this.end = adjacency.end
    this.edges = adjacency.edges
    this.fars = adjacency.targets
    this.skipped = skipsLoops ? node : NONE
  }
}

/** The first position from `start` whose node is not below `node`. It gallops, so a short run meets a hub cheaply. */
function skipTo(fars: Int32Array, start: number, end: number, node: Slot): number {
  let low = start
  let stride = 1
  for (; low + stride < end && fars[low + stride] < node; stride *= 2) low += stride
  for (let high = Math.min(low + stride, end); low + 1 < high; ) {
    const middle = (low + high) >>> 1
    if (fars[middle] < node) low = middle
    else high = middle
  }
  return low + 1
}

export class IntersectStep extends Step {
  readonly #lanes: Lane[][]
  readonly #apart: number[][]
  readonly #a = new Side()
  readonly #b = new Side()
  /** Counts through each lane of one leg with each of the other. */
  #pair = 0
  /** How far into the parallel edges at b's position the current edge of a has got. */
  #offset = 0

  constructor(
    private readonly op: Intersect,
    { frame }: Compiler,
  ) {
    super(frame)
    this.#lanes = op.legs.map(({ hop }) => lanesOf(hop, frame.graph))
    this.#apart = op.legs.map(({ apartFrom }) => idsOf(apartFrom))
  }

  open(): void {
    this.#pair = this.#a.position = this.#a.end = 0
  }

  next(): Status {
    const { frame, accept } = this
    const { slots } = frame
    const { legs, to } = this.op
    const a = this.#a
    const b = this.#b
    while (!frame.tick()) {
      if (!this.#align()) {
        if (this.#nextPair()) continue
        return END
      }
      const node = a.fars[a.position]
      const j = b.position + this.#offset++
      const edge = a.edges[a.position]
      if (j + 1 === b.end || b.fars[j + 1] !== node) {
        a.position++
        this.#offset = 0
      }
      if (node === a.skipped || node === b.skipped || isAmong(edge, this.#apart[0], slots)) continue
      slots[legs[0].edge.id] = edge
      if (isAmong(b.edges[j], this.#apart[1], slots)) continue
      slots[legs[1].edge.id] = b.edges[j]
      slots[to.id] = node
      if (accept()) return ROW
    }
    return PAUSE
  }

  /** Moves both sides on to the next node that they share. */
  #align(): boolean {
    const a = this.#a
    const b = this.#b
    let i = a.position
    let j = b.position
    while (i < a.end && j < b.end) {
      if (a.fars[i] < b.fars[j]) i = skipTo(a.fars, i, a.end, b.fars[j])
      else if (a.fars[i] > b.fars[j]) j = skipTo(b.fars, j, b.end, a.fars[i])
      else break
    }
    a.position = i
    b.position = j
    return i < a.end && j < b.end
  }

  #nextPair(): boolean {
    const [first, second] = this.#lanes
    if (this.#pair === first.length * second.length) return false
    const { slots } = this.frame
    this.#a.open(first[this.#pair % first.length], slots[this.op.legs[0].from.id])
    this.#b.open(second[Math.floor(this.#pair++ / first.length)], slots[this.op.legs[1].from.id])
    this.#offset = 0
    return true
  }
}

function bindEnds({ edge, from, to }: Ends, flipped: boolean, { graph: { edges }, slots }: Frame): true {
  slots[(flipped ? to : from).id] = edges.from.values[slots[edge.id]]
  slots[(flipped ? from : to).id] = edges.to.values[slots[edge.id]]
  return true
}

export function compileEnds(op: Ends, { frame }: Compiler): Action | Step {
  return op.directed ? () => bindEnds(op, false, frame) : new BothWaysStep(op, frame)
}

class BothWaysStep extends Step {
  #given = 0

  constructor(
    private readonly op: Ends,
    frame: Frame,
  ) {
    super(frame)
  }

  open(): void {
    this.#given = 0
  }

  next(): Status {
    const { op, frame } = this
    while (this.#given < 2) {
      bindEnds(op, this.#given++ === 1, frame)
      if (frame.slots[op.from.id] === frame.slots[op.to.id]) this.#given = 2
      if (this.accept()) return ROW
    }
    return END
  }
}

/** Gives the edges that a variable holds, be it one edge or a list of them. */
export function compileEdges({ id, kind }: Variable, { slots, values }: Frame): () => Slot[] {
  return kind === 'edge' ? () => [slots[id]] : () => (values[id] as EdgeRef[]).map(({ slot }) => slot)
}

export function compileApart({ edges, others }: Apart, { frame }: Compiler): Action {
  const own = compileEdges(edges, frame)
  const rest = others.map((other) => compileEdges(other, frame))
  return () => {
    const taken = new Set(own())
    frame.fuel -= taken.size
    return !rest.some((other) => other().some((edge) => taken.has(edge)))
  }
}
