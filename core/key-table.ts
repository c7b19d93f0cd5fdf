import { fromUtf8, randomBytes, withRoom } from './bytes.ts'
import type { SnapshotReader, SnapshotWriter } from './snapshot.ts'

/** What a look-up gives when there is no such slot, index or number. */
export const NONE = -1

const encoder = new TextEncoder()
let scratch = new Uint8Array(256)

/**
 * Numbers byte strings from 0, in order of arrival: ids and commit hashes.
 * A Map of strings would take four times the memory, stop at 16 million keys, and need rebuilding on each open.
 */
export class KeyTable {
  size = 0
  #bytes = new Uint8Array(256)
  /** Key i lies from `#starts[i]` to `#starts[i + 1]`. */
  #starts = new Uint32Array(16)
  /**
   * Open addressing with linear probing. The low bits hold a key's number plus one, and the rest that part of its hash,
   * so that passing another key costs no cache miss.
   */
  #buckets = new Int32Array(16)
  // Random, so that a peer can't choose keys that collide.
  #seed = new Int32Array(randomBytes(4).buffer)[0]

  find(key: Uint8Array, length = key.length): number {
    return this.#numberAt(this.#bucketOf(key, 0, length, hashBytes(key, 0, length, this.#seed)))
  }

  /** The key's number, which is new if the key is. */
  add(key: Uint8Array, length = key.length): number {
    const hash = hashBytes(key, 0, length, this.#seed)
    const bucket = this.#bucketOf(key, 0, length, hash)
    if (this.#buckets[bucket] !== 0) return this.#numberAt(bucket)
    const start = this.#starts[this.size]
    if (start + length > this.#bytes.length) this.#bytes = withRoom(this.#bytes, start + length)
    if (this.size + 2 > this.#starts.length) this.#starts = withRoom(this.#starts, this.size + 2)
    const bytes = this.#bytes
    for (let i = 0; i < length; i++) bytes[start + i] = key[i]
    this.#starts[++this.size] = start + length
    this.#buckets[bucket] = (hash & -this.#buckets.length) | this.size
    if (this.size * 4 > this.#buckets.length * 3) this.#rehash(this.#buckets.length * 2)
    return this.size - 1
  }

  findText(text: string): number {
    // A lone surrogate would be encoded as U+FFFD, and so find another key.
    const length = toScratch(text)
    return length !== text.length && !text.isWellFormed() ? NONE : this.find(scratch, length)
  }

  addText(text: string): number {
    const length = toScratch(text)
    return this.add(scratch, length)
  }

  /** A view, not a copy. */
  bytesAt(index: number): Uint8Array {
    return this.#bytes.subarray(this.#starts[index], this.#starts[index + 1])
  }

  textAt(index: number): string {
    const bytes = this.#bytes
    const start = this.#starts[index]
    const end = this.#starts[index + 1]
    // For short ASCII this is several times faster than a TextDecoder.
    const units: number[] = new Array(end - start)
    for (let i = start; i < end; i++) {
      if (bytes[i] >= 0x80) return fromUtf8(this.bytesAt(index))
      units[i - start] = bytes[i]
    }
    return String.fromCharCode.apply(null, units)
  }

  /** Orders two keys by their bytes. */
  compare(a: number, b: number): number {
    const bytes = this.#bytes
    const endA = this.#starts[a + 1]
    const endB = this.#starts[b + 1]
    let i = this.#starts[a]
    let j = this.#starts[b]
    for (; i < endA && j < endB; i++, j++) if (bytes[i] !== bytes[j]) return bytes[i] - bytes[j]
    return endA - i - (endB - j)
  }

  /** Forgets the newest keys. Removing them newest first leaves every older probe sequence whole. */
  truncate(size: number): void {
    while (this.size > size) {
      this.size--
      const [start, end] = [this.#starts[this.size], this.#starts[this.size + 1]]
      this.#buckets[this.#bucketOf(this.#bytes, start, end, hashBytes(this.#bytes, start, end, this.#seed))] = 0
    }
  }

  save(out: SnapshotWriter): void {
    out.number(this.#seed)
    out.sharedArray(this.#starts, this.size + 1)
    out.sharedArray(this.#bytes, this.#starts[this.size])
    // Later keys may yet land in empty buckets. That moves no older key, so `load` need only take them out.
    out.sharedArray(this.#buckets)
  }

  load(from: SnapshotReader): void {
    this.#seed = from.number() | 0
    this.#starts = from.array(Uint32Array)
    this.#bytes = from.array(Uint8Array)
    const size = this.#starts.length - 1
    const buckets = from.array(Int32Array)
    for (let i = 0, mask = buckets.length - 1; i <= mask; i++) if ((buckets[i] & mask) > size) buckets[i] = 0
    this.#buckets = buckets
    this.size = size
  }

  #numberAt(bucket: number): number {
    return (this.#buckets[bucket] & (this.#buckets.length - 1)) - 1
  }

  /** The bucket that holds the key, or the empty one where it would go. */
  #bucketOf(key: Uint8Array, start: number, end: number, hash: number): number {
    const buckets = this.#buckets
    const starts = this.#starts
    const bytes = this.#bytes
    const mask = buckets.length - 1
    for (let bucket = hash & mask; ; bucket = (bucket + 1) & mask) {
      if (buckets[bucket] === 0) return bucket
      if (((buckets[bucket] ^ hash) & ~mask) !== 0) continue
      const entry = buckets[bucket] & mask
      let at = starts[entry]
      if (at - starts[entry - 1] !== end - start) continue
      // From the end, where ids with one prefix differ.
      let i = end - 1
      while (i >= start && bytes[--at] === key[i]) i--
      if (i < start) return bucket
    }
  }

  #rehash(capacity: number): void {
    const buckets = new Int32Array(capacity)
    const mask = capacity - 1
    for (let i = 0; i < this.size; i++) {
      const hash = hashBytes(this.#bytes, this.#starts[i], this.#starts[i + 1], this.#seed)
      let bucket = hash & mask
      while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask
      buckets[bucket] = (hash & ~mask) | (i + 1)
    }
    this.#buckets = buckets
  }
}

function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed
  for (let i = start; i < end; i++) {
    hash = Math.imul(hash ^ bytes[i], 0x9e3779b1)
    hash ^= hash >>> 15
  }
  return hash
}

/** Writes `text` to `scratch` as UTF-8, and returns the count of bytes. */
function toScratch(text: string): number {
  if (text.length * 3 > scratch.length) scratch = new Uint8Array(text.length * 3)
  const bytes = scratch
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i)
    if (unit >= 0x80) return encoder.encodeInto(text, bytes).written
    bytes[i] = unit
  }
  return text.length
}
