import { deflateRawSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { fromHex, toHex } from '../../core/bytes.ts'
import { makeCommit } from '../../core/commit.ts'
import { encodeOps } from '../../core/op-codec.ts'
import { Identity } from '../../core/signature.ts'
import { open } from '../../index.ts'
import { signGrant } from '../../oplog/membership.ts'
import { packSegment } from '../../oplog/segment.ts'
import { signCommit } from '../../oplog/vouching.ts'
import { cbor } from '../support/reference.js'
import { add, failure } from '../support/replicas.ts'

const addNode = (id) => ({ kind: 'addNode', id, fresh: false, labels: [], keys: [], values: [] })

/** A replica with a writer besides its owner, and the means to make any segment by hand. */
async function setUp() {
  const db = await open()
  const writer = new Identity()
  await db.grant(writer.key, 'writer')
  const commit = (author, ops, parent = { hash: fromHex(db.heads[0]) }) =>
    makeCommit({
      author,
      parents: [parent.hash],
      timeMs: 1,
      message: null,
      actor: null,
      body: Array.isArray(ops) ? encodeOps(ops) : ops,
    })
  const signed = (commits, signers = { [commits.length - 1]: commits.at(-1).author }, graphId = fromHex(db.id)) =>
    packSegment({
      commits,
      signatures: new Map(
        Object.entries(signers).map(([at, key]) => [Number(at), signCommit(key, graphId, commits[at])]),
      ),
    })
  const state = async () => [db.heads, await db.digest(), db.members(), (await db.verify()).commits]
  async function expectRefused(packed, code, message) {
    const before = await state()
    await expect(db.kernel.receive(packed)).rejects.toMatchObject(failure(code, message))
    expect(await state()).toEqual(before)
  }
  return { db, owner: db.kernel.log.identity, writer, commit, signed, state, expectRefused }
}

test("one signature vouches for its author's earlier commits", async () => {
  const { db, writer, commit, signed } = await setUp()
  const first = commit(writer, [addNode('a')])
  expect(await db.kernel.receive(signed([first, commit(writer, [addNode('b')], first)]))).toBe(2)
  expect(db.graph.nodes().count()).toBe(2)
})

test('a segment with any one byte changed is refused', async () => {
  const { db, writer, commit, signed, state } = await setUp()
  const first = commit(writer, [addNode('a')])
  const packed = signed([first, commit(writer, [addNode('b')], first)])
  const before = await state()
  for (let at = 0; at < packed.length; at++) {
    for (const bit of [0x01, 0x80])
      await expect(db.kernel.receive(packed.with(at, packed[at] ^ bit))).rejects.toMatchObject({ name: 'WeftError' })
  }
  expect(await state()).toEqual(before)
})

test("another key's signature is refused", async () => {
  const { owner, writer, commit, signed, expectRefused } = await setUp()
  await expectRefused(signed([commit(owner, [addNode('a')])], { 0: writer }), 'BAD_SIGNATURE', /doesn't hold/)
})

test("a commit in another's name is refused, though a signed one stands on it", async () => {
  const { owner, writer, commit, signed, expectRefused } = await setUp()
  const forged = commit(owner, [addNode('a')])
  await expectRefused(signed([forged, commit(writer, [addNode('b')], forged)]), 'BAD_SIGNATURE', /not covered/)
})

test('an unsigned commit beside a signed one by the same key is refused', async () => {
  const { writer, commit, signed, expectRefused } = await setUp()
  await expectRefused(
    signed([commit(writer, [addNode('a')]), commit(writer, [addNode('b')])]),
    'BAD_SIGNATURE',
    /not covered/,
  )
})

test('commits of another graph are refused, with its genesis or without', async () => {
  const { writer, commit, signed, expectRefused } = await setUp()
  const other = await open()
  await add(other, 'a')
  await other.kernel.log.flush()
  for await (const { packed } of other.kernel.log.pack([0, 1]))
    await expectRefused(packed, 'DIFFERENT_GRAPH', /different graphs/)
  await expectRefused(
    signed([commit(writer, [addNode('a')])], undefined, fromHex(other.id)),
    'BAD_SIGNATURE',
    /another graph/,
  )
})

test('a commit whose parent is missing is refused, and the parent is named', async () => {
  const { writer, commit, signed, expectRefused } = await setUp()
  const first = commit(writer, [addNode('a')])
  await expectRefused(signed([commit(writer, [addNode('b')], first)]), 'MISSING_PARENTS', new RegExp(toHex(first.hash)))
})

test("a stranger's commit is refused, and the good ones in its segment with it", async () => {
  const { db, owner, commit, signed, expectRefused } = await setUp()
  const stranger = new Identity()
  const reader = new Identity().key
  const good = commit(owner, [
    addNode('a'),
    {
      kind: 'grant',
      key: reader,
      role: 'reader',
      name: null,
      proof: signGrant(owner, fromHex(db.id), reader, 'reader'),
    },
  ])
  await expectRefused(
    signed([good, commit(stranger, [addNode('b')], good)], { 0: owner, 1: stranger }),
    'NOT_ALLOWED',
    /needs the role writer/,
  )
  expect(await db.kernel.receive(signed([good]))).toBe(1)
})

test.each([
  ['change the schema', () => ({ kind: 'defineSchema', element: { kind: 'mode', mode: 'closed' } }), 'NOT_ALLOWED'],
  ['rename another key', ({ owner }) => ({ kind: 'nameKey', key: owner.key, name: 'x' }), 'NOT_ALLOWED'],
  ['revoke a writer', ({ owner }) => ({ kind: 'revoke', key: owner.key, role: 'writer', heads: null }), 'NOT_ALLOWED'],
  [
    'make itself an owner',
    ({ db, writer }) => ({
      kind: 'grant',
      key: writer.key,
      role: 'owner',
      name: null,
      proof: signGrant(writer, fromHex(db.id), writer.key, 'owner'),
    }),
    'NOT_ALLOWED',
  ],
  [
    'grant without a proof',
    ({ owner }) => ({ kind: 'grant', key: owner.key, role: 'reader', name: null, proof: new Uint8Array(64) }),
    'BAD_SIGNATURE',
  ],
  ['start the graph again', () => ({ kind: 'genesis', nonce: new Uint8Array(16), access: 'open' }), 'MALFORMED'],
  ['tag an unknown commit', () => ({ kind: 'tag', name: 'v1', heads: ['ab'.repeat(32)] }), 'MALFORMED'],
])("a writer can't %s", async (_, op, code) => {
  const world = await setUp()
  await world.expectRefused(world.signed([world.commit(world.writer, [op(world)])]), code)
})

test.each([
  ['an unknown op', [[], [99]], 'FORMAT_TOO_NEW'],
  ['an empty id', [[], [3, '']], 'MALFORMED'],
  ['an id over the limit', [[], [3, 'x'.repeat(1025)]], 'LIMIT_EXCEEDED'],
  ['a key outside the names', [[], [5, 'a', 0, 1]], 'MALFORMED'],
  ['an op with an item too many', [[], [3, 'a', 1]], 'MALFORMED'],
  ['a map with a key twice', [['k'], [5, 'a', 0, [2, 'x', 1, 'x', 2]]], 'MALFORMED'],
  ['a second spelling of NaN', [['k'], [5, 'a', 0, [1, 0xfff80000, 0]]], 'MALFORMED'],
  ['a time of day past midnight', [['k'], [5, 'a', 0, [9, 86_400e9]]], 'MALFORMED'],
  [
    'a pattern that needs backtracking',
    [
      [],
      [8, [2, 'entity', 'node', 'key', 'k', 'kind', 'property', 'label', 'L', 'pattern', '(a)\\1', 'type', 'string']],
    ],
    'MALFORMED',
  ],
  ['a revoke of an owner', [[], [11, new Uint8Array(32), 3, null]], 'MALFORMED'],
])('a signed commit with %s is refused', async (_, body, code) => {
  const { owner, commit, signed, expectRefused } = await setUp()
  await expectRefused(signed([commit(owner, cbor(body))]), code)
})

test('a segment of a newer format asks for an upgrade', async () => {
  const { writer, commit, signed, expectRefused } = await setUp()
  await expectRefused(signed([commit(writer, [addNode('a')])]).with(0, 2), 'FORMAT_TOO_NEW', /Upgrade/)
})

test('a segment that inflates past the limit is refused', async () => {
  const { expectRefused } = await setUp()
  // A stream that is flushed and not ended can be repeated.
  const mebibyte = deflateRawSync(Buffer.alloc(1 << 20), { finishFlush: 3 })
  await expectRefused(Buffer.concat([Buffer.of(1, 1), ...Array(300).fill(mebibyte)]), 'LIMIT_EXCEEDED', /segmentBytes/)
})
