import { withRoom } from '../../../core/bytes.ts'
import type { Column } from '../../../materialize/column.ts'
import type { Slot, Watcher } from '../../../materialize/slots.ts'
import { type GroupKey, groupKey } from '../../values/keys.ts'
import type { QueryValue } from '../../values/query-value.ts'
import { checkGrowth } from './row-buffer.ts'

export const NULL_CODE = 0
const SPARE_CODES = 1024

/** Gives each different value a small number, its code. Values that grouping takes as one share theirs. */
export class Codes {
  readonly #byKey = new Map<GroupKey, number>()

  get size(): number {
    return this.#byKey.size
  }

  codeOf(value: QueryValue): number {
    if (value === null) return NULL_CODE
    const key = groupKey(value)
    const code = this.#byKey.get(key)
    if (code !== undefined) return code
    checkGrowth(this.#byKey.set(key, this.size + 1).size)
    return this.size
  }

  clear(): void {
    if (this.size > 0) this.#byKey.clear()
  }
}

const dictionaries = new WeakMap<Column, Dictionary>()

/**
 * The code of a property's value for each entity that a query has grouped by it. It is kept like an index, so that
 * the next query reads an integer where it would have hashed a string.
 */
export class Dictionary implements Watcher {
  readonly #codes = new Codes()
  /** By slot: its code plus one, or 0 if that is not known. */
  #known = new Int32Array(0)
  #watching = true

  private constructor(private readonly column: Column) {
    column.watchers.push(this)
  }

  /** Starts anew once most codes stand for values that have been overwritten. */
  static of(column: Column): Dictionary {
    let dictionary = dictionaries.get(column)
    if (dictionary && dictionary.#codes.size <= 2 * column.size + SPARE_CODES) return dictionary
    if (dictionary) dictionary.#retire()
    dictionary = new Dictionary(column)
    dictionaries.set(column, dictionary)
    return dictionary
  }

  codeAt(slot: Slot): number {
    const known = slot >= 0 && slot < this.#known.length ? this.#known[slot] : 0
    return known > 0 ? known - 1 : this.#learn(slot)
  }

  changed(slot: Slot): void {
    if (slot < this.#known.length) this.#known[slot] = 0
  }

  #learn(slot: Slot): number {
    const code = this.#codes.codeOf(this.column.get(slot))
    if (slot < 0 || !this.#watching) return code
    if (slot >= this.#known.length) this.#known = withRoom(this.#known, slot + 1)
    this.#known[slot] = code + 1
    return code
  }

  /** A paused query may still hold it, and then reads the column each time. */
  #retire(): void {
    const { watchers } = this.column
    watchers.splice(watchers.indexOf(this), 1)
    this.#watching = false
    this.#known = new Int32Array(0)
  }
}
