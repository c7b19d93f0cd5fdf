import { ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE } from '@noble/curves/utils.js'
import { sha256, sha512 } from '@noble/hashes/sha2.js'
import { deflateRaw, Inflate } from 'pako'
import { RE2JS } from 're2js'
import { concatBytes, equalBytes } from './bytes.ts'
import type { Platform } from './platform.ts'

const { Point } = ed25519
const ORDER = Point.Fn.ORDER

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1
  return crc
})

export const platform: Platform = {
  sha256,
  createSha256: () => sha256.create(),
  signer: (secret) => ({ publicKey: ed25519.getPublicKey(secret), sign: (message) => ed25519.sign(message, secret) }),

  // noble's own verify multiplies by the cofactor, and so accepts signatures that OpenSSL refuses.
  verifier(publicKey) {
    const point = Point.fromBytes(publicKey, false)
    return (message, signature) => {
      const r = signature.subarray(0, 32)
      const s = bytesToNumberLE(signature.subarray(32))
      if (s >= ORDER) return false
      const k = bytesToNumberLE(sha512(concatBytes([r, publicKey, message]))) % ORDER
      return equalBytes(Point.BASE.multiplyUnsafe(s).subtract(point.multiplyUnsafe(k)).toBytes(), r)
    }
  },

  deflate: (bytes) => deflateRaw(bytes, { level: 5 }),

  // pako is a port of zlib. A more lenient inflater would store and pass on segments that Node refuses.
  inflate(bytes, limitBytes) {
    const stream = new Inflate({ raw: true })
    const parts: Uint8Array[] = []
    let sizeBytes = 0
    stream.onData = (part) => {
      sizeBytes += part.length
      if (sizeBytes > limitBytes) throw new RangeError('The output is over its limit.')
      parts.push(part)
    }
    if (!stream.push(bytes, true)) throw new Error(stream.msg)
    return concatBytes(parts)
  },

  crc32(bytes) {
    let crc = -1
    for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8)
    return ~crc >>> 0
  },

  re2: () => RE2JS,

  // A timer would be slowed to once a second in a background tab.
  nextTurn: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = () => resolve(port1.close())
      port2.postMessage(null)
    }),

  heapRoomBytes() {
    const { memory } = performance as { memory?: { jsHeapSizeLimit: number; usedJSHeapSize: number } }
    return memory ? memory.jsHeapSizeLimit - memory.usedJSHeapSize : Number.POSITIVE_INFINITY
  },
}
