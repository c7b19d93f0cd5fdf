// node --expose-gc measure.js LIBRARY LAYOUT WORKLOAD SIZE: prints one figure.
import { join } from 'node:path'
import { inScratchFolder } from '../harness.js'
import { WORKLOADS } from './workloads.js'

const [name, layout, workload, size] = process.argv.slice(2)
const library = (await import(name === 'weft' ? './weft.js' : `../peers/${name}.js`)).default(layout)

await inScratchFolder(async (folder) => {
  // Every library gets the same warm-up. Memory gets none, since a WASM heap never shrinks.
  if (workload !== 'memory') await WORKLOADS[workload](library, 10_000, join(folder, 'warm'))
  console.log(await WORKLOADS[workload](library, Number(size), join(folder, 'measured')))
})
