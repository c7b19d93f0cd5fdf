// One process of a fleet: node writer.js FOLDER URL NAME. It prints each write once that is acknowledged.
import { createInterface } from 'node:readline'
import { setTimeout as delay } from 'node:timers/promises'
import { open } from '../../dist/index.js'

const [folder, url, name] = process.argv.slice(2)
const db = await open(folder, { create: false })
const link = db.connect(url, { maxBackoff: 1000 })

let writing = true
async function write() {
  for (let i = 0; writing; i++) {
    const id = `${name}-${i}`
    await db.transaction((tx) => {
      tx.addNode({ id })
      tx.addNode({ id: 'contested', properties: { by: id } })
    })
    console.log(`wrote ${id}`)
    await delay(40)
  }
}
const written = write()

// Each line asks for a stop to the writing, and the digest once the stream and the replica are in step.
for await (const _ of createInterface(process.stdin)) {
  writing = false
  await written
  await link.synced()
  console.log(`digest ${await db.digest()}`)
}
await db.close()
