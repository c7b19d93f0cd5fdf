const CHUNK_ITEMS = 256

/** Items in order, kept in chunks so that adding or removing one moves only a few. No two may compare equal. */
export class SortedList<T> {
  /** None is empty. */
  readonly #chunks: T[][] = []

  constructor(private readonly compare: (a: T, b: T) => number) {}

  add(item: T): void {
    if (this.#chunks.length === 0) this.#chunks.push([item])
    else {
      const [at, offset] = this.#find((other) => this.compare(other, item) < 0)
      const chunk = this.#chunks[at]
      chunk.splice(offset, 0, item)
      if (chunk.length >= 2 * CHUNK_ITEMS) this.#chunks.splice(at + 1, 0, chunk.splice(CHUNK_ITEMS))
    }
  }

  /** The item must be in the list. */
  remove(item: T): void {
    const [at, offset] = this.#find((other) => this.compare(other, item) < 0)
    this.#chunks[at].splice(offset, 1)
    if (this.#chunks[at].length === 0) this.#chunks.splice(at, 1)
  }

  /** The run of items for which `place` gives 0. It gives less for those before the run, and more for those after. */
  slice(place: (item: T) => number): T[] {
    const items: T[] = []
    if (this.#chunks.length === 0) return items
    const [first, start] = this.#find((item) => place(item) < 0)
    const [last, end] = this.#find((item) => place(item) <= 0)
    for (let at = first; at <= last; at++) {
      const chunk = this.#chunks[at]
      for (let i = at === first ? start : 0, stop = at === last ? end : chunk.length; i < stop; i++)
        items.push(chunk[i])
    }
    return items
  }

  /** Where the first item that is not `before` stands, or else the end of the last chunk. */
  #find(before: (item: T) => boolean): [chunk: number, offset: number] {
    const chunks = this.#chunks
    const at = firstNot(chunks.length - 1, (i) => before(chunks[i][chunks[i].length - 1]))
    return [at, firstNot(chunks[at].length, (i) => before(chunks[at][i]))]
  }
}

function firstNot(length: number, before: (position: number) => boolean): number {
  let low = 0
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1
    if (before(middle)) low = middle + 1
    else high = middle
  }
  return low
}
