import { compareText } from '../../../core/bytes.ts'
import { isList } from '../../../core/values.ts'
import type { Column } from '../../column.ts'
import type { Slot } from '../../slots.ts'
import type { Contents } from '../live-index.ts'
import { type Document, Posting } from '../posting.ts'
import { SlotMap } from '../slot-map.ts'
import { SortedList } from '../sorted-list.ts'
import type { Analyzer } from './analyzers.ts'

/** One entity's value in one field. */
export interface Passage extends Document {
  /** By position, with a gap for each stop word and between the strings of a list. */
  readonly terms: readonly (Term | undefined)[]
  /** Without the gaps. */
  readonly length: number
}

export class Term extends Posting<Passage> {
  constructor(readonly text: string) {
    super()
  }
}

// BM25, with Lucene's constants.
const SATURATION = 1.2
const LENGTH_WEIGHT = 0.75

/** The inverted index of one property, which holds a string or a list of them. */
export class Field implements Contents {
  readonly terms = new Map<string, Term>()
  readonly #passages = new SlotMap<Passage>()
  #passageCount = 0
  #totalLength = 0
  readonly #sorted = new SortedList<Term>((a, b) => compareText(a.text, b.text))

  constructor(
    private readonly column: Column,
    private readonly analyzer: Analyzer,
  ) {}

  add(slot: Slot): void {
    const value = this.column.get(slot)
    const terms: (Term | undefined)[] = []
    const passage = { slot, terms, length: 0, removed: false }
    for (const text of isList(value) ? value : [value]) {
      if (typeof text !== 'string') continue
      if (terms.length > 0) terms.push(undefined)
      for (const word of this.analyzer.terms(text)) {
        const term = word === undefined ? undefined : (this.terms.get(word) ?? this.#addTerm(word))
        terms.push(term)
        term?.add(passage)
        if (term) passage.length++
      }
    }
    if (passage.length === 0) return
    // A copy has no spare room.
    passage.terms = terms.slice()
    this.#passages.set(slot, passage)
    this.#passageCount++
    this.#totalLength += passage.length
  }

  remove(slot: Slot): void {
    const passage = this.#passages.take(slot)
    if (!passage) return
    passage.removed = true
    this.#passageCount--
    this.#totalLength -= passage.length
    for (const term of new Set(passage.terms)) {
      term?.dropOne()
      if (term?.count !== 0) continue
      this.terms.delete(term.text)
      this.#sorted.remove(term)
    }
  }

  /** The run of terms, in code point order, for which `place` gives 0. */
  termsWhere(place: (text: string) => number): Term[] {
    return this.#sorted.slice(({ text }) => place(text))
  }

  /** The inverse document frequency of a term that this many passages hold. */
  rarity(count: number): number {
    return Math.log(1 + (this.#passageCount - count + 0.5) / (count + 0.5))
  }

  /** From 0 to 1: what it counts for that the passage has something this often. */
  prominence({ length }: Passage, frequency: number): number {
    const relativeLength = (length * this.#passageCount) / this.#totalLength
    return frequency / (frequency + SATURATION * (1 - LENGTH_WEIGHT + LENGTH_WEIGHT * relativeLength))
  }

  #addTerm(text: string): Term {
    const term = new Term(text)
    this.terms.set(text, term)
    this.#sorted.add(term)
    return term
  }
}
