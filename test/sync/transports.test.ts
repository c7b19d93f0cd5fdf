import { join } from 'node:path'
import { clone } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'
import { conformance } from './conformance.ts'
import { served } from './network.ts'

conformance('a pipe in one process', {
  join: (db) => clone(db),
  exchange: (a, b) => a.sync(b),
})

/** A closed replica with the same commits and key as `db`. */
async function folderLike(db) {
  const folder = join(scratchFolder(), 'peer')
  await (await clone(db, folder, { identity: db.exportIdentity() })).close()
  return folder
}

conformance('a folder', {
  async join(db) {
    const folder = await folderLike(db)
    const copy = await clone(folder)
    await db.sync(folder)
    return copy
  },
  async exchange(a, b) {
    const folder = await folderLike(b)
    await a.sync(folder)
    await b.sync(folder)
  },
})

conformance('WebSocket', {
  join: async (db) => clone(await db.invite({ url: (await served(db)).url })),
  exchange: async (a, b) => a.sync((await served(b)).url),
  live: async (a, b) => [a.connect((await served(b)).url)],
})
