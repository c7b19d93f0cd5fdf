import { platform } from '#platform'
import { compareBytes, concatBytes, equalBytes, toHex } from '../core/bytes.ts'
import { decode, readBytes, readChoice, readInteger, readList, readText, type Wire } from '../core/cbor.ts'
import { CborWriter } from '../core/cbor-writer.ts'
import { type Author, type Commit, MAX_TIME_MS, makeCommit } from '../core/commit.ts'
import { malformed } from '../core/errors.ts'
import { KeyTable, NONE } from '../core/key-table.ts'
import { FORMAT, formatTooNew, LIMITS, overLimit } from '../core/limits.ts'
import { HASH_BYTES } from '../core/ops.ts'
import { KEY_BYTES, SIGNATURE_BYTES } from '../core/signature.ts'
import { valueFromWire, valueToWire } from '../core/value-codec.ts'

/** A run of commits, parents first. Each is signed, or an ancestor within it of a signed commit by its author. */
export interface Segment {
  readonly commits: readonly Commit[]
  /** By the position of the commit that is signed. */
  readonly signatures: ReadonlyMap<number, Uint8Array>
}

const PLAIN = 0
const DEFLATED = 1
// Below this, a segment is mostly a key, a hash and a signature, which don't compress.
const MIN_DEFLATE_BYTES = 512

/** An upper bound on what the commit adds to a segment, unpacked. */
export function sizeInSegment({ body, parents, message, actor }: Commit): number {
  return body.length + 34 * parents.length + 3 * ((message?.length ?? 0) + (actor?.length ?? 0)) + 24
}

/** For each commit, its parents' positions in the same run, or NONE for those outside it. */
export function parentPositions(commits: readonly Commit[]): number[][] {
  const isChain = commits.every(
    ({ parents }, i) => i === 0 || (parents.length === 1 && equalBytes(parents[0], commits[i - 1].hash)),
  )
  if (isChain) return commits.map(({ parents }, i) => (i === 0 ? parents.map(() => NONE) : [i - 1]))
  const positions = new KeyTable()
  return commits.map(({ hash, parents }, position) => {
    const found = parents.map((parent) => positions.find(parent))
    if (positions.add(hash) !== position) throw malformed('a segment holds one commit twice')
    return found
  })
}

const writer = new CborWriter()

/** The bytes that are stored and sent: "Segments" in docs/format.md. */
export function packSegment({ commits, signatures }: Segment): Uint8Array {
  const authors = new Map<string, number>()
  const keys: Uint8Array[] = []
  for (const { author } of commits)
    if (!authors.has(author.key)) authors.set(author.key, keys.push(author.keyBytes) - 1)
  const positions = parentPositions(commits)
  const out = writer.begin()
  out.array(3)
  out.item(keys)
  out.array(commits.length)
  for (let position = 0; position < commits.length; position++) {
    const { author, parents, timeMs, message, actor, body } = commits[position]
    const within = positions[position]
    const follows = position > 0 && within.length === 1 && within[0] === position - 1
    out.array(6)
    out.integer(authors.get(author.key) as number)
    out.item(follows ? null : within.map((parent, i) => (parent === NONE ? parents[i] : position - parent)))
    out.integer(timeMs - (position === 0 ? 0 : commits[position - 1].timeMs))
    out.item(valueToWire(message))
    out.item(actor)
    out.bytes(body)
  }
  out.item([...signatures].sort(([a], [b]) => a - b))
  const payload = out.peek()
  const deflated = payload.length < MIN_DEFLATE_BYTES ? payload : platform.deflate(payload)
  const smaller = deflated.length < payload.length
  return concatBytes([Uint8Array.of(FORMAT, smaller ? DEFLATED : PLAIN), smaller ? deflated : payload])
}

/** Safe on any bytes. It computes the hashes, but checks neither signatures nor ops. */
export function unpackSegment(packed: Uint8Array): Segment {
  const [keys, rows, signed] = readList(decode(payloadOf(packed)), 'a segment', 3).map((part) =>
    readList(part, "a segment's part"),
  )
  if (rows.length === 0) throw malformed('a segment holds no commit')
  if (rows.length > LIMITS.segmentCommits) throw overLimit("The count of a segment's commits", 'segmentCommits')
  if (keys.length > LIMITS.segmentAuthors) throw overLimit("The count of a segment's authors", 'segmentAuthors')
  const authors = keys.map((wire): Author => {
    const keyBytes = readBytes(wire, "an author's key", KEY_BYTES)
    return { key: toHex(keyBytes), keyBytes }
  })
  const commits: Commit[] = []
  for (const row of rows) commits.push(commitFromRow(readList(row, 'a commit', 6), authors, commits))
  const signatures = new Map<number, Uint8Array>()
  let least = 0
  for (const wire of signed) {
    const pair = readList(wire, 'a signature', 2)
    const position = readInteger(pair[0], "a signed commit's position", least, commits.length - 1)
    signatures.set(position, readBytes(pair[1], 'a signature', SIGNATURE_BYTES))
    least = position + 1
  }
  return { commits, signatures }
}

function payloadOf(packed: Uint8Array): Uint8Array {
  if (packed[0] > FORMAT) throw formatTooNew('A segment', packed[0])
  if (packed.length < 3 || packed[0] !== FORMAT || packed[1] > DEFLATED) throw malformed('it is not a segment')
  if (packed.length - 2 > LIMITS.segmentBytes) throw overLimit('A segment', 'segmentBytes')
  if (packed[1] === PLAIN) return packed.subarray(2)
  try {
    return platform.inflate(packed.subarray(2), LIMITS.segmentBytes)
  } catch (error) {
    throw error instanceof RangeError ? overLimit('A segment', 'segmentBytes') : malformed("a segment doesn't inflate")
  }
}

function commitFromRow(row: readonly Wire[], authors: readonly Author[], earlier: readonly Commit[]): Commit {
  const parents = (row[1] === null ? [1] : readList(row[1], "a commit's parents")).map((link) =>
    link instanceof Uint8Array
      ? readBytes(link, "a parent's hash", HASH_BYTES)
      : earlier[earlier.length - readInteger(link, "a parent's distance", 1, earlier.length)].hash,
  )
  if (parents.some((parent, i) => i > 0 && compareBytes(parents[i - 1], parent) >= 0)) {
    throw malformed("a commit's parents are out of order")
  }
  const beforeMs = earlier.at(-1)?.timeMs ?? 0
  const timeMs = beforeMs + readInteger(row[2], "a commit's time", -beforeMs, MAX_TIME_MS - beforeMs)
  const message = valueFromWire(row[3])
  if (message !== null && typeof message !== 'string') throw malformed("a commit's message should be text")
  const actor = row[4] === null ? null : readText(row[4], "a commit's actor")
  if (actor === '') throw malformed("a commit's actor is empty")
  const body = readBytes(row[5], "a commit's body")
  return makeCommit({ author: readChoice(row[0], "a commit's author", authors), parents, timeMs, message, actor, body })
}
