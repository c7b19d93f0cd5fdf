import { platform } from '#platform'
import { CborWriter } from './cbor-writer.ts'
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

const COPIED_BODY_BYTES = 4096
const writer = new CborWriter()

/** The SHA-256 of the CBOR of [author, parents, time, message, actor, body]. */
function hashOf({ author, parents, timeMs, message, actor, body }: CommitContent): Uint8Array {
  const out = writer.begin()
  out.array(6)
  out.bytes(author.keyBytes)
  out.array(parents.length)
  for (const parent of parents) out.bytes(parent)
  out.integer(timeMs)
  out.item(valueToWire(message))
  out.item(actor)
  out.startBytes(body.length)
  if (body.length <= COPIED_BODY_BYTES) {
    out.raw(body)
    return platform.sha256(out.peek())
  }
  const hash = platform.createSha256()
  hash.update(out.peek())
  hash.update(body)
  return hash.digest()
}
