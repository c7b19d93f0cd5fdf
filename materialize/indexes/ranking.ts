import type { Slot } from '../slots.ts'
import type { Table } from '../table.ts'

export interface Hit {
  readonly slot: Slot
  readonly score: number
}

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
    if (this.#hits.length >= 2 * this.limit + 16) this.#floor = this.best().at(-1)?.score ?? Infinity
  }

  /** The best first. */
  best(): Hit[] {
    const { ids } = this.table
    this.#hits.sort((a, b) => b.score - a.score || ids.compare(a.slot, b.slot))
    this.#hits.length = Math.min(this.#hits.length, this.limit)
    return this.#hits
  }
}
