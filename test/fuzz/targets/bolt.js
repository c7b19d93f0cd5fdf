// A client's whole conversation with a server on loopback, with a change in it.
import assert from 'node:assert/strict'
import { connect } from 'node:net'
import fc from 'fast-check'
import { open } from '../../../dist/index.js'
import { chunked, Dechunker } from '../../../dist/serve/bolt/chunks.js'
import { Packer } from '../../../dist/serve/bolt/packer.js'
import { Structure } from '../../../dist/serve/bolt/packstream.js'
import { unpack } from '../../../dist/serve/bolt/unpacker.js'
import { serve } from '../../../dist/serve/index.js'
import { byteChanges, place, treeChanges } from '../mutations.js'
import { ACCEPTED } from '../outcome.js'

const warnings = []
const db = await open({ onWarning: (message, cause) => cause && warnings.push(cause.stack ?? message) })
const server = await serve(db, { port: 0, bolt: 0, limits: { queryTime: 500, rate: Infinity } })
const token = await server.createToken({ name: 'fuzz', role: 'admin' })

const [HELLO, GOODBYE, RESET, RUN, BEGIN, COMMIT, ROLLBACK, DISCARD, PULL, ROUTE, LOGON, FAILURE] = [
  0x01, 0x02, 0x0f, 0x10, 0x11, 0x12, 0x13, 0x2f, 0x3f, 0x66, 0x6a, 0x7f,
]
const of = (tag, ...fields) => new Structure(typeof tag === 'string' ? tag.charCodeAt(0) : tag, fields)
const VALUES = [
  ...[1n, 0.5, 'text', Uint8Array.of(1), { a: [null, true] }, of('D', 19_000n), of('t', 1n), of('T', 1n, 3600n)],
  ...[of('d', 1n, 2n), of('I', 1n, 2n, 3600n), of('i', 1n, 2n, 'Europe/Oslo'), of('E', 1n, 2n, 3n, 4n)],
  ...[of('X', 4326n, 10.5, 60.5), of('Y', 9157n, 1.5, 2.5, 3.5)],
]
const TERMS = { mode: 'w', db: 'neo4j', tx_timeout: 400n, tx_metadata: { app: 'fuzz' }, bookmarks: [] }
const CONVERSATIONS = [
  [of(RUN, 'RETURN $v AS v', { v: VALUES }, {}), of(PULL, { n: -1n })],
  [
    of(BEGIN, TERMS),
    of(RUN, 'CREATE (n {v: $v}) RETURN n', { v: VALUES }, {}),
    of(PULL, { n: 1n, qid: 0n }),
    of(ROLLBACK),
  ],
  [of(BEGIN, TERMS), of(RUN, 'UNWIND [1, 2] AS i RETURN i', {}, {}), of(DISCARD, { n: -1n }), of(COMMIT)],
  [of(ROUTE, { address: 'localhost:7687' }, [], { db: 'neo4j' }), of(RESET), of(RUN, 'RETURN 1', {}, TERMS)],
].map((messages) => [
  of(HELLO, { user_agent: 'fuzz/1', notifications_disabled_categories: ['HINT'] }),
  of(LOGON, { scheme: 'bearer', credentials: token }),
  ...messages,
])

const OPENING = Buffer.from('6060b01700000405'.padEnd(40, '0'), 'hex')
const pack = (message) => new Packer(() => of(0)).pack(message).bytes
const wire = (packed) => Buffer.concat([OPENING, ...[...packed, pack(of(GOODBYE))].map(chunked)])

/** A change can leave a structure with a tag or fields that no bytes could spell. */
function spellable(item) {
  if (item instanceof Structure) {
    const fields = Array.isArray(item.fields) ? item.fields.slice(0, 15) : []
    return of(['bigint', 'number'].includes(typeof item.tag) ? Number(item.tag) & 0x7f : 0, ...fields.map(spellable))
  }
  if (Array.isArray(item)) return item.map(spellable)
  return item?.constructor === Object
    ? Object.fromEntries(Object.entries(item).map(([k, v]) => [k, spellable(v)]))
    : item
}

const WAYS = {
  values: (messages, change) => wire(spellable(change(messages)).map(pack)),
  message: (messages, change, at) =>
    wire(messages.map(pack).map((m, i) => (i === at % messages.length ? change(m) : m))),
  stream: (messages, change) => change(wire(messages.map(pack))),
}

export const inputs = fc.tuple(
  fc.noBias(fc.nat(CONVERSATIONS.length - 1)),
  fc.oneof(
    fc.tuple(fc.constant('values'), treeChanges([0.5, Number.NaN, Infinity, 1e308])),
    fc.tuple(fc.constantFrom('message', 'message', 'stream'), byteChanges, place),
  ),
)

export async function attempt([sample, [way, ...how]]) {
  const socket = connect(Number(new URL(server.boltUrl).port), '127.0.0.1')
  const received = []
  socket.on('data', (bytes) => received.push(bytes)).on('error', () => {})
  // The server hangs up at the GOODBYE, unless the change has swallowed that.
  socket[way === 'stream' ? 'end' : 'write'](WAYS[way](CONVERSATIONS[sample], ...how))
  await new Promise((resolve) => socket.on('close', resolve))
  assert.deepEqual(warnings.splice(0), [])
  if (way === 'stream') return 'cut'
  const answers = [...new Dechunker(() => Infinity).push(Buffer.concat(received).subarray(4))]
  const [failure] =
    answers.map((bytes) => unpack(bytes, (value) => value)).find(({ tag }) => tag === FAILURE)?.fields ?? []
  assert.doesNotMatch(failure?.code ?? '', /UnknownError/, failure?.message)
  return failure?.code ?? ACCEPTED
}
