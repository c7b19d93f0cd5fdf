import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { MemoryLevel } from 'memory-level'
import { expect, test, vi } from 'vitest'
import { open } from '../../index.ts'
import { add, failure, propertiesOf, scratchFolder, update } from '../support/replicas.ts'

const built = new URL('../../dist/index.js', import.meta.url)
const inAnotherProcess = (code) =>
  spawnSync(process.execPath, ['--input-type=module', '-e', `import { open } from '${built}'; ${code}`], {
    encoding: 'utf8',
  })
const view = { valueEncoding: 'view' }

/** A closed replica whose log has several segments and a checkpoint. */
async function stored() {
  const store = new MemoryLevel()
  const db = await open({ store })
  await db.transaction((tx) => Array.from({ length: 2000 }, (_, i) => tx.addNode({ id: `n${i}`, properties: { i } })))
  for (const i of [1, 2, 3]) await update(db, 'n0', { i })
  const digest = await db.digest()
  await db.close()
  await store.open()
  const flip = async (key) => {
    const value = await store.get(key, view)
    await store.put(key, value.with(-1, value.at(-1) ^ 1), view)
  }
  return { store, digest, flip }
}

test('a replica opens again with its id, key, name and graph', async () => {
  const path = join(scratchFolder(), 'deep', 'team')
  const first = await open(path, { name: 'hq' })
  await add(first, 'ada', { born: 1815 })
  const { id, key, heads } = first
  await first.close()
  await using again = await open(path, { name: 'hq' })
  expect([again.id, again.key, again.heads, again.members()]).toEqual([
    id,
    key,
    heads,
    [{ key, name: 'hq', role: 'owner' }],
  ])
  expect(propertiesOf(again, 'ada')).toEqual({ born: 1815 })
  expect(statSync(join(path, 'weft.key')).mode & 0o077).toBe(0)
})

test('an acknowledged write is there after the process is killed', async () => {
  const path = scratchFolder()
  const child = inAnotherProcess(
    `const db = await open(${JSON.stringify(path)}); await db.transaction((tx) => tx.addNode({ id: 'ada' })); process.kill(process.pid, 'SIGKILL')`,
  )
  expect(child.signal).toBe('SIGKILL')
  await using db = await open(path)
  expect(db.graph.node('ada')).toBeDefined()
})

test('a folder is refused to a second opener, by any path, and the first keeps its lock', async () => {
  const root = scratchFolder()
  const path = join(root, 'a')
  await using db = await open(path)
  symlinkSync(path, join(root, 'link'))
  for (const spelling of [path, `${path}/.`, join(root, 'link')])
    await expect(open(spelling)).rejects.toMatchObject(failure('LOCKED', /this process/))
  expect(
    inAnotherProcess(`await open(${JSON.stringify(path)}).catch((e) => console.log(e.code, e.message))`).stdout,
  ).toMatch(/^LOCKED .*another process/)
  expect(await add(db, 'ada')).toBe('ada')
})

test('a folder of other files is no replica, and they are never touched', async () => {
  const path = scratchFolder()
  for (const name of ['1.log', '7.ldb']) writeFileSync(join(path, name), 'mine')
  await expect(open(path)).rejects.toMatchObject(failure('NOT_A_REPLICA', /other files/))
  await expect(open(join(path, '1.log'))).rejects.toMatchObject(failure('NOT_A_REPLICA', /is a file/))
  await expect(open(join(path, 'absent'), { create: false })).rejects.toMatchObject(
    failure('NOT_A_REPLICA', /no replica/),
  )
  expect(readdirSync(path)).toEqual(['1.log', '7.ldb'])
  await (await open(path, { create: true })).close()
  expect(readFileSync(join(path, '1.log'), 'utf8')).toBe('mine')
})

test('a newer format asks for an upgrade, and is left as it is', async () => {
  const path = scratchFolder()
  writeFileSync(join(path, 'weft.json'), '{"format":2}')
  await expect(open(path)).rejects.toMatchObject(failure('FORMAT_TOO_NEW', /format 2.*Upgrade/))
  expect(readdirSync(path)).toEqual(['weft.json'])
})

test.each(['weft.db/CURRENT', 'weft.key', 'weft.json'])(
  'without %s, opening fails and deletes nothing',
  async (file) => {
    const path = scratchFolder()
    const db = await open(path)
    await add(db, 'ada')
    await db.close()
    const bytes = readFileSync(join(path, file))
    rmSync(join(path, file))
    await expect(open(path)).rejects.toMatchObject(failure('DAMAGED', /missing/))
    if (file.endsWith('CURRENT')) expect(existsSync(join(path, file))).toBe(false)
    writeFileSync(join(path, file), bytes)
    await using again = await open(path)
    expect(again.graph.node('ada')).toBeDefined()
  },
)

test('an init that was cut short can be run again', async () => {
  const path = scratchFolder()
  writeFileSync(join(path, 'weft.json'), '{"format":1,"unfinished":"init"}')
  mkdirSync(join(path, 'weft.db'))
  await expect(open(path, { create: false })).rejects.toMatchObject(failure('NOT_A_REPLICA', /cut short/))
  await using db = await open(path)
  expect(db.heads).toEqual([db.id])
})

test('opening reads the checkpoint and not the segments under it', async () => {
  const { store, digest } = await stored()
  const reads = vi.spyOn(store, 'getMany')
  await using db = await open({ store })
  expect(reads.mock.calls.flatMap(([keys]) => keys).filter((key) => key.startsWith('segment/'))).toEqual([])
  expect(await db.digest()).toBe(digest)
})

test.each(['checkpoint', 'page/1/0'])('a damaged or missing %s is rebuilt from the log', async (key) => {
  for (const harm of [({ flip }) => flip(key), ({ store }) => store.del(key)]) {
    const replica = await stored()
    await harm(replica)
    await using db = await open({ store: replica.store })
    expect(await db.digest()).toBe(replica.digest)
  }
})

test.each([
  ['a gap under the checkpoint', ({ store }) => store.del('segment/0000000002'), /segment 2 is missing/],
  ['a lost tail', ({ store }) => store.del('segment/0000000004'), /once held 5 segments/],
  ['a flipped bit', ({ store, flip }) => store.del('checkpoint').then(() => flip('segment/0000000003')), /checksum/],
])('%s in the log is reported', async (_, harm, message) => {
  const replica = await stored()
  await harm(replica)
  await expect(open({ store: replica.store })).rejects.toMatchObject(failure('DAMAGED', message))
})

test('checkpoints are written unasked, and old ones removed', async () => {
  const store = new MemoryLevel()
  await using db = await open({ store })
  await add(db, 'counter')
  for (let round = 0; round < 65; round++)
    await Promise.all(Array.from({ length: 1000 }, (_, i) => update(db, 'counter', { i })))
  await vi.waitFor(async () => {
    const pages = await store.keys({ gte: 'page/', lt: 'page0' }).all()
    expect(new Set(pages.map((key) => key.split('/')[1]))).toEqual(new Set(['2']))
  }, 30_000)
})

test('writes that wait together share a flush', async () => {
  const store = new MemoryLevel()
  await using db = await open({ store })
  const batches = vi.spyOn(store, 'batch')
  await Promise.all(Array.from({ length: 500 }, (_, i) => add(db, `n${i}`)))
  expect(batches.mock.calls.length).toBeLessThan(100)
  expect(batches.mock.calls.every(([, options]) => options.sync)).toBe(true)
})

test('once storing fails, the replica refuses work, and opens again with what was stored', async () => {
  const store = new MemoryLevel()
  const db = await open({ store })
  await add(db, 'kept')
  vi.spyOn(store, 'batch').mockRejectedValueOnce(new Error('No space left on device'))
  await expect(add(db, 'lost')).rejects.toMatchObject(failure('STORAGE_FAILED', /No space left/))
  await expect(add(db, 'later')).rejects.toMatchObject(failure('STORAGE_FAILED'))
  expect(() => db.graph.node('lost')).toThrow(/No space left/)
  await db.close()
  await using again = await open({ store })
  expect(again.graph.nodes().ids()).toEqual(['kept'])
})

test('close lets the writes that were issued end, may be called twice, and leaves no timer', async () => {
  const path = scratchFolder()
  const script = `const db = await open(${JSON.stringify(path)})
    const writes = ['a', 'b', 'c'].map((id) => db.transaction((tx) => tx.addNode({ id })))
    await Promise.all([db.close(), db.close(), ...writes])
    await db.digest().catch((error) => console.log(error.code))`
  expect(inAnotherProcess(script)).toMatchObject({ status: 0, stdout: 'CLOSED\n' })
  await using db = await open(path)
  expect(db.graph.nodes().count()).toBe(3)
})
