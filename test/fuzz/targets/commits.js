// Commits that are signed as they should be, whatever they hold.
import fc from 'fast-check'
import { fromHex } from '../../../dist/core/bytes.js'
import { cbor } from '../../support/reference.js'
import { agreedOutcome } from '../agreement.js'
import { commitOf, segmentOf } from '../forge.js'
import { BASE_HEAD, BODIES, GRAPH_ID, OWNER, WRITER } from '../history.js'
import { byteChanges, treeChanges } from '../mutations.js'

const WAYS = {
  ops: (change, body) => ({ body: cbor(change(body)) }),
  bytes: (change, body) => ({ body: change(cbor(body)) }),
  note(change, body) {
    const [timeMs, message, actor] = change([1n, 'A message', 'an actor'])
    return { body: cbor(body), timeMs, message, actor }
  },
}

export const inputs = fc.record({
  mutation: fc.oneof(
    { arbitrary: fc.tuple(fc.constant('ops'), treeChanges(BODIES)), weight: 8 },
    { arbitrary: fc.tuple(fc.constant('bytes'), byteChanges), weight: 2 },
    fc.tuple(fc.constant('note'), treeChanges()),
  ),
  changed: fc.noBias(fc.nat(BODIES.length - 1)),
  // A valid commit beside it or before it. The last body withdraws a revoke, and is not valid without that.
  other: fc.noBias(fc.nat(BODIES.length - 2)),
  isConcurrent: fc.boolean(),
})

export function attempt({ mutation: [way, change], changed, other, isConcurrent }) {
  const base = [fromHex(BASE_HEAD)]
  const writers = commitOf({ author: WRITER, parents: base, body: cbor(BODIES[1]), timeMs: 0 })
  const valid = commitOf({ author: OWNER, parents: base, body: cbor(BODIES[other]), timeMs: 0 })
  const parents = isConcurrent ? base : [valid.hash]
  const odd = commitOf({ author: OWNER, parents, ...WAYS[way](change, BODIES[changed]) })
  if (!isConcurrent) return agreedOutcome(segmentOf(GRAPH_ID, [writers, valid, odd]))
  // The owner's one signature must cover both branches.
  const merge = commitOf({ author: OWNER, parents: [valid.hash, odd.hash], body: cbor([[]]) })
  return agreedOutcome(segmentOf(GRAPH_ID, [writers, valid, odd, merge]))
}
