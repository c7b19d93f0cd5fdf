import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, meet, propertiesOf, team, update } from '../support/replicas.ts'

const remove = (db, id) => db.transaction((tx) => tx.removeNode(id))

test('a node that survives a concurrent delete comes back whole', async () => {
  const [desk, laptop] = await team(['writer'])
  await add(desk, 'ada', { born: 1815 }, ['Person'])
  await desk.sync(laptop)
  await add(laptop, 'ada')
  await remove(desk, 'ada')
  await desk.sync(laptop)
  for (const { graph } of [desk, laptop])
    expect(graph.node('ada')).toEqual({ id: 'ada', labels: ['Person'], properties: { born: 1815 } })
})

test('setting a property does not save a node from a delete', async () => {
  const [desk, laptop] = await team(['writer'])
  await add(desk, 'ada')
  await desk.sync(laptop)
  await remove(desk, 'ada')
  await update(laptop, 'ada', { born: 1815 })
  await desk.sync(laptop)
  for (const { graph } of [desk, laptop]) expect(graph.node('ada')).toBeUndefined()
})

test('a node that is made again starts clean, but keeps what was written concurrently', async () => {
  const [desk, laptop] = await team(['writer'])
  await add(desk, 'ada', { born: 1815 }, ['Person'])
  await desk.sync(laptop)
  await update(laptop, 'ada', { died: 1852 })
  await remove(desk, 'ada')
  await add(desk, 'ada', { fresh: true })
  await desk.sync(laptop)
  for (const { graph } of [desk, laptop])
    expect(graph.node('ada')).toEqual({ id: 'ada', labels: [], properties: { died: 1852, fresh: true } })
})

async function withDormantEdge() {
  const [desk, laptop, phone] = await team(['writer', 'writer'])
  await add(desk, 'ada')
  await add(desk, 'bob')
  await meet(desk, laptop, phone)
  await remove(desk, 'ada')
  await laptop.transaction((tx) => tx.addEdge({ id: 'e', type: 'KNOWS', from: 'bob', to: 'ada' }))
  await desk.sync(laptop)
  expect([desk.graph.edge('e'), desk.graph.outgoing('bob')]).toEqual([undefined, []])
  return [desk, phone]
}

test('an edge to a deleted node lies dormant, and wakes if the node survives', async () => {
  const [desk, phone] = await withDormantEdge()
  await add(phone, 'ada')
  await desk.sync(phone)
  expect(desk.graph.neighbors('bob')).toEqual(['ada'])
})

test('a dormant edge does not join a node that is made again', async () => {
  const [desk] = await withDormantEdge()
  await add(desk, 'ada')
  expect(desk.graph.edge('e')).toBeUndefined()
})

test.each([Date.UTC(2199, 0), 0])('a clock that says %d spoils no later write, and gets a warning', async (wrongMs) => {
  const warnings = []
  const desk = await open({ onWarning: (warning) => warnings.push(warning) })
  await add(desk, 'n', { v: 'first' })
  const wrong = await clone(desk, { now: () => wrongMs })
  await update(wrong, 'n', { v: 'second' })
  await desk.sync(wrong)
  expect(propertiesOf(desk, 'n')).toEqual({ v: 'second' })
  await update(desk, 'n', { v: 'third' })
  await desk.sync(wrong)
  expect(propertiesOf(wrong, 'n')).toEqual({ v: 'third' })
  expect(warnings).toEqual([expect.stringContaining(new Date(wrongMs).toISOString())])
})

test('of concurrent writes the later wins, key by key', async () => {
  const [desk, laptop] = await team(['writer'])
  await add(desk, 'n')
  await desk.sync(laptop)
  await update(desk, 'n', { a: 'desk', b: 'desk' })
  await update(laptop, 'n', { b: 'laptop', c: 'laptop' })
  await update(desk, 'n', { c: null })
  await desk.sync(laptop)
  for (const db of [desk, laptop]) expect(propertiesOf(db, 'n')).toEqual({ a: 'desk', b: 'laptop' })
})

test('two replicas that merge one pattern, however it is spelled, end with one copy', async () => {
  const [desk, laptop] = await team(['writer'])
  await desk.query('MERGE (a:P:Q {x: 5, y: 1}) MERGE (a)-[:HAS]->(:Room)')
  await laptop.query('MERGE (a:Q:P {y: 1, x: 5.0}) MERGE (:Room)<-[:HAS]-(a)')
  await desk.sync(laptop)
  expect([desk.graph.nodes().count(), desk.graph.edges().count()]).toEqual([2, 1])
})

test('a derived id that is taken is not used again', async () => {
  const db = await open()
  for (let i = 0; i < 3; i++) await db.query('MERGE (n:T {k: 1}) SET n.k = 2')
  expect(db.graph.nodes().count()).toBe(3)
})

test('equal graphs have equal digests, and unequal ones do not', async () => {
  const digestAfter = async (...statements) => {
    const db = await open()
    await add(db, 'n')
    for (const statement of statements) await db.query(`MATCH (n) ${statement}`)
    return db.digest()
  }
  expect(await digestAfter('SET n.a = 0, n.c = 3', 'SET n.b = 2, n.a = 1 REMOVE n.c')).toBe(
    await digestAfter('SET n.a = 1, n.b = 2'),
  )
  const unlike = await Promise.all(
    ['SET n.a = 1', 'SET n.a = 1.0', "SET n.a = '1'", 'SET n.a = [1]', 'SET n:a'].map((one) => digestAfter(one)),
  )
  expect(new Set(unlike).size).toBe(5)
})
