import type { NumberArray } from './bytes.ts'
import { decodeTrusted, encode } from './cbor.ts'
import { assert } from './errors.ts'
import { valueFromWire, valueToWire } from './value-codec.ts'
import type { Value } from './values.ts'

const FIRST_PAGE_BYTES = 4096
const PAGE_BYTES = 1 << 20
const VALUES_PER_BATCH = 4096

/** Copies in-memory structures into pages of bytes. They are read back in the order written, on this machine. */
export class SnapshotWriter {
  readonly #pages: Uint8Array[] = []
  #page = new Uint8Array(FIRST_PAGE_BYTES)
  #used = 0

  number(value: number): void {
    this.#write(Float64Array.of(value))
  }

  array(array: NumberArray, length = array.length): void {
    this.number(length)
    this.#write(array.subarray(0, length))
  }

  value(value: Value): void {
    this.array(encode(valueToWire(value)))
  }

  /** A long list, in batches, so that it never has to be encoded whole. */
  values(values: readonly Value[]): void {
    this.number(values.length)
    for (let at = 0; at < values.length; at += VALUES_PER_BATCH) this.value(values.slice(at, at + VALUES_PER_BATCH))
  }

  finish(): Uint8Array[] {
    return [...this.#pages, this.#page.subarray(0, this.#used)]
  }

  #write(array: NumberArray): void {
    const bytes = bytesOf(array)
    for (let at = 0; at < bytes.length; ) {
      if (this.#used === this.#page.length) {
        this.#pages.push(this.#page)
        this.#page = new Uint8Array(Math.min(this.#page.length * 4, PAGE_BYTES))
        this.#used = 0
      }
      const part = bytes.subarray(at, at + this.#page.length - this.#used)
      this.#page.set(part, this.#used)
      this.#used += part.length
      at += part.length
    }
  }
}

/** Takes over `pages`, and lets go of each once it is read. */
export class SnapshotReader {
  #page: Uint8Array = new Uint8Array(0)

  constructor(private readonly pages: Uint8Array[]) {}

  number(): number {
    return this.#fill(new Float64Array(1))[0]
  }

  array<T extends NumberArray>(type: new (length: number) => T): T {
    return this.#fill(new type(this.number()))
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
        const next = this.pages.shift()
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
