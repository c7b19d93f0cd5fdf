import { Encoder } from 'cbor-x'
import { malformed } from './errors.ts'
import { LIMITS, overLimit } from './limits.ts'

/**
 * The subset of CBOR that Weft uses, which cbor-x handles alike everywhere (docs/format.md).
 * A `number` is an integer of at most 32 bits and a sign; a larger one must be a bigint. See `wireInteger`.
 */
export type Wire = null | boolean | number | bigint | string | Uint8Array | readonly Wire[]

// A value nests one array per level, and the deepest place for a value is inside a schema element.
const MAX_DEPTH = LIMITS.valueNesting + 8
const SHARED_BUFFER_BYTES = 4 << 20

const codec = new Encoder({ useRecords: false, mapsAsObjects: false, variableMapSize: true, tagUint8Array: false })

/** The result is a view on a buffer that other results share. Copy it to keep it for long. */
export function encode(wire: Wire): Uint8Array {
  const bytes = codec.encode(wire)
  // cbor-x would otherwise hold on to the largest buffer that it ever needed.
  if (bytes.buffer.byteLength > SHARED_BUFFER_BYTES) releaseBuffer()
  return bytes
}

function releaseBuffer(): void {
  const small = typeof globalThis.Buffer === 'function' ? globalThis.Buffer.alloc(8192) : new Uint8Array(8192)
  ;(codec as unknown as { useBuffer(buffer: Uint8Array): void }).useBuffer(small)
}

/** One byte can decode to a whole array, so a limit on bytes alone would not bound memory. */
type ItemLimit = 'commitItems' | 'segmentItems'

/** Safe on any bytes. Byte strings in the result are views on the input. Throws MALFORMED. */
export function decode(bytes: Uint8Array, limit: ItemLimit = 'segmentItems'): Wire {
  scan(bytes, limit)
  return decodeTrusted(bytes)
}

/** Only for bytes that `encode` wrote or `decode` has accepted. */
export function decodeTrusted(bytes: Uint8Array): Wire {
  return codec.decode(bytes)
}

/** cbor-x writes a number past 32 bits as a float, and every bigint in 9 bytes. This picks the shortest form. */
export function wireInteger(value: number | bigint): number | bigint {
  return value >= -0x1_0000_0000 && value < 0x1_0000_0000 ? Number(value) : BigInt(value)
}

// Indexed by the count of bytes that follow the first: the least value that needs that many.
const SHORTEST = [0, 24, 0x100, 0, 0x1_0000, 0, 0, 0, 0x1_0000_0000]

/** Refuses all that lies outside the subset, since cbor-x obeys tags and accepts sloppy forms (RFC 8949 §3, §4.2.1). */
export function scan(bytes: Uint8Array, limit: ItemLimit): void {
  const outer: number[] = []
  let items = 0
  let remaining = 1
  let at = 0
  while (true) {
    while (remaining === 0 && outer.length > 0) remaining = outer.pop() as number
    if (remaining-- === 0) break
    if (at >= bytes.length) throw malformed('it ends early')
    const first = bytes[at++]
    if (first >= 0xf4 && first <= 0xf6) continue
    const major = first >> 5
    let argument = first & 31
    if (major > 4 || argument > 27) throw malformed('it holds a CBOR item that Weft never writes')
    if (argument >= 24) {
      const size = 1 << (argument - 24)
      if (at + size > bytes.length) throw malformed('it ends early')
      if (size === 8 && bytes[at] >= 0x80) throw malformed('an integer is over 64 bits')
      argument = 0
      for (const end = at + size; at < end; at++) argument = argument * 256 + bytes[at]
      if (argument < SHORTEST[size]) throw malformed('a number is not in its shortest form')
    }
    if (major < 2) continue
    if (argument > bytes.length - at) throw malformed('it ends early')
    if (major === 4) {
      if (outer.push(remaining) > MAX_DEPTH) throw malformed('it nests too deeply')
      items += argument
      if (items > LIMITS[limit]) throw overLimit('The count of values', limit)
      remaining = argument
      continue
    }
    if (major === 3) scanText(bytes, at, at + argument)
    at += argument
  }
  if (at !== bytes.length) throw malformed('bytes follow its end')
}

/** RFC 3629 §4. A loop, since a TextDecoder call costs more than most names take to check. */
function scanText(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; ) {
    const lead = bytes[at++]
    if (lead < 0x80) continue
    const follow = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3
    const low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80
    const high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf
    let valid = lead >= 0xc2 && lead <= 0xf4 && at + follow <= end && bytes[at] >= low && bytes[at] <= high
    for (let i = 1; i < follow; i++) valid &&= (bytes[at + i] & 0xc0) === 0x80
    if (!valid) throw malformed('a text is not UTF-8')
    if (at === start + 1 && lead === 0xef && bytes[at] === 0xbb && bytes[at + 1] === 0xbf) {
      throw malformed('a text starts with U+FEFF')
    }
    at += follow
  }
}

// Readers for decoded items. `what` names the item in the refusal: "a commit's parents".

export function readList(wire: Wire | undefined, what: string, length?: number): readonly Wire[] {
  if (Array.isArray(wire) && (length === undefined || wire.length === length)) return wire
  throw malformed(`${what} should be an array${length === undefined ? '' : ` of ${length}`}`)
}

export function readBytes(wire: Wire | undefined, what: string, length?: number): Uint8Array {
  if (wire instanceof Uint8Array && (length === undefined || wire.length === length)) return wire
  throw malformed(`${what} should be ${length === undefined ? '' : `${length} `}bytes`)
}

export function readText(wire: Wire | undefined, what: string): string {
  if (typeof wire === 'string') return wire
  throw malformed(`${what} should be text`)
}

export function readBoolean(wire: Wire | undefined, what: string): boolean {
  if (typeof wire === 'boolean') return wire
  throw malformed(`${what} should be true or false`)
}

export function readInteger(wire: Wire | undefined, what: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if ((typeof wire === 'number' || typeof wire === 'bigint') && wire >= min && wire <= max) return Number(wire)
  throw malformed(`${what} should be an integer from ${min} to ${max}`)
}

/** Reads a position in `choices`. */
export function readChoice<T>(wire: Wire | undefined, what: string, choices: readonly T[]): T {
  return choices[readInteger(wire, what, 0, choices.length - 1)]
}
