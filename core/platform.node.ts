import * as crypto from 'node:crypto'
import { createRequire } from 'node:module'
import { setImmediate } from 'node:timers/promises'
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib'
import type { Platform } from './platform.ts'

// What comes before a raw Ed25519 key in DER (RFC 8410).
const SECRET_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')
const PUBLIC_PREFIX = Buffer.from('302a300506032b6570032100', 'hex')

// For modules that most commands never need: loading them all would add a third to start-up.
const load = createRequire(import.meta.url)

let collector: (() => void) | undefined

/** V8 hands out its collector only to a context that is made while the flag is set. */
function collectGarbage(): void {
  collector ??= globalThis.gc
  if (!collector) {
    const { setFlagsFromString } = load('node:v8')
    setFlagsFromString('--expose-gc')
    collector = load('node:vm').runInNewContext('gc') as () => void
    setFlagsFromString('--no-expose-gc')
  }
  collector()
}

export const platform: Platform = {
  // Through a string, since Node takes twice as long to return a small Buffer from native code.
  sha256: (bytes) => Buffer.from(crypto.hash('sha256', bytes, 'binary'), 'binary'),
  createSha256: () => crypto.createHash('sha256'),

  signer(secret) {
    const key = crypto.createPrivateKey({ key: Buffer.concat([SECRET_PREFIX, secret]), format: 'der', type: 'pkcs8' })
    const der = crypto.createPublicKey(key).export({ format: 'der', type: 'spki' })
    return { publicKey: der.subarray(PUBLIC_PREFIX.length), sign: (message) => crypto.sign(null, message, key) }
  },

  verifier(publicKey) {
    const key = crypto.createPublicKey({ key: Buffer.concat([PUBLIC_PREFIX, publicKey]), format: 'der', type: 'spki' })
    return (message, signature) => crypto.verify(null, message, key, signature)
  },

  // On commits, level 5 packs as tightly as the default, in half the time.
  deflate: (bytes) => deflateRawSync(bytes, { level: 5 }),
  inflate: (bytes, limitBytes) => inflateRawSync(bytes, { maxOutputLength: Math.max(limitBytes, 1) }),
  crc32: (bytes) => crc32(bytes),
  re2: () => load('re2js').RE2JS,
  nextTurn: () => setImmediate(),

  heapRoomBytes(collectFirst) {
    if (collectFirst) collectGarbage()
    const { heap_size_limit, used_heap_size } = load('node:v8').getHeapStatistics()
    return heap_size_limit - used_heap_size
  },
}
