import { platform } from '#platform'
import { concatBytes, equalBytes, fromHex, toHex, toUtf8 } from '../core/bytes.ts'
import { decode, encode, readBytes, readInteger, readList } from '../core/cbor.ts'
import { WeftError } from '../core/errors.ts'
import { FORMAT, formatTooNew, LIMITS, overLimit } from '../core/limits.ts'
import { HASH_BYTES, type Hash } from '../core/ops.ts'

// "The file format" in docs/bundles.md.

/** Bytes that can be read in any order, and more than once. */
export interface BundleSource {
  /** Starts a sentence about it: "The bundle 'team.weft'". */
  readonly subject: string
  readonly sizeBytes: number
  /** A copy of the bytes, and fewer than `length` only at the end. */
  read(start: number, length: number): Promise<Uint8Array>
}

export interface BundleHeader {
  readonly graph: Hash
  /** The commits outside the bundle that commits in it name as parents. None, if it holds the whole history. */
  readonly base: readonly Hash[]
}

export interface Bundle extends BundleHeader {
  /** Packed, parents first. Their checksums hold, but nothing else is checked. Throws BAD_FILE at a cut or damage. */
  readonly segments: AsyncIterable<Uint8Array>
}

// The line ends and the high byte make a transfer in text mode fail at once, as in PNG.
export const BUNDLE_MAGIC = concatBytes([Uint8Array.of(0x89), toUtf8('weft\r\n\n')])
const PREFIX_BYTES = 8
const MAX_FRAME_BYTES = LIMITS.segmentBytes + 2

/** The bytes of a bundle, a piece at a time. */
export async function* writeBundle(
  { graph, base }: BundleHeader,
  segments: AsyncIterable<{ readonly packed: Uint8Array }>,
): AsyncIterable<Uint8Array> {
  let checksum = BUNDLE_MAGIC
  const frame = (payload: Uint8Array) => {
    checksum = checksumOf(checksum, payload)
    return [prefixOf(payload.length), payload, checksum]
  }
  yield concatBytes([BUNDLE_MAGIC, ...frame(encode([FORMAT, fromHex(graph), base.map(fromHex)]))])
  for await (const { packed } of segments) yield* frame(packed)
  yield concatBytes(frame(new Uint8Array(0)))
}

/** Reads the header now, and the segments as they are asked for. Throws BAD_FILE or FORMAT_TOO_NEW. */
export async function readBundle(source: BundleSource): Promise<Bundle> {
  const frames = readFrames(source)
  const first = await frames.next()
  if (first.done) throw badBundle(source, 'has no header')
  const fields = readList(decode(first.value), "a bundle's header")
  const format = readInteger(fields[0], "a bundle's format", 1)
  if (format > FORMAT) throw formatTooNew(source.subject, format)
  const [, graph, base] = readList(fields, "a bundle's header", 3)
  return {
    graph: toHex(readBytes(graph, "a bundle's graph id", HASH_BYTES)),
    base: readList(base, "a bundle's base").map((hash) => toHex(readBytes(hash, "a bundle's base", HASH_BYTES))),
    segments: frames,
  }
}

async function* readFrames(source: BundleSource): AsyncGenerator<Uint8Array> {
  const magic = await source.read(0, BUNDLE_MAGIC.length)
  if (!equalBytes(magic, BUNDLE_MAGIC.subarray(0, magic.length))) {
    const remedy = 'Make one with `weft bundle` or db.bundle.'
    throw new WeftError('BAD_FILE', `${source.subject} doesn't start as a Weft bundle does. ${remedy}`)
  }
  let at = magic.length
  const take = async (length: number) => {
    const bytes = await source.read(at, length)
    if (bytes.length < length) throw badBundle(source, `is cut short: it ends after ${at + bytes.length} bytes`)
    at += length
    return bytes
  }
  for (let previous = BUNDLE_MAGIC; ; ) {
    const start = at
    const prefix = await take(PREFIX_BYTES)
    const length = new DataView(prefix.buffer, prefix.byteOffset).getUint32(0)
    if (!equalBytes(prefix, prefixOf(length))) throw badBundle(source, `is damaged in bytes ${start} to ${at - 1}`)
    if (length > MAX_FRAME_BYTES) throw overLimit('A segment', 'segmentBytes')
    const rest = await take(length + HASH_BYTES)
    const payload = rest.subarray(0, length)
    previous = checksumOf(previous, payload)
    if (!equalBytes(previous, rest.subarray(length)))
      throw badBundle(source, `is damaged in bytes ${start} to ${at - 1}`)
    if (length === 0) break
    yield payload
  }
  if (at < source.sizeBytes) throw badBundle(source, `goes on after its end, at byte ${at}`)
}

/** The length is given twice, so that a damaged one is not taken for a file that is cut short. */
function prefixOf(length: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(PREFIX_BYTES))
  view.setUint32(0, length)
  view.setUint32(4, ~length)
  return new Uint8Array(view.buffer)
}

/** Each checksum covers the one before, so that no frame can be lost, repeated or moved. */
function checksumOf(previous: Uint8Array, payload: Uint8Array): Uint8Array {
  const hash = platform.createSha256()
  hash.update(previous)
  hash.update(payload)
  return hash.digest()
}

function badBundle({ subject }: BundleSource, problem: string): WeftError {
  return new WeftError('BAD_FILE', `${subject} ${problem}. Copy it again, or make a new one.`)
}
