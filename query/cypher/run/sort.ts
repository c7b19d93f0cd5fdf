import { order } from '../../values/compare.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Sort } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { compileOperand } from './expression.ts'
import type { Operand } from './operand.ts'
import { type Action, BlockingStep, END, PAUSE, ROW, type Rows, type Status } from './pipeline.ts'
import { checkGrowth, type RowBuffer } from './row-buffer.ts'
import { compileBounds } from './rows.ts'

/** The built-in sort can't pause, so it gets runs of this length, which are then merged. */
const RUN_LENGTH = 2048

/** A stable sort. With a limit, it keeps only the best rows so far, in a heap that has the worst of them on top. */
export class SortStep extends BlockingStep {
  readonly #operands: Operand[]
  readonly #signs: number[]
  readonly #bounds: (() => number)[] | undefined
  #capacity = Infinity
  /** For each row of the buffer: its sort keys, and then its number in order of arrival. */
  #keys: QueryValue[] = []
  /** Rows of the buffer. */
  #order: number[] = []
  /** The row of the buffer to fill next. Once the heap is full, it is the one that was last turned away. */
  #spare = 0
  #arrived = 0
  #sorting: Rows | undefined
  #position = 0

  constructor(
    { keys, top }: Sort,
    private readonly buffer: RowBuffer,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#operands = keys.map(({ expression }) => compileOperand(expression, compiler))
    this.#signs = keys.map(({ descending }) => (descending ? -1 : 1))
    this.#bounds = top && compileBounds(top, compiler)
  }

  readonly add: Action = () => {
    const operands = this.#operands
    const heap = this.#order
    const row = this.#spare
    const width = operands.length + 1
    const first = operands[0].get()
    // Under a limit, the first key alone turns most rows away.
    const isFull = heap.length === this.#capacity && heap.length > 0
    if (isFull && order(first, this.#keys[heap[0] * width], this.frame.graph) * this.#signs[0] > 0) return false
    let at = row * width
    this.#keys[at++] = first
    for (let i = 1; i < operands.length; i++) this.#keys[at++] = operands[i].get()
    this.#keys[at] = this.#arrived++
    if (heap.length < this.#capacity) {
      this.buffer.save(row)
      checkGrowth(heap.push(this.#spare++))
      if (heap.length === this.#capacity) for (let i = heap.length >> 1; i >= 0; i--) this.#sink(i)
    } else if (isFull && this.#compare(row, heap[0]) < 0) {
      this.buffer.save(row)
      this.#spare = heap[0]
      heap[0] = row
      this.#sink(0)
    }
    return false
  }

  prepare(): void {
    if (this.#bounds) this.#capacity = this.#bounds[0]() + this.#bounds[1]()
  }

  open(): void {
    this.#position = 0
    if (this.#order.length <= RUN_LENGTH) this.#order.sort(this.#compare)
    else this.#sorting = this.#sort()
  }

  next(): Status {
    if (this.#sorting && !this.#sorting.next().done) return PAUSE
    this.#sorting = undefined
    while (this.#position < this.#order.length) {
      if (this.frame.tick()) return PAUSE
      this.buffer.restore(this.#order[this.#position++])
      if (this.accept()) return ROW
    }
    return END
  }

  reset(): void {
    if (this.#arrived === 0) return
    this.buffer.clear()
    this.#keys = []
    this.#order = []
    this.#sorting = undefined
    this.#spare = this.#arrived = 0
  }

  readonly #compare = (a: number, b: number): number => {
    const keys = this.#keys
    const signs = this.#signs
    let i = a * (signs.length + 1)
    let j = b * (signs.length + 1)
    for (let key = 0; key < signs.length; key++) {
      const sign = order(keys[i++], keys[j++], this.frame.graph)
      if (sign !== 0) return sign * signs[key]
    }
    return (keys[i] as number) - (keys[j] as number)
  }

  #sink(start: number): void {
    const heap = this.#order
    const row = heap[start]
    let at = start
    for (let child = 2 * at + 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && this.#compare(heap[child + 1], heap[child]) > 0) child++
      if (this.#compare(heap[child], row) < 0) break
      heap[at] = heap[child]
      at = child
    }
    heap[at] = row
  }

  *#sort(): Rows {
    const { frame } = this
    const compare = this.#compare
    const { length } = this.#order
    let from: number[] = []
    let to = this.#order
    for (let start = 0; start < length; start += RUN_LENGTH) {
      for (const row of to.slice(start, start + RUN_LENGTH).sort(compare)) from.push(row)
      frame.fuel -= RUN_LENGTH
      if (frame.tick()) yield PAUSE
    }
    for (let width = RUN_LENGTH; width < length; width *= 2) {
      for (let start = 0; start < length; start += 2 * width) {
        const middle = Math.min(start + width, length)
        const end = Math.min(middle + width, length)
        for (let i = start, j = middle, at = start; at < end; at++) {
          to[at] = j === end || (i < middle && compare(from[i], from[j]) < 0) ? from[i++] : from[j++]
          if (frame.tick()) yield PAUSE
        }
      }
      ;[from, to] = [to, from]
    }
    this.#order = from
  }
}
