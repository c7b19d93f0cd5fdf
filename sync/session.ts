import { platform } from '#platform'
import { equalBytes, toHex } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import { LIMITS, overLimit } from '../core/limits.ts'
import { differentGraphs } from '../oplog/admission.ts'
import { Exchange } from './exchange.ts'
import { frameOf, Inbox, isOrdered, kindOf, Outbox } from './frames.ts'
import type { Handshake, ProvenPeer } from './handshake.ts'
import { type Message, type MessageOf, outOfTurn, readMessage } from './messages.ts'
import { parcelsOf } from './parcels.ts'
import { asWeftError, errorFrom, Refusal, refuse } from './refusal.ts'
import { stateOf } from './search.ts'
import type { Channel, Run, SyncHost, SyncResult } from './transport.ts'

/** Decides who is let in. Each throws the reason for a refusal. */
export interface Gate {
  /** Before the peer is shown anything. */
  admit(peer: ProvenPeer): void | Promise<void>
  /** Whenever the members have changed. */
  recheck(peer: ProvenPeer): void
}

/** Heartbeats are counted, and not time, so that a pause of our own is not blamed on the peer. */
const SILENT_BEATS = 3
/** Room for the frames that the window doesn't count, and for the channel's own headers. */
const SPARE_BUFFER_BYTES = 64 * 1024

/** Drives the handshake and the exchange over one channel. All the waiting, storing and sending is here. */
export class Session {
  readonly #totals = { sent: 0, received: 0, bytesSent: 0, bytesReceived: 0 }
  readonly #remaining = { toSend: 0, toReceive: 0 }
  readonly #inbox = new Inbox()
  readonly #outbox = new Outbox()
  /** Work that touches the host, which must be over before the session is. */
  readonly #tasks = new Set<Promise<void>>()
  #phase: 'greeting' | 'admitting' | 'open' | 'ended' = 'greeting'
  #peer: ProvenPeer | undefined
  #exchange: Exchange | undefined
  #checkedEvents = 0
  #silentBeats = 0
  #reading = false
  #sending = false
  #sendAgain = false
  /** True while a segment is being stored that more will follow. */
  #midBatch = false
  #endHandled = false
  #inStep = false
  /** Why the channel closed. Frames that came before that are still handled. */
  #lost: WeftError | undefined
  #onRoom: (() => void) | undefined
  #round: { readonly ends: number; resolve(): void } | undefined
  #onEnd: (error?: WeftError) => void = () => {}

  constructor(
    private readonly host: SyncHost,
    private readonly channel: Channel,
    private readonly handshake: Handshake,
    private readonly gate: Gate,
    private readonly run: Run,
  ) {}

  /** Resolves once each side has stored what the other sent. A live session only ever rejects. */
  async complete(): Promise<SyncResult> {
    const { host, channel, handshake } = this
    const { signal, heartbeatMs } = this.run
    const ended = new Promise<WeftError | undefined>((resolve) => {
      this.#onEnd = resolve
    })
    const onAbort = () => this.#fail(signal.reason)
    const onCommit = () => this.#guard(() => this.#onCommit())
    const heart = heartbeatMs < Infinity ? setInterval(() => this.#guard(() => this.#beat()), heartbeatMs) : undefined
    signal.addEventListener('abort', onAbort)
    host.commitListeners.add(onCommit)
    channel.listen(
      (frame) => this.#guard(() => this.#onFrame(frame)),
      (cause) => this.#onClose(cause),
    )
    if (signal.aborted) onAbort()
    this.#guard(() => this.#send(handshake.opening))
    const error = await ended
    clearInterval(heart)
    signal.removeEventListener('abort', onAbort)
    host.commitListeners.delete(onCommit)
    await Promise.all(this.#tasks)
    if (error) throw error
    return { ...this.#totals }
  }

  // Receiving

  #onFrame(frame: Uint8Array): void {
    const limit = this.#phase === 'open' ? 'frameBytes' : 'unprovenFrameBytes'
    if (frame.length > LIMITS[limit]) throw overLimit('A frame', limit)
    this.#totals.bytesReceived += frame.length
    const kind = kindOf(frame)
    // A peer that pings may still have stopped reading.
    if (this.#phase === 'open' && kind !== 'ping') this.#silentBeats = 0
    if (kind === 'part' || isOrdered(kind)) {
      if (this.#phase !== 'open') throw outOfTurn(kind)
      this.#inbox.add(frame)
      this.#read()
      return
    }
    const message = readMessage(kind, frame.subarray(1))
    if (message.kind === 'refusal') this.#end(errorFrom(message))
    else if (this.#phase === 'greeting') this.#greet(message)
    else if (this.#phase !== 'open') throw outOfTurn(kind)
    else if (kind === 'ping') this.#send({ kind: 'pong' })
    else if (kind === 'ack') this.#onAck()
    else if (kind !== 'pong') throw outOfTurn(kind)
  }

  #greet(message: Message): void {
    const { reply, peer } = this.handshake.step(message)
    if (!peer) {
      this.#send(reply)
      return
    }
    this.#phase = 'admitting'
    this.#spawn(async () => {
      // Not awaited needlessly: the answerer's heads follow its welcome at once.
      const admission = this.gate.admit(peer)
      if (admission) await admission
      if (this.#hasEnded()) return
      this.#phase = 'open'
      this.#peer = peer
      this.#silentBeats = 0
      this.#checkedEvents = this.host.log.members.events.length
      this.#send(reply)
      await this.#startExchange(peer)
    })
  }

  async #startExchange({ live }: ProvenPeer): Promise<void> {
    const { log } = this.host
    const state = stateOf(log.dag)
    await log.flush()
    this.#exchange = new Exchange(log.dag, state, this.handshake.side, live, this.run.stored)
    this.#post(this.#exchange.opening)
    this.#read()
  }

  #read(): void {
    const exchange = this.#exchange
    if (!exchange || this.#reading) return
    this.#reading = true
    this.#spawn(async () => {
      while (!this.#inbox.isEmpty && !this.#hasEnded()) {
        const message = this.#inbox.take()
        if (message?.kind === 'segment') await this.#store(exchange, message)
        else if (message) this.#step(exchange, message)
        this.#send({ kind: 'ack' })
        this.#advance()
      }
      this.#reading = false
      if (this.#lost) this.#end(this.#lost)
    })
  }

  #step(exchange: Exchange, message: Message): void {
    // Else answers would pile up for a peer that asks and never reads.
    if (message.kind === 'ask' && !this.#outbox.hasRoom) throw outOfTurn('ask')
    const { maySend } = exchange
    this.#post(exchange.step(message))
    if (message.kind === 'end') this.#recheck()
    if (exchange.maySend && (!maySend || message.kind === 'again')) this.#sendBatches(exchange)
  }

  async #store(exchange: Exchange, segment: MessageOf<'segment'>): Promise<void> {
    const { host } = this
    const { graphId } = this.#peer as ProvenPeer
    this.#remaining.toReceive = segment.remaining
    this.#midBatch = segment.remaining > 0
    if (exchange.beforeSegment(segment)) this.#totals.received += await host.receive(segment.packed)
    else await host.log.flush()
    this.#midBatch = false
    // Only a clone can be handed another graph than the one that was named.
    if (!equalBytes(host.log.graphId, graphId)) throw differentGraphs(toHex(graphId), toHex(host.log.graphId))
    exchange.afterSegment()
    if (segment.remaining > 0) await platform.nextTurn()
  }

  #onAck(): void {
    this.#outbox.acknowledge()
    this.#release()
    this.#advance()
  }

  /** Reports progress, and sees whether the exchange or a round is over. */
  #advance(): void {
    if (this.#hasEnded()) return
    const { peerEnds } = this.#exchange as Exchange
    this.run.onProgress({ ...this.#totals, remaining: this.#remaining.toSend + this.#remaining.toReceive })
    if (this.#round && peerEnds >= this.#round.ends) this.#round.resolve()
    if (this.#inStep || !this.#endHandled || peerEnds === 0) return
    this.#inStep = true
    if (this.#peer?.live) this.run.onLive?.(() => this.#settle())
    else this.#end()
  }

  // Sending

  #onCommit(): void {
    // The peer's own history may revoke it in one segment, and restore it in the next.
    if (!this.#midBatch) this.#recheck()
    if (this.#peer?.live && this.#exchange?.maySend) this.#sendBatches(this.#exchange)
  }

  #recheck(): void {
    const { length } = this.host.log.members.events
    if (!this.#peer || length === this.#checkedEvents) return
    this.#checkedEvents = length
    this.gate.recheck(this.#peer)
  }

  #settle(): Promise<void> {
    const exchange = this.#exchange as Exchange
    return new Promise((resolve) => {
      this.#round = { ends: exchange.startRound(), resolve }
      this.#sendBatches(exchange)
    })
  }

  #sendBatches(exchange: Exchange): void {
    this.#sendAgain = true
    if (this.#sending || this.#hasEnded()) return
    this.#sending = true
    this.#spawn(async () => {
      // Commits that are made while the window is full go together, as one segment.
      while (this.#sendAgain && (await this.#room())) {
        this.#sendAgain = false
        await this.#sendBatch(exchange)
      }
      this.#sending = false
    })
  }

  async #sendBatch(exchange: Exchange): Promise<void> {
    const { log } = this.host
    const marker = exchange.takeMarker()
    const end = log.dag.size
    await log.flush()
    const commits = exchange.takeBatch(end)
    if (commits.length > 0) this.#recheck()
    let remaining = commits.length
    this.#remaining.toSend += remaining
    for await (const { packed, heads, commits: count } of parcelsOf(log, commits)) {
      if (!(await this.#room())) return
      remaining -= count
      this.#post(
        { kind: 'segment', heads: heads.map((head) => log.dag.hashes.bytesAt(head)), remaining, packed },
        () => {
          this.#totals.sent += count
          this.#remaining.toSend -= count
          this.run.stored.add(heads)
        },
      )
    }
    if (!marker) return
    this.#post({ kind: marker }, () => {
      this.#endHandled = true
    })
  }

  /** Resolves to false if the session ends first. */
  async #room(): Promise<boolean> {
    while (!this.#outbox.hasRoom && !this.#hasEnded()) {
      await new Promise<void>((resolve) => {
        this.#onRoom = resolve
      })
    }
    return !this.#hasEnded()
  }

  /** Sends an ordered message, as the window allows. */
  #post(message: Message | undefined, onHandled?: () => void): void {
    if (message) this.#outbox.add(message, onHandled)
    this.#release()
  }

  #release(): void {
    for (let frame = this.#outbox.take(); frame; frame = this.#outbox.take()) this.#write(frame)
    if (this.#outbox.hasRoom) this.#onRoom?.()
  }

  /** Sends a message that waits for nothing. */
  #send(message: Message | undefined): void {
    if (message) this.#write(frameOf(message))
  }

  #write(frame: Uint8Array): void {
    if (this.#hasEnded() || this.#lost) return
    if (this.channel.bufferedBytes > this.#outbox.unackedBytes + SPARE_BUFFER_BYTES) {
      throw new Refusal('CONNECTION_FAILED', 'The peer has stopped reading.', 'You have stopped reading.')
    }
    this.#totals.bytesSent += frame.length
    this.channel.send(frame)
  }

  #beat(): void {
    if (++this.#silentBeats > SILENT_BEATS) {
      const problem = this.#phase === 'open' ? 'stopped reading or answering' : 'not finished the handshake in time'
      throw new Refusal('CONNECTION_FAILED', `The peer has ${problem}.`, `You have ${problem}.`)
    }
    if (this.#phase === 'open') this.#send({ kind: 'ping' })
  }

  // Ending

  #onClose(cause: WeftError | undefined): void {
    this.#lost = cause ?? new WeftError('CONNECTION_FAILED', 'The connection was cut. What had arrived is kept.')
    if (!this.#reading) this.#end(this.#lost)
  }

  #guard(work: () => void): void {
    try {
      if (!this.#hasEnded()) work()
    } catch (error) {
      this.#fail(error)
    }
  }

  #spawn(work: () => Promise<void>): void {
    const task: Promise<void> = work()
      .catch((error) => this.#fail(error))
      .finally(() => this.#tasks.delete(task))
    this.#tasks.add(task)
  }

  #fail(cause: unknown): void {
    if (this.#hasEnded()) return
    const error = asWeftError(cause)
    refuse(this.channel, error)
    this.#end(error)
  }

  #end(error?: WeftError): void {
    if (this.#hasEnded()) return
    this.#phase = 'ended'
    this.channel.close()
    this.#onRoom?.()
    this.#onEnd(error)
  }

  #hasEnded(): boolean {
    return this.#phase === 'ended'
  }
}
