import { afterAll, describe, expect, test } from 'vitest'
import { LIMITS } from '../../core/limits.ts'
import { childRunning } from '../fuzz/child.js'
import { failure } from '../support/replicas.ts'
import { WAYS } from './ways.js'

const PROBE = new URL('probe.js', import.meta.url)
const roomy = childRunning(PROBE, { heapMiB: 4096 })
const capped = childRunning(PROBE, { heapMiB: 512 })
afterAll(() => Promise.all([roomy.stop(), capped.stop()]))

/** The HTTP limit is the default of a server's option, and goes by that one's name. */
const nameOf = (limit) => (limit === 'httpBodyBytes' ? 'bodyBytes' : limit)

test('every limit is tested', () => {
  expect(Object.keys(WAYS).sort()).toEqual(Object.keys(LIMITS).sort())
})

describe.each(Object.keys(WAYS))('%s', (limit) => {
  test.each(Object.keys(WAYS[limit]))('is taken at the limit: %s', async (way) => {
    expect((await roomy.ask({ limit, way, amount: LIMITS[limit] })).refusal).toBeUndefined()
  })

  test.each(Object.keys(WAYS[limit]))('is refused one over, in a heap of 512 MiB: %s', async (way) => {
    expect(await capped.ask({ limit, way, amount: LIMITS[limit] + 1 })).toEqual({
      refusal: failure('LIMIT_EXCEEDED', nameOf(limit)),
      changed: false,
    })
  })
})

test('a body within the limit whose values would fill the heap is refused', async () => {
  const { refusal } = await capped.ask({ limit: 'httpBodyBytes', way: 'empty objects', amount: LIMITS.httpBodyBytes })
  expect(refusal).toEqual(failure('OUT_OF_MEMORY', /The body/))
})
