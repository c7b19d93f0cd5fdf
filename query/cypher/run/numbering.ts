import { NONE } from '../../../core/key-table.ts'
import { reserve } from '../../values/budget.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Expression } from '../ast.ts'
import { entityOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import { Codes, Dictionary } from './dictionary.ts'
import { compileOperand } from './expression.ts'
import { borrowMarks, type Marks } from './marks.ts'
import type { Operand } from './operand.ts'

// Grouping and DISTINCT work on integers: each key of a row becomes a code, and the codes become one number.

/** One key. A node or an edge has its slot for a code, and a property has the code of its column's dictionary. */
export class Key {
  readonly #operand: Operand
  readonly #slots: Int32Array
  /** Its variable, if it is a node or an edge. */
  readonly #entity: number
  readonly #codes = new Codes()
  #dictionary: Dictionary | undefined
  #computed: QueryValue = null

  constructor(e: Expression, compiler: Compiler) {
    this.#operand = compileOperand(e, compiler)
    this.#slots = compiler.frame.slots
    this.#entity = entityOf(e)?.id ?? NONE
  }

  /** For the row in the frame. NULL_CODE for null. */
  code(): number {
    const operand = this.#operand
    if (this.#dictionary !== undefined) return this.#dictionary.codeAt(this.#slots[operand.id])
    if (this.#entity !== NONE) return this.#slots[this.#entity] - NONE
    if (operand.column !== undefined) {
      this.#dictionary = Dictionary.of(operand.column)
      return this.code()
    }
    this.#computed = operand.get()
    return this.#codes.codeOf(this.#computed)
  }

  /** The value that `code` was last asked about. No expression is computed twice. */
  value(): QueryValue {
    return this.#dictionary !== undefined || this.#entity !== NONE ? this.#operand.get() : this.#computed
  }

  clear(): void {
    this.#codes.clear()
    this.#dictionary = undefined
    this.#computed = null
  }
}

const FIRST_BUCKETS = 16
const NO_CELLS = new Int32Array(0)

/** Numbers pairs of integers from 0, in order of arrival. */
export class Pairs {
  size = 0
  /** Open addressing. A bucket is the pair's number plus one, and then the pair. */
  #cells = NO_CELLS
  #mask = -1
  // Random, so that no data can be made to collide.
  readonly #seed = (Math.random() * 2 ** 32) | 0

  numberOf(a: number, b: number): number {
    if (2 * this.size > this.#mask) this.#grow()
    const at = this.#find(a, b)
    if (this.#cells[at] === 0) this.#put(at, ++this.size, a, b)
    return this.#cells[at] - 1
  }

  clear(): void {
    this.size = 0
    this.#cells = NO_CELLS
    this.#mask = -1
  }

  #find(a: number, b: number): number {
    const cells = this.#cells
    let hash = Math.imul(a ^ this.#seed, 0x9e3779b1)
    hash = Math.imul(hash ^ (hash >>> 15) ^ b, 0x85ebca6b)
    for (let bucket = hash ^ (hash >>> 15); ; bucket++) {
      const at = 3 * (bucket & this.#mask)
      if (cells[at] === 0 || (cells[at + 1] === a && cells[at + 2] === b)) return at
    }
  }

  #put(at: number, entry: number, a: number, b: number): void {
    this.#cells[at] = entry
    this.#cells[at + 1] = a
    this.#cells[at + 2] = b
  }

  #grow(): void {
    const old = this.#cells
    const buckets = Math.max(FIRST_BUCKETS, 2 * (this.#mask + 1))
    // The cells lie outside the heap, but must have a bound too.
    if (buckets > 2 ** 16) reserve(buckets * 24, 'The query')
    this.#cells = new Int32Array(3 * buckets)
    this.#mask = buckets - 1
    for (let at = 0; at < old.length; at += 3) {
      if (old[at] !== 0) this.#put(this.#find(old[at + 1], old[at + 2]), old[at], old[at + 1], old[at + 2])
    }
  }
}

/** Numbers the different rows from 0, in order of arrival. It has at least one key. */
export class Numbering {
  readonly keys: readonly Key[]
  size = 0
  /** `#pairs[i]` joins the number that the keys up to i have with the code of the next. */
  readonly #pairs: Pairs[]
  readonly #borrow: () => Marks
  /** With one key: the number of each code. */
  #numbers: Marks | undefined

  constructor(keys: readonly Expression[], compiler: Compiler) {
    this.keys = keys.map((key) => new Key(key, compiler))
    this.#pairs = keys.slice(1).map(() => new Pairs())
    this.#borrow = borrowMarks(compiler.frame)
  }

  /** For the row in the frame. */
  number(): number {
    const code = this.keys[0].code()
    const numbers = this.#numbers
    return numbers?.has(code) ? numbers.get(code) : this.#numberFrom(code)
  }

  /** Whether the row in the frame is the first of its kind. */
  isNew(): boolean {
    const { size } = this
    return this.number() === size
  }

  clear(): void {
    for (const key of this.keys) key.clear()
    for (const pairs of this.#pairs) pairs.clear()
    this.#numbers = undefined
    this.size = 0
  }

  #numberFrom(firstCode: number): number {
    const pairs = this.#pairs
    if (pairs.length === 0) {
      this.#numbers ??= this.#borrow()
      this.#numbers.set(firstCode, this.size)
      return this.size++
    }
    let number = firstCode
    for (let i = 0; i < pairs.length; i++) number = pairs[i].numberOf(number, this.keys[i + 1].code())
    if (number === this.size) this.size++
    return number
  }
}
