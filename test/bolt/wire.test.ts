import { once } from 'node:events'
import { connect } from 'node:net'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { WeftError } from '../../index.ts'
import { chunked, Dechunker } from '../../serve/bolt/chunks.ts'
import { Packer } from '../../serve/bolt/packer.ts'
import { Structure } from '../../serve/bolt/packstream.ts'
import { valueFor } from '../../serve/bolt/structures.ts'
import { unpack } from '../../serve/bolt/unpacker.ts'
import { column, ENDLESS, SOON, served } from './served.ts'

// What a driver never sends, or gives no way to time.

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex')
const pack = (value) => new Packer(() => expect.unreachable()).pack(value).bytes
const TAGS = {
  HELLO: 0x01,
  RESET: 0x0f,
  RUN: 0x10,
  BEGIN: 0x11,
  COMMIT: 0x12,
  DISCARD: 0x2f,
  PULL: 0x3f,
  LOGON: 0x6a,
  LOGOFF: 0x6b,
}
const ANSWERS = { 112: 'SUCCESS', 113: 'RECORD', 126: 'IGNORED', 127: 'FAILURE' }
const message = (name, ...fields) => chunked(pack(new Structure(TAGS[name], fields)))
const run = (text) => message('RUN', text, {}, {})
const PULL = message('PULL', { n: -1n })
const OPENING = hex('6060b017 00000405 00000000 00000000 00000000')

function dial(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  onTestFinished(() => void socket.destroy())
  const received = []
  socket.on('data', (bytes) => received.push(bytes))
  const closed = new Promise((resolve) => socket.on('close', resolve))
  return { socket, closed, bytes: () => Buffer.concat(received) }
}

/** Speaks Bolt 5.4, and logs on if it has a token. `say` waits for a number of answers. */
async function client(port, token = undefined) {
  const { socket, closed, bytes } = dial(port)
  let heard = 0
  const answers = () =>
    Array.from(new Dechunker(() => Infinity).push(bytes().subarray(4)), (answer) => {
      const { tag, fields } = unpack(answer, (structure) => structure)
      return [ANSWERS[tag], ...fields]
    })
  const say = async (count, ...messages) => {
    socket.write(Buffer.concat(messages))
    while (answers().length < heard + count) await once(socket, 'data')
    heard += count
    return answers().slice(heard - count, heard)
  }
  socket.write(OPENING)
  if (token) await say(2, message('HELLO', {}), message('LOGON', { scheme: 'bearer', credentials: token }))
  return { say, closed, socket }
}

const names = (answers) => answers.map(([name]) => name)
const INVALID = ['FAILURE', expect.objectContaining({ code: 'Neo.ClientError.Request.Invalid' })]

test.each([
  [-16n, 'f0'],
  [-17n, 'c8 ef'],
  [127n, '7f'],
  [128n, 'c9 0080'],
  [-32_769n, 'ca ffff7fff'],
  [2n ** 31n, 'cb 0000000080000000'],
  [1.23, 'c1 3ff3ae147ae147ae'],
  ['Größenmaßstäbe', 'd0 12 4772c3b6c39f656e6d61c39f7374c3a46265'],
  [[1n, 2, 'three'], '93 01 c14000000000000000 857468726565'],
  [{ one: 'eins' }, 'a1 836f6e65 8465696e73'],
  [Uint8Array.of(1, 2, 3), 'cc 03 010203'],
])('PackStream spells %o in its shortest form', (value, bytes) => {
  expect(pack(value)).toEqual(hex(bytes))
  expect(unpack(hex(`b1 71 ${bytes}`), valueFor).fields).toEqual([value])
})

test('a key named __proto__ stays a key', () => {
  const [read] = unpack(pack(new Structure(0x71, [JSON.parse('{"__proto__": {"a": true}}')])), valueFor).fields
  expect(Object.entries(read)).toEqual([['__proto__', { a: true }]])
})

test('any bytes are read or refused with a code', () => {
  const tags = Array.from('DtTdIFifEXYVN', (letter) => letter.charCodeAt(0))
  const field = fc.oneof(
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    fc.bigInt(0n, 8000n),
    fc.double(),
    fc.constant('UTC'),
    fc.uint8Array(),
  )
  const structures = fc
    .tuple(fc.constantFrom(...tags), fc.array(field, { maxLength: 4 }))
    .map(([tag, fields]) => pack(new Structure(tag, fields)))
  const reads = fc.property(fc.oneof(fc.uint8Array(), structures), (bytes) => {
    try {
      return unpack(Buffer.concat([hex('b1 10'), bytes]), valueFor).fields.length === 1
    } catch (error) {
      return error instanceof WeftError
    }
  })
  fc.assert(reads, { numRuns: 3000 })
})

test('a message of very many small values is refused before it is built', () => {
  const flood = Buffer.concat([hex('b1 10 d6 00900000'), Buffer.alloc(0x900000, 0xa0)])
  expect(() => unpack(flood, valueFor)).toThrow('boltItems')
})

test('messages are put together however their bytes are cut', () => {
  const messages = [Buffer.from('a'), Buffer.alloc(65_535, 1), Buffer.alloc(140_000, 2), Buffer.from('z')]
  const stream = Buffer.concat(messages.flatMap((each) => [hex('0000'), chunked(each)]))
  for (const size of [1, 65_537, stream.length]) {
    const dechunker = new Dechunker(() => Infinity)
    const read = []
    for (let at = 0; at < stream.length; at += size) read.push(...dechunker.push(stream.subarray(at, at + size)))
    expect(read.map((each, i) => each.equals(messages[i]))).toEqual([true, true, true, true])
  }
})

test.each([
  ['a 4.4 driver', '00020404 00000104 00000004 00000003', '00000404'],
  ['an early 5 driver', '00000005 00020404 00000104 00000003', '00000005'],
  ['a range that ends in 5.5', '00050505 00000000 00000000 00000000', '00000405'],
  ['a range that starts in the future', '00141405 00000000 00000000 00000000', '00000805'],
  ['only versions 1 and 2', '00000002 00000001 00000000 00000000', '00000000'],
])('the handshake answers %s', async (_, proposals, answer) => {
  const { socket, bytes } = dial((await served()).port)
  for (const byte of hex(`6060b017 ${proposals}`)) socket.write(Uint8Array.of(byte))
  await expect.poll(bytes, SOON).toEqual(hex(answer))
})

test('an HTTP client is told that it has the wrong port', async () => {
  const response = await fetch(`http://127.0.0.1:${(await served()).port}/`)
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('speaks Bolt')])
})

test('nothing runs before a logon, or after a logoff', async () => {
  const { db, port, token } = await served()
  const hello = message('HELLO', {})
  for (const [secret, before] of [
    [undefined, []],
    [undefined, [hello]],
    [token, [message('LOGOFF')]],
  ]) {
    const { say, closed } = await client(port, secret)
    expect((await say(before.length + 1, ...before, run('CREATE ()'), PULL)).at(-1)).toEqual(INVALID)
    await closed
  }
  expect(db.graph.nodes().count()).toBe(0)
})

test('after a failure all is ignored until a RESET', async () => {
  const { db, port, token } = await served()
  const { say } = await client(port, token)
  const answers = await say(5, message('BEGIN', {}), run('CREATE ()'), run('nonsense'), PULL, message('COMMIT'))
  expect(names(answers)).toEqual(['SUCCESS', 'SUCCESS', 'FAILURE', 'IGNORED', 'IGNORED'])
  expect(names(await say(4, message('RESET'), run('RETURN 1'), PULL))).toEqual([
    'SUCCESS',
    'SUCCESS',
    'RECORD',
    'SUCCESS',
  ])
  expect(db.graph.nodes().count()).toBe(0)
})

test('a RESET stops the running query, and what waits behind it', async () => {
  const { db, driver, port, token } = await served()
  const { say } = await client(port, token)
  await say(1, run(ENDLESS), PULL, run('CREATE ()'), PULL)
  await expect.poll(() => column(driver, 'SHOW TRANSACTIONS YIELD currentQuery RETURN *'), SOON).toContain(ENDLESS)
  expect(names(await say(4, message('RESET')))).toEqual(['FAILURE', 'IGNORED', 'IGNORED', 'SUCCESS'])
  expect(db.graph.nodes().count()).toBe(0)
})

test('a write is not made until its result is asked for', async () => {
  const { db, port, token } = await served()
  const { say } = await client(port, token)
  await say(1, run('CREATE (:Reset)'))
  await say(3, message('RESET'), run('CREATE (:Discarded)'), message('DISCARD', { n: -1n }))
  expect(db.graph.nodes().toArray()).toMatchObject([{ labels: ['Discarded'] }])
})

test('PULL and DISCARD take as many rows as they name', async () => {
  const { port, token } = await served()
  const { say } = await client(port, token)
  const steps = [message('PULL', { n: 1n }), message('DISCARD', { n: 2n }), message('PULL', { n: 1n })]
  expect((await say(6, run('UNWIND range(1, 4) AS i RETURN i'), ...steps)).slice(1)).toEqual([
    ['RECORD', [1n]],
    ['SUCCESS', { has_more: true }],
    ['SUCCESS', { has_more: true }],
    ['RECORD', [4n]],
    ['SUCCESS', expect.not.objectContaining({ has_more: true })],
  ])
})

test.each([
  ['a PULL with no result', PULL],
  ['a second HELLO', message('HELLO', {})],
  ['a BEGIN inside a transaction', message('BEGIN', {})],
  ['a query that is no text', message('RUN', 1n, {}, {})],
  ['an unknown message', hex('0002 b055 0000')],
  ['a value that is cut short', hex('0004 b110 d0ff 0000')],
  ['text that is not UTF-8', hex('0004 b110 81ff 0000')],
])('%s ends the connection and its transaction', async (_, bytes) => {
  const { db, port, token } = await served()
  const { say, closed } = await client(port, token)
  await say(3, message('BEGIN', {}), run('CREATE (:Lost)'), PULL)
  expect(await say(1, bytes)).toEqual([INVALID])
  await closed
  await db.query('CREATE (:After)')
  expect(db.graph.nodes().count()).toBe(1)
})

test("a message over the limit is refused, and a stranger's limit is small", async () => {
  const { port, token } = await served({ limits: { bodyBytes: 100_000 } })
  const tooLarge = [['FAILURE', expect.objectContaining({ message: expect.stringContaining('over the limit') })]]
  const stranger = await client(port)
  expect(await stranger.say(1, message('HELLO', { user_agent: 'x'.repeat(20_000) }))).toEqual(tooLarge)
  const member = await client(port, token)
  expect(names(await member.say(3, run(`RETURN '${'x'.repeat(90_000)}'`), PULL))).toEqual([
    'SUCCESS',
    'RECORD',
    'SUCCESS',
  ])
  expect(await member.say(1, run('x'.repeat(200_000)))).toEqual(tooLarge)
  await Promise.all([stranger.closed, member.closed])
})

test('a client that stops reading in a transaction loses it', async () => {
  const { db, port, token } = await served({ limits: { idleTime: 1000 } })
  const { say, socket } = await client(port, token)
  const large = message(
    'RUN',
    'CREATE (:Lost) WITH 1 AS one UNWIND range(1, 500) AS i RETURN $text',
    { text: 'x'.repeat(100_000) },
    {},
  )
  await say(2, message('BEGIN', {}), large)
  socket.pause().write(Buffer.concat([PULL, message('COMMIT')]))
  await db.query('CREATE (:After)')
  expect(db.graph.nodes().toArray()).toMatchObject([{ labels: ['After'] }])
})

test('a result that nobody takes is dropped', async () => {
  const { driver, port, token } = await served({ limits: { idleTime: 500 } })
  const { say } = await client(port, token)
  await say(3, run('UNWIND range(1, 100000) AS i RETURN i'), message('PULL', { n: 1n }))
  await expect.poll(async () => (await driver.session().run('SHOW TRANSACTIONS')).records, SOON).toHaveLength(1)
  expect(await say(1, PULL)).toEqual([
    ['FAILURE', expect.objectContaining({ message: expect.stringContaining('dropped') })],
  ])
})

test('connections past the limit are turned away', async () => {
  const { port, token } = await served({ limits: { connections: 1 } })
  const first = await client(port, token)
  await dial(port).closed
  expect(names(await first.say(1, message('RESET')))).toEqual(['SUCCESS'])
})
