import { withRoom } from '../core/bytes.ts'
import type { CommitIndex } from '../core/history.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import type { IntColumn } from './int-column.ts'
import type { Slot } from './slots.ts'

/** For each entity, the commits that touch it, whether they count or not. It says what to read to get its history. */
export class Touches {
  /** Pairs of (commit, the entity's previous entry). */
  #links: Int32Array = new Int32Array(0)
  /** Taken back by a rollback. */
  length = 0

  /** An entry is 0 for none, a commit plus 1 when that is the only one, or a negative pointer into the links. */
  constructor(private readonly newest: IntColumn) {}

  add(slot: Slot, commit: CommitIndex): void {
    const entry = this.newest.values[slot]
    if (entry === 0) this.newest.set(slot, commit + 1)
    else if (this.last(slot) !== commit) {
      if (this.length + 2 > this.#links.length) this.#links = withRoom(this.#links, this.length + 2)
      this.#links[this.length] = commit
      this.#links[this.length + 1] = entry
      this.newest.set(slot, ~this.length)
      this.length += 2
    }
  }

  /** The newest commit, or -1. */
  last(slot: Slot): CommitIndex {
    const entry = this.newest.values[slot]
    return entry < 0 ? this.#links[~entry] : entry - 1
  }

  /** Whether at most one commit touches the entity. */
  isSingle(slot: Slot): boolean {
    return this.newest.values[slot] >= 0
  }

  /** In ascending order. */
  commitsOf(slot: Slot): CommitIndex[] {
    const commits: CommitIndex[] = []
    let entry = this.newest.values[slot]
    for (; entry < 0; entry = this.#links[~entry + 1]) commits.push(this.#links[~entry])
    if (entry > 0) commits.push(entry - 1)
    return commits.reverse()
  }

  save(out: SnapshotWriter): void {
    out.sharedArray(this.#links, this.length)
  }

  load(from: SnapshotReader): void {
    this.#links = from.array(Int32Array)
    this.length = this.#links.length
  }
}
