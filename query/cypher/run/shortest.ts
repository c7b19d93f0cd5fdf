import type { Slot } from '../../../materialize/slots.ts'
import { reverseHop } from '../plan/links.ts'
import type { Shortest } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { Cursor, type Lane, lanesOf } from './cursor.ts'
import { borrowMarks, type Marks } from './marks.ts'
import { PAUSE, ROW, type Rows, SearchStep } from './pipeline.ts'
import { bindEdges, compileStepTest, type StepTest } from './walk.ts'

/** The half of a search that spreads from one end. */
class Half {
  depths!: Marks
  frontier: Slot[] = []
  depth = 0
  readonly #cursor: Cursor

  /** `allows` takes the nodes in the order in which this half meets them. */
  constructor(
    outward: readonly Lane[],
    private readonly inward: readonly Lane[],
    private readonly allows: StepTest | undefined,
    private readonly marks: () => Marks,
  ) {
    this.#cursor = new Cursor(outward)
  }

  open(end: Slot): void {
    this.depths = this.marks()
    this.depths.set(end, 0)
    this.frontier = [end]
    this.depth = 0
  }

  /** Adds the node's new neighbours to the frontier, and to `met` if the other half has them. Returns the work done. */
  spread(node: Slot, other?: Marks, met?: Slot[]): number {
    const { depths, allows } = this
    const cursor = this.#cursor
    let tried = 0
    for (cursor.open(node); cursor.advance(); tried++) {
      const { far } = cursor
      if (depths.has(far) || allows?.(node, cursor.edge, far) === false) continue
      depths.set(far, this.depth)
      this.frontier.push(far)
      if (other?.has(far)) met?.push(far)
    }
    return tried
  }

  /** Each shortest way from a node that it has reached back to its end. The array is reused. */
  *waysBack(node: Slot): Generator<readonly Slot[]> {
    const { depths, allows } = this
    const length = depths.get(node)
    const edges: Slot[] = new Array(length)
    if (length === 0) return yield edges
    const cursors = Array.from({ length }, () => new Cursor(this.inward))
    cursors[0].open(node)
    for (let i = 0; i >= 0; ) {
      const cursor = cursors[i]
      if (!cursor.advance()) i--
      else if (depths.has(cursor.far) && depths.get(cursor.far) === length - 1 - i) {
        if (allows?.(cursor.far, cursor.edge, cursor.node) === false) continue
        edges[i] = cursor.edge
        if (i === length - 1) yield edges
        else cursors[++i].open(cursor.far)
      }
    }
  }
}

/** Searches breadth first: from both ends if both are bound. */
export class ShortestStep extends SearchStep {
  readonly #forward: Half
  readonly #backward: Half

  constructor(
    private readonly op: Shortest,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    const { frame } = compiler
    const [along, against] = [lanesOf(op.hop, frame.graph), lanesOf(reverseHop(op.hop), frame.graph)]
    const allows = compileStepTest(op, compiler)
    this.#forward = new Half(along, against, allows, borrowMarks(frame))
    this.#backward = new Half(against, along, allows && ((a, edge, b) => allows(b, edge, a)), borrowMarks(frame))
  }

  protected search(): Rows {
    return this.op.into ? this.#meet() : this.#cover()
  }

  *#cover(): Rows {
    const { op, frame } = this
    const half = this.#forward
    half.open(frame.slots[op.from.id])
    for (let level = half.frontier; level.length > 0; level = half.frontier) {
      for (const node of half.depth < op.min ? [] : level) {
        frame.slots[op.to.id] = node
        for (const edges of half.waysBack(node)) {
          bindEdges(op, edges.toReversed(), frame)
          yield ROW
          if (!op.all) break
        }
      }
      half.frontier = []
      if (half.depth++ === op.max) return
      for (const node of level) {
        frame.fuel -= half.spread(node) >> 2
        if (frame.tick()) yield PAUSE
      }
    }
  }

  /** Spreads a level at a time, always on the side with the smaller frontier. */
  *#meet(): Rows {
    const { op, frame } = this
    const [forward, backward] = [this.#forward, this.#backward]
    const [start, end] = [frame.slots[op.from.id], frame.slots[op.to.id]]
    if (start === end && op.min > 0) return
    forward.open(start)
    backward.open(end)
    const met = start === end ? [start] : []
    while (met.length === 0 && forward.depth + backward.depth < op.max) {
      const [half, other] =
        forward.frontier.length <= backward.frontier.length ? [forward, backward] : [backward, forward]
      const level = half.frontier
      if (level.length === 0) break
      half.frontier = []
      half.depth++
      for (let i = 0; i < level.length && (op.all || met.length === 0); i++) {
        frame.fuel -= half.spread(level[i], other.depths, met) >> 2
        if (frame.tick()) yield PAUSE
      }
    }
    forward.frontier = backward.frontier = []
    for (const middle of met) {
      for (const first of forward.waysBack(middle)) {
        for (const second of backward.waysBack(middle)) {
          bindEdges(op, first.toReversed().concat(second), frame)
          yield ROW
          if (!op.all) return
        }
      }
    }
  }
}
