import { expect, test, vi } from 'vitest'
import { clone, open } from '../../index.ts'
import { Materializer } from '../../materialize/materializer.ts'
import { add, failure, meet, propertiesOf, team, update } from '../support/replicas.ts'

/** Sets n to 1, 2 and 3, at 09:30:15.5 on those days of March. */
async function counter() {
  let timeMs = Date.UTC(2026, 1, 1)
  const db = await open({ now: () => timeMs })
  const hashes = []
  for (const n of [1, 2, 3]) {
    timeMs = Date.UTC(2026, 2, n, 9, 30, 15, 500)
    await add(db, 'c', { n })
    hashes.push(db.heads[0])
  }
  return { db, hashes, at: async (version) => (await db.at(version)).node('c')?.properties.n }
}

test.each([
  ['HEAD', 3],
  ['HEAD~', 2],
  ['HEAD^^', 1],
  ['HEAD~1~1', 1],
  ['HEAD~3', undefined],
  ['2026-03-02', 2],
  ['2026-03-02 09:29', 1],
  ['2026-03-02 09:30:15Z', 2],
  ['2026-03-02T09:30:15.499Z', 1],
  ['2026-03-02T10:00+01:00', 1],
  ['2026-03-03~1', 2],
  [new Date('2026-03-02'), 1],
  ['1999-01-01', undefined],
  [[], undefined],
])('the version %s', async (version, n) => {
  expect(await (await counter()).at(version)).toBe(n)
})

test('a version is a hash, a prefix in either case, or a list of them', async () => {
  const { hashes, at } = await counter()
  expect(await at(hashes[0])).toBe(1)
  expect(await at(hashes[1].slice(0, 12).toUpperCase())).toBe(2)
  expect(await at(`${hashes[2].slice(0, 12)}~2`)).toBe(1)
  expect(await at([hashes[1], hashes[0]])).toBe(2)
  expect(await at(`${hashes[0]},${hashes[1]}`)).toBe(2)
})

test.each([
  ['head', /Did you mean 'HEAD'/],
  ['HEAD~4', /go back 3 at most/],
  ['0'.repeat(64), /sync first/],
  ['2026-02-30', /A version is/],
  ['', /names no commit/],
])('%j is no version', async (version, message) => {
  await expect((await counter()).at(version)).rejects.toMatchObject(failure('UNKNOWN_VERSION', message))
})

test('a prefix of two hashes is refused', async () => {
  const db = await open()
  const prefixes = new Set()
  for (let i = 0; !prefixes.has(db.heads[0].slice(0, 4)); i++) {
    prefixes.add(db.heads[0].slice(0, 4))
    await add(db, 'c', { i })
  }
  await expect(db.at(db.heads[0].slice(0, 4))).rejects.toMatchObject(failure('UNKNOWN_VERSION', /more digits/))
})

test('a date takes in the ancestors of its commits, however those are dated', async () => {
  const desk = await open({ now: () => 1000 })
  const fast = await clone(desk, { now: () => 9000 })
  await add(fast, 'seen')
  await meet(desk, fast)
  await add(desk, 'own')
  await add(fast, 'unseen')
  await meet(desk, fast)
  expect((await desk.at(new Date(2000))).nodes().ids().sort()).toEqual(['own', 'seen'])
})

test('a tag syncs, can be queried, and moves only by force', async () => {
  const [hq, field] = await team(['writer'])
  await add(hq, 'c', { n: 1 })
  const { heads } = hq
  await hq.tag('2026')
  await update(hq, 'c', { n: 2 })
  await meet(hq, field)
  const read = async () => (await field.query('MATCH (c) RETURN c.n AS n', {}, { at: '2026' })).rows
  expect(field.tags()).toEqual([{ name: '2026', heads }])
  expect(await read()).toEqual([{ n: 1 }])
  await expect(field.tag('2026')).rejects.toMatchObject(failure('ALREADY_EXISTS', /force/))
  await field.tag('2026', { force: true })
  expect(await read()).toEqual([{ n: 2 }])
  await field.removeTag('2026')
  expect(field.tags()).toEqual([])
  await expect(field.removeTag('2026')).rejects.toMatchObject(failure('NOT_FOUND'))
})

test.each(['HEAD', 'a~1', 'a,b', '2026-03-01', 'abcdef012345'])('%s is no name for a tag', async (name) => {
  await expect((await open()).tag(name)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /another version/))
})

test('a few commits back is reached with no replay, under the schema and members of that time', async () => {
  const [hq, field] = await team(['writer'])
  await hq.query('UNWIND range(1, 500) AS i CREATE (:Filler)')
  await add(hq, 'c', { n: 0 }, ['Counter'])
  await meet(hq, field)
  const trusted = hq.heads
  await add(field, 'theirs')
  await meet(hq, field)
  await hq.defineSchema(
    { nodes: { Counter: { properties: { n: { type: 'integer', min: 1 } } } } },
    { quarantine: true },
  )
  await hq.revoke(field.key, { after: trusted })
  expect([propertiesOf(hq, 'c'), propertiesOf(hq, 'theirs')]).toEqual([{}, undefined])

  const replayed = vi.spyOn(Materializer.prototype, 'applyCommit')
  const past = await hq.at('HEAD~2')
  expect(replayed).not.toHaveBeenCalled()
  replayed.mockRestore()
  await update(hq, 'c', { n: 5 })
  expect([past.node('c')?.properties, past.node('theirs')?.properties]).toEqual([{ n: 0 }, {}])
})
