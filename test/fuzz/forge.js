// Makes commits, segments and bundles by hand, with none of a replica's checks but the signatures in order.
import { fromHex, toHex } from '../../dist/core/bytes.js'
import { Identity } from '../../dist/core/signature.js'
import { writeBundle } from '../../dist/sync/bundle-format.js'
import { cbor, sha256 } from '../support/reference.js'

export const isInteger = (item) => typeof item === 'bigint' || Number.isInteger(item)

export const identityNumbered = (number) => Identity.fromText(`weft-secret-${toHex(sha256(String(number)))}`)

/** `parents` are hashes, and `body` is bytes. */
export function commitOf({ author, parents, body, timeMs = 1, message = null, actor = null }) {
  const fields = [parents.toSorted(Buffer.compare), timeMs, message, actor, body]
  return { author, fields, hash: sha256(cbor([author.keyBytes, ...fields])) }
}

/** A segment's payload, still to be encoded. Each author signs its last commit. */
export function payloadOf(graphId, commits) {
  const lastByAuthor = new Map(commits.map(({ author }, position) => [author, position]))
  const authors = [...lastByAuthor.keys()]
  const rows = commits.map(({ author, fields: [parents, timeMs, ...rest] }, position) => {
    const beforeMs = commits[position - 1]?.fields[1] ?? 0
    const stepMs = isInteger(timeMs) && isInteger(beforeMs) ? BigInt(timeMs) - BigInt(beforeMs) : timeMs
    return [authors.indexOf(author), parents, stepMs, ...rest]
  })
  const signatures = [...lastByAuthor]
    .map(([author, position]) => [position, author.sign('weft/commit', [fromHex(graphId), commits[position].hash])])
    .sort(([a], [b]) => a - b)
  return [authors.map(({ keyBytes }) => keyBytes), rows, signatures]
}

export const plainSegment = (payloadBytes) => Buffer.concat([Uint8Array.of(1, 0), payloadBytes])
export const segmentOf = (graphId, commits) => plainSegment(cbor(payloadOf(graphId, commits)))

export async function bundleOf(header, segments) {
  const pieces = []
  const parcels = segments.map((packed) => ({ packed }))
  for await (const piece of writeBundle(header, parcels)) pieces.push(piece)
  return Buffer.concat(pieces)
}
