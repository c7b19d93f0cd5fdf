// Harms a copy of a replica's files, and checks what Weft then shows and what a repair gets back.
import assert from 'node:assert/strict'
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { open, repair } from 'weftdb'
import { writeBatch } from './parts.js'

/**
 * Makes `closed`, with tables, a checkpoint and a log file, and `crashed`, a copy from before that was closed.
 * LevelDB turns its log into a table at each open.
 */
export async function makeSpecimens(folder) {
  const [closed, crashed] = ['closed', 'crashed'].map((name) => join(folder, name))
  let db
  let batch = 0
  let witness
  for (const sizes of [Array(30).fill(2), [1100, 1, 2, 3], [...Array(20).fill(3), 2500, 1, 1]]) {
    await db?.close()
    witness = db && readFileSync(join(closed, 'weft.heads'))
    db = await open(closed, { durability: 'process' })
    for (const size of sizes) await writeBatch(db, `b${batch++}`, size)
  }
  cpSync(closed, crashed, { recursive: true, filter: (file) => !file.endsWith('LOCK') })
  writeFileSync(join(crashed, 'weft.heads'), witness)
  const whole = { heads: db.heads, digest: await db.digest(), commits: await hashesIn(db), bundle: await db.bundle() }
  await db.close()
  return { closed, crashed, whole }
}

/** The files that hold something. LOG is LevelDB's diary, which it never reads. */
export function filesOf(specimen) {
  const own = readdirSync(join(specimen, 'weft.db')).filter((name) => !name.startsWith('LO'))
  return [...own.map((name) => join('weft.db', name)), 'weft.heads']
}

/** Each takes a file, and a share of its length. */
export const HARMS = {
  flip: (file, share) => change(file, share, (bytes, at) => bytes.fill(bytes[at] ^ (1 << (at % 8)), at, at + 1)),
  smear: (file, share) => change(file, share, (bytes, at) => bytes.fill(0xff, at, Math.min(at + 512, bytes.length))),
  cut: (file, share) => change(file, share, (bytes, at) => bytes.subarray(0, at)),
  delete: (file) => rmSync(file),
}

function change(file, share, edit) {
  writeFileSync(file, edit(readFileSync(file), Math.floor(share * statSync(file).size)))
}

async function hashesIn(db) {
  const hashes = []
  for await (const { hash } of db.log()) hashes.push(hash)
  return hashes
}

function checkRefusal(error) {
  assert.equal(error.code, 'DAMAGED', error)
  assert.match(error.message, /weft repair/)
}

/** Resolves to when the damage was noticed: `'at open'`, `'by verify'`, or never, if it was `'harmless'`. */
async function lookAt(path, whole, mayBeShorter) {
  const db = await open(path, { create: false }).catch(checkRefusal)
  if (!db) return 'at open'
  try {
    if (mayBeShorter && db.heads[0] !== whole.heads[0]) {
      assert.ok(whole.commits.includes(db.heads[0]) && (await db.verify()).ok)
      return 'like a crash'
    }
    assert.deepEqual([db.heads, await db.digest()], [whole.heads, whole.digest])
    const listed = await hashesIn(db).catch(checkRefusal)
    if (listed) assert.deepEqual(listed, whole.commits)
    assert.equal((await db.verify()).ok, listed !== undefined)
    return listed ? 'harmless' : 'by verify'
  } finally {
    await db.close()
  }
}

/** One trial. `path` must not exist, and is removed again if all holds. */
export async function damageAndRepair(specimens, path, { state, file, harm, share }) {
  const { whole } = specimens
  cpSync(specimens[state], path, { recursive: true })
  HARMS[harm](join(path, file), share)
  // The end of a log that was never closed can't be told from a write that the crash cut short.
  const outcome = await lookAt(
    path,
    whole,
    state === 'crashed' && file.endsWith('.log') && (harm === 'cut' || harm === 'smear'),
  )
  const { missing, stranded } = await repair(path, { from: whole.bundle })
  assert.deepEqual({ missing, stranded }, { missing: [], stranded: 0 })
  assert.equal(await lookAt(path, whole, false), 'harmless')
  rmSync(path, { recursive: true })
  return outcome
}
