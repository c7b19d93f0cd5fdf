import { randomBytes } from 'node:crypto'
import { appendFileSync, cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test, vi } from 'vitest'
import { open } from '../../index.ts'
import { crc32c } from '../../oplog/leveldb/coding.ts'
import { hasBadBlock } from '../../oplog/leveldb/tables.ts'
import { add, failure, scratchFolder } from '../support/replicas.ts'
import { filesOf, HARMS, makeSpecimens } from './damage.js'

const folder = mkdtempSync(join(tmpdir(), 'weft-test-'))
afterAll(() => rmSync(folder, { recursive: true }))
const specimens = await makeSpecimens(folder)

/** A copy of a specimen, and the path of its file whose name matches. */
function copyOf(state: 'closed' | 'crashed', pattern: RegExp) {
  const path = join(scratchFolder(), 'copy')
  cpSync(specimens[state], path, { recursive: true })
  const [name] = filesOf(path).filter((each) => pattern.test(each))
  return { path, file: join(path, name) }
}

function flipAt(file: string, place: (bytes: Buffer) => number) {
  const bytes = readFileSync(file)
  bytes[place(bytes)] ^= 0x20
  writeFileSync(file, bytes)
}

test('the checksum is the CRC-32C of RFC 3720, section B.4', () => {
  const rising = Uint8Array.from({ length: 32 }, (_, i) => i)
  expect([crc32c(new Uint8Array(32), 0, 32), crc32c(rising, 0, 32)]).toEqual([0x8a9136aa, 0x46dd794e])
  expect(crc32c(rising, 5, 32, crc32c(rising, 0, 5))).toBe(0x46dd794e)
})

// A record starts with 7 bytes of header, 12 of batch header, and 2 before its key. Bytes 4 and 5 are its length.
const lengthOf = (keyAt: number) => keyAt - 21 + 5

test.each([
  ['the last record', (bytes) => bytes.length - 10],
  ["the last record's length", (bytes) => lengthOf(bytes.lastIndexOf('segment/'))],
  ["an earlier record's length", (bytes) => lengthOf(bytes.lastIndexOf('segment/', bytes.lastIndexOf('segment/') - 1))],
])(
  'after a crash, a flip in %s is not taken for a write that was cut short, and destroys nothing',
  async (_, place) => {
    const { path, file } = copyOf('crashed', /\.log$/)
    flipAt(file, place)
    const harmed = readFileSync(file)
    for (const _ of ['once', 'again'])
      await expect(open(path)).rejects.toMatchObject(failure('DAMAGED', /bad record at byte/))
    expect(readFileSync(file).equals(harmed)).toBe(true)
  },
)

test.each([
  ['part of a header', Buffer.of(1, 2, 3)],
  ['part of a record', Buffer.of(1, 2, 3, 4, 200, 0, 1, 9, 9, 9)],
  ['sectors of zeros', Buffer.alloc(40_000)],
])('%s at the end of the log is a write that was cut short, and no damage', async (_, tail) => {
  const { path, file } = copyOf('crashed', /\.log$/)
  appendFileSync(file, tail)
  await using db = await open(path)
  expect(db.heads).toEqual(specimens.whole.heads)
})

test('a flip in a checkpoint is no damage: the graph is rebuilt from the log', async () => {
  const { path, file } = copyOf('closed', /\.log$/)
  flipAt(file, (bytes) => bytes.lastIndexOf('checkpoint') + 12)
  await using db = await open(path)
  expect(await db.digest()).toBe(specimens.whole.digest)
})

test('a flip in a checkpoint that lies in a table is no damage either', async () => {
  const path = scratchFolder()
  const noise = randomBytes(20_000).toString('base64')
  const db = await open(path)
  await add(db, 'ada', { noise })
  await db.kernel.checkpointer.write()
  await db.close()
  await (await open(path)).close()
  // The segment is deflated, so the text shows only in the checkpoint. Snappy can't pack it.
  const table = join(
    path,
    filesOf(path).find((name) => name.endsWith('.ldb')),
  )
  flipAt(table, (bytes) => bytes.indexOf(noise.slice(9000, 9010)))
  expect(hasBadBlock(readFileSync(table))).toBe(true)
  await using again = await open(path)
  expect(again.graph.node('ada').properties).toEqual({ noise })
})

test('a flip anywhere in a table is refused before LevelDB can fail an assertion on it', async () => {
  const { file } = copyOf('closed', /\.ldb$/)
  const table = readFileSync(file)
  expect(hasBadBlock(table)).toBe(false)
  // The footer is the last 48 bytes.
  for (let at = 0; at < table.length - 48; at += 7) expect(hasBadBlock(table.with(at, table[at] ^ 0x20))).toBe(true)
})

test('a manifest that has lost its last edit is refused before LevelDB deletes the newest table', async () => {
  const path = scratchFolder()
  const db = await open(path)
  const manifest = join(
    path,
    filesOf(path).find((name) => name.includes('MANIFEST')),
  )
  const { size } = statSync(manifest)
  // Past 4 MiB, LevelDB moves on to a new log.
  await db.kernel.log.store.write([['page/0/0', new Uint8Array(5 << 20)]], false)
  await add(db, 'ada')
  await vi.waitFor(() => expect(filesOf(path).filter((name) => name.endsWith('.log'))).toHaveLength(1), 60_000)
  await db.close()
  writeFileSync(manifest, readFileSync(manifest).subarray(0, size))
  const files = filesOf(path)
  await expect(open(path)).rejects.toMatchObject(failure('DAMAGED', /lost its end/))
  expect(filesOf(path)).toEqual(files)
})

test('a lost tail is known after a close, and also a second after the write in a process that never closes', async () => {
  const path = join(scratchFolder(), 'live')
  await using db = await open(path)
  await add(db, 'ada')
  await vi.waitFor(() => expect(readFileSync(join(path, 'weft.heads'), 'utf8')).toContain(db.heads[0]), 60_000)
  const copy = `${path}-copy`
  cpSync(path, copy, { recursive: true, filter: (file) => !file.endsWith('LOCK') })
  HARMS.cut(
    join(
      copy,
      filesOf(copy).find((name) => name.endsWith('.log')),
    ),
    0.99,
  )
  for (const _ of ['once', 'again'])
    await expect(open(copy)).rejects.toMatchObject(
      failure('DAMAGED', /once held 2 commits, and now holds 1.*weft repair/),
    )
})
