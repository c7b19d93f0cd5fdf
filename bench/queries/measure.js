// Times one engine on one workload, from the query at position `first` on, and tells its parent as it goes.
import { createHash } from 'node:crypto'
import { median } from '../harness.js'
import { VARIANTS, WORKLOADS } from './workloads.js'

const [engine, workload, data, size, first, budget] = process.argv.slice(2)
const { graph, queries, params, check } = WORKLOADS[workload](data, Number(size))
const { default: start } = await import(engine === 'weft' ? './weft.js' : `../peers/${engine}.js`)
const prepare = await start(graph())
const tell = (message) => new Promise((resolve) => process.send(message, resolve))

/** The same for the same rows, in any order, be their integers numbers or bigints. */
function digestOf(rows) {
  const cellsOf = (row) =>
    Object.keys(row)
      .sort()
      .map((key) => row[key])
  const lines = rows.map((row) => JSON.stringify(cellsOf(row).map(String)))
  return createHash('sha256').update(lines.sort().join()).digest('hex')
}

/** Runs for the budget, and at least twice through the variants unless that takes five times as long. */
async function measure(text) {
  const ask = prepare(text)
  const answers = []
  const time = async (run) => {
    const given = params(run)
    const startMs = performance.now()
    const rows = await ask(given)
    const ms = performance.now() - startMs
    if (run < VARIANTS) answers.push(digestOf(check ? await prepare(check)({}) : rows))
    if (ms > 100) await tell({ kind: 'alive' })
    return ms
  }
  // It may build an index, and must not use up the budget.
  await time(0)
  const times = []
  for (let totalMs = 0; totalMs < budget || (times.length < 2 * VARIANTS && totalMs < 5 * budget); ) {
    times.push(await time(times.length + 1))
    totalMs += times.at(-1)
  }
  // The first half warms up.
  return { ms: median(times.slice(times.length >> 1)), answers }
}

await tell({ kind: 'alive' })
for (const text of Object.values(queries).slice(Number(first))) {
  await tell({ kind: 'result', ...(await measure(text).catch((error) => ({ failure: error.message }))) })
}
process.exit()
