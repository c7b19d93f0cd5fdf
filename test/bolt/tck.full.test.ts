import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { runSuite } from '../tck/suite.js'
import { openSession, stopServing } from './tck-driver.js'

test('the openCypher TCK passes through neo4j-driver as it does embedded', { timeout: 600_000 }, async () => {
  onTestFinished(stopServing)
  const outcomes = await runSuite(join(process.env.WEFT_DATA, 'tck'), openSession)
  expect(outcomes).toHaveLength(3897)
  expect(outcomes.filter(({ failure, excepted }) => failure && !excepted)).toEqual([])
})
