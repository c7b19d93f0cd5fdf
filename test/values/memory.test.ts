import { afterEach, expect, test, vi } from 'vitest'
import { platform } from '#platform'
import { reserve } from '../../query/values/budget.ts'

const GiB = 2 ** 30

afterEach(() => vi.restoreAllMocks())

test('an allocation that the heap has no room for is refused', () => {
  expect(() => reserve(1024 * GiB, 'The list')).toThrow(expect.objectContaining({ code: 'OUT_OF_MEMORY' }))
})

test('garbage from an earlier query is no reason to refuse the next', () => {
  vi.spyOn(platform, 'heapRoomBytes').mockImplementation((collectFirst) => (collectFirst ? 64 * GiB : 0))
  expect(() => reserve(GiB, 'The list')).not.toThrow()
})
