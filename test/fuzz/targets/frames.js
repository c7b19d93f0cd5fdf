// A real sync between two replicas that have both written, in which one frame is changed on the way.
import assert from 'node:assert/strict'
import { setImmediate as nextTurn } from 'node:timers/promises'
import fc from 'fast-check'
import { decode } from '../../../dist/core/cbor.js'
import { answerPeer } from '../../../dist/replica/answer.js'
import { withRun } from '../../../dist/replica/sync-run.js'
import { KINDS } from '../../../dist/sync/messages.js'
import { pipe } from '../../../dist/sync/pipe.js'
import { call } from '../../../dist/sync/protocol.js'
import { cbor } from '../../support/reference.js'
import { BASE, replicaFrom, WRITER } from '../history.js'
import { byteChanges, treeChanges } from '../mutations.js'
import { ACCEPTED, assertSound, outcomeOf } from '../outcome.js'

const FRAMES = 22
const QUIET_TURNS = 200

/** What is sent in place of the frame. */
const WAYS = {
  bytes: (frame, change) => [change(frame)],
  fields: (frame, change) => [Buffer.concat([frame.subarray(0, 1), cbor(change(fieldsOf(frame)))])],
  kind: (frame, kind) => [frame.with(0, kind)],
  extra: (frame, kind) => [Uint8Array.of(kind), frame],
  copies: (frame, count) => Array(count).fill(frame),
}

const fieldsOf = (frame) => (frame.length > 1 ? decode(frame.subarray(1)) : [])

export const inputs = fc.tuple(
  fc.noBias(fc.nat(FRAMES - 1)),
  fc.oneof(
    fc.tuple(fc.constant('bytes'), byteChanges),
    { arbitrary: fc.tuple(fc.constant('fields'), treeChanges()), weight: 3 },
    fc.tuple(fc.constantFrom('kind', 'extra'), fc.noBias(fc.nat(KINDS.length))),
    fc.tuple(fc.constant('copies'), fc.constantFrom(0, 2, 40)),
  ),
)

export async function attempt([position, [way, how]]) {
  // One key on two branches takes the search through all its steps.
  const replicas = [await replicaFrom(BASE, WRITER), await replicaFrom(BASE, WRITER)]
  for (const [i, db] of replicas.entries()) await db.transaction((tx) => tx.addNode({ id: `fork${i}` }))
  const [caller, answerer] = replicas.map(({ kernel }) => kernel)
  const ends = pipe()
  let sent = 0
  let quietTurns = 0
  for (const end of ends) {
    const send = end.send.bind(end)
    end.send = (frame) => {
      quietTurns = 0
      for (const passed of sent++ === position ? WAYS[way](frame, how) : [frame]) send(passed)
    }
  }
  const syncing = Promise.allSettled([
    outcomeOf(() => withRun(caller, {}, (run) => call(caller, ends[0], run))),
    outcomeOf(() => withRun(answerer, {}, (run) => answerPeer(answerer, ends[1], run))),
  ])
  // A frame that is lost can leave both waiting.
  while (quietTurns++ < QUIET_TURNS) await nextTurn()
  for (const end of ends) end.close()
  const outcomes = (await syncing).map(({ value, reason }) => value ?? assert.fail(reason))

  await replicas[0].sync(replicas[1])
  assert.equal(await replicas[0].digest(), await replicas[1].digest())
  for (const db of replicas) {
    await assertSound(db)
    await db.close()
  }
  return outcomes.find((outcome) => outcome !== ACCEPTED) ?? ACCEPTED
}
