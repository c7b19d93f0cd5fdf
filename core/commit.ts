import { platform } from '#platform'
import { encode, MAJOR, writeHead } from './cbor.ts'
import { LIMITS, overLimit } from './limits.ts'
import type { PublicKey } from './signature.ts'
import { valueToWire } from './value-codec.ts'
import { checkName, checkText } from './values.ts'

/** The last instant that a `Date` holds. */
export const MAX_TIME_MS = 8_640_000_000_000_000

export interface Author {
  readonly key: PublicKey
  readonly keyBytes: Uint8Array
}

/** All that a commit's hash covers. */
export interface CommitContent {
  readonly author: Author
  /** Hashes, in ascending order. Only the genesis has none. */
  readonly parents: readonly Uint8Array[]
  /** The author's claim. */
  readonly timeMs: number
  readonly message: string | null
  /** Whom a server wrote this for. */
  readonly actor: string | null
  /** The ops, as the very bytes that were hashed. */
  readonly body: Uint8Array
}

export interface Commit extends CommitContent {
  readonly hash: Uint8Array
}

/** Checks the limits that every commit must keep, and gives it its hash. */
export function makeCommit(content: CommitContent): Commit {
  const { author, parents, timeMs, message, actor, body } = content
  if (parents.length > LIMITS.commitParents) throw overLimit("The count of a commit's parents", 'commitParents')
  if (message !== null) checkText(message, "A commit's message", 'messageBytes')
  if (actor !== null) checkName(actor, "A commit's actor")
  if (body.length > LIMITS.commitBytes) throw overLimit('A commit', 'commitBytes')
  const hash = hashOf(content)
  return { hash, author, parents, timeMs, message, actor, body }
}

const NULL = Uint8Array.of(0xf6)
const COPIED_BODY_BYTES = 4096
let scratch = new Uint8Array(2 * COPIED_BODY_BYTES)

/**
 * The SHA-256 of the CBOR of [author, parents, time, message, actor, body]. The outer array is laid out here,
 * since cbor-x is slow on byte strings and bigints: it took a quarter of a small commit's time.
 */
function hashOf({ author, parents, timeMs, message, actor, body }: CommitContent): Uint8Array {
  const messageItem = message === null ? NULL : encode(valueToWire(message))
  const actorItem = actor === null ? NULL : encode(actor)
  const roomBytes = 64 + 34 * parents.length + messageItem.length + actorItem.length + COPIED_BODY_BYTES
  if (roomBytes > scratch.length) scratch = new Uint8Array(roomBytes)
  let at = writeHead(scratch, 0, MAJOR.array, 6)
  at = put(author.keyBytes, writeHead(scratch, at, MAJOR.bytes, author.keyBytes.length))
  at = writeHead(scratch, at, MAJOR.array, parents.length)
  for (const parent of parents) at = put(parent, writeHead(scratch, at, MAJOR.bytes, parent.length))
  at = put(actorItem, put(messageItem, writeHead(scratch, at, MAJOR.integer, timeMs)))
  at = writeHead(scratch, at, MAJOR.bytes, body.length)
  if (body.length <= COPIED_BODY_BYTES) return platform.sha256(scratch.subarray(0, put(body, at)))
  const hash = platform.createSha256()
  hash.update(scratch.subarray(0, at))
  hash.update(body)
  return hash.digest()
}

function put(bytes: Uint8Array, at: number): number {
  const into = scratch
  for (let i = 0; i < bytes.length; i++) into[at + i] = bytes[i]
  return at + bytes.length
}
