import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, failure, held, meet, propertiesOf, team, update } from '../support/replicas.ts'

const ids = (db) => db.graph.nodes().ids().sort()
const roles = (db) => db.members().map(({ name, role }) => `${name} ${role}`)

test('each role may do what the ladder gives it, and is told why not the rest', async () => {
  const replicas = await team(['admin', 'writer', 'reader'])
  const { key } = await open()
  const deeds = [
    (db) => add(db, 'n'),
    (db) => db.grant(key, 'reader'),
    (db) => db.defineSchema({ mode: 'warn' }),
    (db) => db.grant(key, 'writer'),
    (db) => db.grant(key, 'admin'),
    (db) => db.grant(key, 'owner'),
  ]
  for (const [i, allowed] of [6, 4, 2, 0].entries()) {
    for (const deed of deeds.slice(0, allowed)) await deed(replicas[i])
    for (const deed of deeds.slice(allowed))
      await expect(deed(replicas[i])).rejects.toMatchObject(failure('NOT_ALLOWED', /needs the role .* is only/))
  }
  expect(ids(replicas[3])).toEqual([])
})

test('a revoked writer cannot backdate a commit, and its earlier work stays', async () => {
  const owner = await open()
  let timeMs = Date.now()
  const writer = await clone(owner, { now: () => timeMs })
  await add(writer, 'before')
  await owner.sync(writer)
  await owner.revoke(writer.key)
  timeMs = 0
  await add(writer, 'backdated')
  await meet(owner, writer)
  for (const db of [owner, writer]) expect([ids(db), await held(db)]).toEqual([['before'], ['backdated revoked']])
  await expect(add(writer, 'more')).rejects.toMatchObject(failure('NOT_ALLOWED', /was revoked in commit/))
})

test('an admin who is revoked while granting a role lets nobody in', async () => {
  const [owner, admin] = await team(['admin'])
  await owner.revoke(admin.key)
  const guest = await clone(admin, { name: 'guest' })
  await add(guest, 'n')
  await meet(owner, admin, guest)
  for (const db of [owner, admin, guest]) expect([ids(db), roles(db)]).toEqual([[], ['owner owner']])
})

test("a stolen key's commits are undone by revoking it after the last good one", async () => {
  const [owner, laptop] = await team(['admin'])
  await add(laptop, 'ada', { born: 1815 })
  await add(laptop, 'bob')
  const [lastGood] = laptop.heads
  await update(laptop, 'ada', { born: 0 })
  await laptop.transaction((tx) => tx.removeNode('bob'))
  await laptop.defineSchema({ mode: 'closed' })
  await owner.sync(laptop)
  await owner.revoke(laptop.key, { after: lastGood.slice(0, 12) })
  expect([propertiesOf(owner, 'ada'), ids(owner), owner.schema().mode]).toEqual([
    { born: 1815 },
    ['ada', 'bob'],
    'open',
  ])
  expect(await held(owner)).toEqual(['ada.born revoked', 'bob revoked'])
})

test('a mistaken revoke is withdrawn, and the work that it held back returns', async () => {
  const [owner, writer] = await team(['writer'])
  await owner.revoke(writer.key)
  await add(writer, 'n')
  await meet(owner, writer)
  await owner.withdrawRevoke(writer.key)
  await owner.sync(writer)
  await add(writer, 'm')
  expect([ids(owner), ids(writer), await held(writer)]).toEqual([['n'], ['m', 'n'], []])
})

test('a new grant lets a revoked key write again, but does not bring back what was held', async () => {
  const [owner, writer] = await team(['writer'])
  await owner.revoke(writer.key)
  await add(writer, 'held')
  await owner.grant(writer.key, 'writer')
  await owner.sync(writer)
  await add(writer, 'new')
  expect(ids(writer)).toEqual(['new'])
})

test("an honest commit stands on top of one that doesn't count", async () => {
  const [owner, rogue, honest] = await team(['writer', 'writer'])
  await add(owner, 'n')
  await meet(owner, rogue, honest)
  await owner.revoke(rogue.key)
  await update(rogue, 'n', { rogue: 1 })
  await honest.sync(rogue)
  await update(honest, 'n', { honest: 1 })
  await owner.sync(honest)
  for (const db of [owner, honest]) expect(propertiesOf(db, 'n')).toEqual({ honest: 1 })
})

test('an admin can be lowered to a writer in one step', async () => {
  const [owner, admin] = await team(['admin'])
  await owner.revoke(admin.key, { keep: 'writer' })
  await owner.sync(admin)
  await add(admin, 'n')
  expect(roles(admin)).toEqual(['owner owner', 'admin0 writer'])
})

test("nobody revokes an owner or an equal, or a key that isn't there", async () => {
  const [first, second, admin, other] = await team(['owner', 'admin', 'admin'])
  await expect(second.revoke(first.key)).rejects.toMatchObject(failure('NOT_ALLOWED', /for good/))
  await expect(admin.revoke(other.key)).rejects.toMatchObject(failure('NOT_ALLOWED', /needs the role owner/))
  await expect(first.revoke((await open()).key)).rejects.toMatchObject(failure('NOT_FOUND'))
  await expect(first.grant('laptop', 'writer')).rejects.toMatchObject(failure('INVALID_ARGUMENT', /64 hex/))
})

test('in an open graph any key writes, until it is revoked', async () => {
  const owner = await open({ access: 'open' })
  const anyone = await clone(await clone(owner))
  await add(anyone, 'n')
  await owner.sync(anyone)
  await owner.revoke(anyone.key)
  await meet(owner, anyone)
  await expect(add(anyone, 'm')).rejects.toMatchObject(failure('NOT_ALLOWED'))
  expect(ids(owner)).toEqual(['n'])
})

test('an exported identity makes a new replica the owner again', async () => {
  const [lost, writer] = await team(['writer'])
  const restored = await clone(writer, { identity: lost.exportIdentity() })
  await restored.revoke(writer.key)
  expect([restored.key, roles(restored)]).toEqual([lost.key, ['owner owner']])
})

test("a writer's grant can't rename another member", async () => {
  const [owner, writer, admin] = await team(['writer', 'admin'])
  await expect(writer.grant(admin.key, 'reader', { name: 'impostor' })).rejects.toMatchObject(failure('NOT_ALLOWED'))
  await owner.grant(admin.key, 'admin', { name: 'ops' })
  expect(roles(owner)).toContain('ops admin')
})

test('an admin is told to leave an owner’s task to an owner, and not to ask to become one', async () => {
  const [, admin, writer] = await team(['admin', 'writer'])
  await expect(admin.grant(writer.key, 'admin')).rejects.toMatchObject(failure('NOT_ALLOWED', /Ask an owner to do it/))
})
