import type { Slot } from '../slots.ts'

/** One text as it was indexed. A changed text is a new document. */
export interface Document {
  readonly slot: Slot
  removed: boolean
}

/** The documents that hold a term. One that is removed stays in the array until such make up half of it. */
export class Posting<D extends Document> {
  documents: D[] = []
  /** Without those that are removed. */
  count = 0

  /** Ignores a repeat of the last document. */
  add(document: D): void {
    if (this.documents.at(-1) === document) return
    // Most terms are in one document, and a first push would make room for seventeen.
    if (this.documents.length === 0) this.documents = [document]
    else this.documents.push(document)
    this.count++
  }

  /** Call it once for each document that is removed. */
  dropOne(): void {
    if (--this.count * 2 < this.documents.length) this.documents = this.live()
  }

  live(): D[] {
    return this.documents.filter(({ removed }) => !removed)
  }
}
