import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { clone, open, repair } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { add, failure, scratchFolder } from '../support/replicas.ts'
import { filesOf, HARMS } from './damage.js'

const IDS = Array.from({ length: 40 }, (_, i) => `node-${String(i).padStart(2, '0')}`)

/** The folder `laptop` has 2 commits from its clone of `hq`, and then one for each id. `hq` has the first 30 of those. */
async function replicas(inTables = false) {
  const cwd = scratchFolder()
  const [hq, path] = [join(cwd, 'hq'), join(cwd, 'laptop')]
  await (await open(hq)).close()
  const db = await clone(hq, path, { name: 'laptop' })
  for (const [i, id] of IDS.entries()) {
    if (i === 30) await db.sync()
    await add(db, id)
  }
  const { heads, key } = db
  await db.close()
  if (inTables) await (await open(path)).close()
  const file = join(
    path,
    filesOf(path).find((name) => name.endsWith(inTables ? '.ldb' : '.log')),
  )
  // Small segments are stored unpacked, and LevelDB keeps random bytes such as a signature as they are.
  const flipAfter = (text: string | Buffer, distance = 0) => {
    const bytes = readFileSync(file)
    expect(bytes.includes(text)).toBe(true)
    bytes[bytes.indexOf(text) + distance] ^= 1
    writeFileSync(file, bytes)
  }
  return { cwd, hq, path, heads, key, file, flipAfter }
}

async function idsIn(path: string) {
  await using db = await open(path, { create: false })
  expect((await db.verify()).problems).toEqual([])
  return db.graph.nodes().ids().sort()
}

test('a repair keeps the damaged files, and with a peer loses not even the unsent commits behind the damage', async () => {
  const { hq, path, key, file, flipAfter } = await replicas()
  flipAfter('node-10')
  const harmed = readFileSync(file)
  const result = await repair(path, { from: hq })
  expect(result).toMatchObject({ saved: 22, received: 20, stranded: 0, missing: [] })
  expect(readFileSync(file.replace(path, result.copy)).equals(harmed)).toBe(true)
  expect(await idsIn(path)).toEqual(IDS)
  await using db = await open(path)
  expect([db.key, (await db.sync()).sent]).toEqual([key, 10])
})

test('with no peer it says what is lost, and a later repair takes up the stranded commits', async () => {
  const { hq, path, heads, flipAfter } = await replicas()
  flipAfter('node-10')
  expect(await repair(path)).toMatchObject({ saved: 12, received: 0, stranded: 29, missing: heads })
  expect(await idsIn(path)).toEqual(IDS.slice(0, 10))
  expect(await repair(path, { from: hq })).toMatchObject({ copy: null, received: 20, stranded: 0, missing: [] })
  expect(await idsIn(path)).toEqual(IDS)
})

test.each([
  ['CURRENT', (path) => rmSync(join(path, 'weft.db', 'CURRENT'))],
  [
    'the manifest',
    (path) =>
      rmSync(
        join(
          path,
          filesOf(path).find((name) => name.includes('MANIFEST')),
        ),
      ),
  ],
  ['the marker', (path) => writeFileSync(join(path, 'weft.json'), '{"form')],
  ["a table's index and footer", (_, file) => writeFileSync(file, readFileSync(file).subarray(0, -60))],
])('without %s, every commit is saved with no peer', async (_, harm) => {
  const { path, file } = await replicas(true)
  harm(path, file)
  await expect(open(path)).rejects.toMatchObject(failure('DAMAGED', /weft repair/))
  expect(await repair(path)).toMatchObject({ saved: 42, stranded: 0, missing: [] })
  expect(await idsIn(path)).toEqual(IDS)
})

test("one bad byte in a table costs one commit, and not its block's", async () => {
  const { path, flipAfter } = await replicas(true)
  const db = await open(path)
  // A segment ends with its signature.
  const signature = (await db.kernel.log.store.get('segment/0000000020')).subarray(-40, -30)
  await db.close()
  flipAfter(Buffer.from(signature))
  const { saved, stranded } = await repair(path)
  expect(saved + stranded).toBe(41)
})

test('with the first commit lost, the replica stays shut until a peer of the same graph is named', async () => {
  const { hq, path, flipAfter } = await replicas()
  flipAfter('segment/0000000000', 40)
  await expect(repair(path)).rejects.toMatchObject(failure('DAMAGED', /first commit.*--from/))
  await expect(repair(path, { from: await (await open()).bundle() })).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
  await expect(repair(path, { from: `${hq}-typo` })).rejects.toMatchObject(failure('NOT_A_REPLICA'))
  await expect(open(path)).rejects.toMatchObject(failure('DAMAGED', /has not been finished.*weft repair/))
  expect(await repair(path, { from: hq })).toMatchObject({ saved: 10, received: 32, missing: [] })
  expect(await idsIn(path)).toEqual(IDS)
  expect(readdirSync(path).filter((name) => name.includes('damaged'))).toHaveLength(1)
})

test('a lost key is replaced, and a peer that may grant gives the new one a role', async () => {
  const { hq, path, key } = await replicas()
  rmSync(join(path, 'weft.key'))
  await repair(path, { from: hq })
  await using db = await open(path)
  expect(db.key).not.toBe(key)
  expect(await add(db, 'again')).toBe('again')
})

test('a repair leaves alone what is sound, open, or no replica', async () => {
  const { cwd, path } = await replicas()
  const names = readdirSync(path)
  expect(await repair(path)).toEqual({ copy: null, saved: 42, received: 0, stranded: 0, missing: [] })
  await expect(repair(cwd)).rejects.toMatchObject(failure('NOT_A_REPLICA'))
  await expect(repair(path, { form: 'hq' } as never)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /'from'/))
  await using _ = await open(path)
  await expect(repair(path)).rejects.toMatchObject(failure('LOCKED'))
  expect([readdirSync(path), readdirSync(cwd)]).toEqual([names, ['hq', 'laptop']])
})

test('verify names the first bad segment of a replica that no longer opens', async () => {
  const { cwd, flipAfter } = await replicas()
  flipAfter('node-10')
  const { status, stdout } = await weft(cwd, ['-d', 'laptop', 'verify', '--format', 'json'])
  const { commits, heads, problems } = JSON.parse(stdout)
  expect([status, commits, problems[0].message]).toEqual([
    1,
    12,
    expect.stringContaining(`after commit ${heads[0].slice(0, 12)}`),
  ])
})

test('the commands point to repair, which warns until the history is whole again', async () => {
  const { cwd, file } = await replicas(true)
  const run = (...argv: string[]) => weft(cwd, ['-d', 'laptop', ...argv])
  await run('bundle', 'backup.weft')
  HARMS.cut(file, 0.6)
  for (const command of ['status', 'verify']) {
    const { status, stdout, stderr } = await run(command)
    expect([status, stdout + stderr]).toEqual([1, expect.stringMatching(/weft\s+repair/)])
  }
  expect(await run('repair')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Repaired: kept \d+ commits.\nThe damaged files are in laptop.weft.damaged-/),
    stderr: expect.stringMatching(/shorter than it was.*--from PEER/s),
  })
  expect(await run('repair', '--from', 'backup.weft')).toMatchObject({ status: 0, stderr: '' })
  expect(JSON.parse((await run('verify', '--format', 'json')).stdout)).toMatchObject({ ok: true, commits: 42 })
})
