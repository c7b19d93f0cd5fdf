import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { writeBundleFile } from '../../sync/files.node.ts'
import { weft } from '../cli/host.ts'
import { add, failure, scratchFolder } from '../support/replicas.ts'

/** Runs command lines in a new folder that holds the replica `team`. */
async function workplace() {
  const folder = scratchFolder()
  const run = async (...argv) => {
    const result = await weft(folder, argv)
    expect(result, result.stderr).toMatchObject({ status: 0 })
    return result
  }
  const status = async (name) => JSON.parse((await run('-d', name, 'status', '-f', 'json')).stdout)
  await run('init', 'team')
  await run('-d', 'team', 'query', "CREATE (:Person {name: 'Ada'})")
  return { folder, run, status }
}

test('two replicas keep in step through files alone', async () => {
  const { run, status } = await workplace()
  expect((await run('-d', 'team', 'bundle', 'all.weft')).stderr).toBe('Wrote 2 commits to all.weft\n')
  expect((await run('clone', 'all.weft', 'ship')).stderr).toContain('weft grant')
  const { key, heads } = await status('ship')
  await run('-d', 'team', 'grant', key, 'writer')
  expect((await run('-d', 'team', 'bundle', 'new.weft', '--since', heads.join())).stderr).toContain('1 commit ')
  await run('-d', 'ship', 'sync', 'new.weft')
  await run('-d', 'ship', 'query', "CREATE (:Person {name: 'Grace'})")
  await run('-d', 'ship', 'bundle', 'new.weft', '--since', heads.join())
  await run('-d', 'team', 'sync', 'new.weft')
  expect(await status('team')).toMatchObject({ nodes: 2, digest: (await status('ship')).digest })
})

test('a bundle goes to stdout as the same bytes', async () => {
  const { folder, run } = await workplace()
  await run('-d', 'team', 'bundle', 'all.weft')
  expect((await run('-d', 'team', 'bundle', '-')).bytes).toEqual(readFileSync(join(folder, 'all.weft')))
})

test('a bundle is never written over another kind of file', async () => {
  const { folder } = await workplace()
  const key = readFileSync(join(folder, 'team/weft.key'))
  for (const [path, problem] of [
    ['team/weft.key', 'is not a bundle'],
    ['team', 'is not a bundle'],
    ['absent/all.weft', "folder doesn't exist"],
  ]) {
    const refused = await weft(folder, ['-d', 'team', 'bundle', path])
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining(problem) })
  }
  expect(readFileSync(join(folder, 'team/weft.key'))).toEqual(key)
})

test('a write that fails midway leaves the older bundle, and nothing else', async () => {
  const folder = scratchFolder()
  const older = Buffer.from(await (await open()).bundle())
  writeFileSync(join(folder, 'all.weft'), older)
  async function* failing() {
    yield older.subarray(0, 20)
    throw new Error('No space left on device')
  }
  await expect(writeBundleFile(join(folder, 'all.weft'), failing())).rejects.toMatchObject(failure('STORAGE_FAILED'))
  expect(readdirSync(folder)).toEqual(['all.weft'])
  expect(readFileSync(join(folder, 'all.weft'))).toEqual(older)
})

test('a clone from a file that is cut, partial or no bundle says so, and leaves no folder', async () => {
  const folder = scratchFolder()
  const db = await open()
  const since = db.heads
  await add(db, 'a')
  for (const [bytes, refusal] of [
    [(await db.bundle()).subarray(0, -1), failure('BAD_FILE', /source\.weft' is cut short/)],
    [await db.bundle({ since }), failure('MISSING_PARENTS', since[0])],
    [await db.bundle({ since: db.heads }), failure('BAD_FILE', /holds no commit/)],
    ['id,name\n', failure('BAD_FILE', /doesn't start as a Weft bundle/)],
  ]) {
    writeFileSync(join(folder, 'source.weft'), bytes)
    await expect(clone(join(folder, 'source.weft'), join(folder, 'copy'))).rejects.toMatchObject(refusal)
    expect(existsSync(join(folder, 'copy'))).toBe(false)
  }
})

test("a backup and the owner's key restore a replica that can go on writing", async () => {
  const file = join(scratchFolder(), 'backup.weft')
  const lost = await open()
  await add(lost, 'a')
  writeFileSync(file, await lost.bundle())
  const restored = await clone(file, undefined, { identity: lost.exportIdentity() })
  await add(restored, 'b')
  expect(await restored.sync(file)).toMatchObject({ sent: 0, received: 0, bytesReceived: readFileSync(file).length })
  expect(restored.graph.nodes().ids()).toEqual(['a', 'b'])
})
