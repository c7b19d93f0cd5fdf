import { createHash, randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { decode, encode } from '../../core/cbor.ts'
import { makeCommit } from '../../core/commit.ts'
import { encodeOps } from '../../core/op-codec.ts'
import { Identity } from '../../core/signature.ts'
import { clone, open } from '../../index.ts'
import { packSegment, unpackSegment } from '../../oplog/segment.ts'
import { signCommit } from '../../oplog/vouching.ts'
import { add, failure, team } from '../support/replicas.ts'

// A reader and a writer of their own, from docs/bundles.md.
const MAGIC = Buffer.from('89776566740d0a0a', 'hex')

function payloadsOf(bundle) {
  const bytes = Buffer.from(bundle)
  const payloads = []
  for (let at = MAGIC.length; at < bytes.length; at += 40 + bytes.readUInt32BE(at)) {
    payloads.push(Buffer.from(bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at))))
  }
  return payloads
}

function framesOf(payloads) {
  let checksum = MAGIC
  return payloads.map((payload) => {
    const prefix = Buffer.alloc(8)
    prefix.writeUInt32BE(payload.length)
    prefix.writeUInt32BE(0xffffffff - payload.length, 4)
    checksum = createHash('sha256').update(checksum).update(payload).digest()
    return Buffer.concat([prefix, payload, checksum])
  })
}

const sealed = (payloads) => Buffer.concat([MAGIC, ...framesOf(payloads)])
const END = Buffer.alloc(0)
const stateOf = async (db) => [db.heads, await db.digest()]

/** A reader, and a bundle of three segments that it lacks. */
async function severalSegments() {
  const [owner, reader] = await team(['writer'])
  for (const id of ['a', 'b', 'c']) await add(owner, id, { bytes: randomBytes(600_000) })
  const bundle = await owner.bundle({ since: reader.heads })
  expect(payloadsOf(bundle)).toHaveLength(5)
  return { owner, reader, bundle }
}

test('a bundle is laid out as the docs say', async () => {
  const db = await open()
  await add(db, 'a')
  const since = db.heads
  await add(db, 'b')
  const bundle = await db.bundle({ since })
  const [header, segment, end] = payloadsOf(bundle)
  expect(sealed([header, segment, end])).toEqual(Buffer.from(bundle))
  expect(header.toString('hex')).toBe(`83015820${db.id}815820${since[0]}`)
  expect(unpackSegment(segment).commits.map(({ hash }) => Buffer.from(hash).toString('hex'))).toEqual(db.heads)
  expect(end).toEqual(END)
})

test('a bundle brings the commits that are new, and applying it again brings none', async () => {
  const [owner, writer] = await team(['writer'])
  await add(owner, 'a')
  await add(owner, 'b')
  const bundle = await owner.bundle()
  expect(await writer.applyBundle(bundle)).toEqual({ received: 2 })
  expect(await writer.applyBundle(new Blob([bundle]))).toEqual({ received: 0 })
  expect(await writer.applyBundle(bundle.slice().buffer)).toEqual({ received: 0 })
  expect(await writer.applyBundle(await owner.bundle({ since: owner.heads }))).toEqual({ received: 0 })
  expect(await stateOf(writer)).toEqual(await stateOf(owner))
})

test.each([1, 2, 3, 4, 5, 6, 7])('a bundle loads that is made at %i heads, or since them', async (count) => {
  const [hub, reader, ...writers] = await team(Array(count + 1).fill('writer'))
  for (const [i, writer] of writers.entries()) {
    await add(writer, `n${i}`)
    await hub.applyBundle(await writer.bundle())
  }
  expect(hub.heads).toHaveLength(count)
  expect(await reader.applyBundle(await hub.bundle())).toEqual({ received: count })
  expect(await stateOf(reader)).toEqual(await stateOf(hub))

  const since = hub.heads
  await add(hub, 'joined')
  const bundle = await hub.bundle({ since })
  expect(unpackSegment(payloadsOf(bundle)[1]).commits).toHaveLength(1)
  await reader.applyBundle(bundle)
  expect(await stateOf(reader)).toEqual(await stateOf(hub))
})

test("since takes a peer's heads even if the peer has written meanwhile", async () => {
  const warnings = []
  const owner = await open({ onWarning: (message) => warnings.push(message) })
  const laptop = await clone(owner)
  await add(owner, 'a')
  await add(laptop, 'b')
  expect(await laptop.applyBundle(await owner.bundle({ since: laptop.heads }))).toEqual({ received: 1 })
  expect(warnings).toEqual([expect.stringContaining(`lacks commit`)])
})

test('every changed byte and every cut is refused, and changes nothing', async () => {
  const [owner, reader] = await team(['writer'])
  await add(owner, 'a', { text: 'deflated '.repeat(100) })
  const bundle = await owner.bundle({ since: reader.heads })
  const before = await stateOf(reader)
  for (let at = 0; at < bundle.length; at++) {
    for (const bits of [0x01, 0x80, 0xff]) {
      const changed = bundle.with(at, bundle[at] ^ bits)
      const problem = at < MAGIC.length ? /doesn't start as/ : /is damaged in bytes/
      await expect(reader.applyBundle(changed)).rejects.toMatchObject(failure('BAD_FILE', problem))
    }
    const cut = reader.applyBundle(bundle.subarray(0, at))
    await expect(cut).rejects.toMatchObject(failure('BAD_FILE', new RegExp(`cut short: it ends after ${at} bytes`)))
  }
  await expect(reader.applyBundle(Buffer.concat([bundle, bundle]))).rejects.toMatchObject(
    failure('BAD_FILE', /goes on/),
  )
  expect(await stateOf(reader)).toEqual(before)
})

test('a fault in the last of several segments keeps out the first too', async () => {
  const { owner, reader, bundle } = await severalSegments()
  const [header, a, b, c] = payloadsOf(bundle)
  const frames = framesOf([header, a, b, c, END])
  const wronglySigned = packSegment({ ...unpackSegment(c), signatures: new Map([[0, new Uint8Array(64).fill(1)]]) })
  const stranger = new Identity()
  const commit = makeCommit({
    author: stranger,
    parents: [Buffer.from(owner.heads[0], 'hex')],
    timeMs: Date.now(),
    message: null,
    actor: null,
    body: encodeOps([{ kind: 'remove', entity: 'node', id: 'a' }]),
  })
  const signatures = new Map([[0, signCommit(stranger, Buffer.from(owner.id, 'hex'), commit)]])
  const before = await stateOf(reader)
  for (const [code, bytes] of [
    ['BAD_FILE', bundle.subarray(0, -40)],
    ['BAD_FILE', bundle.with(-100, bundle.at(-100) ^ 1)],
    ['BAD_FILE', Buffer.concat([MAGIC, ...frames.toSpliced(3, 1)])],
    ['BAD_SIGNATURE', sealed([header, a, b, wronglySigned, END])],
    ['MISSING_PARENTS', sealed([header, a, c, END])],
    ['MALFORMED', sealed([header, a, b, Buffer.from([1, 0, 0xff]), END])],
    ['NOT_ALLOWED', sealed([header, a, b, c, packSegment({ commits: [commit], signatures }), END])],
  ]) {
    await expect(reader.applyBundle(bytes)).rejects.toMatchObject(failure(code))
    expect(await stateOf(reader)).toEqual(before)
  }
  expect(await reader.applyBundle(bundle)).toEqual({ received: 3 })
})

test('a bundle that lacks its base names the commits that are needed', async () => {
  const [owner, reader] = await team(['writer'])
  await add(owner, 'a')
  const since = owner.heads
  await add(owner, 'b')
  const refused = reader.applyBundle(await owner.bundle({ since }))
  await expect(refused).rejects.toMatchObject(failure('MISSING_PARENTS', since[0]))
})

test("another graph's bundle is refused as that, whole or not", async () => {
  const [ours, theirs] = [await open(), await open()]
  const since = theirs.heads
  await add(theirs, 'a')
  for (const options of [{}, { since }]) {
    await expect(ours.applyBundle(await theirs.bundle(options))).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
  }
})

test('a bundle in a newer format asks for an upgrade', async () => {
  const db = await open()
  const [header, ...rest] = payloadsOf(await db.bundle())
  const newer = sealed([encode([2, ...decode(header).slice(1), 'more']), ...rest])
  await expect(db.applyBundle(newer)).rejects.toMatchObject(failure('FORMAT_TOO_NEW', /Upgrade/))
})

test('a write that lands while a bundle is made or applied harms neither', async () => {
  const { owner, reader } = await severalSegments()
  const [bundle] = await Promise.all([owner.bundle(), add(owner, 'late')])
  await Promise.all([reader.applyBundle(bundle), add(reader, 'own'), reader.applyBundle(bundle)])
  await reader.sync(owner)
  expect(reader.graph.nodes().ids().sort()).toEqual(['a', 'b', 'c', 'late', 'own'])
  expect(await stateOf(reader)).toEqual(await stateOf(owner))
})

test('wrong arguments and a closed replica are named', async () => {
  const db = await open()
  const bundle = await db.bundle()
  await expect(db.bundle({ sinse: [] })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /'since'/))
  await expect(db.bundle({ since: 'v1' })).rejects.toMatchObject(failure('UNKNOWN_VERSION'))
  await expect(db.applyBundle('team.weft')).rejects.toMatchObject(failure('INVALID_ARGUMENT', /Uint8Array/))
  await db.close()
  await expect(db.bundle()).rejects.toMatchObject(failure('CLOSED'))
  await expect(db.applyBundle(bundle)).rejects.toMatchObject(failure('CLOSED'))
})
