import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, scratchFolder, team } from '../support/replicas.ts'
import { operatorOf, startCluster } from './servers.ts'

const WRITER = fileURLToPath(new URL('writer.js', import.meta.url))
const SOON = { timeout: 60_000 }

/** A way to a server on which every connection can be cut. */
async function cuttable({ host }) {
  const sockets = new Set()
  const relay = createServer((near) => {
    const far = connect(Number(host.split(':')[1]), '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay())
      from.on('error', () => {}).on('close', () => sockets.delete(from) && to.destroy())
      from.pipe(to)
    }
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  const cut = () => {
    for (const socket of sockets) socket.destroy()
  }
  onTestFinished(() => relay.close() && cut())
  return { host: `127.0.0.1:${relay.address().port}`, cut }
}

async function leaderOf(servers) {
  const { streams } = await operatorOf(servers[0])
  const { config, cluster } = await streams.info('team')
  expect(config.num_replicas).toBe(3)
  return servers[Number(cluster.leader.slice(1))]
}

test('five processes write through cut links, kills and the loss of the leader, and end with every write', async () => {
  const servers = await startCluster('no_advertise: true')
  const relays = await Promise.all(servers.map(cuttable))
  const url = `nats://${relays.map(({ host }) => host)}/team`
  const owner = await open()
  const folders = Array.from({ length: 5 }, scratchFolder)
  for (const folder of folders) await (await clone(owner, folder)).close()
  await owner.sync(url)

  const acknowledged = []
  let started = 0
  const start = (folder) => {
    const child = spawn(process.execPath, [WRITER, folder, url, `p${started++}`], {
      stdio: ['pipe', 'pipe', 'inherit'],
    })
    onTestFinished(() => void child.kill('SIGKILL'))
    const writer = { child, writes: 0, digests: [] }
    createInterface(child.stdout).on('line', (line) => {
      const [kind, value] = line.split(' ')
      if (kind === 'digest') return writer.digests.push(value)
      writer.writes++
      return acknowledged.push(value)
    })
    return writer
  }
  const writers = folders.map(start)
  const everyoneWrites = async () => {
    const before = writers.map(({ writes }) => writes)
    await expect.poll(() => writers.every(({ writes }, i) => writes >= before[i] + 10), SOON).toBe(true)
  }

  for (let round = 0; round < 10; round++) {
    await everyoneWrites()
    if (round === 4) await (await leaderOf(servers)).kill()
    relays[round % 3].cut()
    const { child } = writers[round % 5]
    child.kill('SIGKILL')
    await once(child, 'close')
    writers[round % 5] = start(folders[round % 5])
  }
  await everyoneWrites()

  // Once to publish everything, and once more to read what the others published last.
  for (const count of [1, 2]) {
    for (const { child } of writers) child.stdin.write('\n')
    await expect.poll(() => writers.map(({ digests }) => digests.length), SOON).toEqual(Array(5).fill(count))
  }
  const copy = await clone(url)
  expect(writers.map(({ digests }) => digests[1])).toEqual(Array(5).fill(await copy.digest()))
  expect(acknowledged.filter((id) => !copy.graph.node(id))).toEqual([])
  const exits = writers.map(({ child }) => once(child, 'exit'))
  for (const { child } of writers) child.stdin.end()
  expect(await Promise.all(exits)).toEqual(Array(5).fill([0, null]))
}, 300_000)

test('a link whose only named server dies moves to another of the cluster', async () => {
  const servers = await startCluster()
  const [owner, writer] = await team(['writer'])
  await owner.sync(servers[0].url)
  const leader = await leaderOf(servers)
  const links = [owner, writer].map((db) => db.connect(leader.url))
  onTestFinished(() => Promise.all([owner.close(), writer.close()]))
  for (const link of links) await link.synced()
  await leader.kill()
  await add(owner, 'after')
  await expect.poll(() => writer.graph.node('after'), SOON).toBeDefined()
})
