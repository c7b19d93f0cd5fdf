import { MemoryLevel } from 'memory-level'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { failure } from '../support/replicas.ts'
import { checkBatches, writeBatch } from './parts.js'

type Mode = 'once' | 'after doing it' | 'from then on'

/** A view of `level` whose nth operation fails. */
function failing(level: MemoryLevel, n: number, mode: Mode) {
  let count = 0
  const step =
    (operation) =>
    async (...parameters) => {
      count++
      if (count < n || (count > n && mode !== 'from then on')) return operation(...parameters)
      if (mode === 'after doing it') await operation(...parameters)
      throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' })
    }
  const store = {
    open: step(() => level.open()),
    close: step(() => level.close()),
    getMany: step((keys, options) => level.getMany(keys, options)),
    batch: step((operations, options) => level.batch(operations, options)),
    keys(options) {
      const iterator = level.keys(options)
      return { nextv: step((size) => iterator.nextv(size)), close: step(() => iterator.close()) }
    },
  }
  return { store, wasReached: () => count >= n }
}

async function session(opening, work) {
  const db = await opening
  try {
    await work(db)
  } finally {
    await db.close()
  }
}

/** Each notes in `acknowledged` the batches that it was told are stored. */
const WORKLOADS = {
  async 'init, writes, a sync, a checkpoint and an audit'(store, acknowledged) {
    const write = (db, batch, size) => writeBatch(db, batch, size).then(() => acknowledged.push(batch))
    await session(open({ store }), async (db) => {
      await write(db, 'first', 2)
      const peer = await clone(db)
      await writeBatch(peer, 'merged', 3)
      await db.sync(peer)
      acknowledged.push('merged')
      await db.kernel.checkpointer.write()
      await write(db, 'last', 2)
    })
    await session(open({ store }), async (db) => {
      expect(await db.history({ node: 'first/0' })).not.toEqual([])
      expect((await db.verify()).problems).toEqual([])
    })
  },
  async 'a clone'(store, acknowledged, source) {
    await session(clone(source, { store }), () => acknowledged.push('cloned'))
  },
}

test.each(
  Object.keys(WORKLOADS).flatMap((name) =>
    (['once', 'after doing it', 'from then on'] as const).map((mode) => [name, mode]),
  ),
)('in %s, nothing is lost whichever operation of the store fails (%s)', async (name, mode: Mode) => {
  const source = await open()
  await writeBatch(source, 'cloned', 2)
  let errors = 0
  for (let n = 1; ; n++) {
    const level = new MemoryLevel()
    const { store, wasReached } = failing(level, n, mode)
    const acknowledged = []
    await WORKLOADS[name](store, acknowledged, source).catch((error) => {
      errors++
      expect({ n, name: error.name, code: error.code, message: error.message }).toMatchObject({
        n,
        ...failure('STORAGE_FAILED', /no space left/),
      })
    })
    if (name === 'a clone') {
      const again = session(clone(source, { store: level }), () => {})
      await again.catch((error) => expect(error.code).toBe('ALREADY_EXISTS'))
      acknowledged.push('cloned')
    }
    await session(open({ store: level }), async (db) => {
      await writeBatch(db, 'after', 1)
      await checkBatches(db, acknowledged)
    })
    if (!wasReached()) break
  }
  expect(errors).toBeGreaterThan(5)
})
