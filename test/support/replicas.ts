import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { clone, open } from '../../index.ts'

/** A new folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'weft-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** A clock that moves on at each reading, so that the later of two concurrent writes is the one made later. */
export function steadyClock() {
  let timeMs = Date.now()
  return () => timeMs++
}

/** An owner, and one clone for each role. All have seen each other's grants. */
export async function team(roles, schema = undefined) {
  const now = steadyClock()
  const owner = await open({ name: 'owner', now })
  if (schema) await owner.defineSchema(schema)
  const replicas = [owner]
  for (const [i, role] of roles.entries()) replicas.push(await clone(owner, { name: `${role}${i}`, role, now }))
  await meet(...replicas)
  return replicas
}

/** Gives each replica the others' commits. By bundle, which a revoked key can hand over too. */
export async function meet(first, ...others) {
  for (const other of others) await first.applyBundle(await other.bundle())
  for (const other of others) await other.applyBundle(await first.bundle())
}

export const add = (db, id, properties = {}, labels = []) =>
  db.transaction((tx) => tx.addNode({ id, labels, properties }))
export const update = (db, id, properties) => db.transaction((tx) => tx.updateNode(id, properties))
export const propertiesOf = (db, id) => db.graph.node(id)?.properties

/** The quarantine, as `id.key rule` lines. */
export async function held(db) {
  return (await db.quarantine()).map(({ id, key, rule }) => `${id}${key ? `.${key}` : ''} ${rule}`)
}

/** What a `WeftError` with this code and message matches. */
export const failure = (code, message = /./) => ({ name: 'WeftError', code, message: expect.stringMatching(message) })
