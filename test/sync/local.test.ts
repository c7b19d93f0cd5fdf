import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, failure, scratchFolder, team } from '../support/replicas.ts'
import { addNoise } from './network.ts'

const memberOf = (db) => db.members().find(({ key }) => key === db.key)

describe('clone', () => {
  test.each([
    ['owner', 'writer', []],
    ['admin', 'writer', []],
    ['writer', 'reader', [expect.stringMatching(/is a reader.*weft grant [0-9a-f]{64} writer/)]],
    ['reader', undefined, [expect.stringMatching(/has no role.*weft grant [0-9a-f]{64} writer/)]],
  ])('a source that is %s makes the new key %s', async (sourceRole, role, expected) => {
    const [owner, source] = await team([sourceRole])
    await add(owner, 'ada')
    await source.sync(owner)
    const warnings = []
    const copy = await clone(source, { name: 'new', onWarning: (message) => warnings.push(message) })
    expect(memberOf(copy)).toEqual(role && { key: copy.key, name: 'new', role })
    expect([copy.graph.node('ada')?.id, copy.heads, warnings]).toEqual(['ada', source.heads, expected])
  })

  test('in an open graph it needs no grant, and names itself', async () => {
    const owner = await open({ access: 'open' })
    const { heads } = owner
    const copy = await clone(owner, { name: 'guest' })
    expect([owner.heads, memberOf(copy)]).toEqual([heads, { key: copy.key, name: 'guest', role: 'writer' }])
  })

  test('a key that is known keeps its standing, unless a role is asked for', async () => {
    const [owner, reader, revoked] = await team(['reader', 'writer'])
    await owner.revoke(revoked.key)
    expect(memberOf(await clone(owner, { identity: reader.exportIdentity() }))?.role).toBe('reader')
    expect(memberOf(await clone(owner, { identity: revoked.exportIdentity() }))).toBeUndefined()
    expect(memberOf(await clone(owner, { identity: reader.exportIdentity(), role: 'admin' }))?.role).toBe('admin')
  })

  test('one that is refused leaves nothing', async () => {
    const folder = scratchFolder()
    const [, writer] = await team(['writer'])
    mkdirSync(join(folder, 'empty'))
    for (const path of [join(folder, 'new'), join(folder, 'empty')]) {
      await expect(clone(writer, path, { role: 'admin' })).rejects.toMatchObject(failure('NOT_ALLOWED'))
      await expect(clone(join(folder, 'absent'), path)).rejects.toMatchObject(failure('NOT_A_REPLICA', /absent/))
      await expect(clone(writer, path, { rol: 'reader' })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /'role'/))
      await expect(clone(7, path)).rejects.toMatchObject(failure('INVALID_ARGUMENT'))
    }
    expect(readdirSync(folder, { recursive: true })).toEqual(['empty'])
  })

  test("it never overwrites a replica or a user's files", async () => {
    const folder = scratchFolder()
    const owner = await open(join(folder, 'a'))
    await (await clone(owner, join(folder, 'b'))).close()
    writeFileSync(join(folder, 'notes.txt'), 'mine')
    const { heads } = owner
    for (const name of ['a', 'b']) {
      await expect(clone(owner, join(folder, name))).rejects.toMatchObject(failure('ALREADY_EXISTS'))
    }
    await expect(clone(owner, folder)).rejects.toMatchObject(failure('NOT_A_REPLICA', /holds other files/))
    expect([readdirSync(folder), owner.heads]).toEqual([['a', 'b', 'notes.txt'], heads])
    await owner.close()
  })

  test('one that was stopped is no replica yet, and goes on with the same key', async () => {
    const path = join(scratchFolder(), 'copy')
    const owner = await open()
    await addNoise(owner, 10, 50_000)
    const stop = new AbortController()
    const onProgress = ({ received }) => received >= 5 && stop.abort()
    await expect(clone(owner, path, { signal: stop.signal, onProgress })).rejects.toMatchObject(
      failure('ABORTED', /same clone again/),
    )
    await expect(open(path)).rejects.toMatchObject(failure('NOT_A_REPLICA', /unfinished/))
    await expect(clone(await open(), path)).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
    let received = 0
    const copy = await clone(owner, path, { onProgress: (progress) => ({ received } = progress) })
    // The genesis, the ten and one grant, less the five that had come.
    expect([received, copy.heads, owner.members().length]).toEqual([7, owner.heads, 2])
    await copy.close()
  })
})

describe('sync', () => {
  test('a replica is refused as its own peer, under any name', async () => {
    const folder = scratchFolder()
    const db = await open(join(folder, 'a'))
    symlinkSync(join(folder, 'a'), join(folder, 'alias'))
    for (const peer of [db, join(folder, 'a'), join(folder, 'alias')]) {
      await expect(db.sync(peer)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /with itself/))
    }
    await db.close()
  })

  test('a copied folder is a fork like any other', async () => {
    const [a, b] = ['a', 'b'].map((name) => join(scratchFolder(), name))
    await (await open(a)).close()
    cpSync(a, b, { recursive: true })
    const [original, copy] = [await open(a), await open(b)]
    await add(original, 'x')
    await add(copy, 'y')
    await copy.close()
    expect(await original.sync(b)).toMatchObject({ sent: 1, received: 1 })
    await original.close()
    await using reopened = await open(b)
    expect(reopened.graph.nodes().ids().sort()).toEqual(['x', 'y'])
  })

  test('a wrong peer is named, and nothing is made there', async () => {
    const [db, other] = [await open(), await open()]
    const absent = join(scratchFolder(), 'absent')
    await expect(db.sync(absent)).rejects.toMatchObject(failure('NOT_A_REPLICA'))
    await expect(db.sync(other)).rejects.toMatchObject(failure('DIFFERENT_GRAPH', /clone.*export/))
    await expect(db.sync('ftp://127.0.0.1')).rejects.toMatchObject(failure('INVALID_ARGUMENT', /must start with ws/))
    await expect(db.sync()).rejects.toMatchObject(failure('INVALID_ARGUMENT', /name the peer/))
    await other.close()
    await expect(db.sync(other)).rejects.toMatchObject(failure('CLOSED'))
    expect(existsSync(absent)).toBe(false)
  })

  test('with no peer it uses the source of the clone, and counts what that is yet to get', async () => {
    const [a, b] = ['a', 'b'].map((name) => join(scratchFolder(), name))
    await (await open(a)).close()
    const first = await clone(a, b)
    await add(first, 'x')
    await add(first, 'y')
    await first.close()
    await using db = await open(b)
    expect(await db.peers()).toEqual([{ address: a, unsent: 2, lastSynced: expect.any(Date), problem: null }])
    expect(await db.sync()).toMatchObject({ sent: 2, received: 0 })
    expect(await db.peers()).toMatchObject([{ unsent: 0 }])
  })

  test('the side that was called notes the sync too, if it knows the caller', async () => {
    const [first, second] = [scratchFolder(), scratchFolder()]
    const a = await open(first)
    const b = await clone(a, second)
    await add(a, 'a')
    await add(b, 'b')
    await b.close()
    await a.sync(second)
    const again = await open(second)
    expect(await again.peers()).toMatchObject([{ unsent: 0 }])
    await Promise.all([a.close(), again.close()])
  })

  test.each(['caller', 'answerer'])('closing the %s midway ends the sync, and keeps what had arrived', async (side) => {
    const path = join(scratchFolder(), 'copy')
    const owner = await open()
    const copy = await clone(owner, path)
    await addNoise(owner, 100, 50_000)
    const closed = side === 'caller' ? copy : owner
    const syncing = copy.sync(owner, { onProgress: ({ received }) => received === 3 && closed.close() })
    await expect(syncing).rejects.toMatchObject(failure('CLOSED'))
    await Promise.all([closed.close(), copy.close()])
    await using reopened = await open(path)
    expect(reopened.graph.nodes().count()).toBeGreaterThanOrEqual(3)
    expect(await reopened.verify()).toMatchObject({ ok: true })
  })

  test('syncs that cross each other all finish', async () => {
    const replicas = await team(['writer', 'writer', 'writer'])
    for (const db of replicas) await addNoise(db, 3, 900_000)
    await Promise.all(replicas.flatMap((a) => replicas.filter((b) => b !== a).map((b) => a.sync(b))))
    for (const db of replicas) expect(db.graph.nodes().count()).toBe(12)
  })

  test("inside the replica's own transaction it fails with a reason, and doesn't hang", async () => {
    const db = await open({ lockTimeout: 40 })
    const other = await clone(db)
    await add(other, 'x')
    await expect(db.transaction(() => db.sync(other))).rejects.toMatchObject(failure('LOCK_TIMEOUT'))
  })
})
