import type { CommitIndex, History } from '../core/history.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import type { Value } from '../core/values.ts'
import { Column, ERASED, NEVER_WRITTEN } from './column.ts'
import { JournaledMap } from './journal.ts'
import type { Slot, SlotSpace } from './slots.ts'

export interface Write<T = Value> {
  readonly commit: CommitIndex
  readonly value: T
}

/** The writes that remain once `write` is added: it replaces each one that its commit has seen. */
export function supersede<T>(writes: readonly Write<T>[], write: Write<T>, history: History): Write<T>[] {
  return [...unseenBy(writes, write.commit, history), write]
}

export function unseenBy<T>(writes: readonly Write<T>[], commit: CommitIndex, history: History): Write<T>[] {
  return writes.filter((older) => !history.isSeenBy(older.commit, commit))
}

/** The winner among concurrent writes. */
export function latest<T>(writes: readonly Write<T>[], history: History): Write<T> | undefined {
  return writes.length === 0 ? undefined : writes.reduce((a, b) => (history.compare(a.commit, b.commit) > 0 ? a : b))
}

export type RegisterKind = 'property' | 'label' | 'existence' | 'ends'

/**
 * One key of every entity in a table. For each slot it keeps the writes that no other write has seen:
 * the one that shows, and its concurrent rivals. Older writes are only in the log.
 */
export class Register {
  /** What queries read. */
  readonly shown: Column
  /** A slot's n-th rival is in the n-th column, so that even a graph imported twice needs no object per cell. */
  private readonly rivals: Column[] = []
  /**
   * Slots where a rule passed over a write. All their writes are then rivals, and `shown` is the fallback.
   * The value is the rules that chose it, or null if that is no longer known.
   */
  readonly overruled: JournaledMap<Slot, object | null>

  constructor(
    readonly kind: RegisterKind,
    readonly name: string,
    private readonly space: SlotSpace,
  ) {
    this.shown = new Column(space, kind === 'property' ? name : undefined)
    this.overruled = new JournaledMap(space.journal)
  }

  /** The concurrent writes at the top of the slot's history, whether they fit the schema or not. */
  writesOf(slot: Slot): Write[] {
    const writes: Write[] = []
    const commit = this.shown.stampOf(slot)
    if (commit >= 0 && this.overruled.get(slot) === undefined) writes.push({ commit, value: this.shown.get(slot) })
    for (const column of this.rivals) {
      if (column.stampOf(slot) < 0) break
      writes.push({ commit: column.stampOf(slot), value: column.get(slot) })
    }
    return writes
  }

  /** Whether the slot holds more than the write that shows. */
  isContested(slot: Slot): boolean {
    return this.rivals.length > 0 && this.rivals[0].stampOf(slot) >= 0
  }

  /** Commits are applied parents first, so no stored write can have seen this one. */
  write(slot: Slot, value: Value, commit: CommitIndex, history: History): void {
    const stamp = this.shown.stampOf(slot)
    if (!this.isContested(slot) && (stamp < 0 || history.isSeenBy(stamp, commit))) this.shown.set(slot, value, commit)
    else this.store(slot, supersede(this.writesOf(slot), { commit, value }, history), history)
  }

  /** Replaces the slot's writes, and shows the winner. */
  store(slot: Slot, writes: readonly Write[], history: History): void {
    // Add-wins: among concurrent writes to existence, a remove never beats an add.
    const adds = this.kind === 'existence' ? writes.filter(({ value }) => value) : []
    const winner = latest(adds.length > 0 ? adds : writes, history)
    this.overruled.set(slot, undefined)
    this.arrange(
      slot,
      winner,
      writes.filter((write) => write !== winner),
    )
  }

  /** Shows `fallback` in place of the slot's writes, and keeps those. */
  overrule(slot: Slot, fallback: Write | undefined, rules: object): void {
    this.arrange(slot, fallback, this.writesOf(slot))
    this.overruled.set(slot, rules)
  }

  /** Forgets a slot that a rollback takes away. */
  wipe(slot: Slot): void {
    for (const column of [this.shown, ...this.rivals]) {
      if (column.stampOf(slot) !== NEVER_WRITTEN) column.put(slot, null, NEVER_WRITTEN)
    }
  }

  save(out: SnapshotWriter): void {
    out.number(this.rivals.length)
    for (const column of [this.shown, ...this.rivals]) column.save(out)
    out.array(Int32Array.from(this.overruled.entries.keys()))
  }

  load(from: SnapshotReader): void {
    for (let count = from.number(); count > 0; count--) this.rivals.push(new Column(this.space))
    for (const column of [this.shown, ...this.rivals]) column.load(from)
    for (const slot of from.array(Int32Array)) this.overruled.entries.set(slot, null)
  }

  private arrange(slot: Slot, shown: Write | undefined, rivals: readonly Write[]): void {
    if (shown) this.shown.set(slot, shown.value, shown.commit)
    else if (this.shown.stampOf(slot) >= 0) this.shown.set(slot, null, ERASED)
    for (let i = 0; i < rivals.length; i++) {
      this.rivals[i] ??= new Column(this.space)
      this.rivals[i].set(slot, rivals[i].value, rivals[i].commit)
    }
    for (let i = rivals.length; i < this.rivals.length && this.rivals[i].stampOf(slot) >= 0; i++) {
      this.rivals[i].set(slot, null, ERASED)
    }
  }
}
