import { platform } from '#platform'
import { fromHex, randomBytes, toHex } from './bytes.ts'
import { encode, type Wire } from './cbor.ts'

/** An Ed25519 public key, as 64 hex digits. */
export type PublicKey = string

export const KEY_BYTES = 32
export const SIGNATURE_BYTES = 64

/** What a signature is for. It is signed along, so that none can be passed off as another kind. */
export type Domain = 'weft/commit' | 'weft/grant' | 'weft/handshake' | 'weft/invite'

/** A key pair. */
export class Identity {
  readonly key: PublicKey
  readonly keyBytes: Uint8Array
  readonly #sign: (message: Uint8Array) => Uint8Array

  constructor(readonly secret: Uint8Array = randomBytes(KEY_BYTES)) {
    const { publicKey, sign } = platform.signer(secret)
    this.keyBytes = new Uint8Array(publicKey)
    this.key = toHex(publicKey)
    this.#sign = sign
  }

  /** Reads what `toText` wrote. Undefined for any other text. */
  static fromText(text: string): Identity | undefined {
    const hex = /^weft-secret-([0-9a-f]{64})$/.exec(text.trim())?.[1]
    return hex === undefined ? undefined : new Identity(fromHex(hex))
  }

  /** The secret, with a prefix so that nobody takes it for a public key. */
  toText(): string {
    return `weft-secret-${toHex(this.secret)}`
  }

  sign(domain: Domain, fields: readonly Wire[]): Uint8Array {
    return this.#sign(encode([domain, ...fields]))
  }
}

const FIELD_PRIME = 2n ** 255n - 19n
const ORDER_EIGHT_Y = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n
const SMALL_ORDER_Y = [0n, 1n, FIELD_PRIME - 1n, ORDER_EIGHT_Y, FIELD_PRIME - ORDER_EIGHT_Y]

/** Anyone can sign for a key of small order, and libraries differ on keys that aren't reduced. */
function isSoundKey(key: PublicKey): boolean {
  const y = BigInt(`0x${toHex(fromHex(key).reverse())}`) & (2n ** 255n - 1n)
  return y < FIELD_PRIME && !SMALL_ORDER_Y.includes(y)
}

// Importing a key costs as much as checking a signature.
const verifiers = new Map<PublicKey, (message: Uint8Array, signature: Uint8Array) => boolean>()
const MAX_VERIFIERS = 4096

/** Gives the same verdict in Node and in a browser, on any input. docs/format.md has the rule. */
export function verify(key: PublicKey, signature: Uint8Array, domain: Domain, fields: readonly Wire[]): boolean {
  let verifier = verifiers.get(key)
  if (!verifier) {
    if (!isSoundKey(key)) return false
    try {
      verifier = platform.verifier(fromHex(key))
    } catch {
      return false // Not a point on the curve.
    }
    if (verifiers.size === MAX_VERIFIERS) verifiers.clear()
    verifiers.set(key, verifier)
  }
  return signature.length === SIGNATURE_BYTES && verifier(encode([domain, ...fields]), signature)
}
