import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { add, meet, team, update } from '../support/replicas.ts'
import { eventsOf, SOON, served } from './served.ts'

const NONE = { added: [], updated: [], removed: [] }

async function follow(client, headers = {}) {
  const events = eventsOf(await client.send('GET /changes', undefined, { headers }))
  return { ...events, ready: await events.next() }
}

test('each batch of commits is an event, local or merged', async () => {
  const [db, other] = await team(['writer'])
  const { read } = await served({}, db)
  const events = await follow(read)
  expect(events.ready).toEqual({ event: 'ready', id: db.heads.join(), data: { heads: db.heads } })

  const id = 'a\n\nevent: forged\ndata: {}'
  await add(db, id)
  const { heads } = db
  const data = { local: true, commits: heads, heads, nodes: { ...NONE, added: [id] }, edges: NONE, truncated: false }
  expect(await events.next()).toEqual({ event: 'change', id: heads[0], data })
  await add(other, 'b')
  await meet(db, other)
  expect((await events.next()).data).toMatchObject({ local: false, heads: db.heads, nodes: { added: ['b'] } })
  await db.query('CREATE INDEX FOR (n:A) ON (n.x)')
  expect((await events.next()).data).toMatchObject({ heads: db.heads, nodes: NONE })
})

test('a client that comes back with its last id is told what it missed', async () => {
  const { db, read } = await served()
  for (const id of 'ab') await add(db, id)
  const first = await follow(read)
  await first.close()
  await update(db, 'a', { x: 1 })
  await db.transaction((tx) => [tx.removeNode('b'), tx.addNode({ id: 'c' })])

  const second = await follow(read, { 'last-event-id': first.ready.id })
  const missed = await second.next()
  expect(missed).toMatchObject({ id: db.heads[0], data: { nodes: { added: ['c'], updated: ['a'], removed: ['b'] } } })
  expect(missed.data.commits).toHaveLength(2)
  await add(db, 'd')
  expect((await second.next()).data.nodes).toEqual({ ...NONE, added: ['d'] })
  expect(await read.call('GET /changes?after=unheard')).toMatchObject({ status: 404, code: 'UNKNOWN_VERSION' })
})

test('a client that stops reading is cut off, and catches up from its last id', async () => {
  const { db, read } = await served()
  const followers = async () => Number(/^weft_event_streams (\d+)/m.exec((await read.call('GET /metrics')).text)[1])
  const events = await follow(read)
  expect(await followers()).toBe(1)
  // Each event is about 1 MiB. The system's buffers take some of them before the server holds any.
  const ids = Array.from({ length: 1000 }, (_, i) => String(i).padEnd(1000, '.'))
  await db.transaction((tx) => ids.map((id) => tx.addNode({ id })))
  let sent = 1
  for (; sent < 64 && (await followers()) > 0; sent++)
    await db.transaction((tx) => ids.map((id) => tx.updateNode(id, { sent })))
  expect(sent).toBeGreaterThan(8)
  expect(await followers()).toBe(0)

  const again = await follow(read, { 'last-event-id': events.ready.id })
  expect((await again.next()).data.commits).toHaveLength(sent)
})

test('a long list of ids is cut, and says so', async () => {
  const { db, read } = await served()
  const events = await follow(read)
  await db.query('UNWIND range(0, 10000) AS i CREATE ()')
  const { nodes, truncated } = (await events.next()).data
  expect([nodes.added.length, truncated]).toEqual([10_000, true])
})

test.each([
  [
    'its token is revoked',
    ({ server }) => server.revokeToken('read'),
    { code: 'INVALID_TOKEN', detail: 'TokenRevoked' },
  ],
  [
    'its token expires',
    ({ db }, clock) => {
      clock.timeMs += 100 * 86_400_000
      return add(db, 'unseen')
    },
    { detail: 'TokenExpired' },
  ],
  ['the server closes', ({ server }) => server.close(), { code: 'CLOSED' }],
])('a stream ends, and says why, when %s', async (_, cause, error) => {
  const clock = { timeMs: Date.now() }
  const site = await served({}, await open({ now: () => clock.timeMs }))
  const events = await follow(site.read)
  await cause(site, clock)
  expect(await events.next()).toMatchObject({ event: 'error', data: { error } })
  expect(await events.next()).toBeNull()
})

test('streams are limited in number, and one that has gone leaves nothing', async () => {
  const { db, read } = await served({ limits: { connections: 1 } })
  const events = await follow(read)
  expect(await read.call('GET /changes')).toMatchObject({ status: 429, code: 'RATE_LIMITED' })
  await events.close()
  await expect.poll(() => db.kernel.changeListeners.size, SOON).toBe(0)
  expect((await follow(read)).ready.event).toBe('ready')
})
