import type { NumberArray } from './bytes.ts'
import { decodeTrusted, encode } from './cbor.ts'
import { assert } from './errors.ts'
import { valueFromWire, valueToWire } from './value-codec.ts'
import type { Value } from './values.ts'

const FIRST_PAGE_BYTES = 4096
const PAGE_BYTES = 1 << 20
const VALUES_PER_BATCH = 4096
/** An array is kept as runs of equal elements if they are this long on average, as after a bulk load. */
const MIN_RUN = 16

/** Takes in-memory structures, and gives them as pages of bytes. They are read back in that order, on this machine. */
export class SnapshotWriter {
  /** Turned into bytes only when a page is asked for, so that taking the snapshot holds writers up briefly. */
  readonly #parts: (NumberArray | readonly Value[])[] = []

  number(value: number): void {
    this.#parts.push(Float64Array.of(value))
  }

  array(array: NumberArray, length = array.length): void {
    const ends = array instanceof Float64Array ? undefined : runEnds(array, length)
    this.number(length)
    this.number(ends?.length ?? 0)
    if (ends)
      this.#parts.push(
        Float64Array.from(ends),
        Float64Array.from(ends, (end) => array[end - 1]),
      )
    else this.#parts.push(array.slice(0, length))
  }

  /** Makes no copy, so it is for elements that will never change. */
  sharedArray(array: NumberArray, length = array.length): void {
    this.number(length)
    this.number(0)
    this.#parts.push(array.subarray(0, length))
  }

  value(value: Value): void {
    this.sharedArray(encode(valueToWire(value)))
  }

  /** A long list, in batches, so that it never has to be encoded whole. */
  values(values: readonly Value[]): void {
    this.number(values.length)
    for (let at = 0; at < values.length; at += VALUES_PER_BATCH)
      this.#parts.push(values.slice(at, at + VALUES_PER_BATCH))
  }

  /** Can be read once. */
  *pages(): Generator<Uint8Array> {
    let page = new Uint8Array(FIRST_PAGE_BYTES)
    let used = 0
    for (const bytes of this.#bytes()) {
      for (let at = 0; at < bytes.length; ) {
        if (used === page.length) {
          yield page
          page = new Uint8Array(Math.min(page.length * 4, PAGE_BYTES))
          used = 0
        }
        const part = bytes.subarray(at, at + page.length - used)
        page.set(part, used)
        used += part.length
        at += part.length
      }
    }
    yield page.subarray(0, used)
  }

  /** In place of `pages`, to make a copy in memory. */
  reader(): SnapshotReader {
    const parts = this.#bytes()
    return new SnapshotReader(() => parts.next().value)
  }

  *#bytes(): Generator<Uint8Array> {
    const parts = this.#parts.reverse()
    for (let part = parts.pop(); part; part = parts.pop()) {
      if (ArrayBuffer.isView(part)) yield bytesOf(part)
      else {
        const encoded = encode(valueToWire(part))
        yield bytesOf(Float64Array.of(encoded.length, 0))
        yield encoded
      }
    }
  }
}

/** Where each run ends, or undefined if the runs are too many. */
function runEnds(array: NumberArray, length: number): number[] | undefined {
  const ends: number[] = []
  for (let at = 0; at < length; ) {
    const value = array[at++]
    while (at < length && array[at] === value) at++
    if (ends.push(at) * MIN_RUN > length) return undefined
  }
  return ends
}

/** Lets go of each page once it is read. */
export class SnapshotReader {
  #page: Uint8Array = new Uint8Array(0)

  constructor(private readonly nextPage: () => Uint8Array | undefined) {}

  number(): number {
    return this.#fill(new Float64Array(1))[0]
  }

  array<T extends NumberArray>(type: new (length: number) => T): T {
    const array = new type(this.number())
    const runs = this.number()
    if (runs === 0) return this.#fill(array)
    const ends = this.#fill(new Float64Array(runs))
    const values = this.#fill(new Float64Array(runs))
    for (let i = 0; i < runs; i++) if (values[i] !== 0) array.fill(values[i], i === 0 ? 0 : ends[i - 1], ends[i])
    return array
  }

  value<T extends Value>(): T {
    return valueFromWire(decodeTrusted(this.array(Uint8Array))) as T
  }

  values<T extends Value>(): T[] {
    const length = this.number()
    const values: T[] = []
    while (values.length < length) for (const value of this.value<readonly T[]>()) values.push(value)
    return values
  }

  #fill<T extends NumberArray>(array: T): T {
    const bytes = bytesOf(array)
    for (let at = 0; at < bytes.length; ) {
      if (this.#page.length === 0) {
        const next = this.nextPage()
        assert(next, 'a snapshot to hold what is read from it')
        this.#page = next
      }
      const part = this.#page.subarray(0, bytes.length - at)
      bytes.set(part, at)
      this.#page = this.#page.subarray(part.length)
      at += part.length
    }
    return array
  }
}

function bytesOf(array: NumberArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
}
