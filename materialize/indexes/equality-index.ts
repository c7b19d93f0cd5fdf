import { NONE } from '../../core/key-table.ts'
import { Float, isList, isMap, Scalar, type Value } from '../../core/values.ts'
import type { Column } from '../column.ts'
import type { Slot } from '../slots.ts'
import { ascending, type Contents, LiveIndex, NO_SLOTS, type Slots } from './live-index.ts'
import { SlotMap } from './slot-map.ts'

/** Finds the entities whose values equal the given ones, as Cypher's `=` has it. It may find a few more. */
export class EqualityIndex extends LiveIndex<Chains> {
  /** One value for each of the index's keys. */
  seek(values: readonly Value[]): Slots {
    return this.current().find(values.length === 1 ? hashKey(values[0]) : compositeKey(values))
  }

  /** For an index of one key. */
  seekOne(value: Value): Slots {
    return this.current().find(hashKey(value))
  }

  /** How many different values it holds. */
  get distinct(): number {
    return this.current().newest.size
  }

  protected create(): Chains {
    return new Chains(this.coverage.columns)
  }
}

type HashKey = string | number | bigint | boolean

/** A chain this long is worth keeping as an array between seeks. */
const CACHED_LENGTH = 16

/** The slots of each key as a doubly linked list, so that one leaves a long list at no cost. */
class Chains implements Contents {
  readonly newest = new Map<HashKey, Slot>()
  readonly #keys = new SlotMap<HashKey>()
  readonly #older = new SlotMap<Slot>()
  readonly #newer = new SlotMap<Slot>()
  readonly #cached = new Map<HashKey, Slots>()

  constructor(private readonly columns: readonly Column[]) {}

  add(slot: Slot): void {
    const { columns } = this
    const key = columns.length === 1 ? hashKey(columns[0].get(slot)) : compositeKey(columns.map((c) => c.get(slot)))
    if (key === undefined) return
    const older = this.newest.get(key)
    this.#keys.set(slot, key)
    this.newest.set(key, slot)
    if (older === undefined) return
    this.#older.set(slot, older)
    this.#newer.set(older, slot)
    this.#cached.delete(key)
  }

  remove(slot: Slot): void {
    const key = this.#keys.take(slot)
    if (key === undefined) return
    const older = this.#older.take(slot)
    const newer = this.#newer.take(slot)
    if (older !== undefined) this.#newer.set(older, newer)
    if (newer !== undefined) this.#older.set(newer, older)
    else if (older !== undefined) this.newest.set(key, older)
    else this.newest.delete(key)
    this.#cached.delete(key)
  }

  find(key: HashKey | undefined): Slots {
    const newest = key === undefined ? undefined : this.newest.get(key)
    if (key === undefined || newest === undefined) return NO_SLOTS
    if (this.#older.get(newest) === undefined) return [newest]
    const cached = this.#cached.get(key)
    if (cached) return cached
    const chain: Slot[] = []
    for (let slot = newest; slot !== NONE; slot = this.#older.get(slot) ?? NONE) chain.push(slot)
    const slots = ascending(chain.reverse())
    if (slots.length >= CACHED_LENGTH) this.#cached.set(key, slots)
    return slots
  }
}

/** Equal values give one key. Undefined for what equals nothing: null, NaN, or anything that holds one. */
function hashKey(value: Value): HashKey | undefined {
  if (typeof value === 'number') {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
    // A large float may equal a 64-bit integer.
    return Number.isFinite(value) ? BigInt(value) : Number.isNaN(value) ? undefined : value
  }
  if (typeof value !== 'object') return value
  if (value instanceof Float) return value.value
  if (value instanceof Uint8Array) return `\0bytes${value.join()}`
  if (value instanceof Scalar) return compositeKey([value.type, ...value.fields().filter((field) => field !== null)])
  if (isList(value)) return compositeKey(value)
  return isMap(value) ? compositeKey([...value].sort(([a], [b]) => (a < b ? -1 : 1))) : undefined
}

function compositeKey(values: readonly Value[]): string | undefined {
  let text = '\0'
  for (const value of values) {
    const key = hashKey(value)
    if (key === undefined) return undefined
    text += typeof key === 'string' ? `${key.length}'${key}` : `${key},`
  }
  return text
}
