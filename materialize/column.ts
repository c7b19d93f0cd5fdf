import { withRoom } from '../core/bytes.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { Float, type Value } from '../core/values.ts'
import type { JournalEntry, Reversible } from './journal.ts'
import type { Slot, SlotSpace, Watcher } from './slots.ts'

/** Stamps below 0. Any other stamp is the index of the commit that wrote the cell. */
export const NEVER_WRITTEN = -2
export const ERASED = -1

const NULL = 0
const INT = 1
const WORD = 2
const NUMBER = 3
const OBJECT = 4
const TRUE = 5
const FALSE = 6
const WHOLE_FLOAT = 7

// A column's first short strings are kept once and numbered, as a status or a country comes again and again.
const MAX_WORDS = 1024
const MAX_WORD_LENGTH = 64

// Dense storage is given up when under 1 cell in 32 is used, and taken up again at 1 in 8.
const SPARSE_RATIO = 32
const DENSE_RATIO = 8
const ALWAYS_DENSE_CELLS = 64

const NO_BYTES = new Uint8Array(0)
const NO_INTS = new Int32Array(0)
const NO_NUMBERS = new Float64Array(0)

/** One value and one stamp per slot. A slot that was never written reads as null. */
export class Column implements Reversible<Value> {
  /** Told when a cell changes. */
  readonly watchers: Watcher[] = []
  /** The slots that were ever written, deleted entities too. */
  size = 0

  // A cell's position is `slot - base`, or comes from `cells` when the key is rare.
  private base = 0
  private cells: Map<Slot, number> | undefined = undefined
  private highest = -1
  private tags: Uint8Array = NO_BYTES
  private stamps: Int32Array = NO_INTS
  private ints: Int32Array = NO_INTS
  private numbers: Float64Array = NO_NUMBERS
  private objects: Value[] = []
  private words: string[] = []
  private wordNumbers: Map<string, number> | undefined = undefined

  constructor(
    readonly space: SlotSpace,
    /** Set if this column holds the visible values of a property. */
    readonly key?: string,
  ) {}

  get(slot: Slot): Value {
    const cell = this.cellOf(slot)
    if (cell < 0) return null
    const tag = this.tags[cell]
    if (tag === INT) return this.ints[cell]
    if (tag === WORD) return this.words[this.ints[cell]]
    if (tag === NUMBER) return this.numbers[cell]
    if (tag === OBJECT) return this.objects[cell]
    if (tag === NULL) return null
    return tag === WHOLE_FLOAT ? new Float(this.numbers[cell]) : tag === TRUE
  }

  /** Copies to `kept` the slots that may hold a number from `low` to `high`, and counts them. `kept` may be `slots`. */
  keepBetween(slots: Int32Array, low: number, high: number, kept: Int32Array): number {
    const { tags, ints, numbers, base, cells } = this
    const lowInt = Math.min(Math.max(Math.floor(low), -(2 ** 31)), 2 ** 31 - 1) | 0
    const highInt = Math.min(Math.max(Math.ceil(high), -(2 ** 31)), 2 ** 31 - 1) | 0
    let length = 0
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i]
      const cell = cells === undefined ? slot - base : this.cellOf(slot)
      const tag = cell >= 0 && cell < tags.length ? tags[cell] : NULL
      kept[length] = slot
      // No branch on the outcome, which the processor could not predict.
      if (tag === INT) length += +(ints[cell] >= lowInt) & +(ints[cell] <= highInt)
      else if (tag === NUMBER || tag === WHOLE_FLOAT) length += +(numbers[cell] >= low) & +(numbers[cell] <= high)
      else if (tag === OBJECT) length++
    }
    return length
  }

  stampOf(slot: Slot): number {
    const cell = this.cellOf(slot)
    return cell < 0 ? NEVER_WRITTEN : this.stamps[cell] + NEVER_WRITTEN
  }

  set(slot: Slot, value: Value, stamp: number): void {
    if (slot < this.space.firstNew) this.space.journal.record(this, slot, this.get(slot), this.stampOf(slot))
    this.put(slot, value, stamp)
  }

  exchange(entry: JournalEntry<Value>): void {
    const { slot, value, stamp } = entry
    entry.value = this.get(slot)
    entry.stamp = this.stampOf(slot)
    this.put(slot, value, stamp)
  }

  /** Writes past the journal. */
  put(slot: Slot, value: Value, stamp: number): void {
    let cell = this.cellOf(slot)
    if (cell < 0) cell = this.makeCell(slot)
    if (this.stamps[cell] === 0) this.size++
    if (stamp === NEVER_WRITTEN) this.size--
    if (slot > this.highest) this.highest = slot
    this.fill(cell, value, stamp)
    const { watchers } = this
    for (let i = 0; i < watchers.length; i++) watchers[i].changed(slot)
  }

  save(out: SnapshotWriter): void {
    const length = this.cells ? this.cells.size : this.highest + 1 - this.base
    out.value([this.size, this.base, this.highest, this.cells !== undefined])
    if (this.cells) out.array(Int32Array.from(this.cells.keys()))
    out.array(this.tags, length)
    out.array(this.stamps, length)
    out.array(this.ints, Math.min(length, this.ints.length))
    out.array(this.numbers, Math.min(length, this.numbers.length))
    out.values(this.objects)
    out.values(this.words)
  }

  load(from: SnapshotReader): void {
    const [size, base, highest, sparse] = from.value<[number, number, number, boolean]>()
    this.size = size
    this.base = base
    this.highest = highest
    if (sparse) this.cells = new Map(Array.from(from.array(Int32Array), (slot, cell) => [slot, cell]))
    this.tags = from.array(Uint8Array)
    this.stamps = from.array(Int32Array)
    this.ints = from.array(Int32Array)
    this.numbers = from.array(Float64Array)
    this.objects = from.values()
    this.words = from.values()
  }

  private cellOf(slot: Slot): number {
    if (this.cells !== undefined) return this.cells.get(slot) ?? -1
    const cell = slot - this.base
    return cell < this.tags.length ? cell : -1
  }

  private fill(cell: number, value: Value, stamp: number): void {
    if (this.tags[cell] === OBJECT) this.objects[cell] = null
    this.stamps[cell] = stamp - NEVER_WRITTEN
    if (value === null || typeof value === 'boolean') this.tags[cell] = value === null ? NULL : value ? TRUE : FALSE
    else if (typeof value === 'number') {
      if (Object.is(value | 0, value)) this.fillInt(cell, INT, value)
      else this.fillNumber(cell, NUMBER, value)
    } else if (typeof value === 'string') {
      const word = this.wordNumberOf(value)
      if (word === undefined) this.fillObject(cell, value)
      else this.fillInt(cell, WORD, word)
    } else if (value instanceof Float) this.fillNumber(cell, WHOLE_FLOAT, value.value)
    else this.fillObject(cell, value)
  }

  private fillInt(cell: number, tag: number, value: number): void {
    if (cell >= this.ints.length) this.ints = withRoom(this.ints, this.tags.length)
    this.ints[cell] = value
    this.tags[cell] = tag
  }

  private fillNumber(cell: number, tag: number, value: number): void {
    if (cell >= this.numbers.length) this.numbers = withRoom(this.numbers, this.tags.length)
    this.numbers[cell] = value
    this.tags[cell] = tag
  }

  private fillObject(cell: number, value: Value): void {
    // Padded, since V8 turns an array with holes into a slow dictionary.
    while (this.objects.length < cell) this.objects.push(null)
    this.objects[cell] = value
    this.tags[cell] = OBJECT
  }

  private wordNumberOf(text: string): number | undefined {
    if (text.length > MAX_WORD_LENGTH) return undefined
    const { words } = this
    this.wordNumbers ??= new Map(words.map((word, number) => [word, number]))
    const number = this.wordNumbers.get(text)
    if (number !== undefined || words.length === MAX_WORDS) return number
    this.wordNumbers.set(text, words.length)
    return words.push(text) - 1
  }

  private makeCell(slot: Slot): number {
    if (this.highest < 0) this.base = slot
    const lowest = Math.min(this.base, slot)
    const span = Math.max(this.highest, slot) - lowest + 1
    const dense = span <= ALWAYS_DENSE_CELLS || span <= this.size * (this.cells ? DENSE_RATIO : SPARSE_RATIO)
    if (!dense && !this.cells) this.rearrange(this.base, new Map())
    // With room below, so that slots written in falling order don't move the cells each time.
    else if (dense && (this.cells || slot < this.base)) this.rearrange(Math.max(0, lowest - (span >> 1)), undefined)
    return this.appendCell(slot)
  }

  private appendCell(slot: Slot): number {
    const cell = this.cells ? this.cells.size : slot - this.base
    this.cells?.set(slot, cell)
    this.base = Math.min(this.base, slot)
    const length = this.cells ? cell + 1 : Math.max(slot, this.highest) - this.base + 1
    this.tags = withRoom(this.tags, length)
    this.stamps = withRoom(this.stamps, this.tags.length)
    return cell
  }

  private rearrange(base: Slot, cells: Map<Slot, number> | undefined): void {
    const old: Column = Object.assign(new Column(this.space, this.key), this)
    this.base = base
    this.cells = cells
    this.tags = NO_BYTES
    this.stamps = NO_INTS
    this.ints = NO_INTS
    this.numbers = NO_NUMBERS
    this.objects = []
    const move = (slot: Slot) => {
      const stamp = old.stampOf(slot)
      if (stamp !== NEVER_WRITTEN) this.fill(this.appendCell(slot), old.get(slot), stamp)
    }
    if (old.cells) for (const slot of old.cells.keys()) move(slot)
    else for (let slot = old.base; slot <= old.highest; slot++) move(slot)
  }
}
