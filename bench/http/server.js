// One server in a process of its own. It tells its parent its address, and answers each message with its state.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { open } from 'weftdb'
import { serve } from 'weftdb/serve'

const [kind, folder, accounts] = process.argv.slice(2)

async function echo() {
  const server = createServer((request, response) => {
    const chunks = []
    request.on('data', (chunk) => chunks.push(chunk)).on('end', () => response.end(Buffer.concat(chunks)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { port: server.address().port, token: '', close: () => server.close() }
}

async function weft() {
  const db = await open(folder)
  await db.query('CREATE INDEX FOR (a:Account) ON (a.number)')
  await db.transaction((tx) => {
    for (let number = 0; number < accounts; number++) {
      tx.addNode({ id: `a${number}`, labels: ['Account'], properties: { number, balance: 0 } })
    }
    for (let number = 0; number < accounts; number++) {
      for (const step of [1, 7, 49])
        tx.addEdge({ type: 'PAYS', from: `a${number}`, to: `a${(number + step) % accounts}` })
    }
  })
  // One token makes all the requests, as fast as it can.
  const server = await serve(db, { port: 0, limits: { rate: Number.POSITIVE_INFINITY } })
  return {
    port: server.port,
    token: await server.createToken({ name: 'load', role: 'write' }),
    close: () => db.close(),
  }
}

const { close, ...address } = await { echo, weft }[kind]()
process.on('message', () => {
  globalThis.gc()
  const { rss, heapUsed, external } = process.memoryUsage()
  const { user, system } = process.cpuUsage()
  process.send({ rss, heapUsed, external, cpuMs: (user + system) / 1000 })
})
process.on('disconnect', close)
process.send(address)
