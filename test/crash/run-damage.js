// node test/crash/run-damage.js [--minutes M]. Harms a replica's files at random, and counts what came of it.
import { randomInt } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { damageAndRepair, filesOf, HARMS, makeSpecimens } from './damage.js'

const { values } = parseArgs({ options: { minutes: { type: 'string', default: '1' } } })
const endMs = performance.now() + Number(values.minutes) * 60_000
const pick = (list) => list[randomInt(list.length)]

const folder = mkdtempSync(join(tmpdir(), 'weft-damage-'))
const specimens = await makeSpecimens(folder)
const tally = {}
do {
  const state = pick(['closed', 'crashed'])
  // Deleting has few cases, and flipping the most.
  const harm = pick([...Object.keys(HARMS), 'flip', 'flip', 'flip', 'smear', 'cut'])
  const trial = { state, file: pick(filesOf(specimens[state])), harm, share: Math.random() }
  const outcome = await damageAndRepair(specimens, join(folder, 'harmed'), trial).catch((error) => {
    console.error(error, `\nThis trial failed: ${JSON.stringify(trial)}. The files are in ${folder}.`)
    process.exit(1)
  })
  tally[harm] ??= {}
  tally[harm][outcome] = (tally[harm][outcome] ?? 0) + 1
} while (performance.now() < endMs)
rmSync(folder, { recursive: true })
console.table(tally)
console.log('No trial showed a wrong graph, and each repair gave the whole history back.')
