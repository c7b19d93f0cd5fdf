/** One change, holding whichever state is not in effect: the old one, or the new one while it is undone. */
export interface JournalEntry<T = unknown> {
  readonly target: Reversible<T>
  readonly slot: number
  value: T
  stamp: number
}

export interface Reversible<T> {
  /** Swaps the entry's state with the one in effect, and keeps what is derived from it in step. */
  exchange(entry: JournalEntry<T>): void
}

/**
 * The changes that are made but not yet published. Writes go in place, so that readers' loops stay plain;
 * the journal takes them out while someone else reads, and for good on a rollback.
 */
export class Journal {
  readonly entries: JournalEntry[] = []
  #parked = false

  record<T>(target: Reversible<T>, slot: number, value: T, stamp = 0): void {
    this.entries.push({ target, slot, value, stamp } as JournalEntry)
  }

  /** Shows the published state. */
  park(): void {
    if (this.#parked) return
    this.#parked = true
    this.#undo(0)
  }

  /** Shows the unpublished changes again. */
  unpark(): void {
    if (!this.#parked) return
    this.#parked = false
    for (const entry of this.entries) entry.target.exchange(entry)
  }

  rollBack(length: number): void {
    this.unpark()
    this.#undo(length)
    this.entries.length = length
  }

  publish(): void {
    this.unpark()
    this.entries.length = 0
  }

  #undo(length: number): void {
    const { entries } = this
    for (let i = entries.length - 1; i >= length; i--) entries[i].target.exchange(entries[i])
  }
}

/** A map whose changes go through the journal. For what is rare: an entry costs far more than a column's cell. */
export class JournaledMap<K, V> implements Reversible<[K, V | undefined]> {
  /** To read, and to fill outside a transaction. */
  readonly entries = new Map<K, V>()

  constructor(private readonly journal: Journal) {}

  get(key: K): V | undefined {
    return this.entries.size === 0 ? undefined : this.entries.get(key)
  }

  /** `undefined` deletes the key. */
  set(key: K, value: V | undefined): void {
    const old = this.get(key)
    if (old === value) return
    this.journal.record(this, 0, [key, old])
    this.put(key, value)
  }

  exchange({ value: pair }: JournalEntry<[K, V | undefined]>): void {
    const old = this.get(pair[0])
    this.put(pair[0], pair[1])
    pair[1] = old
  }

  protected put(key: K, value: V | undefined): void {
    if (value === undefined) this.entries.delete(key)
    else this.entries.set(key, value)
  }
}

/** One value whose changes go through the journal. */
export class Journaled<T> implements Reversible<T> {
  constructor(
    private readonly journal: Journal,
    public value: T,
  ) {}

  set(value: T): void {
    this.journal.record(this, 0, this.value)
    this.value = value
  }

  exchange(entry: JournalEntry<T>): void {
    ;[entry.value, this.value] = [this.value, entry.value]
  }
}
