import type { RE2JS } from 're2js'

/** What differs between Node and a browser. Both must give the same hashes and the same verdicts. */
export interface Platform {
  sha256(bytes: Uint8Array): Uint8Array
  createSha256(): { update(bytes: Uint8Array): unknown; digest(): Uint8Array }
  /** An Ed25519 key pair from its 32-byte secret. */
  signer(secret: Uint8Array): { publicKey: Uint8Array; sign(message: Uint8Array): Uint8Array }
  /** Checks S < L and that [S]B - [k]A encodes to R. Use `verify` in signature.ts, which also vets the key. */
  verifier(publicKey: Uint8Array): (message: Uint8Array, signature: Uint8Array) => boolean
  /** Raw DEFLATE. The bytes differ between platforms, so they are never hashed. */
  deflate(bytes: Uint8Array): Uint8Array
  /** Throws if the input is damaged or gives more than `limitBytes`. */
  inflate(bytes: Uint8Array, limitBytes: number): Uint8Array
  crc32(bytes: Uint8Array): number
  /** The linear-time regular expression engine. Node loads it on first use. */
  re2(): typeof RE2JS
  /** Resolves after timers and I/O have had a turn. */
  nextTurn(): Promise<void>
  /**
   * Bytes that the JavaScript heap can still grow by, or Infinity where that is not known.
   * Garbage counts as used, unless it is collected first, which is slow and which only Node can do.
   */
  heapRoomBytes(collectFirst: boolean): number
}
