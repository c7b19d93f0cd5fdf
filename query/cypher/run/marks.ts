import { withRoom } from '../../../core/bytes.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Frame } from './frame.ts'

const MAX_STAMP = 2 ** 31 - 1
const MAX_SPARE = 8

/** A number for some slots. Each use has its own stamp: clearing would make a short search pay for the whole graph. */
export class Marks {
  /** A stamp and a value for each slot. */
  #cells = new Int32Array(0)
  #stamp = 0

  clear(): void {
    if (this.#stamp === MAX_STAMP) {
      this.#cells.fill(0)
      this.#stamp = 0
    }
    this.#stamp++
  }

  has(slot: Slot): boolean {
    return 2 * slot < this.#cells.length && this.#cells[2 * slot] === this.#stamp
  }

  /** Only for a slot that it has. */
  get(slot: Slot): number {
    return this.#cells[2 * slot + 1]
  }

  set(slot: Slot, value: number): void {
    if (2 * slot + 1 >= this.#cells.length) this.#cells = withRoom(this.#cells, 2 * slot + 2)
    this.#cells[2 * slot] = this.#stamp
    this.#cells[2 * slot + 1] = value
  }
}

/** Marks are as large as the graph, so all plans share a few instead of each keeping its own. */
const spare: Marks[] = []

/** Gives cleared marks at each call: the same ones throughout a run. */
export function borrowMarks(frame: Frame): () => Marks {
  let marks: Marks | undefined
  const giveBack = () => {
    if (marks && spare.length < MAX_SPARE) spare.push(marks)
    marks = undefined
  }
  return () => {
    if (!marks) {
      marks = spare.pop() ?? new Marks()
      frame.defer(giveBack)
    }
    marks.clear()
    return marks
  }
}
