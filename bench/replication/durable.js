// node durable.js COUNT: prints µs per durable write, beside the floor of one signature and one flushed put.
import assert from 'node:assert/strict'
import { generateKeyPairSync, sign } from 'node:crypto'
import { join } from 'node:path'
import { Level } from 'level'
import { open } from 'weftdb'
import { inScratchFolder, median } from '../harness.js'

const ROUNDS = 9
const count = Number(process.argv[2])

async function microsecondsEach(times, work) {
  const startMs = performance.now()
  await work(times)
  return ((performance.now() - startMs) * 1000) / times
}

await inScratchFolder(async (folder) => {
  const level = new Level(join(folder, 'floor'), { valueEncoding: 'view' })
  const db = await open(join(folder, 'weft'))
  const { privateKey } = generateKeyPairSync('ed25519')
  let [written, puts] = [0, 0]
  const write = () => db.transaction((tx) => tx.addNode({ properties: { seq: written++ } }))
  const ways = {
    async floor(times) {
      for (let i = 0; i < times; i++)
        await level.put(String(puts++), sign(null, Buffer.alloc(80, i), privateKey), { sync: true })
    },
    async awaited(times) {
      for (let i = 0; i < times; i++) await write()
    },
    together: (times) => Promise.all(Array.from({ length: times }, write)),
  }
  // In turns, since the disk's speed drifts. The first half warms up.
  const rounds = []
  for (let round = 0; round < 2 * ROUNDS; round++) {
    const figures = {}
    for (const [name, work] of Object.entries(ways))
      figures[name] = await microsecondsEach(name === 'together' ? count : count / 20, work)
    rounds.push(figures)
  }
  const warm = (name) => [name, median(rounds.slice(ROUNDS).map((figures) => figures[name]))]
  assert.equal(db.graph.nodes().count(), written)
  await Promise.all([db.close(), level.close()])
  console.log(JSON.stringify(Object.fromEntries(Object.keys(ways).map(warm))))
})
