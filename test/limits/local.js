// For each limit that is a replica's own, the ways in which exactly `amount` can reach it.
import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { WebSocket } from 'ws'
import { clone, WeftError } from '../../dist/index.js'
import { withRun } from '../../dist/replica/sync-run.js'
import { unpack } from '../../dist/serve/bolt/unpacker.js'
import { serve } from '../../dist/serve/index.js'
import { KINDS } from '../../dist/sync/messages.js'
import { call } from '../../dist/sync/protocol.js'
import { dial } from '../../dist/sync/socket.node.js'
import { cbor } from '../support/reference.js'

/** A refusal is the one frame that may have any size at any time. */
function refusalOf(sizeBytes) {
  const frameWith = (length) => Buffer.concat([Uint8Array.of(1), cbor(['NOT_ALLOWED', 'x'.repeat(length)])])
  return frameWith(sizeBytes - (frameWith(sizeBytes).length - sizeBytes))
}

/** Serves the replica to what `send` does, and throws the fault that the server finds, unless it read the refusal. */
async function refusing(db, send) {
  let onFault
  const fault = new Promise((resolve) => {
    onFault = resolve
  })
  const server = await serve(db, { port: 0, onPeer: ({ kind, error }) => kind === 'joined' || onFault(error) })
  await send(server.url.replace('http', 'ws'))
  const error = await fault
  if (error.code !== 'NOT_ALLOWED') throw error
}

/** Lists of empty dictionaries, which take the most memory, in so many lists that the count is passed only at the end. */
function boltMessageOf(items) {
  const LISTS = 1000
  const listOf = (length, content) => {
    const head = Buffer.alloc(5, 0xd6)
    head.writeUInt32BE(length, 1)
    return Buffer.concat([head, ...content])
  }
  const lengths = Array.from({ length: LISTS }, (_, i) => Math.floor((items - 1 - LISTS + i) / LISTS))
  const lists = lengths.map((length) => listOf(length, [Buffer.alloc(length, 0xa0)]))
  return Buffer.concat([Uint8Array.of(0xb1, 0x10), listOf(LISTS, lists)])
}

async function post(db, body, headers = {}) {
  const server = await serve(db, { port: 0 })
  const authorization = `Bearer ${await server.createToken({ name: 'test', role: 'read' })}`
  const posting = request(`${server.url}/cypher`, {
    method: 'POST',
    headers: { authorization, 'content-type': 'application/json', ...headers },
  })
  posting.on('error', () => {}).end(body)
  const [response] = await once(posting, 'response')
  const { error } = await json(response)
  if (response.statusCode !== 200) throw new WeftError(error.code, error.message)
}

const padded = (sizeBytes) => '{"query": "RETURN 1"}'.padEnd(sizeBytes)

/** Inputs within a limit on bytes, whose values would take far more memory than their text. */
export const DENSE_WAYS = {
  httpBodyBytes: {
    'empty objects': (db, amount) =>
      post(db, `{"query": "RETURN 1", "params": {"list": [${'{},'.repeat(amount / 3 - 20)}{}]}}`),
  },
}

export const LOCAL_WAYS = {
  expressionNesting: {
    calls: (db, amount) => db.query(`RETURN ${'abs('.repeat(amount - 1)}1${')'.repeat(amount - 1)}`),
    parentheses: (db, amount) => db.query(`RETURN ${'('.repeat(amount - 1)}1${')'.repeat(amount - 1)}`),
  },
  queryBytes: { 'a comment': (db, amount) => db.query('RETURN 1 //é'.padEnd(amount - 1)) },
  httpBodyBytes: {
    'a body of known length': (db, amount) => post(db, padded(amount)),
    'a body in chunks': (db, amount) => post(db, padded(amount), { 'transfer-encoding': 'chunked' }),
  },
  boltItems: { dictionaries: (_, amount) => unpack(boltMessageOf(amount), (structure) => structure) },
  unprovenFrameBytes: {
    'a stranger': (db, amount) =>
      refusing(db, async (url) => {
        const socket = new WebSocket(url).on('error', () => {})
        await once(socket, 'open')
        socket.send(refusalOf(amount))
      }),
  },
  frameBytes: {
    'a member': (db, amount) =>
      refusing(db, async (url) => {
        const { kernel } = await clone(await db.bundle(), { onWarning() {} })
        await withRun(kernel, {}, async (run) => {
          const channel = await dial(url, run.signal)
          const { send } = channel
          channel.send = (frame) => send(KINDS[frame[0]] === 'heads' ? refusalOf(amount) : frame)
          await call(kernel, channel, run).catch(() => {})
        })
      }),
  },
}
