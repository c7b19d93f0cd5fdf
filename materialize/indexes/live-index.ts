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
  /** The slots that were covered at the start, as far as they have not been read yet. */
  readonly backlog: Int32Array[]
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

  /** Whether the next use has so little to catch up on that it need not `prepare`. */
  get ready(): boolean {
    const built = this.#built
    return built !== undefined && built.backlog.length === 0 && built.pending.length <= SLOTS_PER_PAUSE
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
    for (let built = this.#start(); isBehind(built); built = this.#start()) {
      this.#catchUp(built)
      yield
    }
  }

  protected abstract create(): C

  /** The contents, up to date. */
  protected current(): C {
    const built = this.#start()
    while (isBehind(built)) this.#catchUp(built)
    return built.contents
  }

  #start(): Built<C> {
    if (this.#built) return this.#built
    const { table, labels } = this.coverage
    const sets = labels.length === 0 ? [table.visible()] : labels.map((label) => table.withLabel(label))
    const backlog = sets.map((set) => set.toArray())
    const built = { contents: this.create(), members: new SlotSet(), noted: new SlotSet(), pending: [], backlog }
    for (const watchers of this.#watcherLists()) watchers.push(this)
    this.#built = built
    return built
  }

  #catchUp(built: Built<C>): void {
    const { noted, pending, backlog } = built
    if (backlog.length > 0) {
      for (const slot of backlog[0].subarray(0, SLOTS_PER_PAUSE)) this.#read(slot, built)
      backlog[0] = backlog[0].subarray(SLOTS_PER_PAUSE)
      if (backlog[0].length === 0) backlog.shift()
    }
    for (let left = Math.min(SLOTS_PER_PAUSE, pending.length); left > 0; left--) {
      const slot = pending.pop() as Slot
      this.#read(slot, built)
      noted.set(slot, false)
    }
  }

  #read(slot: Slot, { contents, members }: Built<C>): void {
    const covered = this.#covers(slot)
    if (members.has(slot)) contents.remove(slot)
    if (covered) contents.add(slot)
    members.set(slot, covered)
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

function isBehind({ pending, backlog }: Built<unknown>): boolean {
  return pending.length > 0 || backlog.length > 0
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
