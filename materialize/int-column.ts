import { withRoom } from '../core/bytes.ts'
import type { JournalEntry, Reversible } from './journal.ts'
import type { Slot, SlotSpace } from './slots.ts'

/** One integer for every slot of a table, 0 at first. */
export class IntColumn implements Reversible<number> {
  /** Replaced when the table grows, so hold it only while nothing is written. */
  values: Int32Array = new Int32Array(0)

  constructor(private readonly space: SlotSpace) {}

  reserve(length: number): void {
    this.values = withRoom(this.values, length)
  }

  set(slot: Slot, value: number): void {
    if (slot < this.space.firstNew) this.space.journal.record(this, slot, this.values[slot])
    this.values[slot] = value
  }

  exchange(entry: JournalEntry<number>): void {
    const old = this.values[entry.slot]
    this.values[entry.slot] = entry.value
    entry.value = old
  }
}
