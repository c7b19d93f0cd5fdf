import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { MemoryLevel } from 'memory-level'
import { expect, test } from 'vitest'
import { toHex } from '../../core/bytes.ts'
import { makeCommit } from '../../core/commit.ts'
import { Identity } from '../../core/signature.ts'
import { clone, open, verifyBundle } from '../../index.ts'
import { packSegment, unpackSegment } from '../../oplog/segment.ts'
import { signCommit } from '../../oplog/vouching.ts'
import { writeBundle } from '../../sync/bundle-format.ts'
import { add, failure, meet, scratchFolder, team } from '../support/replicas.ts'
import { collect } from './properties.js'

const keyOf = (segment) => `segment/${String(segment).padStart(10, '0')}`

/** Four commits, each in a segment of its own. */
async function stored() {
  const level = new MemoryLevel()
  const db = await open({ store: level })
  const hashes = [db.id]
  for (const id of ['a', 'b', 'c']) hashes.push(await add(db, id, { n: 1 }).then(() => db.heads[0]))
  const { store } = db.kernel.log
  const read = async (segment) => unpackSegment(await store.get(keyOf(segment)))
  const rewrite = async (segment, change) =>
    store.write([[keyOf(segment), packSegment(change(await read(segment)))]], false)
  return { db, level, hashes, read, rewrite }
}

test('a sound log gives its heads and the live digest', async () => {
  const { db, hashes } = await stored()
  const sound = {
    ok: true,
    commits: 4,
    problems: [],
    heads: db.heads,
    digest: await db.digest(),
    forks: [],
    skewed: [],
  }
  expect(await db.verify({ expect: [hashes[1], hashes[3].slice(0, 12)] })).toEqual(sound)
  expect(await verifyBundle(await db.bundle())).toEqual({ ...sound, graph: db.id, base: [] })
})

test.each([
  [
    'a flipped bit',
    'DAMAGED',
    async ({ level }) => {
      const bytes = await level.get(keyOf(2), { valueEncoding: 'view' })
      await level.put(keyOf(2), bytes.with(40, bytes[40] ^ 1), { valueEncoding: 'view' })
    },
  ],
  ['a missing segment', 'DAMAGED', ({ level }) => level.del(keyOf(2))],
  [
    'a changed commit with a right checksum',
    'DAMAGED',
    ({ rewrite }) =>
      rewrite(2, ({ commits, signatures }) => ({ commits: [makeCommit({ ...commits[0], timeMs: 1 })], signatures })),
  ],
  [
    'a lost signature',
    'BAD_SIGNATURE',
    ({ rewrite }) => rewrite(2, ({ commits }) => ({ commits, signatures: new Map() })),
  ],
  [
    'a wrong signature',
    'BAD_SIGNATURE',
    ({ rewrite }) => rewrite(2, ({ commits }) => ({ commits, signatures: new Map([[0, new Uint8Array(64)]]) })),
  ],
])('%s is found on disk, though the replica has the commit cached', async (_, code, damage) => {
  const setting = await stored()
  const { db, hashes } = setting
  await collect(db.log())
  await damage(setting)
  expect(await db.verify()).toMatchObject({
    ok: false,
    commits: 2,
    problems: [{ code, commit: hashes[2], segment: 2 }],
  })
})

test('a graph in memory that the log does not give is found', async () => {
  const { db } = await stored()
  const { nodes } = db.kernel.read()
  nodes.column('n').put(nodes.find('a'), 2, 1)
  expect(await db.verify()).toMatchObject({
    ok: false,
    commits: 4,
    problems: [{ message: expect.stringMatching(/digest/) }],
  })
})

test('a log that was cut off is sound, but lacks the expected head', async () => {
  const { db, level, hashes } = await stored()
  await db.close()
  await level.open()
  await level.batch([keyOf(3), 'checkpoint'].map((key) => ({ type: 'del', key })))
  const cut = await open({ store: level })
  expect((await cut.verify()).ok).toBe(true)
  expect(await cut.verify({ expect: hashes[3] })).toMatchObject({ ok: false, problems: [{ commit: hashes[3] }] })
  await expect(cut.verify({ expect: 'HEAD' })).rejects.toMatchObject(failure('INVALID_ARGUMENT'))
})

test("a bundle is refused for a stranger's commit, a gap, or a cut", async () => {
  const { db, hashes, read } = await stored()
  const [genesis, first, second] = await Promise.all([0, 1, 2].map(read))
  const check = async (...segments) => {
    const pieces = writeBundle(
      { graph: db.id, base: [] },
      segments.map((segment) => ({ packed: packSegment(segment) })),
    )
    return (await verifyBundle(new Blob(await collect(pieces)))).problems
  }
  const author = new Identity()
  const commit = makeCommit({ ...first.commits[0], author })
  const intruder = {
    commits: [commit],
    signatures: new Map([[0, signCommit(author, genesis.commits[0].hash, commit)]]),
  }
  expect(await check(genesis, intruder)).toMatchObject([{ code: 'NOT_ALLOWED', commit: toHex(commit.hash) }])
  expect(await check(genesis, second)).toMatchObject([{ code: 'MISSING_PARENTS', commit: hashes[2] }])
  for (const end of [20, -1]) {
    expect(await verifyBundle((await db.bundle()).slice(0, end))).toMatchObject({
      ok: false,
      problems: [{ code: 'BAD_FILE' }],
    })
  }
})

test('a bundle of newer commits is checked as far as it can be alone', async () => {
  const { db, hashes } = await stored()
  const bundle = await db.bundle({ since: hashes[1] })
  expect(await verifyBundle(bundle)).toMatchObject({
    ok: true,
    commits: 2,
    base: [hashes[1]],
    heads: db.heads,
    digest: null,
  })
  expect((await verifyBundle(bundle, { expect: hashes[0] })).ok).toBe(false)
})

test('a fork of one key is reported, even once it is merged, and is no problem', async () => {
  const [first, second] = ['a', 'b'].map((name) => join(scratchFolder(), name))
  await (await open(first, { name: 'twin' })).close()
  cpSync(first, second, { recursive: true })
  const twins = [await open(first), await open(second)]
  for (const [i, twin] of twins.entries()) await add(twin, `n${i}`)
  await meet(...twins)
  const commits = twins[0].heads
  await add(twins[0], 'after')
  expect(await twins[0].verify()).toMatchObject({ ok: true, forks: [{ authorName: 'twin', commits }] })
  await Promise.all(twins.map((twin) => twin.close()))
})

test('a skewed clock is laid to its own key, and is no problem', async () => {
  const [hq] = await team([])
  for (const [name, timeMs] of [
    ['fast', Date.UTC(2199, 0)],
    ['slow', 0],
  ]) {
    const peer = await clone(hq, { name, now: () => timeMs })
    for (const id of ['a', 'b']) await add(peer, id)
    await meet(hq, peer)
    await add(hq, 'own')
  }
  expect(await hq.verify()).toMatchObject({
    ok: true,
    skewed: [
      { authorName: 'fast', direction: 'ahead', count: 2 },
      { authorName: 'slow', direction: 'behind' },
    ],
  })
})
