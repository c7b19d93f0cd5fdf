// A peer that is written from docs/sync.md, and shares no protocol code with sync/.
import { createHash, randomBytes } from 'node:crypto'
import { on, once } from 'node:events'
import { deflateRawSync } from 'node:zlib'
import { onTestFinished } from 'vitest'
import { WebSocket } from 'ws'
import { decode, encode } from '../../core/cbor.ts'
import { Identity } from '../../core/signature.ts'

export const KINDS =
  'hello refusal challenge proof welcome ack ping pong part heads ask answer segment end again'.split(' ')
export const hex = (text) => Buffer.from(text, 'hex')
export const frame = (kind, fields) =>
  Buffer.concat([Uint8Array.of(KINDS.indexOf(kind)), fields ? encode(fields) : hex('')])

export function speaker(socket) {
  socket.on('error', () => {})
  onTestFinished(() => socket.terminate())
  const frames = on(socket, 'message')
  return {
    socket,
    say: (kind, fields) => socket.send(frame(kind, fields)),
    /** The fields of the next frame of this kind. */
    async hear(kind) {
      while (true) {
        const [bytes] = (await frames.next()).value
        if (KINDS[bytes[0]] === kind) return bytes.length > 1 ? decode(bytes.subarray(1)) : undefined
      }
    },
  }
}

export async function dial(url) {
  const peer = speaker(new WebSocket(url))
  await once(peer.socket, 'open')
  return peer
}

/** Says hello with the member's key, and returns what a proof is made of. */
export async function greet(peer, member, nonce = randomBytes(32)) {
  const tag = createHash('sha256')
    .update(encode(['weft/graph', hex(member.id), nonce]))
    .digest()
  peer.say('hello', [1, hex(member.key), nonce, tag, true])
  const [key, theirs] = await peer.hear('challenge')
  return [hex(member.id), hex(member.key), key, nonce, theirs]
}

export const prove = (member, transcript, side = 'caller') =>
  Identity.fromText(member.exportIdentity()).sign('weft/handshake', [...transcript, side])

/** A live peer that has proved the member's key, and claims to be in step. */
export async function enter(url, member) {
  const peer = await dial(url)
  peer.say('proof', [prove(member, await greet(peer, member)), [], null])
  const [heads] = await peer.hear('heads')
  peer.say('ack')
  peer.say('heads', [heads, true])
  peer.say('end')
  await peer.hear('end')
  peer.say('ack')
  return peer
}

/** Sends a segment of 4 GiB of zeros. Blocks that are flushed whole can follow each other. */
export async function sendEndlessSegment(peer) {
  const block = deflateRawSync(Buffer.alloc(16 << 20), { finishFlush: 3 })
  const payload = encode([[randomBytes(32)], 0, Buffer.concat([hex('0101'), ...Array(256).fill(block)])])
  for (let at = 0; at < payload.length; at += 65_536) {
    const isLast = at + 65_536 >= payload.length
    peer.socket.send(Buffer.concat([frame(isLast ? 'segment' : 'part'), payload.subarray(at, at + 65_536)]))
    if (!isLast) await peer.hear('ack')
  }
}
