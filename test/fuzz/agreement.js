import assert from 'node:assert/strict'
import { childRunning } from './child.js'
import { ACCEPTED } from './outcome.js'
import { verdictOn } from './verdict.js'

// It ends by itself once this process has.
const twin = childRunning(new URL('twin.js', import.meta.url))

/** Gives a segment to a replica here and to its twin. Their reasons for a refusal may differ, and nothing else. */
export async function agreedOutcome(packed) {
  const [ours, theirs] = await Promise.allSettled([verdictOn(packed, { thorough: true }), twin.ask(packed)])
  for (const { status, reason } of [ours, theirs]) if (status === 'rejected') throw reason
  const [here, there] = [ours.value, theirs.value]
  assert.deepEqual(
    [there.outcome === ACCEPTED, there.shown],
    [here.outcome === ACCEPTED, here.shown],
    `Node says ${here.outcome}, and a browser says ${there.outcome}`,
  )
  return here.outcome
}
