// Times one engine on one workload, from the query at position `first` on, and tells its parent as it goes.
import { createHash } from 'node:crypto'
import { median } from '../harness.js'
import { VARIANTS, WORKLOADS } from './workloads.js'

const [engine, workload, data, size, first, budget] = process.argv.slice(2)
const { graph, queries, params, check } = WORKLOADS[workload](data, Number(size))
const { default: start } = await import(
  ['weft', 'builder'].includes(engine) ? `./${engine}.js` : `../peers/${engine}.js`
)
const prepare = await start(graph())
const tell = (message) => new Promise((resolve) => process.send(message, resolve))

/** The same for the same rows, in any order, be their integers numbers or bigints. */
function digestOf(rows) {
  const cellsOf = (row) =>
    typeof row === 'object'
      ? Object.keys(row)
          .sort()
          .map((key) => row[key])
      : [row]
  const lines = rows.map((row) => JSON.stringify(cellsOf(row).map(String)))
  return createHash('sha256').update(lines.sort().join()).digest('hex')
}

/** Runs for the budget, and at least twice through the variants unless that takes ten times as long. */
async function measure(text, name) {
  const ask = prepare(text, name)
  const times = []
  const answers = []
  const goesOn = (totalMs) => totalMs < budget || (times.length < 2 * VARIANTS && totalMs < 10 * budget)
  for (let run = 0, totalMs = 0; goesOn(totalMs); totalMs += times[run++]) {
    const given = params(run)
    const startMs = performance.now()
    const rows = await ask(given)
    times.push(performance.now() - startMs)
    if (run < VARIANTS) answers.push(digestOf(check ? await prepare(check)({}) : rows))
    if (times[run] > 100) await tell({ kind: 'alive' })
  }
  // The first half warms up.
  return { ms: median(times.slice(times.length >> 1)), answers }
}

await tell({ kind: 'alive' })
for (const [name, text] of Object.entries(queries).slice(Number(first))) {
  await tell({ kind: 'result', ...(await measure(text, name).catch((error) => ({ failure: error.message }))) })
}
process.exit()
