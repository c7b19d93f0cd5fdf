import { WeftError } from '../../core/errors.ts'
import { Scalar } from '../../core/values.ts'
import type { Row } from '../../query/execution.ts'
import type { ServerLimits } from './limits.ts'

/** Holds a query's rows against the limits as they come, so that it fails before it fills memory or commits. */
export class ResultSize {
  #first: Row | undefined
  #rows = 0
  #sizeBytes = 0

  constructor(private readonly limits: ServerLimits) {}

  /** `rows` are those not yet handed on. Throws LIMIT_EXCEEDED. */
  check(rows: readonly Row[]): void {
    const { resultRows, resultBytes } = this.limits
    // A stream takes all the rows that are waiting at once.
    if (rows[0] !== this.#first) [this.#first, this.#rows, this.#sizeBytes] = [rows[0], 0, 0]
    if (rows.length > resultRows) throw resultTooLarge(`${resultRows} rows (resultRows)`)
    while (this.#rows < rows.length) {
      this.#add(rows[this.#rows++])
      if (this.#sizeBytes > resultBytes) throw resultTooLarge(`${resultBytes} bytes (resultBytes)`)
    }
  }

  #add(value: unknown): void {
    if (typeof value === 'string' || value instanceof Uint8Array) this.#sizeBytes += value.length + 2
    else if (typeof value !== 'object' || value === null) this.#sizeBytes += 4
    else if (value instanceof Scalar) this.#sizeBytes += 32
    else if (Array.isArray(value)) for (const item of value) this.#add(item)
    else {
      for (const key in value) {
        this.#sizeBytes += key.length + 2
        this.#add((value as Row)[key])
      }
    }
  }
}

export function resultTooLarge(limit: string): WeftError {
  const remedy = 'Ask for less at a time, or stream the rows of a query that only reads.'
  return new WeftError('LIMIT_EXCEEDED', `The result is over the server's limit of ${limit}. ${remedy}`)
}
