import type { Socket } from 'node:net'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { LIMITS } from '../../core/limits.ts'
import type { Gate } from '../access/gate.ts'
import { chunked, Dechunker } from './chunks.ts'
import { type Handshake, openHandshake } from './handshake.ts'
import { type Line, Session } from './session.ts'

const LOGON_MS = 10_000
/** How long an ending connection lets its last words leave. */
const LINGER_MS = 1000
const BATCH_BYTES = 64 * 1024
/** Reading goes on ahead of the answers, so that a RESET or a lost client is noticed during a long query. */
const MAX_WAITING_MESSAGES = 1000

/** Carries one client's messages between its socket and its session. */
export class Connection {
  #handshake: Handshake = openHandshake
  #opening = Buffer.alloc(0)
  #session: Session | undefined
  readonly #dechunker = new Dechunker(() =>
    this.#session?.hasLoggedOn ? this.gate.limits.bodyBytes : LIMITS.unprovenFrameBytes,
  )
  /** Settles when every message that has arrived is answered. */
  #answered: Promise<void> = Promise.resolve()
  readonly #waiting = { messages: 0, bytes: 0 }
  #outbox: Buffer[] = []
  #outboxBytes = 0
  #ending = false

  constructor(
    private readonly gate: Gate,
    private readonly socket: Socket,
    private readonly place: Omit<Line, 'send'>,
  ) {
    const deadline = setTimeout(() => this.#session?.hasLoggedOn || socket.destroy(), LOGON_MS)
    socket.on('error', () => socket.destroy())
    socket.on('close', () => {
      clearTimeout(deadline)
      this.#session?.end()
    })
    this.#read().catch(() => socket.destroy())
  }

  /** Answers what has arrived, and then ends. A client that is too slow for that is cut off. */
  async close(): Promise<void> {
    if (this.#ending) return
    this.#ending = true
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref()
    await this.#answered
    this.#session?.end()
    this.#flush()
    this.socket.end()
  }

  async #read(): Promise<void> {
    for await (const bytes of this.socket) {
      const rest = this.#session || this.#ending ? bytes : this.#negotiate(bytes)
      if (this.#session && !this.#ending) await this.#receive(this.#session, rest)
    }
  }

  /** Gives the bytes that follow the handshake. */
  #negotiate(bytes: Buffer): Buffer {
    this.#opening = Buffer.concat([this.#opening, bytes])
    for (let step = this.#handshake(this.#opening); step; step = this.#handshake(this.#opening)) {
      this.#opening = this.#opening.subarray(step.usedBytes)
      if (step.reply) this.socket.write(step.reply)
      if (step.next) this.#handshake = step.next
      else {
        if (step.version) this.#session = new Session(this.gate, step.version, { ...this.place, send: this.#send })
        else void this.close()
        break
      }
    }
    return this.#opening
  }

  async #receive(session: Session, bytes: Buffer): Promise<void> {
    const waiting = this.#waiting
    try {
      for (const message of this.#dechunker.push(bytes)) {
        session.notice(message)
        waiting.messages++
        waiting.bytes += message.length
        this.#answered = this.#answered.then(() => this.#answer(session, message))
        const isFull = waiting.messages > MAX_WAITING_MESSAGES || waiting.bytes > this.gate.limits.bodyBytes
        if (isFull || !session.hasLoggedOn) await this.#answered
      }
    } catch (error) {
      await this.#answered
      if (!session.isOver) void session.fail(error)
      void this.close()
    }
  }

  async #answer(session: Session, message: Buffer): Promise<void> {
    if (!session.isOver) await session.answer(message)
    this.#waiting.bytes -= message.length
    if (--this.#waiting.messages === 0) this.#flush()
    if (session.isOver) void this.close()
  }

  readonly #send = (message: Buffer): Promise<void> | undefined => {
    // So that what is ready leaves while a slow query works on.
    if (this.#outbox.length === 0) setImmediate(() => this.#flush())
    this.#outbox.push(chunked(message))
    this.#outboxBytes += message.length
    if (this.#outboxBytes < BATCH_BYTES && !this.socket.writableNeedDrain) return undefined
    this.#flush()
    return this.#drained()
  }

  #flush(): void {
    if (this.#outbox.length > 0 && this.socket.writable) this.socket.write(Buffer.concat(this.#outbox))
    this.#outbox = []
    this.#outboxBytes = 0
  }

  /** Always takes a turn of the event loop, so that a fast reader of a long result starves nobody. */
  async #drained(): Promise<void> {
    const { socket } = this
    await nextTurn()
    if (!socket.writableNeedDrain) return
    await new Promise<void>((resolve) => {
      const done = () => {
        socket.off('drain', done).off('close', done)
        resolve()
      }
      socket.on('drain', done).on('close', done)
    })
  }
}
