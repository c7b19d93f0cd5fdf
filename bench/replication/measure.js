// node --expose-gc measure.js LIBRARY LAYOUT WORKLOAD SIZE [once]: prints the first run's figure, and the warm one.
import { join } from 'node:path'
import { inScratchFolder, median } from '../harness.js'
import { WORKLOADS } from './workloads.js'

const WARM_UP_MS = 2500
const MEASURE_MS = 3000
const [name, layout, workload, size, once] = process.argv.slice(2)
const library = (await import(name === 'weft' ? './weft.js' : `../peers/${name}.js`)).default(layout)

await inScratchFolder(async (folder) => {
  let runs = 0
  const run = () => WORKLOADS[workload](library, Number(size), join(folder, String(runs++)))
  const warmAtMs = performance.now() + WARM_UP_MS
  const first = await run()
  if (once) return console.log(JSON.stringify({ first, warm: first }))
  while (performance.now() < warmAtMs) await run()
  const figures = []
  const endMs = performance.now() + MEASURE_MS
  while (figures.length < 3 || performance.now() < endMs) figures.push(await run())
  console.log(JSON.stringify({ first, warm: median(figures) }))
})
