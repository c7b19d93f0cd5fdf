import { concatBytes } from '../core/bytes.ts'
import { malformed } from '../core/errors.ts'
import { LIMITS, overLimit } from '../core/limits.ts'
import { HASH_BYTES } from '../core/ops.ts'
import { KINDS, type Kind, type Message, outOfTurn, payloadOf, readMessage } from './messages.ts'

/** How many frames may be on their way, or waiting to be handled, with no ack yet. */
export const WINDOW = 32
/** A longer payload is cut into parts of this size. */
export const PART_BYTES = 64 * 1024

// The largest segment, with a head for each of its commits.
const MESSAGE_BYTES = LIMITS.segmentBytes + (LIMITS.segmentCommits + 1) * (HASH_BYTES + 2)

export function frameOf(message: Message): Uint8Array {
  return frame(message.kind, payloadOf(message))
}

export function kindOf(frame: Uint8Array): Kind {
  const kind = KINDS[frame[0]]
  if (kind === undefined) throw malformed("a frame is not one of Weft's")
  return kind
}

/** Whether frames of this kind wait their turn, count towards the window, and get an ack. */
export function isOrdered(kind: Kind): boolean {
  return KINDS.indexOf(kind) >= KINDS.indexOf('part')
}

function frame(kind: Kind, payload: Uint8Array): Uint8Array {
  return concatBytes([Uint8Array.of(KINDS.indexOf(kind)), payload])
}

/** Cuts ordered messages into frames, and holds them back while the window is full. */
export class Outbox {
  /** The size of the frames that have no ack yet. */
  unackedBytes = 0
  readonly #waiting: { kind: Kind; rest: Uint8Array; onHandled?: () => void }[] = []
  readonly #unacked: { sizeBytes: number; onHandled?: () => void }[] = []

  /** Whether a frame could leave now, and none is waiting to. */
  get hasRoom(): boolean {
    return this.#waiting.length === 0 && this.#unacked.length < WINDOW
  }

  /** `onHandled` is called once the peer has dealt with the message: for a segment, once it is stored there. */
  add(message: Message, onHandled?: () => void): void {
    this.#waiting.push({ kind: message.kind, rest: payloadOf(message), onHandled })
  }

  /** The next frame to send, if the window lets one out. */
  take(): Uint8Array | undefined {
    const next = this.#waiting[0]
    if (!next || this.#unacked.length >= WINDOW) return undefined
    const isLast = next.rest.length <= PART_BYTES
    const taken = frame(isLast ? next.kind : 'part', next.rest.subarray(0, PART_BYTES))
    if (isLast) this.#waiting.shift()
    else next.rest = next.rest.subarray(PART_BYTES)
    this.#unacked.push({ sizeBytes: taken.length, onHandled: isLast ? next.onHandled : undefined })
    this.unackedBytes += taken.length
    return taken
  }

  /** The peer has handled the oldest frame. */
  acknowledge(): void {
    const oldest = this.#unacked.shift()
    if (!oldest) throw outOfTurn('ack')
    this.unackedBytes -= oldest.sizeBytes
    oldest.onHandled?.()
  }
}

/** Queues ordered frames, and joins parts into messages. */
export class Inbox {
  readonly #frames: Uint8Array[] = []
  #parts: Uint8Array[] = []

  get isEmpty(): boolean {
    return this.#frames.length === 0
  }

  add(frame: Uint8Array): void {
    if (this.#frames.push(frame) > WINDOW) throw malformed(`over ${WINDOW} frames were sent with no ack`)
  }

  /** Takes the oldest frame. Returns the message that it completes, if it does. */
  take(): Message | undefined {
    const oldest = this.#frames.shift() as Uint8Array
    const kind = kindOf(oldest)
    const payload = oldest.subarray(1)
    if (kind === 'part') {
      if (payload.length !== PART_BYTES) throw malformed(`a part should hold ${PART_BYTES} bytes`)
      if (this.#parts.push(payload) * PART_BYTES > MESSAGE_BYTES) throw overLimit('A segment', 'segmentBytes')
      return undefined
    }
    const parts = this.#parts
    this.#parts = []
    return readMessage(kind, parts.length === 0 ? payload : concatBytes([...parts, payload]))
  }
}
