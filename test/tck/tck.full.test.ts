import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openSession } from './embedded-driver.js'
import { runSuite } from './suite.js'

test('every scenario of the openCypher TCK passes, but for a list of maps as a property', async () => {
  const outcomes = await runSuite(join(process.env.WEFT_DATA, 'tck'), openSession)
  expect(outcomes).toHaveLength(3897)
  expect(outcomes.filter(({ failure, excepted }) => failure && !excepted)).toEqual([])
})
