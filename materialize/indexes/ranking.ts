import { sequence, sorted, type Task } from '../../core/task.ts'
import type { Slot } from '../slots.ts'
import type { Table } from '../table.ts'

export interface Hit {
  readonly slot: Slot
  readonly score: number
}

/** Up to this limit, the hits are cut down as they come, by a sort that can't pause. */
const MAX_TRIMMED = 2048

/** Keeps the best hits. Ties go by id, so that every replica ranks alike. */
export class Ranking {
  readonly #hits: Hit[] = []
  /** Once the ranking is full, a lower score can't enter. */
  #floor = -Infinity

  constructor(
    private readonly table: Table,
    private readonly limit: number,
  ) {}

  offer(slot: Slot, score: number): void {
    if (score < this.#floor) return
    this.#hits.push({ slot, score })
    if (this.limit > MAX_TRIMMED || this.#hits.length < 2 * this.limit + 16) return
    this.#hits.sort(this.#compare).length = this.limit
    this.#floor = this.#hits.at(-1)?.score ?? Infinity
  }

  /** The best first. */
  *best(): Task<Hit[]> {
    const hits = this.#hits
    const order = yield* sorted(sequence(hits.length), (a, b) => this.#compare(hits[a], hits[b]))
    return Array.from(order.subarray(0, this.limit), (position) => hits[position])
  }

  readonly #compare = (a: Hit, b: Hit): number => b.score - a.score || this.table.ids.compare(a.slot, b.slot)
}
