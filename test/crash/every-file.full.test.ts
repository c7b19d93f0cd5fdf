import { join } from 'node:path'
import { expect, test } from 'vitest'
import { scratchFolder } from '../support/replicas.ts'
import { damageAndRepair, filesOf, makeSpecimens } from './damage.js'

test.each([
  ['closed', 0.6],
  ['crashed', 0.02],
])('harm to any file of a %s replica never shows a wrong graph, and is repaired', async (state, share) => {
  const folder = scratchFolder()
  const specimens = await makeSpecimens(folder)
  const outcomes = new Set()
  for (const file of filesOf(specimens[state])) {
    for (const harm of ['flip', 'cut', 'delete'])
      outcomes.add(await damageAndRepair(specimens, join(folder, 'harmed'), { state, file, harm, share }))
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['at open', 'harmless']))
})
