// node --expose-gc large.js NODES: loads a graph with five edges a node, on disk, and prints what it took.
import assert from 'node:assert/strict'
import { open } from 'weftdb'
import { inScratchFolder } from '../harness.js'

const nodes = Number(process.argv[2])
const BATCH = 10_000

async function inBatches(db, count, add) {
  for (let start = 0; start < count; start += BATCH) {
    await db.transaction((tx) => {
      for (let i = start; i < start + BATCH; i++) add(tx, i)
    })
  }
}

await inScratchFolder(async (folder) => {
  const startMs = performance.now()
  const db = await open(folder)
  await inBatches(db, nodes, (tx, i) =>
    tx.addNode({
      id: `n${i}`,
      labels: ['Item'],
      properties: { name: `node-${i}`, status: i % 3 ? 'active' : 'idle', seq: i },
    }),
  )
  // The square of an even spread, so that low nodes get most of the edges.
  const target = (i) => Math.floor(((Math.imul(i, 2654435761) >>> 0) / 2 ** 32) ** 2 * nodes)
  await inBatches(db, 5 * nodes, (tx, i) =>
    tx.addEdge({ type: 'LINK', from: `n${i % nodes}`, to: `n${target(i)}`, properties: { weight: i % 100 } }),
  )
  const loadMs = performance.now() - startMs
  assert.equal(db.graph.outgoing('n1').length, 5)
  assert.ok(db.graph.incoming('n0').length > 5)
  await db.close()
  const peakBytes = process.resourceUsage().maxRSS * 1024
  console.log(JSON.stringify({ loadMs, peakBytes }))
})
