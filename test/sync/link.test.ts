import { MemoryLevel } from 'memory-level'
import { describe, expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { serve } from '../../serve/index.ts'
import { exposureWarning } from '../../serve/listener.ts'
import { add, failure, team } from '../support/replicas.ts'
import { addNoise, arrival, linked, reaches, relayTo, served } from './network.ts'

describe('a link', () => {
  test('comes back after a cut, and brings what was written on both sides meanwhile', async () => {
    const [owner, laptop] = await team(['writer'])
    const relay = await relayTo((await served(owner)).port)
    const link = linked(laptop, relay.url)
    await link.synced()
    const statuses = []
    link.on('status', (status) => statuses.push(status))
    relay.silent = true
    await add(owner, 'there')
    await add(laptop, 'here')
    expect([link.unsent, (await laptop.peers())[0].unsent]).toEqual([1, 1])
    const synced = link.synced()
    relay.cut()
    relay.silent = false
    await synced
    expect([statuses, link.unsent, link.error]).toEqual([['offline', 'connecting', 'live'], 0, undefined])
    expect([laptop.heads, laptop.graph.nodes().count()]).toEqual([owner.heads, 2])
  })

  test('that is dead but not closed is noticed on both sides', async () => {
    const [owner, laptop] = await team(['writer'])
    const server = await served(owner, { heartbeat: 30 })
    const relay = await relayTo(server.port)
    const link = linked(laptop, relay.url, { heartbeat: 200 })
    await link.synced()
    const lost = new Promise((resolve) => link.on('error', resolve))
    relay.silent = true
    await expect
      .poll(() => server.events[1])
      .toMatchObject({ kind: 'dropped', error: failure('CONNECTION_FAILED', /stopped/) })
    expect(await lost).toMatchObject(failure('CONNECTION_FAILED'))
    // Now a call gets no answer at all.
    const caller = linked(laptop, relay.url, { heartbeat: 20 })
    await reaches(caller, 'offline')
    expect(caller.error).toMatchObject(failure('CONNECTION_FAILED', /did not answer/))
    relay.silent = false
    await link.synced()
  })

  test('waits while the server is away, and tries at once when told to', async () => {
    const [owner, laptop] = await team(['writer'])
    const first = await served(owner)
    const link = linked(laptop, first.url, { maxBackoff: 1e9 })
    await link.synced()
    await first.close()
    // Twenty failures put the next try hours away.
    for (let i = 0; i < 20; i++) {
      link.retry()
      await reaches(link, 'offline')
    }
    await expect(link.synced({ signal: AbortSignal.timeout(1) })).rejects.toMatchObject(failure('ABORTED'))
    await served(owner, { port: first.port })
    link.retry()
    await link.synced()
  })

  test('stops for good when it is refused, and says why', async () => {
    const relay = await relayTo((await served(await open())).port)
    const link = linked(await open(), relay.url, { maxBackoff: 1 })
    await expect(link.synced()).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
    // A link that did try again would have done so many times by the end of this.
    await linked(await open(), relay.url)
      .synced()
      .catch(() => {})
    expect([link.status, link.error?.code, relay.connections]).toEqual(['failed', 'DIFFERENT_GRAPH', 2])
  })

  test('of a revoked member is cut at once, and it gets nothing more', async () => {
    const [owner, hub, laptop] = await team(['writer', 'writer'])
    const { url } = await served(hub)
    const links = [linked(owner, url), linked(laptop, url)]
    for (const link of links) await link.synced()
    const { heads } = laptop
    await Promise.all([owner.revoke(laptop.key), add(owner, 'secret')])
    await new Promise((resolve) => links[1].on('error', resolve))
    expect(links[1].status).toBe('failed')
    expect([links[1].error, laptop.heads]).toMatchObject([failure('NOT_A_MEMBER', /Your key was revoked/), heads])
    expect((await laptop.peers())[0].problem).toMatch(/revoked/)
    await owner.withdrawRevoke(laptop.key)
    await links[0].synced()
    links[1].retry()
    await links[1].synced()
    expect(laptop.heads).toEqual(owner.heads)
  })

  test('counts a commit as sent only once the peer has it on disk', async () => {
    const store = new MemoryLevel()
    const owner = await open({ store })
    const laptop = await clone(owner)
    const link = linked(laptop, (await served(owner)).url)
    await link.synced()
    const batch = store.batch.bind(store)
    const finishWrite = await new Promise((resolve) => {
      store.batch = (...write) => new Promise((done) => resolve(() => done(batch(...write))))
      add(laptop, 'ada')
    })
    await expect(link.synced({ signal: AbortSignal.timeout(50) })).rejects.toMatchObject(failure('ABORTED'))
    expect(link.unsent).toBe(1)
    store.batch = batch
    finishWrite()
    await link.synced()
    expect(link.unsent).toBe(0)
  })

  test('ends with its replica, and a listener that throws harms nothing', async () => {
    const owner = await open()
    const warnings = []
    const laptop = await clone(owner, { onWarning: (message) => warnings.push(message) })
    const link = linked(laptop, (await served(owner)).url)
    link.on('status', () => JSON.parse('{'))
    await link.synced()
    expect(warnings).toEqual([expect.stringMatching(/status listener threw/)])
    const waiting = expect(link.synced()).rejects.toMatchObject(failure('CLOSED'))
    await laptop.close()
    await waiting
    expect(link.status).toBe('closed')
    expect(() => laptop.connect(link.url)).toThrow(/closed/)
  })

  test('refuses a wrong argument at once', async () => {
    const db = await open()
    expect(() => db.connect('./folder')).toThrow(/must start with ws/)
    expect(() => db.connect('ws://')).toThrow(/must be a URL/)
    expect(() => db.connect('ws://127.0.0.1:1', { hartbeat: 1 })).toThrow(/'heartbeat'/)
  })
})

test.each([
  [
    'star',
    [
      [1, 0],
      [2, 0],
      [3, 0],
      [4, 0],
    ],
  ],
  [
    'chain',
    [
      [0, 1],
      [1, 2],
      [3, 2],
      [4, 3],
    ],
  ],
  ['full mesh', [0, 1, 2, 3, 4].flatMap((a) => [0, 1, 2, 3, 4].filter((b) => b > a).map((b) => [a, b]))],
])('a %s converges, and no commit goes the same way twice, or back the way it came', async (shape, pairs) => {
  const replicas = await team(['writer', 'writer', 'writer', 'writer'])
  const servers = await Promise.all(replicas.map((db) => served(db)))
  const links = pairs.map(([from, to]) => linked(replicas[from], servers[to].url))
  for (const link of links) await link.synced()
  const ids = replicas.flatMap((_, i) => Array.from({ length: 10 }, (_, n) => `${i}.${n}`))
  for (const id of ids) {
    await add(replicas[id[0]], id)
    await new Promise(setImmediate)
  }
  for (const db of replicas) for (const id of ids) await arrival(db, id)
  let sentByCallers = 0
  for (const link of links) {
    let sent = 0
    link.on('progress', (progress) => ({ sent } = progress))
    await link.synced()
    sentByCallers += sent
  }
  await Promise.all(servers.map((server) => server.close()))
  const sent = servers.flatMap(({ events }) => events).reduce((sum, event) => sum + event.sent, sentByCallers)
  // In a mesh, two peers that have both just got a commit may each tell the other. Its author is never told.
  if (shape === 'full mesh') expect(sent).toBeLessThanOrEqual(ids.length * (2 * links.length - 4))
  else expect(sent).toBe(ids.length * links.length)
})

describe('a server', () => {
  test('lists its peers, and keeps nothing of those that have gone', async () => {
    const [owner, laptop] = await team(['writer'])
    const server = await served(owner)
    const relay = await relayTo(server.port)
    await addNoise(owner, 1, 1000)
    const link = linked(laptop, relay.url, { maxBackoff: 1 })
    for (let i = 0; i < 300; i++) {
      await link.synced()
      relay.cutAfterBytes = i % 2 ? i * 2 : Infinity
      relay.cut()
      await reaches(link, 'offline')
    }
    relay.cutAfterBytes = Infinity
    await link.synced()
    await expect.poll(() => server.peers).toMatchObject([{ key: laptop.key, name: 'writer0', live: true, unsent: 0 }])
    await link.close()
    await expect.poll(() => server.peers).toEqual([])
    await server.close()
    for (const { kernel } of [owner, laptop]) expect(kernel.commitListeners.size + kernel.closeListeners.size).toBe(0)
  })

  test('turns peers away beyond maxPeers, and they get in when there is room', async () => {
    const [owner, a, b] = await team(['writer', 'writer'])
    const { url } = await served(owner, { maxPeers: 1 })
    const first = linked(a, url)
    await first.synced()
    await expect(b.sync(url)).rejects.toMatchObject(failure('CONNECTION_FAILED', /maxPeers/))
    const second = linked(b, url)
    await first.close()
    await second.synced()
  })

  test('knows its own replica from a copy with the same key', async () => {
    const owner = await open()
    const { url } = await served(owner)
    await expect(owner.sync(url)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /with itself/))
    const twin = await clone(owner, { identity: owner.exportIdentity() })
    expect(await twin.sync(new URL(url))).toMatchObject({ sent: 0 })
  })

  test('listens on loopback, explains itself to a browser, and closes with its replica', async () => {
    const [owner, laptop] = await team(['writer'])
    const { url, port } = await served(owner)
    expect(url).toBe(`http://127.0.0.1:${port}`)
    expect(await (await fetch(url)).text()).toMatch(/weft/i)
    await expect(serve(owner, { port })).rejects.toMatchObject(failure('CONNECTION_FAILED', /port is in use/))
    await owner.close()
    await expect(laptop.sync(url)).rejects.toMatchObject(failure('CONNECTION_FAILED', /could not be reached/))
  })

  test.each([
    { port: -1 },
    { prot: 1 },
    { host: '' },
    { tls: { cert: 'x' } },
    { tls: { cert: 'x', key: 'y' } },
    { url: 'x' },
  ])('refuses the options %j', async (options) => {
    await expect(serve(await open(), { port: 0, ...options })).rejects.toMatchObject(failure('INVALID_ARGUMENT'))
  })

  test('warns only where other machines can reach it with no certificate', () => {
    const warns = (address, options = {}) => exposureWarning({ address }, options) !== undefined
    expect(['127.0.0.1', '127.3.2.1', '::1', '0.0.0.0', '::', '192.0.2.7'].filter((at) => warns(at))).toEqual([
      '0.0.0.0',
      '::',
      '192.0.2.7',
    ])
    expect(warns('0.0.0.0', { tls: {} })).toBe(false)
  })
})
