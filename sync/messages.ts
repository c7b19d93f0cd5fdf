import { fromHex, toHex } from '../core/bytes.ts'
import {
  decode,
  encode,
  readBoolean,
  readBytes,
  readChoice,
  readInteger,
  readList,
  readText,
  type Wire,
} from '../core/cbor.ts'
import { malformed } from '../core/errors.ts'
import { FORMAT, formatTooNew } from '../core/limits.ts'
import { HASH_BYTES } from '../core/ops.ts'
import { ROLES, type Role, rungOf } from '../core/roles.ts'
import { KEY_BYTES, type PublicKey, SIGNATURE_BYTES } from '../core/signature.ts'

export const NONCE_BYTES = 32
export const INVITE_ID_BYTES = 16
export const MAX_SHOWN_GRANTS = 64

/** A frame's first byte is its kind's position here. "The protocol" in docs/sync.md has each one's fields. */
export const KINDS = [
  'hello',
  'refusal',
  'challenge',
  'proof',
  'welcome',
  'ack',
  'ping',
  'pong',
  'part',
  'heads',
  'ask',
  'answer',
  'segment',
  'end',
  'again',
] as const
export type Kind = (typeof KINDS)[number]

/** A grant as a key shows it to a peer that may lack its commit. */
export interface ShownGrant {
  readonly granter: PublicKey
  readonly key: PublicKey
  readonly role: Role
  readonly proof: Uint8Array
}

/** Shows that the caller holds an invite, without giving it away. */
export interface Claim {
  readonly id: Uint8Array
  readonly seal: Uint8Array
  /** What the caller would like to be called. */
  readonly name: string | null
}

/** Asks which of these commits, all by one author, the peer holds. */
export interface Question {
  readonly author: PublicKey
  readonly hashes: readonly Uint8Array[]
}

export interface Answer {
  readonly held: readonly boolean[]
  /** The peer's own tips for that author. Left empty if it holds all that was asked. */
  readonly tips: readonly Uint8Array[]
}

export type Message =
  | { kind: 'hello'; key: PublicKey; nonce: Uint8Array; graphTag: Uint8Array | null; live: boolean }
  | { kind: 'refusal'; code: string; reason: string }
  | { kind: 'challenge'; key: PublicKey; nonce: Uint8Array }
  | { kind: 'proof'; signature: Uint8Array; grants: readonly ShownGrant[]; claim: Claim | null }
  | { kind: 'welcome'; signature: Uint8Array; grants: readonly ShownGrant[]; graphId: Uint8Array }
  | { kind: 'heads'; heads: readonly Uint8Array[]; holdsYours: boolean }
  | { kind: 'ask'; questions: readonly Question[] }
  | { kind: 'answer'; answers: readonly Answer[] }
  | { kind: 'segment'; heads: readonly Uint8Array[]; remaining: number; packed: Uint8Array }
  | { kind: 'ack' | 'ping' | 'pong' | 'end' | 'again' }

export type MessageOf<K extends Kind> = Extract<Message, { kind: K }>

const NOTHING = new Uint8Array(0)

/** What follows the kind's byte. */
export function payloadOf(message: Message): Uint8Array {
  const fields = fieldsOf(message)
  return fields ? encode(fields) : NOTHING
}

function fieldsOf(message: Message): Wire[] | undefined {
  switch (message.kind) {
    case 'hello':
      return [FORMAT, fromHex(message.key), message.nonce, message.graphTag, message.live]
    case 'refusal':
      return [message.code, message.reason]
    case 'challenge':
      return [fromHex(message.key), message.nonce]
    case 'proof': {
      const { signature, grants, claim } = message
      return [signature, grants.map(grantToWire), claim && [claim.id, claim.seal, claim.name]]
    }
    case 'welcome':
      return [message.signature, message.grants.map(grantToWire), message.graphId]
    case 'heads':
      return [message.heads, message.holdsYours]
    case 'ask':
      return message.questions.map(({ author, hashes }) => [fromHex(author), hashes])
    case 'answer':
      return message.answers.map(({ held, tips }) => [held, tips])
    case 'segment':
      return [message.heads, message.remaining, message.packed]
    case 'ack':
    case 'ping':
    case 'pong':
    case 'end':
    case 'again':
      return undefined
  }
}

/** Safe on any bytes. Throws MALFORMED, or FORMAT_TOO_NEW for a newer hello. */
export function readMessage(kind: Message['kind'], payload: Uint8Array): Message {
  const fields = (count?: number) => readList(decode(payload), `the message '${kind}'`, count)
  switch (kind) {
    case 'hello':
      return readHello(fields())
    case 'refusal': {
      const [code, reason] = fields(2)
      return { kind, code: readText(code, "a refusal's code"), reason: readText(reason, "a refusal's reason") }
    }
    case 'challenge': {
      const [key, nonce] = fields(2)
      return { kind, key: readKey(key), nonce: readBytes(nonce, 'a nonce', NONCE_BYTES) }
    }
    case 'proof': {
      const [signature, grants, claim] = fields(3)
      return { kind, signature: readSignature(signature), grants: readGrants(grants), claim: readClaim(claim) }
    }
    case 'welcome': {
      const [signature, grants, graphId] = fields(3)
      return { kind, signature: readSignature(signature), grants: readGrants(grants), graphId: readHash(graphId) }
    }
    case 'heads': {
      const [heads, holdsYours] = fields(2)
      return { kind, heads: readHashes(heads), holdsYours: readBoolean(holdsYours, 'a flag') }
    }
    case 'ask':
      return { kind, questions: fields().map(readQuestion) }
    case 'answer':
      return { kind, answers: fields().map(readAnswer) }
    case 'segment': {
      const [heads, count, packed] = fields(3)
      const remaining = readInteger(count, 'a count of commits')
      return { kind, heads: readHashes(heads), remaining, packed: readBytes(packed, 'a segment') }
    }
    case 'ack':
    case 'ping':
    case 'pong':
    case 'end':
    case 'again':
      if (payload.length > 0) throw malformed(`the message '${kind}' should have no fields`)
      return { kind }
  }
}

/** The refusal for a message that the protocol doesn't allow at this point. */
export function outOfTurn(kind: Kind) {
  return malformed(`the message '${kind}' came out of turn`)
}

function readHello(fields: readonly Wire[]): Message {
  // Every later format starts its hello with its number too, whatever follows.
  const format = readInteger(fields[0], "a hello's format", 1)
  if (format > FORMAT) throw formatTooNew('The connection', format)
  const [, key, nonce, tag, live] = readList(fields, "the message 'hello'", 5)
  return {
    kind: 'hello',
    key: readKey(key),
    nonce: readBytes(nonce, 'a nonce', NONCE_BYTES),
    graphTag: tag === null ? null : readHash(tag),
    live: readBoolean(live, 'a flag'),
  }
}

function grantToWire({ granter, key, role, proof }: ShownGrant): Wire {
  return [fromHex(granter), fromHex(key), rungOf(role), proof]
}

function readGrants(wire: Wire): ShownGrant[] {
  const grants = readList(wire, 'the grants')
  if (grants.length > MAX_SHOWN_GRANTS) throw malformed(`a proof shows over ${MAX_SHOWN_GRANTS} grants`)
  return grants.map((grant) => {
    const [granter, key, rung, proof] = readList(grant, 'a grant', 4)
    const role = readChoice(rung, 'a role', ROLES)
    return { granter: readKey(granter), key: readKey(key), role, proof: readSignature(proof) }
  })
}

function readClaim(wire: Wire): Claim | null {
  if (wire === null) return null
  const [id, seal, name] = readList(wire, 'a claim', 3)
  return {
    id: readBytes(id, "an invite's id", INVITE_ID_BYTES),
    seal: readHash(seal),
    name: name === null ? null : readText(name, 'a name'),
  }
}

function readQuestion(wire: Wire): Question {
  const [author, hashes] = readList(wire, 'a question', 2)
  return { author: readKey(author), hashes: readHashes(hashes) }
}

function readAnswer(wire: Wire): Answer {
  const [held, tips] = readList(wire, 'an answer', 2)
  return { held: readList(held, 'an answer').map((flag) => readBoolean(flag, 'a flag')), tips: readHashes(tips) }
}

const readKey = (wire: Wire) => toHex(readBytes(wire, 'a key', KEY_BYTES))
const readSignature = (wire: Wire) => readBytes(wire, 'a signature', SIGNATURE_BYTES)
const readHash = (wire: Wire) => readBytes(wire, 'a hash', HASH_BYTES)
const readHashes = (wire: Wire) => readList(wire, 'a list of hashes').map(readHash)
