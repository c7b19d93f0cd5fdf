import fc from 'fast-check'
import { test } from 'vitest'
import { histories } from '../simulation/steps.js'
import * as holds from './properties.js'

const numRuns = Number(process.env.WEFT_RUNS ?? 15)

test.each([
  ['at(heads) equals a fresh replica that was given only those commits', holds.atEqualsAFreshReplica],
  ['at(heads) equals the naive model, in versions that no replica was at', holds.atEqualsTheModel],
  ['applying diff(a, b) to a gives b', holds.diffLeadsFromOneVersionToTheOther],
  ['reverting the newest commit restores the graph before it', holds.revertOfTheNewestRestoresTheDigest],
  ['every replica gives the same log, histories and conflicts', holds.replicasTellOneStory],
  ['a revert is refused whole, or goes through by force', holds.anyCommitCanBeRevertedByForce],
])('%s', async (_, property) => {
  await fc.assert(fc.asyncProperty(histories, property), { seed: 6, numRuns })
})
