import { expect, test } from 'vitest'
import { clone, float, open } from '../../index.ts'
import { add, failure, meet, team, update } from '../support/replicas.ts'
import { collect } from './properties.js'

const messages = async (entries) => (await collect(entries)).map(({ message }) => message)
const write = (db, message, id = message) => db.transaction((tx) => tx.addNode({ id }), { message })

test('an entry gives who, when, why and the ops in readable form', async () => {
  const db = await open({ name: 'hq', now: () => 5000 })
  const [genesis] = db.heads
  const note = { message: 'Add Ada', actor: 'web' }
  await db.transaction((tx) => {
    tx.addNode({ id: 'ada', labels: ['Person'], properties: { height: float(2) } })
    tx.addEdge({ id: 'self', type: 'KNOWS', from: 'ada', to: 'ada' })
    tx.updateNode('ada', { height: null })
    tx.removeLabel('ada', 'Person')
    tx.removeEdge('self')
  }, note)
  expect(await collect(db.log({ limit: 1 }))).toEqual([
    {
      ...{
        hash: db.heads[0],
        parents: [genesis],
        author: db.key,
        authorName: 'hq',
        time: new Date(5000),
        counts: true,
      },
      ...note,
      ops: [
        { kind: 'addNode', id: 'ada', labels: ['Person'], properties: { height: 2 } },
        { kind: 'addEdge', id: 'self', type: 'KNOWS', from: 'ada', to: 'ada', properties: {} },
        { kind: 'updateNode', id: 'ada', key: 'height', value: null },
        { kind: 'removeLabel', id: 'ada', label: 'Person' },
        { kind: 'removeEdge', id: 'self' },
      ],
    },
  ])
})

test('branches interleave by time, and a slow clock puts no child after its parent', async () => {
  let timeMs = 0
  const desk = await open({ now: () => timeMs })
  const laptop = await clone(desk, { now: () => timeMs })
  for (const [db, at] of [
    [desk, 10],
    [laptop, 20],
    [desk, 30],
    [laptop, 40],
    [laptop, 5],
  ]) {
    timeMs = at
    await write(db, String(at))
  }
  await meet(desk, laptop)
  for (const db of [desk, laptop]) expect(await messages(db.log({ limit: 5 }))).toEqual(['30', '10', '5', '40', '20'])
})

test('filters pick by author, time, node, edge, label, message and version', async () => {
  let timeMs = Date.UTC(2026, 0, 1)
  const now = () => timeMs
  const hq = await open({ name: 'hq', now })
  const field = await clone(hq, { name: 'field', now })
  const step = async (db, message, text) => {
    timeMs += 86_400_000
    await db.query(text, {}, { message })
    await meet(hq, field)
  }
  await step(hq, 'One city', "CREATE (:City {name: 'Oslo'})")
  await step(field, 'A road', "MATCH (c:City) CREATE (c)-[:ROAD {km: 7}]->(:Town {name: 'Moss'})")
  await step(hq, 'No town', 'MATCH (t:Town) DETACH DELETE t')
  const picked = (filter) => messages(hq.log(filter))
  expect(await picked({ author: 'field' })).toEqual(['A road'])
  expect(await picked({ author: field.key.slice(0, 8) })).toEqual(['A road'])
  expect(await picked({ since: '2026-01-03' })).toEqual(['No town', 'A road'])
  expect(await picked({ since: new Date('2026-01-02'), until: '2026-01-03' })).toEqual(['A road', 'One city'])
  expect(await picked({ node: 'Town:name=Moss' })).toEqual(['No town', 'A road'])
  expect(await picked({ node: 'Town:name=Moss', author: 'hq' })).toEqual(['No town'])
  expect(await picked({ node: 'Town:name=Moss', at: 'HEAD~1' })).toEqual(['A road'])
  expect(await picked({ edge: 'ROAD:km=7' })).toEqual(['No town', 'A road'])
  expect(await picked({ label: 'City' })).toEqual(['One city'])
  expect(await picked({ label: 'ROAD' })).toEqual(['No town', 'A road'])
  expect(await picked({ message: 'CITY', limit: 1 })).toEqual(['One city'])
  expect(await picked({ node: 'nobody' })).toEqual([])
  expect(await picked({ limit: 0 })).toEqual([])
})

test.each([
  [{ auther: 'x' }, /Did you mean 'author'/],
  [{ limit: -1 }, /limit/],
  [{ limit: 1.5 }, /limit/],
  [{ since: '2026-02-30' }, /since/],
  [{ until: new Date(Number.NaN) }, /until/],
  [{ node: 3 }, /string/],
])('log refuses %j', async (options, message) => {
  await expect(collect((await open()).log(options))).rejects.toMatchObject(failure('INVALID_ARGUMENT', message))
})

test('a log of many pages is whole, and is not disturbed by writes made meanwhile', async () => {
  const db = await open()
  for (let i = 0; i < 2500; i++) await write(db, `n${i}`)
  const seen = []
  for await (const { message } of db.log()) if (seen.push(message) % 500 === 0) await write(db, `late${seen.length}`)
  expect(seen).toEqual([...Array.from({ length: 2500 }, (_, i) => `n${2499 - i}`), null])
})

test('a resumed feed gives an old commit that arrived late, and nothing twice', async () => {
  const [hq, field] = await team(['writer'])
  const start = hq.heads
  await write(field, 'early, but offline')
  await write(hq, 'first')
  await write(hq, 'second')
  const [first] = await collect(hq.feed({ after: start }))
  await meet(hq, field)
  await write(hq, 'after the sync')
  const rest = await collect(hq.feed({ after: first.cursor }))
  expect(rest.map(({ message }) => message)).toEqual(['second', 'early, but offline', 'after the sync'])
  expect(await messages(field.feed({ after: rest[0].cursor }))).toEqual(['early, but offline'])
  expect(await collect(hq.feed({ after: rest[2].cursor }))).toEqual([])
})

test('a followed feed gives local and merged commits, until it is aborted or the replica closes', async () => {
  const [hq, field] = await team(['writer'])
  const stop = new AbortController()
  const all = hq.feed({ after: hq.heads, follow: true, signal: stop.signal })
  const theirs = messages(hq.feed({ follow: true, author: field.key }))
  const next = all.next()
  await add(hq, 'a')
  expect((await next).value.ops[0].id).toBe('a')
  await write(field, 'from afar')
  await meet(hq, field)
  expect((await all.next()).value.message).toBe('from afar')
  const last = all.next()
  stop.abort()
  expect(await last).toEqual({ done: true, value: undefined })
  await update(hq, 'a', { x: 1 })
  await hq.close()
  expect(await theirs).toEqual(['from afar'])
})
