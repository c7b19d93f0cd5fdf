import { platform } from '#platform'
import { fromHex, randomBytes, toBase64Url, toHex } from '../core/bytes.ts'
import { decode, encode, readBytes, readChoice, readInteger, readList, wireInteger } from '../core/cbor.ts'
import { WeftError } from '../core/errors.ts'
import { FORMAT, formatTooNew } from '../core/limits.ts'
import { HASH_BYTES } from '../core/ops.ts'
import { ROLES, type Role, rungOf } from '../core/roles.ts'
import { type Identity, KEY_BYTES, type PublicKey, SIGNATURE_BYTES, verify } from '../core/signature.ts'
import { INVITE_ID_BYTES } from './messages.ts'

/** What the fragment of an invite's URL holds. */
export interface Invite {
  readonly graphId: Uint8Array
  readonly issuer: PublicKey
  readonly id: Uint8Array
  readonly role: Role
  readonly expiresMs: number
  /** The issuer's, on the rest. It is also the invite's secret, and never travels. */
  readonly signature: Uint8Array
}

function termsOf({ graphId, issuer, id, role, expiresMs }: Omit<Invite, 'signature'>) {
  return [graphId, fromHex(issuer), id, rungOf(role), wireInteger(expiresMs)]
}

export function makeInvite(issuer: Identity, graphId: Uint8Array, role: Role, expiresMs: number): Invite {
  const terms = { graphId, issuer: issuer.key, id: randomBytes(INVITE_ID_BYTES), role, expiresMs }
  return { ...terms, signature: issuer.sign('weft/invite', termsOf(terms)) }
}

export function tokenOf(invite: Invite): string {
  return toBase64Url(encode([FORMAT, ...termsOf(invite), invite.signature]))
}

/** Throws INVALID_INVITE unless the token is whole, and signed by the issuer that it names. */
export function readToken(token: string): Invite {
  try {
    const binary = atob(token.replaceAll('-', '+').replaceAll('_', '/'))
    const fields = readList(decode(Uint8Array.from(binary, (unit) => unit.charCodeAt(0))), 'an invite')
    const format = readInteger(fields[0], 'a format', 1)
    if (format > FORMAT) throw formatTooNew('The invite', format)
    const invite = {
      graphId: readBytes(fields[1], "a graph's id", HASH_BYTES),
      issuer: toHex(readBytes(fields[2], 'a key', KEY_BYTES)),
      id: readBytes(fields[3], 'an id', INVITE_ID_BYTES),
      role: readChoice(fields[4], 'a role', ROLES),
      expiresMs: readInteger(fields[5], 'a time'),
      signature: readBytes(fields[6], 'a signature', SIGNATURE_BYTES),
    }
    if (verify(invite.issuer, invite.signature, 'weft/invite', termsOf(invite))) return invite
  } catch (error) {
    if (error instanceof WeftError && error.code === 'FORMAT_TOO_NEW') throw error
  }
  throw new WeftError(
    'INVALID_INVITE',
    'The invite is cut short or changed. Copy all of it, with the part after the #.',
  )
}

/** Proves that `key` holds the invite with this signature. It is of no use to any other key. */
export function sealOf(signature: Uint8Array, key: PublicKey): Uint8Array {
  return platform.sha256(encode(['weft/claim', signature, fromHex(key)]))
}
