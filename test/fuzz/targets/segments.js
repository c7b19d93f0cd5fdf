import { constants, deflateRawSync, inflateRawSync } from 'node:zlib'
import fc from 'fast-check'
import { decode } from '../../../dist/core/cbor.js'
import { cbor } from '../../support/reference.js'
import { agreedOutcome } from '../agreement.js'
import { plainSegment } from '../forge.js'
import { SEGMENTS } from '../history.js'
import { byteChanges, treeChanges } from '../mutations.js'

const payload = inflateRawSync(SEGMENTS[0].subarray(2))
const deflated = (...parts) => Buffer.concat([Uint8Array.of(1, 1), ...parts])

/** A block of each of DEFLATE's three types that leaves its stream open, with the rest of the payload after it. */
const SPLITS = [0, 1, 300].flatMap((at) =>
  [{ level: 0 }, { strategy: constants.Z_FIXED }, {}].map((options) => [
    deflateRawSync(payload.subarray(0, at), { ...options, finishFlush: constants.Z_FULL_FLUSH }),
    deflateRawSync(payload.subarray(at)),
  ]),
)

const WAYS = {
  packed: (change) => change(SEGMENTS[0]),
  payload: (change) => plainSegment(change(payload)),
  // Inflaters differ in the damage that they overlook, and the signatures can't tell if the output is the same.
  firstBlock: (change, [first, rest]) => deflated(change(first.subarray(0, 24)), first.subarray(24), rest),
  end: (change, [first, rest]) => deflated(first, rest.subarray(0, -2), change(rest.subarray(-2))),
  items: (change) => plainSegment(cbor(change(decode(payload)))),
}

const split = fc.nat(SPLITS.length - 1)
export const inputs = fc.oneof(
  { arbitrary: fc.tuple(fc.constantFrom('packed', 'payload', 'firstBlock', 'end'), byteChanges, split), weight: 3 },
  fc.tuple(fc.constant('items'), treeChanges(), split),
)

export const attempt = ([way, change, split]) => agreedOutcome(WAYS[way](change, SPLITS[split]))
