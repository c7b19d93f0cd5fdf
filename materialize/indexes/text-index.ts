import type { Value } from '../../core/values.ts'
import type { Column } from '../column.ts'
import type { Slot } from '../slots.ts'
import { ascending, type Contents, LiveIndex, NO_SLOTS, type Slots } from './live-index.ts'
import { type Document, Posting } from './posting.ts'
import { SlotMap } from './slot-map.ts'

/** Put around each text, so that its start and its end have trigrams of their own. */
const EDGE = '\0\0'

/** Finds strings by a part of them, through their trigrams. */
export class TextIndex extends LiveIndex<Trigrams> {
  startsWith(part: Value): Slots {
    return typeof part === 'string' ? this.current().find(EDGE + part, (text) => text.startsWith(part)) : NO_SLOTS
  }

  endsWith(part: Value): Slots {
    return typeof part === 'string' ? this.current().find(part + EDGE, (text) => text.endsWith(part)) : NO_SLOTS
  }

  contains(part: Value): Slots {
    return typeof part === 'string' ? this.current().find(part, (text) => text.includes(part)) : NO_SLOTS
  }

  protected create(): Trigrams {
    return new Trigrams(this.coverage.columns[0])
  }
}

interface Text extends Document {
  readonly text: string
}

/** Every text is filed under this too, for a part that is too short to have a trigram. */
const EVERY_TEXT = -1

class Trigrams implements Contents {
  readonly #postings = new Map<number, Posting<Text>>()
  readonly #texts = new SlotMap<Text>()

  constructor(private readonly column: Column) {}

  add(slot: Slot): void {
    const text = this.column.get(slot)
    if (typeof text !== 'string') return
    const document = { slot, text, removed: false }
    this.#texts.set(slot, document)
    for (const trigram of trigramsOf(EDGE + text + EDGE)) {
      const posting = this.#postings.get(trigram) ?? new Posting()
      if (posting.count === 0) this.#postings.set(trigram, posting)
      posting.add(document)
    }
  }

  remove(slot: Slot): void {
    const document = this.#texts.take(slot)
    if (!document) return
    document.removed = true
    for (const trigram of new Set(trigramsOf(EDGE + document.text + EDGE))) {
      const posting = this.#postings.get(trigram)
      posting?.dropOne()
      if (posting?.count === 0) this.#postings.delete(trigram)
    }
  }

  /** Checks each text that has the part's rarest trigram. */
  find(padded: string, matches: (text: string) => boolean): Slots {
    let rarest: Posting<Text> | undefined
    for (const trigram of trigramsOf(padded)) {
      const posting = this.#postings.get(trigram)
      if (!posting) return NO_SLOTS
      if (!rarest || posting.count < rarest.count) rarest = posting
    }
    const found: Slot[] = []
    for (const { slot, text, removed } of rarest?.documents ?? []) if (!removed && matches(text)) found.push(slot)
    return ascending(found)
  }
}

/** Ten bits a unit, to stay small integers. Trigrams that collide only share a posting. */
function trigramsOf(text: string): number[] {
  const trigrams = [EVERY_TEXT]
  for (let i = 0; i + 3 <= text.length; i++) {
    trigrams.push(((text.charCodeAt(i) << 20) ^ (text.charCodeAt(i + 1) << 10) ^ text.charCodeAt(i + 2)) & 0x3fffffff)
  }
  return trigrams
}
