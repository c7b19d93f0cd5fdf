import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { add, failure, held, meet, propertiesOf, team, update } from '../support/replicas.ts'

const headAfter = async (db, writing) => writing.then(() => db.heads[0])
const remove = (db, id) => db.transaction((tx) => tx.removeNode(id))
const join = (db, id, from, to) => db.transaction((tx) => tx.addEdge({ id, type: 'R', from, to, properties: { w: 1 } }))
const roleOf = (db, { key }) => db.members().find((member) => member.key === key)?.role

/** a -> b -> c */
async function chain() {
  const db = await open({ name: 'me' })
  for (const id of ['a', 'b', 'c']) await add(db, id, { n: 0 }, ['T'])
  await join(db, 'ab', 'a', 'b')
  await join(db, 'bc', 'b', 'c')
  return db
}

test('a revert leaves later work on other keys alone, and can itself be reverted', async () => {
  const db = await chain()
  const { commit } = await db.query('MATCH (x:T) SET x.n = 1, x:New', {}, { message: 'Count\nthe rest' })
  await update(db, 'a', { m: 2 })
  const digest = await db.digest()
  const undone = await db.revert(commit)
  expect(db.graph.node('a')).toMatchObject({ labels: ['T'], properties: { n: 0, m: 2 } })
  expect((await db.show()).message).toBe(`Revert ${commit.slice(0, 12)}: Count`)
  expect(await db.revert(commit)).toBeNull()
  await db.revert(undone)
  expect(await db.digest()).toBe(digest)
})

test('commits can be reverted one after another, newest first', async () => {
  const db = await chain()
  const digest = await db.digest()
  const hashes = []
  for (const n of [1, 2]) hashes.push(await headAfter(db, update(db, 'b', { n })))
  hashes.push(await headAfter(db, remove(db, 'b')))
  hashes.push(await headAfter(db, add(db, 'b', { other: true })))
  for (const hash of hashes.reverse()) await db.revert(hash)
  expect(await db.digest()).toBe(digest)
})

test.each([
  ['wrote the key', (db) => update(db, 'a', { n: 1 }), (db) => update(db, 'a', { n: 2 }), /node 'a' had 'n' written/],
  ['deleted the node', (db) => update(db, 'a', { n: 1 }), (db) => remove(db, 'a'), /node 'a' was deleted/],
  ['changed the new node', (db) => add(db, 'd'), (db) => update(db, 'd', { n: 1 }), /node 'd' had 'n' written/],
  ['joined the new node', (db) => add(db, 'd'), (db) => join(db, 'ad', 'a', 'd'), /edge 'ad' was joined to 'd'/],
  ['made the node again', (db) => remove(db, 'a'), (db) => add(db, 'a'), /node 'a' was added again/],
  ['deleted an end', (db) => remove(db, 'a'), (db) => remove(db, 'b'), /node 'b' is an end of edge 'ab'/],
  [
    'changed the schema',
    (db) => db.defineSchema({ mode: 'warn' }),
    (db) => db.defineSchema({ mode: 'closed', nodes: { T: {} }, edges: { R: {} } }),
    /'mode' was changed/,
  ],
])('a revert stops and names later work that %s, unless forced', async (_, first, later, message) => {
  const db = await chain()
  const hash = await headAfter(db, first(db))
  const blocker = await headAfter(db, later(db))
  const refusal = await db.revert(hash).catch((error) => error)
  expect(refusal).toMatchObject(failure('CONFLICT', message))
  expect(refusal.message).toContain(`in ${blocker.slice(0, 12)} by 'me'`)
  expect(db.heads).toEqual([blocker])
  await db.revert(hash, { force: true })
  expect(await db.conflicts()).toEqual([])
})

test('a forced revert puts back the value from before the commit', async () => {
  const db = await chain()
  const hash = await headAfter(db, update(db, 'a', { n: 1 }))
  await update(db, 'a', { n: 2 })
  await db.revert(hash, { force: true })
  expect(propertiesOf(db, 'a')).toEqual({ n: 0 })
})

test('reverting a winner shows the concurrent write that it beat', async () => {
  const [hq, field] = await team(['writer'])
  await add(hq, 'a', { n: 0 })
  await meet(hq, field)
  await update(hq, 'a', { n: 1 })
  const winner = await headAfter(field, update(field, 'a', { n: 2 }))
  await meet(hq, field)
  await hq.revert(winner)
  expect(propertiesOf(hq, 'a')).toEqual({ n: 1 })
})

test('a revert that a newer rule forbids is refused, and by force is held', async () => {
  const db = await chain()
  const { commit } = await db.query('MATCH (x:T) SET x.n = 1')
  await db.defineSchema({ nodes: { T: { properties: { n: { type: 'integer', min: 1 } } } } })
  await expect(db.revert(commit)).rejects.toMatchObject(failure('SCHEMA_VIOLATION'))
  await db.revert(commit, { force: true })
  expect(await held(db)).toEqual(['a.n min', 'b.n min', 'c.n min'])
})

test('reverting a revoke withdraws it, and reverting that revokes again', async () => {
  const [hq, field] = await team(['admin'])
  const trusted = hq.heads
  await add(field, 'theirs')
  await meet(hq, field)
  const withdrawal = await hq.revert(await hq.revoke(field.key, { after: trusted }))
  expect([roleOf(hq, field), propertiesOf(hq, 'theirs')]).toEqual(['admin', {}])
  await hq.revert(withdrawal)
  expect([roleOf(hq, field), propertiesOf(hq, 'theirs')]).toEqual([undefined, undefined])
})

test('reverting a grant revokes it, and leaves the role from before', async () => {
  const [hq, field] = await team(['writer'])
  const [first] = hq.heads
  const promotion = await hq.grant(field.key, 'admin')
  await expect(hq.revert(first)).rejects.toMatchObject(failure('CONFLICT', /granted the role admin/))
  await hq.revert(promotion)
  expect(roleOf(hq, field)).toBe('writer')
  await hq.revert(await hq.revoke(field.key, { keep: 'reader' }))
  expect(roleOf(hq, field)).toBe('writer')

  const [owner, member] = await team(['writer'])
  await owner.revert('HEAD')
  expect(roleOf(owner, member)).toBeUndefined()
  await expect(owner.revert(await owner.grant(member.key, 'owner'))).rejects.toMatchObject(failure('NOT_ALLOWED'))
  await expect(owner.revert(owner.id)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /first commit/))
})

test('restore brings back a node with the edges that went with it, and no older ones', async () => {
  const db = await chain()
  await join(db, 'old', 'b', 'b')
  await db.transaction((tx) => tx.removeEdge('old'))
  const digest = await db.digest()
  await remove(db, 'b')
  await db.restore({ node: 'b' })
  expect(await db.digest()).toBe(digest)
  await db.restore({ edge: 'old' })
  expect(db.graph.edge('old')?.properties).toEqual({ w: 1 })
  await expect(db.restore({ node: 'b' })).rejects.toMatchObject(failure('CONFLICT', /is not deleted/))
})

test('nodes that one commit deleted are restored one by one', async () => {
  const db = await chain()
  const digest = await db.digest()
  await db.query('MATCH (x) DETACH DELETE x')
  await expect(db.restore({ edge: 'ab' })).rejects.toMatchObject(failure('CONFLICT', /Restore that node first/))
  for (const node of ['c', 'a', 'b']) await db.restore({ node })
  expect(await db.digest()).toBe(digest)
})

test('restore stops at an edge whose other end went later, and by force leaves it out', async () => {
  const db = await chain()
  await remove(db, 'b')
  await remove(db, 'c')
  await expect(db.restore({ node: 'b' })).rejects.toMatchObject(failure('CONFLICT', /node 'c' is an end of edge 'bc'/))
  await db.restore({ node: 'b' }, { force: true })
  expect(db.graph.edges().ids()).toEqual(['ab'])
})
