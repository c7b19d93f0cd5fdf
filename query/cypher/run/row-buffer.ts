import { reserve } from '../../values/budget.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Variable } from '../ast.ts'
import { isEntity } from '../plan/expressions.ts'
import type { Frame } from './frame.ts'

const PAGE_SHIFT = 12
const PAGE_MASK = (1 << PAGE_SHIFT) - 1

/** Call it with the new size of a Map, a Set or an array. These grow in leaps, and one leap could end the process. */
export function checkGrowth(size: number): void {
  if ((size & 0xffff) === 0) reserve(size * 64, 'The query')
}

/**
 * Rows, copied out of the frame. Each holds only its own variables, and the number of the row in an earlier buffer
 * that it came from. So a statement of many clauses doesn't copy every variable again at each of them.
 */
export class RowBuffer {
  length = 0
  readonly #slotIds: number[]
  readonly #valueIds: number[]
  readonly #width: number
  #pages: QueryValue[][] = []
  /** The row that the frame holds. */
  #current = -1

  constructor(
    variables: readonly Variable[],
    private readonly frame: Frame,
    private readonly earlier?: RowBuffer,
  ) {
    this.#slotIds = variables.filter(isEntity).map(({ id }) => id)
    this.#valueIds = variables.filter((variable) => !isEntity(variable)).map(({ id }) => id)
    this.#width = variables.length + (earlier ? 1 : 0)
  }

  clear(): void {
    // One row's page is kept, as MERGE and subqueries would make a new one for each row that comes in.
    if (this.length > 1) this.#pages = []
    else if (this.length === 1 && this.#valueIds.length > 0) this.#pages[0].fill(null)
    this.length = 0
    this.#current = -1
  }

  /** Replaces a row, or adds one. */
  save(row = this.length): void {
    const { slots, values } = this.frame
    if (row === this.length && this.length++ >> PAGE_SHIFT === this.#pages.length) this.#pages.push([])
    const page = this.#pages[row >> PAGE_SHIFT]
    let at = (row & PAGE_MASK) * this.#width
    for (const id of this.#slotIds) page[at++] = slots[id]
    for (const id of this.#valueIds) page[at++] = values[id]
    if (this.earlier) page[at] = this.earlier.#current
  }

  restore(position: number): void {
    const { slots, values } = this.frame
    let row = position
    for (let buffer: RowBuffer | undefined = this; buffer && buffer.#current !== row; buffer = buffer.earlier) {
      const page = buffer.#pages[row >> PAGE_SHIFT]
      let at = (row & PAGE_MASK) * buffer.#width
      for (const id of buffer.#slotIds) slots[id] = page[at++] as number
      for (const id of buffer.#valueIds) values[id] = page[at++]
      buffer.#current = row
      if (buffer.earlier) row = page[at] as number
    }
  }
}
