import { afterAll, expect, test } from 'vitest'
import { BATCHES, startFuzzer } from './fuzzer.js'

const fuzzer = startFuzzer()
afterAll(fuzzer.stop)

test.each(Object.keys(BATCHES))('changed %s give a result or a WeftError, within a small heap', async (target) => {
  const { outcomes, failure } = await fuzzer.run(target, 1)
  expect(failure).toBeUndefined()
  // Else the changes are too mild or too wild to find anything.
  expect(outcomes.accepted).toBeGreaterThan(0)
  expect(outcomes.accepted).toBeLessThan(BATCHES[target])
})
