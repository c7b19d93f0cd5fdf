// What sync costs over WebSocket, on loopback. The server is `weft serve`, in a process of its own, on disk.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { WebSocket, WebSocketServer } from 'ws'
import { clone, open } from '../../dist/index.js'
import { KINDS } from '../../dist/sync/messages.js'
import { figure, inScratchFolder, median } from '../harness.js'
import { latencyCells, timeDeliveries, writeReading } from '../network/deliveries.js'

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))

export default async function network({ quick }) {
  const inStep = []
  for (const commits of quick ? [10, 1000] : [10, 1000, 100_000]) inStep.push(await settled(commits))
  const live = []
  for (const peers of quick ? [1, 10] : [1, 10, 50, 200]) live.push(await followed(peers, quick ? 50 : 100))
  return [
    {
      title: 'Two replicas in step. Target: one round trip after the handshake, and under 1 KB, at any length',
      columns: ['Commits', 'Round trips after the handshake', 'Bytes, handshake included', 'Time'],
      rows: inStep,
    },
    {
      title: 'Live peers of one server, all in one other process, in memory. Target: 200 stay in step',
      columns: [
        'Live peers',
        'Commit to peer, median',
        '99th percentile',
        'Bytes a commit, to each',
        'All write at once: in step after',
        'Digests',
      ],
      rows: live,
    },
  ]
}

/** Makes a graph with `prepare`, serves it, and gives `work` the URL and what `prepare` returned. */
function withServer(prepare, work) {
  return inScratchFolder(async (folder) => {
    const db = await open(folder)
    const prepared = await prepare(db).finally(() => db.close())
    const argv = [MAIN, '-d', folder, 'serve', '--port', '0']
    const server = spawn(process.execPath, argv, { stdio: ['ignore', 'pipe', 'ignore'] })
    const exited = once(server, 'exit')
    try {
      for await (const line of createInterface(server.stdout)) {
        const url = /http:\/\/[\d.:]+/.exec(line)?.[0]
        if (url) return await work(url, prepared)
      }
      throw new Error('weft serve ended before it listened.')
    } finally {
      server.kill()
      await exited
    }
  })
}

function settled(commits) {
  const prepare = async (db) => {
    await Promise.all(Array.from({ length: commits }, (_, i) => writeReading(db, i)))
    return clone(db)
  }
  return withServer(prepare, async (url, peer) => {
    const timesMs = []
    let bytes
    for (let i = 0; i < 21; i++) {
      const startMs = performance.now()
      const { bytesSent, bytesReceived } = await peer.sync(url)
      timesMs.push(performance.now() - startMs)
      bytes = bytesSent + bytesReceived
    }
    const roundTrips = await countRoundTrips(peer, url)
    await peer.close()
    return [figure(commits), String(roundTrips), figure(bytes), figure(median(timesMs), 'ms')]
  })
}

/** Syncs through a relay that holds each side's frames until that side has fallen silent, and counts the turns. */
async function countRoundTrips(peer, url) {
  const relay = new WebSocketServer({ host: '127.0.0.1', port: 0 })
  await once(relay, 'listening')
  let roundTrips = 0
  let welcomed = false
  relay.on('connection', (near) => {
    const far = new WebSocket(url)
    near.pause()
    far.on('open', () => near.resume())
    passInBursts(near, far, () => {})
    passInBursts(far, near, (frames) => {
      if (welcomed) roundTrips++
      welcomed ||= frames.some((frame) => KINDS[frame[0]] === 'welcome')
    })
  })
  await peer.sync(`ws://127.0.0.1:${relay.address().port}`)
  relay.close()
  return roundTrips
}

function passInBursts(from, to, onBurst) {
  const frames = []
  let timer
  const flush = () => {
    clearTimeout(timer)
    if (frames.length > 0) onBurst(frames)
    for (const frame of frames.splice(0)) to.send(frame)
  }
  from.on('message', (frame) => {
    frames.push(frame)
    clearTimeout(timer)
    timer = setTimeout(flush, 100)
  })
  from.on('close', () => {
    flush()
    to.close()
  })
}

function followed(peers, commits) {
  const prepare = async (db) => {
    const replicas = []
    while (replicas.length <= peers) replicas.push(await clone(db))
    return replicas
  }
  return withServer(prepare, async (url, replicas) => {
    const links = replicas.map((db) => db.connect(url))
    const allSynced = () => Promise.all(links.map((link) => link.synced()))
    let receivedBytes = 0
    links[1].on('progress', ({ bytesReceived }) => {
      receivedBytes = bytesReceived
    })
    await allSynced()
    const beforeBytes = receivedBytes
    const timesMs = await timeDeliveries(replicas[0], replicas.slice(1), commits)
    await links[1].synced()
    const commitBytes = (receivedBytes - beforeBytes) / commits

    const startMs = performance.now()
    await Promise.all(replicas.map((db, i) => writeReading(db, commits + i)))
    // Once for the server to store every write, and once for every peer to get them.
    await allSynced()
    await allSynced()
    const burstMs = performance.now() - startMs
    const digests = new Set(await Promise.all(replicas.map((db) => db.digest())))
    await Promise.all(replicas.map((db) => db.close()))
    return [String(peers), ...latencyCells(timesMs), figure(commitBytes), figure(burstMs, 'ms'), String(digests.size)]
  })
}
