export { hexToBytes as fromHex } from '@noble/hashes/utils.js'

const encoder = new TextEncoder()
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

const HEX_DIGITS = Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0))

export function toHex(bytes: Uint8Array): string {
  if (bytes.length > 64) return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
  // One flat string: appending digit pairs is slower, and leaves a rope to flatten later.
  const units: number[] = new Array(2 * bytes.length)
  for (let i = 0; i < bytes.length; i++) {
    units[2 * i] = HEX_DIGITS[bytes[i] >> 4]
    units[2 * i + 1] = HEX_DIGITS[bytes[i] & 15]
  }
  return String.fromCharCode.apply(null, units)
}

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text)
}

/** Keeps a leading U+FEFF. Throws a TypeError on bytes that aren't UTF-8. */
export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes)
}

/** Whether well-formed text takes more than `limitBytes` in UTF-8. */
export function longerThan(text: string, limitBytes: number): boolean {
  if (text.length * 3 <= limitBytes) return false
  let sizeBytes = text.length
  for (let i = 0; i < text.length && sizeBytes <= limitBytes; i++) {
    const unit = text.charCodeAt(i)
    if (unit >= 0x80) sizeBytes += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2
  }
  return sizeBytes > limitBytes
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  for (let i = 0, end = Math.min(a.length, b.length); i < end; i++) if (a[i] !== b[i]) return a[i] - b[i]
  return a.length - b.length
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a === b || (a.length === b.length && compareBytes(a, b) === 0)
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let offset = 0
  for (const part of parts) {
    joined.set(part, offset)
    offset += part.length
  }
  return joined
}

/** Orders by code point, as UTF-8 bytes do. JavaScript's `<` puts U+10000 and up before U+E000. */
export function compareText(a: string, b: string): number {
  for (let i = 0, end = Math.min(a.length, b.length); i < end; i++) {
    const x = a.charCodeAt(i)
    const y = b.charCodeAt(i)
    if (x !== y) return codePointRank(x) - codePointRank(y)
  }
  return a.length - b.length
}

function codePointRank(unit: number): number {
  return (unit & 0xf800) === 0xd800 ? unit + 0x10000 : unit
}

export function randomBytes(length: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(length))
}

const BASE64_URL = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'

export function toBase64Url(bytes: Uint8Array): string {
  let text = ''
  // In one piece, where it is short: a string that grows by the character is slow to read.
  for (let start = 0; start < bytes.length; start += 3072) {
    const units: number[] = []
    for (let bit = 8 * start, end = 8 * Math.min(start + 3072, bytes.length); bit < end; bit += 6) {
      const at = Math.floor(bit / 8)
      const pair = (bytes[at] << 8) | (at + 1 < bytes.length ? bytes[at + 1] : 0)
      units.push(BASE64_URL.charCodeAt((pair >> (10 - (bit & 7))) & 63))
    }
    text += String.fromCharCode(...units)
  }
  return text
}

export type NumberArray = Uint8Array | Int32Array | Uint32Array | Float64Array

/** `array` itself if it holds `length` elements, or else a larger copy. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2, 8))
  larger.set(array)
  return larger
}
