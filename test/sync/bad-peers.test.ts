import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket, WebSocketServer } from 'ws'
import { Identity } from '../../core/signature.ts'
import { clone, open } from '../../index.ts'
import { add, failure, team } from '../support/replicas.ts'
import { addNoise, arrival, linked, served } from './network.ts'
import { dial, enter, frame, greet, hex, prove, sendEndlessSegment, speaker } from './raw-peer.ts'

/** A served graph with one good live peer. `expectDrop` checks the reason, and that the good peer goes on. */
async function scene(options = {}) {
  const [owner, good, member] = await team(['writer', 'writer'])
  const server = await served(owner, options)
  const link = linked(good, server.url)
  await link.synced()
  async function expectDrop(code, reason) {
    const dropped = () => server.events.find(({ error }) => error)?.error
    await expect.poll(dropped, { timeout: 30_000, interval: 10 }).toMatchObject(failure(code, reason))
    await add(good, 'after')
    await arrival(owner, 'after')
    expect(server.peers.map(({ key }) => key)).toEqual([good.key])
    expect(server.events.filter(({ key }) => key === good.key)).toHaveLength(1)
  }
  return { owner, member, server, url: server.url, expectDrop }
}

describe('before it has proved a key, a peer is dropped for', () => {
  test.each([
    ['garbage', Buffer.from('GET / HTTP/1.1'), 'MALFORMED', /not one of Weft's/],
    ['an empty frame', hex(''), 'MALFORMED', /not one of Weft's/],
    ['text', '{"hello": 1}', 'MALFORMED', /not one of Weft's/],
    ['a CBOR tag', hex('00d9010280'), 'MALFORMED', /never writes/],
    ['a short key', frame('hello', [1, hex('00'), randomBytes(32), null, false]), 'MALFORMED', /a key/],
    ['a newer format', frame('hello', [2, 'anything']), 'FORMAT_TOO_NEW', /Upgrade/],
    ['skipping the handshake', frame('heads', [[], true]), 'MALFORMED', /out of turn/],
    ['a ping', frame('ping'), 'MALFORMED', /out of turn/],
    ['a frame over 16 KiB', Buffer.alloc(16 * 1024 + 1), 'LIMIT_EXCEEDED', /unprovenFrameBytes/],
  ])('%s, and is told why', async (_, bytes, code, reason) => {
    const { url, expectDrop } = await scene()
    const peer = await dial(url)
    peer.socket.send(bytes)
    expect(await peer.hear('refusal')).toEqual([code, expect.stringMatching(reason)])
    await expectDrop(code, reason)
  })

  test('a frame too large to be read at all', async () => {
    const { url, expectDrop } = await scene()
    const { socket } = await dial(url)
    socket.send(Buffer.alloc(8 << 20))
    await expectDrop('LIMIT_EXCEEDED', /frameBytes/)
  })

  test('saying nothing', async () => {
    const { url, expectDrop } = await scene({ heartbeat: 100 })
    await dial(url)
    await expectDrop('CONNECTION_FAILED', /not finished the handshake/)
  })

  test('replaying a handshake that once worked', async () => {
    const { url, member, expectDrop } = await scene()
    const [first, second, nonce] = [await dial(url), await dial(url), randomBytes(32)]
    const proof = [prove(member, await greet(first, member, nonce)), [], null]
    first.say('proof', proof)
    await first.hear('welcome')
    first.socket.close()
    await once(first.socket, 'close')
    await greet(second, member, nonce)
    second.say('proof', proof)
    await expectDrop('BAD_SIGNATURE', /replayed/)
  })

  test("offering the server's own key with an answerer's proof", async () => {
    const { url, owner, expectDrop } = await scene()
    const peer = await dial(url)
    peer.say('proof', [prove(owner, await greet(peer, owner), 'answerer'), [], null])
    await expectDrop('BAD_SIGNATURE', /sent back/)
  })

  test.each([
    ['is signed by another key than its granter', ({ owner, member }) => [owner, member]],
    ['is from a key whose role is too low', ({ member }) => [member, member]],
  ])('a grant that %s', async (_, pick) => {
    const setting = await scene()
    const [granter, signer] = pick(setting)
    const identity = new Identity()
    const stranger = { id: granter.id, key: identity.key, exportIdentity: () => identity.toText() }
    const signature = Identity.fromText(signer.exportIdentity()).sign('weft/grant', [
      hex(granter.id),
      hex(identity.key),
      1,
    ])
    const peer = await dial(setting.url)
    const grant = [hex(granter.key), hex(identity.key), 1, signature]
    peer.say('proof', [prove(stranger, await greet(peer, stranger)), [grant], null])
    await setting.expectDrop('NOT_A_MEMBER', /not a member/)
  })
})

describe('a member is dropped for', () => {
  const segment = (packed) => frame('segment', [[randomBytes(32)], 0, packed])

  test.each([
    ['an ack of nothing', [frame('ack')], 'MALFORMED', /'ack' came out of turn/],
    ['naming its heads twice', [frame('heads', [[], true])], 'MALFORMED', /out of turn/],
    ['a question as the caller', [frame('ask', [])], 'MALFORMED', /out of turn/],
    ['an answer to no question', [frame('answer', [])], 'MALFORMED', /out of turn/],
    ['a short part', [hex('0800')], 'MALFORMED', /a part should hold/],
    ['a segment of garbage', [segment(hex('0101ffffff'))], 'MALFORMED', /inflate/],
    ['an oversized frame', [Buffer.alloc(256 * 1024 + 1, 8)], 'LIMIT_EXCEEDED', /frameBytes/],
    ['ignoring the window', Array(500).fill(frame('again')), 'MALFORMED', /no ack/],
  ])('%s', async (_, frames, code, reason) => {
    const { url, member, owner, expectDrop } = await scene()
    const { socket } = await enter(url, member)
    // While a segment waits for the writer's turn, nothing behind it is handled.
    const tx = frames.length > 1 && (await owner.begin())
    if (tx) socket.send(segment(hex('00')))
    for (const bytes of frames) socket.send(bytes)
    await once(socket, 'close')
    if (tx) await tx.rollback()
    await expectDrop(code, reason)
  })

  test('a segment that inflates without end', async () => {
    const { url, member, expectDrop } = await scene()
    await sendEndlessSegment(await enter(url, member))
    await expectDrop('LIMIT_EXCEEDED', /segmentBytes/)
  })

  test.each([
    ['a changed byte', (packed) => packed.with(-1, packed.at(-1) ^ 1), 1, 'BAD_SIGNATURE'],
    ['parents that it never sent', (packed) => packed, 2, 'MISSING_PARENTS'],
  ])('a segment with %s, and the replica is as before', async (_, change, commits, code) => {
    const { url, member, owner, expectDrop } = await scene()
    for (let i = 0; i < commits; i++) await add(member, `bad${i}`)
    const { log } = member.kernel
    await log.flush()
    const peer = await enter(url, member)
    for await (const { packed } of log.pack(log.dag.heads))
      peer.say('segment', [member.heads.map(hex), 0, change(packed)])
    await expectDrop(code, code === 'MISSING_PARENTS' ? log.dag.hashOf(log.dag.size - 2) : /signature/)
    expect(owner.graph.nodes().ids()).toEqual(['after'])
  })

  test('not reading, and no more than a window was ever sent to it', async () => {
    const { url, member, owner, expectDrop } = await scene({ heartbeat: 300 })
    const { socket } = await enter(url, member)
    socket.pause()
    const pinging = setInterval(() => socket.send(frame('ping')), 20)
    onTestFinished(() => clearInterval(pinging))
    await addNoise(owner, 8, 1 << 20)
    await expectDrop('CONNECTION_FAILED', /stopped reading/)
    let sizeBytes = 0
    socket.on('message', (bytes) => {
      sizeBytes += bytes.length
    })
    socket.resume()
    await expect.poll(() => socket.readyState, { timeout: 5000 }).toBe(WebSocket.CLOSED)
    expect(sizeBytes).toBeLessThan(33 * 65_536)
  })

  test('acking what it does not read', async () => {
    const { url, member, owner, server, expectDrop } = await scene()
    const { socket } = await enter(url, member)
    socket.pause()
    // The kernel's socket buffers take the first few megabytes.
    for (let i = 0; i < 1000 && server.peers.length === 2; i++) {
      await addNoise(owner, 1, 60_000)
      await new Promise(setImmediate)
      socket.send(frame('ack'))
    }
    await expectDrop('CONNECTION_FAILED', /stopped reading/)
  })
})

describe('a caller', () => {
  async function impostor(behave) {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 })
    server.on('connection', (socket) => behave(speaker(socket)))
    onTestFinished(() => server.close())
    await once(server, 'listening')
    return `ws://127.0.0.1:${server.address().port}`
  }

  test('refuses its own proof, sent back under its own key', async () => {
    const db = await open()
    const url = await impostor(async (peer) => {
      const [, key, nonce] = await peer.hear('hello')
      peer.say('challenge', [key, nonce])
      const [signature] = await peer.hear('proof')
      peer.say('welcome', [signature, [], hex(db.id)])
    })
    await expect(db.sync(url)).rejects.toMatchObject(failure('BAD_SIGNATURE'))
  })

  test("gives an invite's secret to nobody, so an impostor can't use what it heard", async () => {
    const owner = await open()
    const server = await served(owner)
    let claim
    const url = await impostor(async (peer) => {
      await peer.hear('hello')
      peer.say('challenge', [hex(owner.key), randomBytes(32)])
      claim = (await peer.hear('proof'))[2]
      peer.socket.close()
    })
    await expect(clone(await owner.invite({ url }))).rejects.toMatchObject(failure('CONNECTION_FAILED'))
    const identity = new Identity()
    const thief = { id: owner.id, key: identity.key, exportIdentity: () => identity.toText() }
    const peer = await dial(server.url)
    peer.say('proof', [prove(thief, await greet(peer, thief)), [], claim])
    expect((await peer.hear('refusal'))[0]).toBe('INVALID_INVITE')
  })

  test("keeps a refusal's words from driving a terminal", async () => {
    const url = await impostor((peer) => peer.say('refusal', ['DAMAGED', `\x1b[2J${'x'.repeat(5000)}`]))
    await expect((await open()).sync(url)).rejects.toMatchObject(
      failure('CONNECTION_FAILED', /^The peer hung up: {2}\[2Jx{996}$/),
    )
  })
})
