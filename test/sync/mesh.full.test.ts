import { once } from 'node:events'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, scratchFolder } from '../support/replicas.ts'
import { fleetOf, startMember } from './fleet.ts'
import { linked, relayTo } from './network.ts'
import { dial, enter, greet, prove, sendEndlessSegment } from './raw-peer.ts'

test('five processes in a mesh write through dropped links and kills, and end with one digest and every write', async () => {
  const relays = await Promise.all(Array.from({ length: 5 }, () => relayTo(undefined)))
  const fleet = await fleetOf(await open(), 5, {
    peersOf: (index) => [1, 2].map((step) => relays[(index + step) % 5].url),
    onPort: (index, port) => Object.assign(relays[index], { port }),
  })
  for (let victim = 0; victim < 5; victim++) {
    await fleet.writeAndKill(victim, () => {
      relays[(victim + 1) % 5].cut()
      relays[(victim + 3) % 5].cutAfterBytes = 1 + Math.floor(Math.random() * 2000)
    })
  }
  const digests = await fleet.finish()
  expect(new Set(digests).size).toBe(1)
  for (const folder of fleet.folders) {
    const db = await open(folder)
    expect(await db.digest()).toBe(digests[0])
    expect(fleet.acknowledged.filter((id) => !db.graph.node(id))).toEqual([])
    expect(await db.verify()).toMatchObject({ ok: true })
    await db.close()
  }
}, 300_000)

test("a server's memory stays flat while it drops bad peers, and a good one goes on", async () => {
  const folder = scratchFolder()
  const owner = await open(folder)
  const [good, member] = [await clone(owner), await clone(owner)]
  await owner.close()
  const server = await startMember(folder)
  const url = `ws://127.0.0.1:${server.port}`
  const link = linked(good, url)
  await link.synced()
  const statuses = []
  link.on('status', (status) => statuses.push(status))

  const dropped = async (peer, misbehave) => {
    const closed = once(peer.socket, 'close').catch(() => {})
    await misbehave(peer)
    await closed
  }
  async function siege(rounds) {
    for (let i = 0; i < rounds; i++) {
      await dropped(await dial(url), ({ socket }) => socket.send(Buffer.alloc(10_000, 0xff)))
      await dropped(await dial(url), ({ socket }) => socket.send(Buffer.alloc(300_000)))
      await dropped(await dial(url), async (peer) =>
        peer.say('proof', [prove(member, await greet(peer, member), 'answerer'), [], null]),
      )
      await dropped(await enter(url, member), ({ socket }) => socket.send(Buffer.alloc(200_000, 0xff)))
    }
    await dropped(await enter(url, member), sendEndlessSegment)
    await add(good, `after${rounds}`)
    await link.synced()
    return server.ask('memoryBytes')
  }
  const warmBytes = await siege(10)
  // To keep the frames would take 50 MB, and the segment 260 MiB.
  expect((await siege(100)) - warmBytes).toBeLessThan(3_000_000)
  await expect.poll(async () => (await server.ask('faults')).length, { timeout: 30_000 }).toBe(4 * 110 + 2)
  expect(statuses).toEqual([])
  expect(await server.ask('digest')).toBe(await good.digest())
})
