import { withRoom } from '../core/bytes.ts'
import type { Journal } from './journal.ts'

/** A node's or an edge's position in its table. Dense from 0, kept after a delete, and never sent to a peer. */
export type Slot = number

/** Told of each slot that changes, in either direction of the journal. It must only note the slot, and read later. */
export interface Watcher {
  changed(slot: Slot): void
}

/** What a table shares with its columns. */
export interface SlotSpace {
  readonly journal: Journal
  /** Slots from here up are newer than the last savepoint. A rollback wipes them, so their cells need no journal. */
  firstNew: Slot
}

/** A set of slots, one bit each. */
export class SlotSet {
  size = 0
  #words = new Int32Array(0)
  #list: Int32Array | undefined

  has(slot: Slot): boolean {
    const word = slot >>> 5
    return word < this.#words.length && (this.#words[word] & (1 << slot)) !== 0
  }

  set(slot: Slot, present: boolean): void {
    if (this.has(slot) === present) return
    this.#words = withRoom(this.#words, (slot >>> 5) + 1)
    this.#words[slot >>> 5] ^= 1 << slot
    this.size += present ? 1 : -1
    this.#list = undefined
  }

  /** The slots in ascending order. Later changes leave the array as it is, and so must the caller. */
  toArray(): Int32Array {
    if (this.#list) return this.#list
    const list = new Int32Array(this.size)
    const words = this.#words
    for (let word = 0, count = 0; count < list.length; word++) {
      for (let rest = words[word]; rest !== 0; rest &= rest - 1)
        list[count++] = word * 32 + 31 - Math.clz32(rest & -rest)
    }
    this.#list = list
    return list
  }
}
