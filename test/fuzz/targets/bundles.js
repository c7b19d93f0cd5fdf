import fc from 'fast-check'
import { fromHex } from '../../../dist/core/bytes.js'
import { BUNDLE_MAGIC } from '../../../dist/sync/bundle-format.js'
import { cbor, sha256 } from '../../support/reference.js'
import { commitOf, segmentOf } from '../forge.js'
import { BASE, BASE_HEAD, BODIES, GRAPH_ID, replicaFrom, SEGMENTS, WHOLE, WRITER } from '../history.js'
import { byteChanges, place, treeChanges } from '../mutations.js'
import { ACCEPTED, allOrNothing, assertSound, outcomeOf } from '../outcome.js'

const HEADER = [1, fromHex(GRAPH_ID), [fromHex(BASE_HEAD)]]
const beside = commitOf({ author: WRITER, parents: [fromHex(BASE_HEAD)], body: cbor(BODIES[1]) })
const FRAMES = [cbor(HEADER), ...SEGMENTS, segmentOf(GRAPH_ID, [beside]), new Uint8Array(0)]

/** With checksums that hold, so that a change gets past them. */
function framed(frames) {
  let checksum = BUNDLE_MAGIC
  const pieces = frames.flatMap((frame) => {
    const payload = frame instanceof Uint8Array ? frame : cbor(frame)
    const prefix = Buffer.alloc(8)
    prefix.writeUInt32BE(payload.length)
    prefix.writeInt32BE(~payload.length, 4)
    checksum = sha256(Buffer.concat([checksum, payload]))
    return [prefix, payload, checksum]
  })
  return Buffer.concat([BUNDLE_MAGIC, ...pieces])
}

const WAYS = {
  file: (change) => change(WHOLE),
  frame: (change, at) => framed(FRAMES.with(at % FRAMES.length, change(FRAMES[at % FRAMES.length]))),
  header: (change) => framed(FRAMES.with(0, cbor(change(HEADER)))),
  order: (change) => framed(change(FRAMES)),
}

export const inputs = fc.oneof(
  fc.tuple(fc.constantFrom('file', 'frame'), byteChanges, place),
  fc.tuple(fc.constantFrom('header', 'order'), treeChanges(), place),
)

export async function attempt([way, change, at]) {
  const bundle = WAYS[way](change, at)
  await outcomeOf(async () => (await replicaFrom(bundle)).close())
  const db = await replicaFrom(BASE)
  const outcome = await allOrNothing(db, () => db.applyBundle(bundle))
  if (outcome === ACCEPTED) await assertSound(db)
  await db.close()
  return outcome
}
