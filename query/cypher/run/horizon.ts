import { NONE } from '../../../core/key-table.ts'
import type { Slot } from '../../../materialize/slots.ts'
import { reverseHop } from '../plan/links.ts'
import type { Hop } from '../plan/operators.ts'
import { Cursor, lanesOf } from './cursor.ts'
import type { Frame } from './frame.ts'
import { borrowMarks, type Marks } from './marks.ts'

/**
 * Tells a walk which nodes are too far from its goal, from a breadth-first search backwards. The search takes one
 * edge for each that the walk tries, so it never costs more than the walk does.
 */
export class Horizon {
  readonly #cursor: Cursor
  readonly #borrow: () => Marks
  #distances!: Marks
  #queue: Slot[] = []
  #visited = 0
  /** Every node up to this far from the goal has been found. */
  #radius = 0

  constructor(hop: Hop, frame: Frame) {
    this.#cursor = new Cursor(lanesOf(reverseHop(hop), frame.graph))
    this.#borrow = borrowMarks(frame)
  }

  /** It keeps what it knows while the goal stays the same. */
  open(goal: Slot): void {
    if (goal === (this.#queue[0] ?? NONE)) return
    this.#distances = this.#borrow()
    this.#distances.set(goal, 0)
    this.#cursor.open(goal)
    this.#queue = [goal]
    this.#visited = this.#radius = 0
  }

  close(): void {
    if (this.#queue.length > 0) this.#queue = []
  }

  rulesOut(node: Slot, edgesLeft: number): boolean {
    if (this.#radius < edgesLeft) this.#spread()
    return this.#distances.has(node) ? this.#distances.get(node) > edgesLeft : this.#radius >= edgesLeft
  }

  #spread(): void {
    const cursor = this.#cursor
    const distances = this.#distances
    if (cursor.advance()) {
      if (distances.has(cursor.far)) return
      distances.set(cursor.far, this.#radius + 1)
      this.#queue.push(cursor.far)
    } else if (++this.#visited < this.#queue.length) {
      cursor.open(this.#queue[this.#visited])
      this.#radius = distances.get(cursor.node)
    } else this.#radius = Infinity
  }
}
