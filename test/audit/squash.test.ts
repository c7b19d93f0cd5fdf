import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, failure, scratchFolder, team, update } from '../support/replicas.ts'
import { collect } from './properties.js'

test('a squash keeps ids, schema and members, and nothing that was overwritten or deleted', async () => {
  const schema = { nodes: { Person: { properties: { email: { unique: true } } }, Author: { extends: 'Person' } } }
  const [db, , gone] = await team(['admin', 'writer', 'reader'], schema)
  await add(db, 'ada', { email: 'secret-1' }, ['Author'])
  await update(db, 'ada', { email: 'ada@example.org' })
  await db.query("MATCH (a) CREATE (a)-[:KNOWS {w: 1.0}]->(a), (:Spy {name: 'secret-2'})", {}, { message: 'secret-3' })
  await db.query('MATCH (s:Spy) DELETE s')
  await db.revoke(gone.key)
  const path = join(scratchFolder(), 'fresh')
  const squashed = await db.squash(path)

  await using fresh = await open(path, { create: false })
  expect(squashed).toEqual({ id: fresh.id, nodes: 1, edges: 1, digest: await db.digest() })
  expect([await fresh.digest(), fresh.schema(), fresh.members()]).toEqual([squashed.digest, db.schema(), db.members()])
  expect(JSON.stringify(await collect(fresh.log()))).not.toContain('secret')
  expect((await fresh.verify()).ok).toBe(true)
  await expect(fresh.sync(db)).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
})

test('a key that was shut out of an open graph stays out', async () => {
  const db = await open({ access: 'open' })
  const vandal = await clone(db)
  await db.revoke(vandal.key)
  const path = join(scratchFolder(), 'fresh')
  await db.squash(path)
  await using fresh = await open(path, { identity: vandal.exportIdentity() })
  await expect(add(fresh, 'a')).rejects.toMatchObject(failure('NOT_ALLOWED'))
})

test('a squash replaces no replica, and one that fails leaves none', async () => {
  const db = await open()
  const path = join(scratchFolder(), 'fresh')
  await expect(db.squash(path, { signal: AbortSignal.abort() })).rejects.toMatchObject(failure('ABORTED'))
  expect(existsSync(path)).toBe(false)
  await db.squash(path)
  await expect(db.squash(path)).rejects.toMatchObject(failure('ALREADY_EXISTS'))
})
