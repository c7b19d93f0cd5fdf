import { encode, type Wire } from './cbor.ts'

const INTEGER = 0
const NEGATIVE = 1
const BYTES = 2
const TEXT = 3
const ARRAY = 4

const FALSE = 0xf4
const TRUE = 0xf5
const NULL = 0xf6

const BUFFER_BYTES = 64 << 10
const LONGEST_HEAD_BYTES = 9
// Up to these lengths, a loop beats a call into native code.
const SHORT_TEXT = 255
const SHORT_BYTES = 64

/**
 * Writes the bytes that `encode` would, an item at a time, for what every commit passes through. Building arrays
 * for cbor-x to walk took a fifth of a commit's time. Rarer items are still left to it.
 */
export class CborWriter {
  #bytes = new Uint8Array(0)
  #start = 0
  #at = 0

  /** Starts an array. Its items must follow. */
  array(length: number): void {
    this.#head(ARRAY, length)
  }

  /** Any safe integer. */
  integer(value: number): void {
    if (value >= 0) this.#head(INTEGER, value)
    else this.#head(NEGATIVE, -1 - value)
  }

  text(text: string): void {
    if (text.length > SHORT_TEXT || !this.#ascii(text)) this.raw(encode(text))
  }

  bytes(bytes: Uint8Array): void {
    this.startBytes(bytes.length)
    this.raw(bytes)
  }

  /** Starts a byte string, for a caller that keeps its contents apart. */
  startBytes(length: number): void {
    this.#head(BYTES, length)
  }

  item(wire: Wire): void {
    if (typeof wire === 'string') this.text(wire)
    else if (typeof wire === 'number') this.integer(wire)
    else if (wire === null || typeof wire === 'boolean') {
      this.#reserve(1)
      this.#bytes[this.#at++] = wire === null ? NULL : wire ? TRUE : FALSE
    } else if (Array.isArray(wire)) {
      this.array(wire.length)
      for (const item of wire) this.item(item)
    } else if (wire instanceof Uint8Array) this.bytes(wire)
    else this.raw(encode(wire))
  }

  /** Bytes that are CBOR already. */
  raw(source: Uint8Array): void {
    const { length } = source
    this.#reserve(length)
    const bytes = this.#bytes
    const at = this.#at
    if (length > SHORT_BYTES) bytes.set(source, at)
    else for (let i = 0; i < length; i++) bytes[at + i] = source[i]
    this.#at = at + length
  }

  /** Starts anew, and drops what a writer that threw has left. */
  begin(): this {
    this.#at = this.#start
    return this
  }

  /** What was written since `begin`: a view that holds until the next `begin`. */
  peek(): Uint8Array {
    const view = new Uint8Array(this.#bytes.buffer, this.#start, this.#at - this.#start)
    // A large buffer is left to the view, and goes with it.
    if (this.#bytes.length > 16 * BUFFER_BYTES) this.#moveTo(new Uint8Array(0), 0)
    return view
  }

  /** As `peek`, but the view holds for good. It shares its buffer with others. */
  take(): Uint8Array {
    const view = this.peek()
    this.#start = this.#at
    return view
  }

  /** Writes nothing, and returns false, unless the text is ASCII. */
  #ascii(text: string): boolean {
    const { length } = text
    this.#reserve(LONGEST_HEAD_BYTES + length)
    const before = this.#at
    this.#head(TEXT, length)
    const bytes = this.#bytes
    const at = this.#at
    let bits = 0
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i)
      bytes[at + i] = unit
      bits |= unit
    }
    this.#at = bits < 0x80 ? at + length : before
    return bits < 0x80
  }

  /** The shortest form of an item's start (RFC 8949 §3). */
  #head(major: number, argument: number): void {
    this.#reserve(LONGEST_HEAD_BYTES)
    const bytes = this.#bytes
    const at = this.#at
    if (argument < 24) {
      bytes[at] = (major << 5) | argument
      this.#at = at + 1
      return
    }
    const size = argument < 0x100 ? 1 : argument < 0x1_0000 ? 2 : argument < 0x1_0000_0000 ? 4 : 8
    bytes[at] = (major << 5) | (24 + 31 - Math.clz32(size))
    const high = size === 8 ? (argument / 0x1_0000_0000) >>> 0 : 0
    for (let i = 0; i < size; i++) bytes[at + size - i] = (i < 4 ? argument : high) >>> (8 * (i & 3))
    this.#at = at + 1 + size
  }

  #reserve(sizeBytes: number): void {
    if (this.#at + sizeBytes <= this.#bytes.length) return
    const written = this.#bytes.subarray(this.#start, this.#at)
    const larger = new Uint8Array(Math.max(BUFFER_BYTES, 2 * written.length + sizeBytes))
    larger.set(written)
    this.#moveTo(larger, written.length)
  }

  #moveTo(bytes: Uint8Array<ArrayBuffer>, at: number): void {
    this.#bytes = bytes
    this.#start = 0
    this.#at = at
  }
}
