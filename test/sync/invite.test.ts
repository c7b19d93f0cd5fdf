import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { MemoryLevel } from 'memory-level'
import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { readToken, tokenOf } from '../../sync/invite.ts'
import { add, failure, scratchFolder, team } from '../support/replicas.ts'
import { addNoise, relayTo, served } from './network.ts'

const memberOf = (db) => db.members().find(({ key }) => key === db.key)
const refused = (reason) => failure('INVALID_INVITE', reason)

test.each(['reader', 'writer', 'admin', 'owner'])('an invite makes one %s, and is then used up', async (role) => {
  const owner = await open()
  const server = await served(owner)
  const url = await owner.invite({ role })
  expect(url.split('#')[0]).toBe(`${server.url}/`)
  const copy = await clone(url, { name: 'new' })
  expect([memberOf(copy), copy.heads]).toEqual([{ key: copy.key, name: 'new', role }, owner.heads])
  const path = join(scratchFolder(), 'second')
  await expect(clone(url, path)).rejects.toMatchObject(refused(/has been used/))
  expect([existsSync(path), owner.members().length]).toEqual([false, 2])
  expect(await copy.peers()).toMatchObject([{ address: server.url }])
})

test('of many keys that claim one invite at once, one gets it', async () => {
  const owner = await open()
  await served(owner)
  const url = await owner.invite()
  const outcomes = await Promise.allSettled(Array.from({ length: 8 }, () => clone(url)))
  expect(outcomes.map(({ reason }) => reason?.code).filter(Boolean)).toEqual(Array(7).fill('INVALID_INVITE'))
  expect(owner.members()).toHaveLength(2)
})

test("it expires by the issuer's clock, and outlives a restart until then", async () => {
  let timeMs = Date.now()
  const options = { store: new MemoryLevel(), now: () => timeMs }
  const first = await open(options)
  const relay = await relayTo(0)
  const [early, late] = await Promise.all(
    [1, 2].map(() => first.invite({ url: relay.url, expiresIn: 1000, name: 'set' })),
  )
  await first.close()
  relay.port = (await served(await open(options))).port
  timeMs += 1000
  expect(memberOf(await clone(early))).toMatchObject({ name: 'set', role: 'writer' })
  timeMs += 1
  await expect(clone(late)).rejects.toMatchObject(refused(/expired/))
})

test('only the replica that made it redeems it: not another admin, nor a copy with the same key', async () => {
  const [owner, admin] = await team(['admin'])
  for (const other of [admin, await clone(owner, { identity: owner.exportIdentity() })]) {
    await expect(clone(await owner.invite({ url: (await served(other)).url }))).rejects.toMatchObject(
      refused(/no other can/),
    )
  }
})

test('a token that is cut short, or whose terms are changed, is refused before any call', async () => {
  const owner = await open()
  const server = await served(owner)
  const [base, token] = (await owner.invite({ role: 'reader' })).split('=')
  for (const wrong of ['', '%', token.slice(0, -3), tokenOf({ ...readToken(token), role: 'owner' })]) {
    await expect(clone(`${base}=${wrong}`)).rejects.toMatchObject(refused(/cut short or changed/))
  }
  expect(server.events).toEqual([])
})

test('it takes a role that may grant, when it is made and when it is used', async () => {
  const [owner, admin] = await team(['admin'])
  await served(admin)
  await expect(admin.invite({ role: 'admin' })).rejects.toMatchObject(failure('NOT_ALLOWED'))
  await expect(owner.invite()).rejects.toMatchObject(failure('INVALID_ARGUMENT', /needs an address/))
  await expect(admin.invite({ expires: 1 })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /'expiresIn'/))
  const url = await admin.invite()
  await owner.revoke(admin.key, { keep: 'writer' })
  await owner.sync(admin)
  await expect(clone(url)).rejects.toMatchObject(refused(/no longer grant/))
})

test('a revoked key does not get back in with its old invite', async () => {
  const owner = await open()
  await served(owner)
  const url = await owner.invite()
  const copy = await clone(url)
  await owner.revoke(copy.key)
  await expect(copy.sync(url)).rejects.toMatchObject(failure('NOT_A_MEMBER', /revoked/))
})

test('a copy with no role gets one by syncing with an invite', async () => {
  const [owner, reader] = await team(['reader'])
  const copy = await clone(reader)
  await served(owner)
  await copy.sync(await owner.invite())
  await add(copy, 'ada')
  expect(memberOf(copy)?.role).toBe('writer')
})

test('without an invite, a member and anyone in an open graph can clone, and a stranger sees no hash', async () => {
  const [owner, writer] = await team(['writer'])
  const relay = await relayTo((await served(owner)).port)
  // A grant is advised only to a key that outlives the refusal.
  await expect(clone(relay.url)).rejects.toMatchObject(failure('NOT_A_MEMBER', /^(?!.*grant).*invite/))
  const stranger = await open()
  await expect(clone(relay.url, { identity: stranger.exportIdentity() })).rejects.toMatchObject(
    failure('NOT_A_MEMBER', new RegExp(`weft grant ${stranger.key}`)),
  )
  const seen = Buffer.concat(relay.down)
  for (const hash of [owner.id, ...owner.heads]) {
    expect([seen.includes(hash.slice(0, 12)), seen.includes(Buffer.from(hash, 'hex'))]).toEqual([false, false])
  }
  expect((await clone(relay.url, { identity: writer.exportIdentity() })).heads).toEqual(owner.heads)
  const commons = await open({ access: 'open' })
  expect((await clone((await served(commons)).url)).id).toBe(commons.id)
})

test('a clone that is cut at any byte goes on from its last whole segment, with the same key', async () => {
  const segmentBytes = 20_000
  const owner = await open()
  await addNoise(owner, 40, segmentBytes)
  const relay = await relayTo((await served(owner)).port)
  const url = await owner.invite({ url: relay.url })
  const path = join(scratchFolder(), 'copy')
  // The first cuts fall before, in and just after the handshake.
  const cuts = [50, 150, 230, 400, ...Array.from({ length: 8 }, () => 1 + Math.floor(Math.random() * 4 * segmentBytes))]
  let kept = 0
  for (const cut of cuts) {
    relay.cutAfterBytes = cut
    let received = 0
    const cloning = clone(url, path, { onProgress: (progress) => ({ received } = progress) })
    await expect(cloning, `cuts: ${cuts}`).rejects.toMatchObject(failure('CONNECTION_FAILED'))
    // Up to 2 KB go on the handshake, the genesis and the framing.
    expect(received, `cuts: ${cuts}`).toBeGreaterThanOrEqual(Math.floor((cut - 2000) / segmentBytes))
    kept += received
  }
  let rest = 0
  await using copy = await clone(url, path, { onProgress: (progress) => ({ received: rest } = progress) })
  expect([kept + rest, copy.heads, owner.members().length]).toEqual([42, owner.heads, 2])
})
