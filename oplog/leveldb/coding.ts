// What LevelDB's files are made of: varints, and the CRC-32C of RFC 3720, which Node doesn't offer.

/** Reads on from a place. Past the end it gives zeros and short slices, so damaged bytes can't make it throw. */
export class Cursor {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  get ended(): boolean {
    return this.at >= this.bytes.length
  }

  /** A little-endian integer of this many bytes. */
  fixed(length: number): number {
    let value = 0
    for (let i = 0; i < length; i++) value += (this.bytes[this.at++] ?? 0) * 256 ** i
    return value
  }

  varint(): number {
    let value = 0
    for (let i = 0, byte = 128; byte >= 128 && i < 7; i++) {
      byte = this.fixed(1)
      value += (byte & 127) * 128 ** i
    }
    return value
  }

  take(length: number): Uint8Array {
    this.at += length
    return this.bytes.subarray(this.at - length, this.at)
  }
}

export const CHECKSUM_BYTES = 4

// Table k gives the effect of a byte that k more bytes follow, so that a step can take eight.
const TABLES = new Int32Array(8 * 256)
for (let i = 0; i < TABLES.length; i++) {
  let crc = i < 256 ? i : TABLES[i - 256]
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0)
  TABLES[i] = crc
}

function effectOf(word: number, following: number): number {
  const base = following << 8
  return (
    TABLES[base + 768 + (word & 255)] ^
    TABLES[base + 512 + ((word >>> 8) & 255)] ^
    TABLES[base + 256 + ((word >>> 16) & 255)] ^
    TABLES[base + (word >>> 24)]
  )
}

/** With `before`, goes on from the CRC of the bytes that came earlier. */
export function crc32c(bytes: Uint8Array, start: number, end: number, before = 0): number {
  let crc = ~before
  let at = start
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  for (; at + 8 <= end; at += 8)
    crc = effectOf(crc ^ view.getInt32(at, true), 4) ^ effectOf(view.getInt32(at + 4, true), 0)
  for (; at < end; at++) crc = TABLES[(crc ^ bytes[at]) & 255] ^ (crc >>> 8)
  return ~crc >>> 0
}

/** Whether the four bytes at `at` are this CRC, masked as LevelDB stores it. */
export function holdsCrc(bytes: Uint8Array, at: number, crc: number): boolean {
  const stored = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)
  return stored === ((((crc >>> 15) | (crc << 17)) + 0xa282ead8) | 0)
}
