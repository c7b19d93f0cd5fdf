import { randomBytes } from 'node:crypto'
import { cpSync, existsSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { describe, expect, onTestFinished, test } from 'vitest'
import { Identity } from '../../core/signature.ts'
import { clone, open } from '../../index.ts'
import { packSegment, unpackSegment } from '../../oplog/segment.ts'
import { signCommit } from '../../oplog/vouching.ts'
import { add, failure, scratchFolder, team } from '../support/replicas.ts'
import { freePorts, operatorOf, startServer } from './servers.ts'

const HEADER_BYTES = 33
const SOON = { timeout: 30_000 }

/** A message, as docs/fleets.md lays it out. */
function message(bytes, { format = 1, index = 0, count = 1 } = {}) {
  const data = Buffer.concat([Buffer.from('weft0000'), Buffer.of(format), randomBytes(16), Buffer.alloc(8), bytes])
  data.writeUInt32BE(index, 25)
  data.writeUInt32BE(count, 29)
  data.writeUInt32BE(crc32(data.subarray(8)), 4)
  return data
}

/** A stream that holds an owner's history, one message for each of `ids`, and a writer that has yet to read it. */
async function filledStream(ids = ['a', 'b', 'c'], options = {}) {
  const server = await startServer(options)
  const [owner, writer] = await team(['writer'])
  await owner.sync(server.url)
  for (const id of ids) {
    await add(owner, id)
    await owner.sync(server.url)
  }
  return { server, url: server.url, owner, writer, operator: await operatorOf(server) }
}

async function expectCloneEquals(url, db) {
  const copy = await clone(url)
  expect([copy.heads, await copy.digest()]).toEqual([db.heads, await db.digest()])
}

function follow(db, url) {
  onTestFinished(() => db.close())
  return db.connect(url)
}

describe('once', () => {
  test('a sync publishes what the stream lacks, and reads on from where it stopped, also after a reopen', async () => {
    const { url, owner, operator } = await filledStream()
    const folder = scratchFolder()
    const warnings = []
    const first = await clone(url, folder, { onWarning: (text) => warnings.push(text) })
    expect(warnings).toEqual([expect.stringContaining(`weft grant ${first.key}`)])
    await first.close()
    await owner.grant(first.key, 'writer')
    expect(await owner.sync(url)).toMatchObject({ sent: 1, received: 0 })

    await using again = await open(folder)
    const grant = (await operator.messages()).at(-1)
    expect(await again.sync(url)).toEqual({ sent: 0, received: 1, bytesSent: 0, bytesReceived: grant.length })
    expect(await again.sync(url)).toEqual({ sent: 0, received: 0, bytesSent: 0, bytesReceived: 0 })
    await add(again, 'd')
    await again.sync(url)
    expect(await owner.sync(url)).toMatchObject({ sent: 0, received: 1 })
    expect(await operator.state()).toMatchObject({ messages: 6 })
    await expect.poll(operator.state).toMatchObject({ consumer_count: 0 })
  })

  test('commits that came by another way are not published twice', async () => {
    const { url, owner, writer } = await filledStream()
    await writer.sync(owner)
    expect(await writer.sync(url)).toMatchObject({ sent: 0, received: 0 })
  })

  test.each([
    [1_048_576, 3_000_000],
    [4096, 50_000],
  ])('with a payload limit of %i, a commit of %i bytes goes in parts', async (limit, sizeBytes) => {
    const { url, owner, operator } = await filledStream([], { config: `max_payload: ${limit}` })
    await add(owner, 'large', { bytes: randomBytes(sizeBytes) })
    await owner.sync(url)
    expect(Math.max(...(await operator.messages()).map(({ length }) => length))).toBe(limit - 1024)
    await expectCloneEquals(url, owner)
  })

  test('a stream that an operator made is used with its own subject and limit', async () => {
    const server = await startServer()
    const { streams } = await operatorOf(server)
    await streams.add({ name: 'team', subjects: ['graphs.*.>'], max_msg_size: 1000 })
    const db = await open()
    await add(db, 'a', { bytes: randomBytes(5000) })
    await db.sync(server.url)
    await expectCloneEquals(server.url, db)
  })

  test('messages may come twice and in any order, with a sync in between', async () => {
    const { url, owner, writer, operator } = await filledStream(['a', 'b'], { config: 'max_payload: 4096' })
    await add(owner, 'large', { bytes: randomBytes(20_000) })
    await owner.sync(url)
    const [first, ...rest] = await operator.messages()
    const twice = rest.flatMap((data) => [data, data]).reverse()
    await operator.streams.purge('team')
    await operator.publish([twice[0], first, ...twice.slice(1, 7)])
    await writer.sync(url)
    await operator.publish(twice.slice(7))
    expect(await writer.sync(url)).toMatchObject({ sent: 0, received: 3 })
    expect(await writer.digest()).toBe(await owner.digest())

    await operator.streams.purge('team')
    await operator.publish([...twice, first, first])
    await expectCloneEquals(url, owner)
  })

  test('a segment whose parents never come is reported, until someone brings them', async () => {
    const { url, owner, writer, operator } = await filledStream(['a', 'b'])
    const [first, lost, last] = await operator.messages()
    const parent = Buffer.from(unpackSegment(lost.subarray(HEADER_BYTES)).commits[0].hash).toString('hex')
    await operator.streams.purge('team')
    await operator.publish([first, last])
    await add(writer, 'own')
    for (const attempt of [() => writer.sync(url), () => writer.sync(url), () => clone(url)]) {
      await expect(attempt()).rejects.toMatchObject(failure('MISSING_PARENTS', parent))
    }
    expect(await owner.sync(url)).toMatchObject({ received: 1 })
    expect(await writer.sync(url)).toMatchObject({ received: 2 })
  })

  test.each([
    ['purged', ({ streams }) => streams.purge('team')],
    ['purged of its start', ({ streams }) => streams.purge('team', { keep: 1 })],
    ['short of a message in the middle', ({ streams }) => streams.deleteMessage('team', 2)],
    ['short of its last message', ({ streams }) => streams.deleteMessage('team', 4)],
    ['deleted', ({ streams }) => streams.delete('team')],
  ])('a stream that is %s is filled again, within the window of de-duplication', async (_, harm) => {
    const { url, owner, operator } = await filledStream()
    await harm(operator)
    expect((await owner.sync(url)).sent).toBeGreaterThan(0)
    await expectCloneEquals(url, owner)
    await operator.streams.purge('team')
    await owner.sync(url)
    await operator.streams.purge('team')
    await owner.sync(url)
    await expectCloneEquals(url, owner)
  })

  test('a stream that is made anew is read from its start, even if it has grown past the old place', async () => {
    const { url, owner, writer, operator } = await filledStream(['a'])
    await operator.streams.delete('team')
    for (const id of ['x', 'y', 'z']) {
      await add(writer, id)
      await writer.sync(url)
    }
    expect(await owner.sync(url)).toMatchObject({ sent: 1, received: 3 })
  })

  test('a server that lost its newest messages, and gave their numbers to others, is found out', async () => {
    const { server, url, owner, writer } = await filledStream([])
    const [data, backup] = [join(server.folder, 'jetstream'), scratchFolder()]
    await server.kill('SIGINT')
    cpSync(data, backup, { recursive: true })
    await server.start()
    await add(owner, 'lost')
    await owner.sync(url)
    await server.kill()
    rmSync(data, { recursive: true })
    cpSync(backup, data, { recursive: true })
    await server.start()
    await add(writer, 'in its place')
    await writer.sync(url)
    expect(await owner.sync(url)).toMatchObject({ sent: 1, received: 1 })
  })

  test('junk is skipped with a warning, and never taken for commits that the stream holds', async () => {
    const { url, owner, operator } = await filledStream(['a'])
    const [first, real] = await operator.messages()
    const segment = unpackSegment(real.subarray(HEADER_BYTES))
    const stranger = new Identity()
    const signedBy = (content) => {
      const { commits } = unpackSegment(packSegment({ commits: [content], signatures: new Map() }))
      const signature = signCommit(stranger, Buffer.from(owner.id, 'hex'), commits[0])
      return message(packSegment({ commits, signatures: new Map([[0, signature]]) }))
    }
    const [commit] = segment.commits
    const otherGraph = (await (await open()).bundle()).slice(93, -72)
    expect(unpackSegment(otherGraph).commits).toHaveLength(1)
    await operator.streams.purge('team')
    await operator.publish([
      Buffer.alloc(0),
      Buffer.from('{"hello":"world"}'),
      message(Buffer.of(1), { index: 5, count: 0xffffffff }),
      first,
      randomBytes(1000),
      real.subarray(0, -1),
      message(randomBytes(100).fill(1, 0, 2)),
      message(Buffer.of(1), { count: 0 }),
      message(otherGraph),
      message(packSegment({ ...segment, signatures: new Map() })),
      signedBy(commit),
      signedBy({ ...commit, author: stranger }),
      signedBy({ ...commit, author: stranger, parents: [randomBytes(32)] }),
    ])
    expect(await owner.sync(url)).toMatchObject({ sent: 1, received: 0 })
    const warnings = []
    const copy = await clone(url, undefined, { onWarning: (text) => warnings.push(text) })
    expect(copy.heads).toEqual(owner.heads)
    expect(warnings[0]).toMatch(/Message 3 of the stream was skipped/)
    expect(warnings.filter((text) => text.includes('skipped'))).toHaveLength(6)
  })

  test('a message in a newer format asks for an upgrade, and is never passed over', async () => {
    const { url, owner, operator } = await filledStream([])
    await operator.publish([message(Buffer.of(1), { format: 2 })])
    for (const _ of [1, 2]) await expect(owner.sync(url)).rejects.toMatchObject(failure('FORMAT_TOO_NEW', /Message 2/))
  })

  test("another graph's stream is refused, and left as it is", async () => {
    const { url, operator } = await filledStream()
    const other = await open()
    for (const _ of [1, 2]) await expect(other.sync(url)).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
    expect(await operator.state()).toMatchObject({ messages: 4 })
  })

  test('a clone of a stream that is missing or empty says so, and makes nothing', async () => {
    const server = await startServer()
    const { streams } = await operatorOf(server)
    const folder = join(scratchFolder(), 'copy')
    await expect(clone(server.url, folder)).rejects.toMatchObject(failure('NOT_FOUND', /no stream/))
    expect(await streams.names().next()).toEqual([])
    await streams.add({ name: 'team' })
    await expect(clone(server.url, folder)).rejects.toMatchObject(failure('NOT_FOUND', /no graph/))
    expect(existsSync(folder)).toBe(false)
  })

  test.each([
    [{ max_age: 3600e9 }, failure('UNSUPPORTED', /max_age/)],
    [{ max_msgs: 10 }, failure('UNSUPPORTED', /discards old/)],
    [{ retention: 'workqueue' }, failure('UNSUPPORTED', /workqueue/)],
    [{ max_bytes: 100, discard: 'new' }, failure('STORAGE_FAILED', /maximum bytes/)],
  ])('a stream with %o is refused', async (config, refusal) => {
    const server = await startServer()
    await (await operatorOf(server)).streams.add({ name: 'team', ...config })
    await expect((await open()).sync(server.url)).rejects.toMatchObject(refusal)
  })

  test('a server that is absent, or has no JetStream, is named', async () => {
    const db = await open()
    const absent = `nats://127.0.0.1:${await freePorts(1)}/team`
    await expect(db.sync(absent)).rejects.toMatchObject(failure('CONNECTION_FAILED', absent))
    await expect(db.sync((await startServer({ flags: [] })).url)).rejects.toMatchObject(failure('UNSUPPORTED', /-js/))
  })
})

describe('live', () => {
  test('each commit is published once, and reaches every peer', async () => {
    const { url, owner, writer, operator } = await filledStream([])
    const reader = await clone(url)
    const links = [owner, writer, reader].map((db) => follow(db, url))
    for (let i = 0; i < 10; i++) {
      await add(i % 2 ? owner : writer, `n${i}`)
      await expect.poll(() => reader.graph.node(`n${i}`), SOON).toBeDefined()
    }
    for (const link of links) await link.synced()
    expect(await operator.state()).toMatchObject({ messages: 11 })
    expect([writer.heads, reader.heads]).toEqual([owner.heads, owner.heads])
  })

  test.each([
    ['purged', ({ streams }) => streams.purge('team')],
    ['deleted', ({ streams }) => streams.delete('team')],
  ])('a stream that is %s under a fleet is filled again, unasked and not by everyone', async (_, harm) => {
    const { url, owner, writer, operator } = await filledStream()
    const fleet = [owner, writer, ...(await Promise.all(Array.from({ length: 8 }, () => clone(url))))]
    const links = fleet.map((db) => follow(db, url))
    for (const link of links) await link.synced()
    await harm(operator)
    await expect.poll(async () => (await operator.state()).messages, SOON).toBeGreaterThan(0)
    await add(writer, 'after')
    await links[1].synced()
    for (const link of links) await link.synced()
    for (const db of fleet) expect(db.heads).toEqual(writer.heads)
    await expectCloneEquals(url, writer)
    expect((await operator.state()).messages).toBeLessThan(6)
  })

  test('synced waits for a purged stream to hold the whole history again', async () => {
    const { url, owner, operator } = await filledStream()
    const link = follow(owner, url)
    await link.synced()
    await operator.streams.purge('team')
    await add(owner, 'after')
    await link.synced()
    await expectCloneEquals(url, owner)
  })

  test('writes made while the server is down go out when it is back', async () => {
    const { server, url, owner, writer } = await filledStream()
    const links = [owner, writer].map((db) => follow(db, url))
    for (const link of links) await link.synced()
    await server.kill()
    await add(owner, 'offline')
    await expect.poll(() => links[0].unsent, SOON).toBe(1)
    await expect.poll(() => links[0].status, SOON).not.toBe('live')
    await server.start()
    await expect.poll(() => writer.graph.node('offline'), SOON).toBeDefined()
  })

  test('closing the replica ends a sync that is under way', async () => {
    const { url, owner, writer } = await filledStream()
    const syncs = [owner.sync(url), writer.sync(url)].map((sync) =>
      expect(sync).rejects.toMatchObject(failure('CLOSED')),
    )
    writer.subscribe(() => writer.close())
    await Promise.all([owner.close(), ...syncs])
  })
})
