import type { Column } from '../column.ts'
import type { Label } from '../labels.ts'
import { type Slot, SlotSet, type Watcher } from '../slots.ts'
import type { Table } from '../table.ts'

/** What a seek finds: visible entities in ascending order. Nobody changes it afterwards. */
export type Slots = ArrayLike<Slot>

export const NO_SLOTS: Slots = Object.freeze([])

/** What an index covers. */
export interface Coverage {
  readonly table: Table
  /** An entity needs one of these. None means every entity. */
  readonly labels: readonly Label[]
  readonly columns: readonly Column[]
}

/** The data of one kind of index. It remembers what it filed each slot under, as the columns have moved on. */
export interface Contents {
  /** Reads the slot's values from the columns. */
  add(slot: Slot): void
  /** Only for a slot that was added. */
  remove(slot: Slot): void
}

/** Few, as one may hold a long text. */
const SLOTS_PER_PAUSE = 64

interface Built<C> {
  readonly contents: C
  readonly members: SlotSet
  readonly noted: SlotSet
  readonly pending: Slot[]
}

/**
 * Keeps an index in step with its table. It is built on first use. From then on a write only notes its slot, and
 * the next use reads that slot anew, so a merge, a rollback and a quarantine all look alike.
 */
export abstract class LiveIndex<C extends Contents = Contents> implements Watcher {
  #built: Built<C> | undefined

  constructor(protected readonly coverage: Coverage) {}

  get built(): boolean {
    return this.#built !== undefined
  }

  changed(slot: Slot): void {
    const built = this.#built
    // An entity that isn't covered yet will be heard of again when it shows, or gets the label.
    if (built && (built.members.has(slot) || this.#covers(slot))) note(built, slot)
  }

  /** Frees the memory and stops watching. The next use builds the index again. */
  release(): void {
    if (!this.#built) return
    this.#built = undefined
    for (const watchers of this.#watcherLists()) watchers.splice(watchers.indexOf(this), 1)
  }

  /** Does the work that the next use would do first, and yields where it may be paused. Calling it is optional. */
  *prepare(): Generator<undefined, void> {
    for (let built = this.#start(); built.pending.length > 0; built = this.#start()) {
      this.#catchUp(built, SLOTS_PER_PAUSE)
      yield
    }
  }

  protected abstract create(): C

  /** The contents, up to date. */
  protected current(): C {
    const built = this.#start()
    if (built.pending.length > 0) this.#catchUp(built, Infinity)
    return built.contents
  }

  /** A new index is an empty one in which every slot has changed. */
  #start(): Built<C> {
    if (this.#built) return this.#built
    const { table, labels } = this.coverage
    const built: Built<C> = { contents: this.create(), members: new SlotSet(), noted: new SlotSet(), pending: [] }
    for (const set of labels.length === 0 ? [table.visible()] : labels.map((label) => table.withLabel(label))) {
      // Backwards, as they are taken from the end.
      for (const slot of set.toArray().toReversed()) note(built, slot)
    }
    for (const watchers of this.#watcherLists()) watchers.push(this)
    this.#built = built
    return built
  }

  #catchUp({ contents, members, noted, pending }: Built<C>, limit: number): void {
    for (let left = Math.min(limit, pending.length); left > 0; left--) {
      const slot = pending.pop() as Slot
      const covered = this.#covers(slot)
      if (members.has(slot)) contents.remove(slot)
      if (covered) contents.add(slot)
      members.set(slot, covered)
      noted.set(slot, false)
    }
  }

  #covers(slot: Slot): boolean {
    const { table, labels } = this.coverage
    if (slot >= table.size || !table.isVisible(slot)) return false
    const held = table.labelsOf(slot).labels
    for (const label of labels) if (held.includes(label)) return true
    return labels.length === 0
  }

  #watcherLists(): Watcher[][] {
    const { table, columns } = this.coverage
    return [table.watchers, ...columns.map(({ watchers }) => watchers)]
  }
}

function note({ noted, pending }: Built<unknown>, slot: Slot): void {
  if (!noted.has(slot)) pending.push(slot)
  noted.set(slot, true)
}

/** Sorts the slots, and drops repeats. */
export function ascending(slots: readonly Slot[]): Slots {
  let sorted = true
  for (let i = 1; sorted && i < slots.length; i++) sorted = slots[i - 1] < slots[i]
  if (sorted) return slots
  if (slots.length < 4096)
    return Int32Array.from(slots)
      .sort()
      .filter((slot, i, all) => i === 0 || all[i - 1] !== slot)
  const set = new SlotSet()
  for (const slot of slots) set.set(slot, true)
  return set.toArray()
}
