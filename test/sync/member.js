// One process of a fleet: node member.js FOLDER [URL...]. It serves its replica and links to each URL.
// It obeys its parent's messages one at a time, and sends each write's id once that is acknowledged.
import { on } from 'node:events'
import { setTimeout as delay } from 'node:timers/promises'
import { open } from '../../dist/index.js'
import { serve } from '../../dist/serve/index.js'

const [folder, ...urls] = process.argv.slice(2)
const db = await open(folder, { create: false })
const faults = []
const server = await serve(db, { port: 0, onPeer: ({ error }) => error && faults.push(error.message) })
const links = urls.map((url) => db.connect(url, { maxBackoff: 300 }))
const synced = () => Promise.all(links.map((link) => link.synced()))

const orders = {
  async write(ids) {
    await synced()
    for (const id of ids) {
      await db.transaction((tx) => {
        tx.addNode({ id })
        tx.addNode({ id: 'contested', properties: { by: id } })
      })
      process.send({ wrote: id })
      await delay(5)
    }
  },
  digest: () => synced().then(() => db.digest()),
  faults: () => faults,
  async memoryBytes() {
    // Buffers are freed a turn after they are collected.
    for (let i = 0; i < 3; i++) await delay(10, globalThis.gc())
    const { heapUsed, external } = process.memoryUsage()
    return heapUsed + external
  },
}

process.send({ answer: server.port })
for await (const [{ order, argument }] of on(process, 'message')) {
  if (order === 'stop') break
  process.send({ answer: (await orders[order](argument)) ?? null })
}
await db.close()
process.disconnect()
