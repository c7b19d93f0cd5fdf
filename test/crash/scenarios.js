// What a process does until it is killed (`work`), and what must hold afterwards (`check`). `work` calls `acknowledge`
// only for what Weft has said is done. One folder sees several rounds.
import assert from 'node:assert/strict'
import { cpSync, existsSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { clone, open, repair } from 'weftdb'
import { importGraph } from 'weftdb/formats'
import { checkBatches, nodesOf, sizeOfBatch, writeBatch } from './parts.js'

const SEEDS = Array.from({ length: 10 }, (_, i) => `seed-${i}`)

async function using(opening, work) {
  const db = await opening
  try {
    return await work(db)
  } finally {
    await db.close()
  }
}

const existing = (folder, name) => open(join(folder, name), { create: false })
const checkMain = (folder, acknowledged) => using(existing(folder, 'main'), (db) => checkBatches(db, acknowledged))

function prepare(folder) {
  return using(open(join(folder, 'main')), async (db) => {
    for (let i = 0; i < SEEDS.length; i++) await writeBatch(db, SEEDS[i], sizeOfBatch(i))
  })
}

/** For work that makes one folder after another: the kill hit the one after the last that was acknowledged. */
async function checkRerun(folder, round, acknowledged, again, check) {
  const made = acknowledged.filter((name) => name.startsWith(`${round}-`))
  const cut = `${round}-${made.length}`
  await again(join(folder, cut)).catch((error) => assert.equal(error.code, 'ALREADY_EXISTS', error))
  for (const name of [...made.slice(-1), cut]) await using(existing(folder, name), check)
}

const cloneMain = (folder, path) => using(clone(join(folder, 'main'), path, { name: 'copy' }), () => {})
const init = (path) => using(open(path, { name: 'new' }), () => {})

async function repairCopy(folder, path) {
  if (!existsSync(`${path}.harmed`)) {
    rmSync(path, { recursive: true, force: true })
    cpSync(join(folder, 'main'), path, { recursive: true })
    rmSync(join(path, 'weft.db', 'CURRENT'))
    writeFileSync(`${path}.harmed`, '')
  }
  assert.deepEqual((await repair(path)).missing, [])
}

export const SCENARIOS = {
  write: {
    prepare,
    async work(folder, round, acknowledge) {
      const db = await open(join(folder, 'main'), { durability: round % 2 ? 'process' : 'disk' })
      // Three writers, so that some commits share a segment.
      const writer = async (name) => {
        for (let i = 0; ; i++) {
          await writeBatch(db, `${round}-${name}${i}`, sizeOfBatch(i))
          acknowledge(`${round}-${name}${i}`)
        }
      }
      await Promise.all(['a', 'b', 'c'].map(writer))
    },
    check: checkMain,
  },

  sync: {
    async prepare(folder) {
      await prepare(folder)
      await cloneMain(folder, join(folder, 'other'))
    },
    async work(folder, round, acknowledge) {
      const sides = [await existing(folder, 'main'), await existing(folder, 'other')]
      for (let i = 0; ; i++) {
        const batches = [`${round}-a${i}`, `${round}-b${i}`]
        await Promise.all(sides.map((db, side) => writeBatch(db, batches[side], sizeOfBatch(3 * i + side))))
        await sides[i % 2].sync(sides[1 - (i % 2)])
        for (const batch of batches) acknowledge(batch)
      }
    },
    check: (folder, acknowledged) =>
      using(existing(folder, 'main'), (main) =>
        using(existing(folder, 'other'), async (other) => {
          for (const db of [main, other]) await checkBatches(db, acknowledged)
          await main.sync(other)
          assert.equal(await main.digest(), await other.digest())
        }),
      ),
  },

  import: {
    prepare,
    async work(folder, round, acknowledge) {
      const db = await existing(folder, 'main')
      const file = join(folder, 'Part.csv')
      for (let i = 0; ; i++) {
        const rows = nodesOf(`${round}-x${i}`, 300).map((node) => Object.values(node).join())
        writeFileSync(file, ['id,batch,size,noise', ...rows].join('\n'))
        await importGraph(db, file)
        acknowledge(`${round}-x${i}`)
      }
    },
    check: checkMain,
  },

  checkpoint: {
    prepare,
    async work(folder, round, acknowledge) {
      for (let i = 0; ; i++) {
        const db = await existing(folder, 'main')
        // A checkpoint beside a write, and another as the last thing before closing.
        const storing = db.kernel.checkpointer.write()
        await writeBatch(db, `${round}-${i}`, sizeOfBatch(i))
        acknowledge(`${round}-${i}`)
        await storing
        await db.kernel.checkpointer.write()
        await db.close()
      }
    },
    check: checkMain,
  },

  init: {
    prepare: async () => {},
    async work(folder, round, acknowledge) {
      for (let i = 0; ; i++) {
        await init(join(folder, `${round}-${i}`))
        acknowledge(`${round}-${i}`)
      }
    },
    check: (folder, acknowledged, round) =>
      checkRerun(folder, round, acknowledged, init, async (db) => {
        assert.deepEqual(db.members(), [{ key: db.key, name: 'new', role: 'owner' }])
        await checkBatches(db, [])
      }),
  },

  clone: {
    prepare,
    async work(folder, round, acknowledge) {
      for (let i = 0; ; i++) {
        await cloneMain(folder, join(folder, `${round}-${i}`))
        acknowledge(`${round}-${i}`)
      }
    },
    async check(folder, acknowledged, round) {
      await checkRerun(
        folder,
        round,
        acknowledged,
        (path) => cloneMain(folder, path),
        async (db) => {
          await writeBatch(db, 'own', 1)
          await checkBatches(db, SEEDS)
        },
      )
      await checkMain(folder, SEEDS)
    },
  },

  repair: {
    prepare,
    async work(folder, round, acknowledge) {
      for (let i = 0; ; i++) {
        await repairCopy(folder, join(folder, `${round}-${i}`))
        acknowledge(`${round}-${i}`)
      }
    },
    check: (folder, acknowledged, round) =>
      checkRerun(
        folder,
        round,
        acknowledged,
        (path) => repairCopy(folder, path),
        (db) => checkBatches(db, SEEDS),
      ),
  },
}
