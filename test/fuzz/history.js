// The valid input that the targets start from. It is the same at every run, so that a seed replays a failure.
import { toHex } from '../../dist/core/bytes.js'
import { decode } from '../../dist/core/cbor.js'
import { clone } from '../../dist/index.js'
import { cbor } from '../support/reference.js'
import { bundleOf, commitOf, identityNumbered, segmentOf } from './forge.js'

export const [OWNER, WRITER, GUEST] = [1, 2, 3].map(identityNumbered)

const genesis = commitOf({ author: OWNER, parents: [], body: cbor([[], [0, new Uint8Array(16), 0]]) })
export const GRAPH_ID = toHex(genesis.hash)

export const replicaFrom = (bundle, identity = OWNER) => clone(bundle, { identity: identity.toText(), now: () => 1e12 })

const db = await replicaFrom(await bundleOf({ graph: GRAPH_ID, base: [] }, [segmentOf(GRAPH_ID, [genesis])]))

const evaluate = async (text) => (await db.query(`RETURN ${text} AS value`)).rows[0].value
const VALUES = await evaluate(`{
  day: date('2024-02-29'), noon: localtime('12:00'), zoned: time('12:00+01:00'), local: localdatetime('2024-02-29T12:00'),
  instant: datetime('2024-02-29T12:00[Europe/Oslo]'), span: duration('P1M2DT3.5S'), place: point({latitude: 60, longitude: 10}),
  large: 9007199254740993, half: 0.5, nan: 0.0 / 0.0, list: [1, 'a', [true, null]], map: {a: 1, b: {c: 2}}}`)

const index = (method, key, options) => ({ entity: 'node', labels: ['Host'], keys: [key], method, options })

await db.grant(WRITER.key, 'writer', { name: 'writer' })
await db.defineSchema({
  nodes: {
    Host: { properties: { name: { type: 'string', required: true, unique: true }, cores: { type: 'integer' } } },
  },
  edges: { LINK: { from: ['Host'], to: ['Host'] } },
})
await db.transaction((tx) => {
  for (const id of ['a', 'b']) tx.addNode({ id, labels: ['Host'], properties: { name: id, cores: 2, shape: [1, 0.5] } })
  tx.addEdge({ id: 'ab', type: 'LINK', from: 'a', to: 'b', properties: { cost: 1 } })
})

/** A bundle of the history's start, and its head. */
export const BASE = await db.bundle()
export const [BASE_HEAD] = db.heads
const baseSize = db.kernel.log.dag.size

// Between them, these use every op and every type of value.
await db.transaction((tx) =>
  tx.addNode({ id: 'v', properties: { ...VALUES, bytes: Uint8Array.of(1), marked: '\ufeffx' } }),
)
await db.transaction((tx) => {
  tx.addNode({ id: 'c', labels: ['Host'], properties: { name: 'c', cores: 4, place: VALUES.place } })
  tx.addEdge({ id: 'bc', type: 'LINK', from: 'b', to: 'c', properties: { cost: 2 } })
  tx.updateNode('a', { name: 'z', cores: null })
  tx.updateEdge('ab', { cost: 3 })
  tx.addLabel('b', 'Server')
})
await db.transaction((tx) => tx.removeNode('b'), { message: 'Retire b' })
await db.defineSchema({
  mode: 'warn',
  nodes: {
    Server: {
      extends: 'Host',
      properties: {
        rack: { type: 'string', pattern: '[a-z]+', minLength: 1, enum: ['x', 'y'], default: 'x' },
        since: { type: 'list<date>', min: '2020-01-01', maxLength: 3 },
      },
    },
  },
  constraints: { typed: { entity: 'node', label: 'Host', keys: ['cores'], rule: 'type', types: ['integer'] } },
})
await db.defineSchema({ indexes: { r: index('range', 'cores'), t: index('text', 'name'), p: index('point', 'place') } })
await db.script(`
  CREATE FULLTEXT INDEX words FOR (h:Host) ON EACH [h.name] OPTIONS {indexConfig: {\`fulltext.analyzer\`: 'english'}};
  CREATE VECTOR INDEX shapes FOR (h:Host) ON (h.shape)
  OPTIONS {indexConfig: {\`vector.dimensions\`: 2, \`vector.similarity_function\`: 'cosine'}};
  DROP CONSTRAINT typed`)
await db.grant(GUEST.key, 'admin', { name: 'guest' })
await db.grant(WRITER.key, 'writer', { name: 'renamed' })
await db.tag('v1', { at: BASE_HEAD })
await db.revoke(WRITER.key)
await db.withdrawRevoke(WRITER.key)

const { log } = db.kernel
await log.flush()
const later = Array.from({ length: log.dag.size - baseSize }, (_, i) => baseSize + i)

/** The decoded bodies of the commits that follow BASE, and the same commits as packed segments. */
export const BODIES = []
export const SEGMENTS = []
for await (const [, { body }] of log.read(later)) BODIES.push(decode(body))
for await (const { packed } of log.pack(later)) SEGMENTS.push(packed)
export const WHOLE = await db.bundle()
await db.close()
