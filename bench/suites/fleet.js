// What a JetStream fleet costs. It needs nats-server on the PATH, and starts one on loopback.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { clone, open } from '../../dist/index.js'
import { figure, inScratchFolder } from '../harness.js'
import { latencyCells, timeDeliveries, writeReading } from '../network/deliveries.js'

export default async function fleet({ quick }) {
  if (spawnSync('nats-server', ['-v']).error) {
    console.error('The suite fleet needs nats-server, which is not on the PATH.')
    return []
  }
  const rows = []
  for (const peers of quick ? [1, 10] : [1, 10, 50, 200]) {
    rows.push(await withServer((url) => followed(url, peers, quick ? 100 : 300)))
  }
  const columns = ['Live peers', 'Commit to peer, median', '99th percentile', 'Bytes a commit']
  return [
    { title: 'NATS JetStream: one writer, with every replica in one process', columns, rows },
    await withServer((url) => cloned(url, quick ? 500 : 5000)),
  ]
}

function withServer(work) {
  return inScratchFolder(async (folder) => {
    const flags = ['-a', '127.0.0.1', '-p', '-1', '-js', '-sd', folder]
    const server = spawn('nats-server', flags, { stdio: ['ignore', 'ignore', 'pipe'] })
    const exited = once(server, 'exit')
    try {
      for await (const line of createInterface(server.stderr)) {
        const host = /client connections on (\S+)/.exec(line)?.[1]
        if (host) return await work(`nats://${host}/bench`)
      }
      throw new Error('nats-server ended before it listened.')
    } finally {
      server.kill()
      await exited
    }
  })
}

async function followed(url, peers, commits) {
  const writer = await open()
  await writer.sync(url)
  const readers = []
  while (readers.length < peers) readers.push(await clone(url))
  const links = [writer, ...readers].map((db) => db.connect(url))
  for (const link of links) await link.synced()
  let published
  links[0].on('progress', (progress) => {
    published = progress
  })
  const timesMs = await timeDeliveries(writer, readers, commits)
  await links[0].synced()
  await Promise.all([writer, ...readers].map((db) => db.close()))
  return [String(peers), ...latencyCells(timesMs), figure(published.bytesSent / commits)]
}

async function cloned(url, commits) {
  const writer = await open()
  const link = writer.connect(url)
  for (let i = 0; i < commits; i++) {
    await writeReading(writer, i)
    await link.synced()
  }
  const bundle = await writer.bundle()
  await writer.close()
  const rows = []
  for (const [name, source] of Object.entries({ 'the stream, a message for each commit': url, 'a bundle': bundle })) {
    const startMs = performance.now()
    await (await clone(source)).close()
    rows.push([name, figure(performance.now() - startMs, 'ms')])
  }
  return { title: `A clone of ${figure(commits)} commits, in memory`, columns: ['From', 'Time'], rows }
}
