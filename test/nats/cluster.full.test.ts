import { expect, onTestFinished, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, team } from '../support/replicas.ts'
import { fleetOf } from '../sync/fleet.ts'
import { relayTo } from '../sync/network.ts'
import { operatorOf, startCluster } from './servers.ts'

const SOON = { timeout: 60_000 }

async function leaderOf(servers) {
  const { streams } = await operatorOf(servers[0])
  const { config, cluster } = await streams.info('team')
  expect(config.num_replicas).toBe(3)
  return servers[Number(cluster.leader.slice(1))]
}

test('five processes write through cut links, kills and the loss of the leader, and end with every write', async () => {
  const servers = await startCluster('no_advertise: true')
  const relays = await Promise.all(servers.map(({ port }) => relayTo(port)))
  const url = `nats://${relays.map((relay) => new URL(relay.url).host)}/team`
  const owner = await open()
  const fleet = await fleetOf(owner, 5, { peersOf: () => [url], beforeStart: () => owner.sync(url) })
  for (let round = 0; round < 5; round++) {
    const leader = round === 2 ? await leaderOf(servers) : undefined
    await fleet.writeAndKill(round, async () => {
      relays[round % 3].cut()
      if (!leader) return
      relays[servers.indexOf(leader)].port = undefined
      await leader.kill()
    })
  }
  const digests = await fleet.finish()
  const copy = await clone(url)
  expect(digests).toEqual(Array(5).fill(await copy.digest()))
  expect(fleet.acknowledged.filter((id) => !copy.graph.node(id))).toEqual([])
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
