// node durable.js COUNT: prints µs per durable write, beside the floor of one signature and one flushed put.
import assert from 'node:assert/strict'
import { generateKeyPairSync, sign } from 'node:crypto'
import { join } from 'node:path'
import { Level } from 'level'
import { open } from 'weftdb'
import { inScratchFolder } from '../harness.js'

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
  let written = 0
  const write = () => db.transaction((tx) => tx.addNode({ properties: { seq: written++ } }))
  const ways = {
    async floor(times) {
      for (let i = 0; i < times; i++)
        await level.put(`${written}/${i}`, sign(null, Buffer.alloc(80, i), privateKey), { sync: true })
    },
    async awaited(times) {
      for (let i = 0; i < times; i++) await write()
    },
    together: (times) => Promise.all(Array.from({ length: times }, write)),
  }
  const figures = {}
  for (const [name, work] of Object.entries(ways)) {
    await work(count / 10)
    figures[name] = await microsecondsEach(name === 'together' ? count : count / 5, work)
  }
  assert.equal(db.graph.nodes().count(), written)
  await Promise.all([db.close(), level.close()])
  console.log(JSON.stringify(figures))
})
