import type { Hash } from '../../core/ops.ts'
import type { PublicKey } from '../../core/signature.ts'
import type { Part } from './message.ts'

/** A segment that came before one of its parents. */
export interface Orphan {
  /** The messages that hold it. */
  readonly sequences: readonly number[]
  readonly parent: Hash
  readonly author: PublicKey
}

export interface SavedWaiting {
  /** By publication, each part's index and message. */
  readonly parts: [string, [number, number][]][]
  readonly orphans: Orphan[]
}

/** Of each kind. Past it the oldest go, at every reader alike, so that whoever has those commits publishes them anew. */
const MAX_WAITING = 10_000

/** The messages that are of no use yet. Only their numbers are kept: the stream has their bytes. */
export class Waiting {
  readonly orphans = new Set<Orphan>()
  readonly #byParent = new Map<Hash, Set<Orphan>>()
  readonly #parts: Map<string, Map<number, number>>

  constructor({ parts, orphans }: SavedWaiting = { parts: [], orphans: [] }) {
    this.#parts = new Map(parts.map(([publication, sequences]) => [publication, new Map(sequences)]))
    for (const orphan of orphans) this.addOrphan(orphan)
  }

  /** Once the segment's last part has come, returns the messages that hold it, in order. */
  addPart({ publication, index, count }: Part, sequence: number): number[] | undefined {
    const key = `${publication}/${count}`
    const sequences = this.#parts.get(key) ?? new Map<number, number>()
    if (!sequences.has(index)) sequences.set(index, sequence)
    if (sequences.size === count) {
      this.#parts.delete(key)
      return Array.from({ length: count }, (_, i) => sequences.get(i) as number)
    }
    this.#parts.set(key, sequences)
    if (this.#parts.size > MAX_WAITING) this.#parts.delete(this.#parts.keys().next().value as string)
    return undefined
  }

  addOrphan(orphan: Orphan): void {
    this.orphans.add(orphan)
    this.#byParent.set(orphan.parent, (this.#byParent.get(orphan.parent) ?? new Set<Orphan>()).add(orphan))
    if (this.orphans.size > MAX_WAITING) this.#remove(this.orphans.values().next().value as Orphan)
  }

  /** Hands over the orphans that wait for this commit, or all of them. */
  release(parent?: Hash): Orphan[] {
    const released = [...(parent === undefined ? this.orphans : (this.#byParent.get(parent) ?? []))]
    for (const orphan of released) this.#remove(orphan)
    return released
  }

  save(): SavedWaiting {
    return { parts: Array.from(this.#parts, ([key, sequences]) => [key, [...sequences]]), orphans: [...this.orphans] }
  }

  #remove(orphan: Orphan): void {
    const siblings = this.#byParent.get(orphan.parent)
    this.orphans.delete(orphan)
    siblings?.delete(orphan)
    if (siblings?.size === 0) this.#byParent.delete(orphan.parent)
  }
}
