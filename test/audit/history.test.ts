import { expect, test } from 'vitest'
import { float, open } from '../../index.ts'
import { add, failure, meet, team, update } from '../support/replicas.ts'

const writesTo = async (db, subject) =>
  (await db.history(subject)).map(({ authorName, action, key, value, previous, status }) =>
    [authorName, action, key, value, previous, status].filter((field) => field !== null).join(' '),
  )

test('history tells the winner from the loser and the overwritten, with the value that each author saw', async () => {
  const [hq, field] = await team(['writer'])
  await add(hq, 'aus', { runways: 2, city: 'Austin' }, ['Airport'])
  await meet(hq, field)
  await update(hq, 'aus', { runways: 3 })
  await update(field, 'aus', { runways: 4, city: null })
  await meet(hq, field)
  expect(await writesTo(hq, { node: 'aus' })).toEqual([
    'writer0 set runways 4 2 won',
    'writer0 clear city Austin won',
    'owner set runways 3 2 lost',
    'owner add won',
    'owner addLabel Airport won',
    'owner set runways 2 overwritten',
    'owner set city Austin overwritten',
  ])
  expect(await hq.blame({ node: 'Airport:runways=4' })).toEqual({
    runways: { value: 4, commit: expect.any(String), author: field.key, authorName: 'writer0', time: expect.any(Date) },
  })
})

test('a write that a rule or a revoke keeps out is held, and blame names the one that shows', async () => {
  const [hq, field] = await team(['writer'])
  await add(hq, 'a', { n: 1 }, ['T'])
  await meet(hq, field)
  const trusted = hq.heads
  await hq.defineSchema({ nodes: { T: { properties: { n: { type: 'integer' } } } } })
  await update(field, 'a', { n: 'many' })
  await meet(hq, field)
  const outcome = ['writer0 set n many 1 held', 'owner add won', 'owner addLabel T won', 'owner set n 1 won']
  expect(await writesTo(hq, { node: 'a' })).toEqual(outcome)
  expect((await hq.blame({ node: 'a' })).n).toMatchObject({ value: 1, authorName: 'owner' })
  await hq.revoke(field.key, { after: trusted })
  await update(hq, 'a', { n: 2 })
  expect((await writesTo(hq, { node: 'a' })).slice(0, 2)).toEqual(['owner set n 2 1 won', outcome[0]])
})

test('a deleted node keeps its history, and one made again starts clean', async () => {
  const db = await open({ name: 'me' })
  await add(db, 'a', { n: 1 }, ['T'])
  await db.transaction((tx) => tx.removeNode('a'))
  expect((await writesTo(db, { node: 'T:n=1' }))[0]).toBe('me remove won')
  expect((await db.blame({ node: 'a' })).n.value).toBe(1)
  await add(db, 'a', { n: 2 })
  expect((await writesTo(db, { node: 'a' })).slice(0, 3)).toEqual([
    'me add won',
    'me set n 2 won',
    'me remove overwritten',
  ])
})

test("an edge's add gives its ends, and only a commit's last write to a key wins", async () => {
  const db = await open()
  await db.transaction((tx) => {
    tx.addEdge({ id: 'e', type: 'R', from: tx.addNode({ id: 'a' }), to: 'a', properties: { w: 1 } })
    for (const w of [2, 1]) tx.updateEdge('e', { w })
  })
  expect((await db.history({ edge: 'e' })).map(({ value, previous, status }) => [value, previous, status])).toEqual([
    [{ type: 'R', from: 'a', to: 'a' }, null, 'won'],
    [1, null, 'overwritten'],
    [2, 1, 'overwritten'],
    [1, 2, 'won'],
  ])
})

test('an open transaction shows in no audit, even from inside it', async () => {
  const db = await open()
  await add(db, 'a', { n: 1 })
  await db.transaction(async (tx) => {
    tx.updateNode('a', { n: 2 })
    tx.addNode({ id: 'b', properties: { n: 3 } })
    expect((await db.blame({ node: 'a' })).n.value).toBe(1)
    expect(await db.history({ node: 'a' })).toHaveLength(2)
    await expect(db.blame({ node: 'b' })).rejects.toMatchObject(failure('NOT_FOUND'))
    const { rows } = await tx.query('MATCH (x) CALL weft.blame(x) YIELD value RETURN x.n AS now, value')
    expect(rows).toEqual([{ now: 2, value: 1 }])
    expect((await tx.query("CALL weft.diff('HEAD~1') YIELD node RETURN node.n AS n")).rows).toEqual([{ n: 2 }])
  })
  expect(db.graph.node('a')?.properties).toEqual({ n: 2 })
})

test('any key can be blamed, and integers come as the replica was opened', async () => {
  const db = await open({ integers: 'bigint' })
  await add(db, '__proto__', JSON.parse('{"__proto__": 1.5}'))
  await update(db, '__proto__', { n: 2n, f: float(2) })
  const values = Object.entries(await db.blame({ node: '__proto__' })).map(([key, { value }]) => [key, value])
  expect(values).toEqual([
    ['__proto__', 1.5],
    ['f', 2],
    ['n', 2n],
  ])
})

test.each([
  [{ node: 'nobody' }, 'NOT_FOUND', /no node 'nobody'/],
  [{ edge: 'a' }, 'NOT_FOUND', /no edge 'a'/],
  [{ node: 'T:n=1' }, 'INVALID_ARGUMENT', /matches 2 nodes: 'a', 'b'/],
  [{ nod: 'a' }, 'INVALID_ARGUMENT', /Did you mean 'node'/],
  [{}, 'INVALID_ARGUMENT', /either/],
  ['a', 'INVALID_ARGUMENT', /an object/],
])('history refuses %j', async (subject, code, message) => {
  const db = await open()
  for (const id of ['a', 'b']) await add(db, id, { n: 1 }, ['T'])
  await expect(db.history(subject)).rejects.toMatchObject(failure(code, message))
})

test('diff and show give the old and the new state, and tell 1 from 1.0', async () => {
  const db = await open()
  await db.transaction((tx) => {
    tx.addNode({ id: 'a', labels: ['T'], properties: { n: 1, same: true } })
    tx.addEdge({ id: 'e', type: 'R', from: 'a', to: tx.addNode({ id: 'b' }) })
  })
  await db.transaction(async (tx) => {
    tx.updateNode('a', { n: float(1) })
    tx.removeNode('b')
    tx.addNode({ id: 'c' })
  })
  const a = { labels: ['T'], properties: { n: 1, same: true } }
  const bare = { labels: [], properties: {} }
  const changes = [
    { kind: 'node', id: 'a', change: 'changed', before: a, after: a, keys: ['n'] },
    { kind: 'node', id: 'b', change: 'removed', before: bare, after: null, keys: [] },
    { kind: 'node', id: 'c', change: 'added', before: null, after: bare, keys: [] },
    {
      kind: 'edge',
      id: 'e',
      change: 'removed',
      before: { type: 'R', from: 'a', to: 'b', properties: {} },
      after: null,
      keys: [],
    },
  ]
  expect(await db.diff('HEAD~1')).toEqual(changes)
  expect(await db.show()).toMatchObject({ hash: db.heads[0], changes })
  await db.defineSchema({ mode: 'warn' })
  expect(await db.diff('HEAD', 'HEAD~1')).toMatchObject([{ kind: 'schema', id: 'mode', change: 'removed' }])
})
