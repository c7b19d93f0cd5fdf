import fc from 'fast-check'
import { afterEach, expect, test, vi } from 'vitest'
import { Register } from '../../materialize/register.ts'
import { Log } from '../../oplog/log.ts'
import { Membership } from '../../oplog/membership.ts'
import { histories } from './steps.js'
import { play } from './world.js'

const property = fc.asyncProperty(histories, play)

afterEach(() => {
  vi.restoreAllMocks()
})

test('replicas equal the model after every step of a random history', async () => {
  await fc.assert(property, { seed: 1, numRuns: 30 })
})

test.each([
  [
    'causality is decided by the clock',
    () =>
      vi.spyOn(Log.prototype, 'isSeenBy').mockImplementation(function (a, b) {
        return b === this.dag.size || this.compare(a, b) <= 0
      }),
  ],
  ['an invalid value shows', () => vi.spyOn(Register.prototype, 'overrule').mockImplementation(() => {})],
  ['a revoke ends nothing', () => vi.spyOn(Membership.prototype, 'recount').mockImplementation(() => [])],
])('the simulation fails when %s', async (_, sabotage) => {
  sabotage()
  const { errorInstance } = await fc.check(property, { seed: 2, numRuns: 500, endOnFailure: true })
  expect(errorInstance).toMatchObject({ code: 'ERR_ASSERTION' })
})
