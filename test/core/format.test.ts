import { readFileSync } from 'node:fs'
import { ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { fromHex, toHex } from '../../core/bytes.ts'
import { decode, encode } from '../../core/cbor.ts'
import { Identity } from '../../core/signature.ts'
import { valueFromWire, valueToWire } from '../../core/value-codec.ts'
import { sameValue } from '../../core/values.ts'
import { open } from '../../index.ts'
import { Log } from '../../oplog/log.ts'
import { unpackSegment } from '../../oplog/segment.ts'
import { MemoryStore } from '../../oplog/store.ts'
import { Kernel } from '../../replica/kernel.ts'
import { openHome } from '../../replica/open.ts'
import { Replica } from '../../replica/replica.ts'
import { cbor } from '../support/reference.js'

const vectors = readFileSync(new URL('../../docs/format.md', import.meta.url), 'utf8').split('## Test vectors')[1]
const [values, ids] = vectors
  .split('Derived ids')
  .map((part) => [...part.matchAll(/^\| `(.+)` \| `(.+)` \|$/gm)].map((row) => row.slice(1)))
const [graphBlock, signatureBlock] = [...vectors.matchAll(/```text\n(.*?)```/gs)].map((block) => block[1])
const graph = Object.fromEntries(
  [...graphBlock.matchAll(/^([a-z ]+):\s+((?:[0-9a-f]+\n *)+)/gm)].map(([, name, hex]) => [
    name,
    hex.replace(/\s/g, ''),
  ]),
)
const signatures = [...signatureBlock.matchAll(/^((accept|refuse): .+)\n +(\w+)\n +(\w+)\n +(\w+)/gm)].map((row) =>
  row.slice(1),
)

test('every vector on the page is read', () => {
  expect([values.length, ids.length, Object.keys(graph).length, signatures.length]).toEqual([17, 3, 8, 6])
})

test.each(values)('the value %s is written as %s', async (cypher, hex) => {
  const db = await open()
  await db.query(`CREATE ({v: ${cypher}})`)
  const stored = db.kernel.read().nodes.get(0, 'v')
  expect(toHex(encode(valueToWire(stored)))).toBe(hex)
  expect(sameValue(valueFromWire(decode(fromHex(hex))), stored)).toBe(true)
})

test('two commits give the documented hashes, signature and segment', async () => {
  const log = new Log(new MemoryStore(), new Identity(new Uint8Array(32).fill(1)), false)
  const note = { timeMs: 1_700_000_000_000, message: null, actor: null }
  log.write([{ kind: 'genesis', nonce: new Uint8Array(16).fill(2), access: 'members' }], note)
  const ada = { kind: 'addNode', id: 'ada', fresh: false, labels: ['Person'], keys: ['born'], values: [1815] }
  log.write([ada], { ...note, timeMs: note.timeMs + 5, message: 'Add Ada' })
  await log.flush()
  const packed = await log.store.get('segment/0000000000')
  const { commits, signatures } = unpackSegment(packed)
  const parts = [log.identity.keyBytes, ...commits.flatMap(({ body, hash }) => [body, hash]), signatures.get(1), packed]
  expect(parts.map(toHex)).toEqual(Object.values(graph).slice(0, -1))
})

test('the documented segment gives the documented digest', async () => {
  const kernel = await Kernel.load(
    await openHome(undefined, {}, { origin: 'clone', create: 'if-empty', mustBeNew: true }),
    {},
  )
  await kernel.receive(fromHex(graph.segment))
  expect(await new Replica(kernel).digest()).toBe(graph.digest)
})

test.each(ids)('%s derives the id %s', async (statement, id) => {
  const db = await open()
  await db.defineSchema({ nodes: { User: { properties: { email: { unique: true } } } } })
  await db.transaction((tx) => tx.addNode({ id: 'ada', labels: ['Person'] }))
  expect((await db.query(`${statement} RETURN elementId(x) AS id`)).rows).toEqual([{ id }])
})

describe.each(['node', 'browser'])('signatures in a %s', (name) => {
  async function verifier() {
    vi.resetModules()
    const { platform } = await import(`../../core/platform.${name}.ts`)
    vi.doMock('#platform', () => ({ platform }))
    const { verify } = await import('../../core/signature.ts')
    return (key, signature) => verify(key, fromHex(signature), 'weft/commit', [])
  }
  afterEach(() => {
    vi.doUnmock('#platform')
  })

  test.each(signatures)('%s', async (_, verdict, key, r, s) => {
    expect((await verifier())(key, r + s)).toBe(verdict === 'accept')
  })

  test('no signature holds for a key of small order', async () => {
    const verify = await verifier()
    // With S = 0, one of the eight R makes the equation hold for most of these keys.
    for (const key of ED25519_TORSION_SUBGROUP) {
      for (const r of ED25519_TORSION_SUBGROUP) expect(verify(key, r + '00'.repeat(32))).toBe(false)
    }
  })
})

test('the separate encoder agrees with the examples of RFC 8949', () => {
  const items = [1_000_000_000_000, -1000, '水', [1, [2, 3]], Uint8Array.of(1, 2, 3, 4)]
  expect(items.map((item) => toHex(cbor(item)))).toEqual([
    '1b000000e8d4a51000',
    '3903e7',
    '63e6b0b4',
    '8201820203',
    '4401020304',
  ])
})
