import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { MemoryLevel } from 'memory-level'
import { expect, test, vi } from 'vitest'
import { open } from '../../index.ts'
import { FolderStore } from '../../oplog/level.node.ts'
import { WitnessFile } from '../../oplog/witness.node.ts'
import { failure, scratchFolder } from '../support/replicas.ts'
import { checkBatches, writeBatch } from './parts.js'

const FILLER = `
  import { open } from 'weftdb'
  import { writeBatch } from './parts.js'
  const acknowledged = []
  let db
  try {
    db = await open(process.argv[1])
    for (let i = 0; ; i++) await writeBatch(db, 'b' + i, 100).then(() => acknowledged.push('b' + i))
  } catch ({ name, code, message }) {
    await db?.close()
    console.log(JSON.stringify({ acknowledged, error: { name, code, message } }))
  }`

/** Writes in a process whose files can't grow past a limit, so that a real write is cut short as on a full disk. */
function fill(path: string, blocks: number) {
  const command = [
    '-c',
    `ulimit -f ${blocks}; exec "$@"`,
    'sh',
    process.execPath,
    '--input-type=module',
    '-e',
    FILLER,
    path,
  ]
  const { stdout, stderr } = spawnSync('sh', command, {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    encoding: 'utf8',
  })
  expect(stderr).toBe('')
  return JSON.parse(stdout)
}

test('a full disk gives a clear error and loses nothing, in a write or an open', async () => {
  const path = scratchFolder()
  const writing = fill(path, 100)
  expect(writing.error).toMatchObject(failure('STORAGE_FAILED', /File too large.*open it again/))
  expect(writing.acknowledged.length).toBeGreaterThan(5)
  // An open needs room too, as LevelDB then turns its log into a table.
  expect(fill(path, 10).error).toMatchObject(failure('STORAGE_FAILED', /could not be opened.*File too large/))
  await using db = await open(path)
  await writeBatch(db, 'later', 1)
  await checkBatches(db, writing.acknowledged)
})

test('after any failed write LevelDB is given no more, since it would acknowledge them and then drop them', async () => {
  const level = new MemoryLevel()
  const store = new FolderStore(level, 'nowhere', await WitnessFile.read('nowhere'))
  const puts = vi.spyOn(level, 'put').mockRejectedValueOnce(new Error('No space left on device'))
  const writes = ['page/1/0', 'segment/0000000001'].map((key) => store.write([[key, Uint8Array.of(1)]], true))
  for (const write of writes) await expect(write).rejects.toMatchObject(failure('STORAGE_FAILED', /No space left/))
  expect(puts).toHaveBeenCalledTimes(1)
  expect(await level.keys().all()).toEqual([])
  await store.close()
})
