import { compareText } from '../../core/bytes.ts'
import { compareScalars } from '../../core/scalars.ts'
import { isNumeric, magnitudeOf, Scalar, type ScalarType, type Value } from '../../core/values.ts'
import type { Column } from '../column.ts'
import type { Slot } from '../slots.ts'
import { ascending, type Contents, LiveIndex, NO_SLOTS, type Slots } from './live-index.ts'
import { SlotMap } from './slot-map.ts'
import { SortedList } from './sorted-list.ts'

export interface Bound {
  readonly value: Value
  readonly inclusive: boolean
}

/** Finds entities by the order of their values. For lists, maps, bytes, durations and points it finds too many. */
export class RangeIndex extends LiveIndex<Entries> {
  /** `equal` fixes the leading keys, and the bounds apply to the next. With no bound, that one need only be set. */
  seek(equal: readonly Value[], lower?: Bound, upper?: Bound): Slots {
    const position = equal.length
    if (position === this.coverage.columns.length) return this.#slice(equal, () => 0)
    const bound = lower ?? upper
    if (!bound) return this.#slice(equal, (entry) => (keyAt(entry, position) === null ? 1 : 0))
    // A comparison between two types is null, so a range never leaves its type.
    const rank = rankOf(bound.value)
    if (rank >= NOT_A_NUMBER || (upper && rankOf(upper.value) !== rank)) return NO_SLOTS
    return this.#slice(equal, (entry) => {
      const key = keyAt(entry, position)
      if (rankOf(key) !== rank || rank === UNORDERED) return rankOf(key) - rank
      if (lower && isOutside(compareKeys(lower.value, key), lower)) return -1
      return upper && isOutside(compareKeys(key, upper.value), upper) ? 1 : 0
    })
  }

  startsWith(equal: readonly Value[], prefix: Value): Slots {
    if (typeof prefix !== 'string') return NO_SLOTS
    return this.#slice(equal, (entry) => {
      const key = keyAt(entry, equal.length)
      return typeof key === 'string' && key.startsWith(prefix) ? 0 : compareKeys(key, prefix)
    })
  }

  protected create(): Entries {
    return new Entries(this.coverage.columns)
  }

  #slice(equal: readonly Value[], place: (entry: Entry) => number): Slots {
    if (equal.some((value) => rankOf(value) >= NOT_A_NUMBER)) return NO_SLOTS
    const entries = this.current().sorted.slice((entry) => {
      for (let i = 0; i < equal.length; i++) {
        const order = compareKeys(keyAt(entry, i), equal[i])
        if (order !== 0) return order
      }
      return place(entry)
    })
    return ascending(entries.map(({ slot }) => slot))
  }
}

interface Entry {
  readonly slot: Slot
  /** Apart from the others, as most indexes have one key, and an array each would double their size. */
  readonly first: Value
  readonly others: readonly Value[]
}

const NO_VALUES: readonly Value[] = []

class Entries implements Contents {
  readonly sorted = new SortedList(compareEntries)
  readonly #bySlot = new SlotMap<Entry>()

  constructor(private readonly columns: readonly Column[]) {}

  add(slot: Slot): void {
    const { columns } = this
    const first = columns[0].get(slot)
    if (first === null) return
    const entry = { slot, first, others: columns.length === 1 ? NO_VALUES : columns.slice(1).map((c) => c.get(slot)) }
    this.#bySlot.set(slot, entry)
    this.sorted.add(entry)
  }

  remove(slot: Slot): void {
    const entry = this.#bySlot.take(slot)
    if (entry) this.sorted.remove(entry)
  }
}

function keyAt(entry: Entry, position: number): Value {
  return position === 0 ? entry.first : entry.others[position - 1]
}

function isOutside(order: number, { inclusive }: Bound): boolean {
  return inclusive ? order > 0 : order >= 0
}

function compareEntries(a: Entry, b: Entry): number {
  let order = compareKeys(a.first, b.first)
  for (let i = 0; order === 0 && i < a.others.length; i++) order = compareKeys(a.others[i], b.others[i])
  return order || a.slot - b.slot
}

// Keys sort by rank first. Within the last three ranks all keys count as equal.
const NUMBER = 0
const STRING = 1
const BOOLEAN = 2
const TEMPORAL_RANKS: Partial<Record<ScalarType, number>> = {
  date: 3,
  localtime: 4,
  time: 5,
  localdatetime: 6,
  datetime: 7,
}
const UNORDERED = 8
const NOT_A_NUMBER = 9
const NULL = 10

function rankOf(value: Value): number {
  if (typeof value === 'string') return STRING
  if (isNumeric(value)) return Number.isNaN(value) ? NOT_A_NUMBER : NUMBER
  if (typeof value === 'boolean') return BOOLEAN
  if (value instanceof Scalar) return TEMPORAL_RANKS[value.type] ?? UNORDERED
  return value === null ? NULL : UNORDERED
}

function compareKeys(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b)
  const rank = rankOf(a)
  if (rank !== rankOf(b) || rank >= UNORDERED) return rank - rankOf(b)
  if (a instanceof Scalar && b instanceof Scalar) return compareScalars(a, b) ?? 0
  const x = isNumeric(a) ? magnitudeOf(a) : Number(a)
  const y = isNumeric(b) ? magnitudeOf(b) : Number(b)
  return x < y ? -1 : x > y ? 1 : 0
}
