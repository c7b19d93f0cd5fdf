import { WeftError } from '../../core/errors.ts'
import { Scalar } from '../../core/values.ts'
import type { Row } from '../../query/execution.ts'
import type { ServerLimits } from './limits.ts'

/** Holds a query's rows against the limits as they come, so that it fails before it fills memory or commits. */
export class ResultSize {
  #first: Row | undefined
  #waiting = 0
  #rows = 0
  #sizeBytes = 0

  constructor(private readonly limits: ServerLimits) {}

  /** Throws LIMIT_EXCEEDED if the first `count` rows, which only ever grows, are too many or too large. */
  check(rows: readonly Row[], count = rows.length): void {
    const { resultRows, resultBytes } = this.limits
    if (count > resultRows) throw resultTooLarge(`${resultRows} rows (resultRows)`)
    while (this.#rows < count) {
      this.#add(rows[this.#rows++])
      if (this.#sizeBytes > resultBytes) throw resultTooLarge(`${resultBytes} bytes (resultBytes)`)
    }
  }

  /** For a stream, whose reader takes all that a step gave. Only what it has left from earlier steps counts. */
  checkBacklog(rows: readonly Row[]): void {
    if (rows[0] === this.#first) this.check(rows, this.#waiting)
    else [this.#first, this.#rows, this.#sizeBytes] = [rows[0], 0, 0]
    this.#waiting = rows.length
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
