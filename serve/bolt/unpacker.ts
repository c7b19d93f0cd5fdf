import { isUtf8 } from 'node:buffer'
import { setOwn } from '../../core/convert.ts'
import { malformed } from '../../core/errors.ts'
import { LIMITS, overLimit } from '../../core/limits.ts'
import * as Marker from './packstream.ts'
import { type Dictionary, Structure } from './packstream.ts'

/** A parameter lies inside a dictionary, inside a message, and may end in a structure. */
const MAX_DEPTH = LIMITS.valueNesting + 3

/**
 * Reads a message, which is one structure. `valueFor` turns each structure inside it into a value.
 * Throws MALFORMED or LIMIT_EXCEEDED.
 */
export function unpack(bytes: Buffer, valueFor: (structure: Structure) => unknown): Structure {
  // One that may hold too many values is counted first, or they could fill the heap before it is refused.
  if (bytes.length > LIMITS.boltItems) new Unpacker(bytes, () => null, false).value(0)
  const unpacker = new Unpacker(bytes, valueFor)
  const message = unpacker.value(0)
  if (message instanceof Structure && unpacker.position === bytes.length) return message
  throw malformed('a Bolt message must be one structure')
}

class Unpacker {
  position = 0
  #items = 0

  constructor(
    private readonly bytes: Buffer,
    private readonly valueFor: (structure: Structure) => unknown,
    /** If false, lists and dictionaries come out empty. */
    private readonly keepsItems = true,
  ) {}

  value(depth: number): unknown {
    const { bytes } = this
    const marker = bytes[this.#take(1)]
    if (marker < 0x80 || marker >= 0xf0) return BigInt((marker << 24) >> 24)
    const [tiny, tinySize] = [marker & 0xf0, marker & 0x0f]
    if (tiny === Marker.TINY_STRING) return this.#string(tinySize)
    if (tiny === Marker.TINY_LIST) return this.#list(tinySize, depth)
    if (tiny === Marker.TINY_DICTIONARY) return this.#dictionary(tinySize, depth)
    if (tiny === Marker.TINY_STRUCTURE) {
      const structure = new Structure(bytes[this.#take(1)], this.#list(tinySize, depth, true))
      if (depth === 0) return structure
      // A vector's bytes become values too.
      for (const field of structure.fields) if (field instanceof Uint8Array) this.#count(field.length / 4)
      return this.valueFor(structure)
    }
    if (marker === Marker.NULL) return null
    if (marker === Marker.FALSE || marker === Marker.TRUE) return marker === Marker.TRUE
    if (marker === Marker.FLOAT) return bytes.readDoubleBE(this.#take(8))
    if (marker === Marker.UUID) return uuidText(this.#slice(16))
    const [kind, width] = [marker & 0xfc, 2 ** (marker & 3)]
    if (kind === Marker.INTEGER) {
      return width === 8 ? bytes.readBigInt64BE(this.#take(8)) : BigInt(bytes.readIntBE(this.#take(width), width))
    }
    if (kind < Marker.BYTES || kind > Marker.DICTIONARY || width === 8) {
      throw malformed(`PackStream has no marker 0x${marker.toString(16)}`)
    }
    const size = bytes.readUIntBE(this.#take(width), width)
    if (kind === Marker.BYTES) return new Uint8Array(this.#slice(size))
    if (kind === Marker.STRING) return this.#string(size)
    return kind === Marker.LIST ? this.#list(size, depth) : this.#dictionary(size, depth)
  }

  #string(sizeBytes: number): string {
    const slice = this.#slice(sizeBytes)
    const text = slice.toString()
    // Bad bytes decode to U+FFFD, so other text needs no second look.
    if (text.includes('\ufffd') && !isUtf8(slice)) throw malformed('a string is not UTF-8')
    return text
  }

  #list(size: number, depth: number, keepsItems = this.keepsItems): unknown[] {
    this.#enter(size, depth)
    const list: unknown[] = []
    for (let i = 0; i < size; i++) {
      const item = this.value(depth + 1)
      if (keepsItems) list.push(item)
    }
    return list
  }

  #dictionary(size: number, depth: number): Dictionary {
    this.#enter(size, depth)
    const dictionary: Dictionary = {}
    for (let i = 0; i < size; i++) {
      const key = this.value(depth + 1)
      if (typeof key !== 'string') throw malformed("a dictionary's key is not a string")
      const item = this.value(depth + 1)
      if (this.keepsItems) setOwn(dictionary, key, item)
    }
    return dictionary
  }

  #enter(size: number, depth: number): void {
    if (size > this.bytes.length - this.position) throw endsEarly()
    if (depth >= MAX_DEPTH) throw overLimit("A value's nesting", 'valueNesting')
    this.#count(size)
  }

  /** An item of one byte can take fifty in memory, so a message's size alone is no bound. */
  #count(items: number): void {
    this.#items += items
    if (this.#items > LIMITS.boltItems) throw overLimit('The number of values in a Bolt message', 'boltItems')
  }

  #slice(sizeBytes: number): Buffer {
    return this.bytes.subarray(this.#take(sizeBytes), this.position)
  }

  /** Steps over some bytes, and gives where they start. */
  #take(sizeBytes: number): number {
    const start = this.position
    this.position += sizeBytes
    if (this.position > this.bytes.length) throw endsEarly()
    return start
  }
}

/** Weft has no such type, and `randomUUID()` gives text too. */
function uuidText(bytes: Buffer): string {
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}

const endsEarly = () => malformed('a Bolt message ends in the middle of a value')
