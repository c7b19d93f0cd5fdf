import { platform } from '#platform'
import { fromUtf8, toHex, toUtf8 } from '../../core/bytes.ts'
import { WeftError } from '../../core/errors.ts'
import type { CommitIndex } from '../../core/history.ts'
import { NONE } from '../../core/key-table.ts'
import { MissingParents } from '../../oplog/admission.ts'
import type { Run, SyncHost, SyncResult } from '../transport.ts'
import type { StreamAddress } from './address.ts'
import { Contents, type Place } from './contents.ts'
import { messagesFor } from './message.ts'
import type { Stream, StreamReader } from './stream.ts'

/** How often a live session looks whether the stream was purged, or its reader has stalled. */
const POLL_MS = 2000
const STALL_MS = 1000
const MAX_STALLS = 20
const MAX_PUBLICATIONS = 5
const SAVE_EVERY_BYTES = 1 << 20
/** Counts towards the next save, as a small message still costs a signature check and a flush. */
const MESSAGE_COST_BYTES = 4096

/**
 * One connection's work: read the stream to its end, publish what it lacks, and read that back.
 * Reading runs in the background, so that others' commits land while ours go out.
 */
export class StreamSession {
  readonly #traffic = { sent: 0, received: 0, bytesSent: 0, bytesReceived: 0 }
  readonly #placeKey: string
  #contents!: Contents
  #reading: { readonly reader: StreamReader; readonly ended: Promise<void> } | undefined
  #failure: unknown
  #unsavedBytes = 0
  #wasReset = false
  #wake: (() => void) | undefined
  /** What is known to be still on its way, with a message counted as one commit. */
  #toRead = 0
  #toSend = 0

  constructor(
    private readonly host: SyncHost,
    private readonly stream: Stream,
    private readonly address: StreamAddress,
    private readonly run: Run,
  ) {
    const name = `${address.servers.toSorted()}/${address.stream}`
    this.#placeKey = `local/nats/${toHex(platform.sha256(toUtf8(name)).subarray(0, 16))}`
  }

  /** Throws MISSING_PARENTS, after all else is done, if the stream has a member's commit but not its past. */
  async exchange(): Promise<SyncResult> {
    await this.#start()
    await this.#settle(false)
    const missing = this.#missing()
    const { onLive } = this.run
    if (missing && !onLive) throw missing
    if (missing) this.host.warn(missing.message)
    return onLive ? this.#follow(onLive) : { ...this.#traffic }
  }

  /** Call it after each commit. */
  readonly wake = (): void => this.#wake?.()

  /** Makes `exchange` throw `reason`. */
  stop(reason: unknown): void {
    this.#failure ??= reason
    this.#reading?.reader.stop()
    this.wake()
  }

  /** Waits for the message that is being taken in, and records the place. */
  async end(): Promise<void> {
    await this.#stopReading()
    await this.#save()
  }

  async #start(): Promise<void> {
    const { dag, store } = this.host.log
    // The place is only a cache: without it, the stream is read from its start.
    const stored = await store.get(this.#placeKey).catch(() => undefined)
    const place: Place | undefined = stored && JSON.parse(fromUtf8(stored))
    const usable = place?.heads.every((hash) => dag.find(hash) !== NONE)
    this.#contents = new Contents(this.host, this.stream, place && usable ? place : startOf(''))
  }

  async #follow(onLive: NonNullable<Run['onLive']>): Promise<never> {
    const { log } = this.host
    const asking: (() => void)[] = []
    onLive(() => {
      const settled = new Promise<void>((resolve) => asking.push(resolve))
      this.wake()
      return settled
    })
    for (let pollMs = 0; ; ) {
      if (performance.now() >= pollMs) {
        await this.#catchUp(true)
        if (this.#wasReset) await this.#letOthersRefill()
        await this.#save()
        pollMs = performance.now() + Math.min(POLL_MS, this.run.heartbeatMs)
      }
      const asked = asking.splice(0)
      await log.flush()
      const published = await this.#publish(log.segments.storedCommits)
      if (published || asked.length > 0) await this.#settle(true)
      for (const resolve of asked) resolve()
      const idle = asking.length === 0 && this.#contents.lacking(log.dag.size).length === 0
      if (idle) await this.#wait(pollMs - performance.now())
    }
  }

  /** Resolves once the replica has all that the stream had, and the stream holds all that the replica had. */
  async #settle(live: boolean): Promise<void> {
    const { log } = this.host
    await log.flush()
    const end = log.segments.storedCommits
    for (let tries = 0; tries <= MAX_PUBLICATIONS; tries++) {
      await this.#catchUp(live)
      if (live && this.#wasReset) await this.#letOthersRefill()
      this.#wasReset = false
      if (!(await this.#publish(end))) return
    }
    const problem = `The stream ${this.address.shown} acknowledges messages, and then doesn't hold them.`
    throw new WeftError('CONNECTION_FAILED', `${problem} Check whether something keeps purging it.`)
  }

  /** Reads all that the stream holds now. With `keepReading`, a reader is left waiting even if there was nothing to read. */
  async #catchUp(keepReading: boolean): Promise<void> {
    let wanted: number | undefined
    for (let stalls = 0; stalls < MAX_STALLS; ) {
      this.#checkFailure()
      const { epoch, messages } = await this.stream.state(this.host.log.dag.size > 0)
      if (epoch !== this.#contents.epoch || !(this.#reading || (await this.#contents.isIntact()))) {
        await this.#stopReading()
        this.#contents = new Contents(this.host, this.stream, startOf(epoch))
        this.#wasReset = true
        wanted = undefined
      }
      const contents = this.#contents
      wanted = Math.min(wanted ?? messages, messages)
      if (!this.#reading && (keepReading || contents.messages < wanted)) await this.#startReading()
      this.#toRead = wanted
      const before = contents.messages
      if (await this.#readUpTo(wanted)) {
        if (contents.heads.length === 0 && contents.otherGraph) throw contents.otherGraph
        this.#report()
        return
      }
      stalls = contents.messages > before ? 0 : stalls + 1
      // Not at the first stall: on a slow link the message is still on its way, and the next answer queues behind it.
      if (stalls > 0 && stalls % 2 === 0) await this.#stopReading()
    }
    throw new WeftError('CONNECTION_FAILED', `The stream ${this.address.shown} has stopped delivering its messages.`)
  }

  /** False if the reader ends or stalls first. */
  async #readUpTo(wanted: number): Promise<boolean> {
    const contents = this.#contents
    for (let seen = -1, stallMs = 0; contents.messages < wanted; ) {
      if (contents.busy || contents.messages > seen) stallMs = performance.now() + STALL_MS
      seen = contents.messages
      if (performance.now() >= stallMs) return false
      await this.#wait(stallMs - performance.now())
      if (!this.#reading) return contents.messages >= wanted
    }
    return true
  }

  async #startReading(): Promise<void> {
    const reader = await this.stream.read(this.#contents.sequence)
    const ended = this.#read(reader).finally(() => {
      reader.stop()
      this.#reading = undefined
      this.wake()
    })
    this.#reading = { reader, ended }
  }

  async #read({ messages }: StreamReader): Promise<void> {
    try {
      for await (const message of messages) {
        if (message.sequence <= this.#contents.sequence) continue
        const received = await this.#contents.take(message)
        this.#traffic.received += received
        this.#traffic.bytesReceived += message.data.length
        this.#unsavedBytes += message.data.length + MESSAGE_COST_BYTES
        if (this.#unsavedBytes > SAVE_EVERY_BYTES) await this.#save()
        this.#report()
        this.wake()
      }
    } catch (error) {
      this.#failure ??= error
    }
  }

  async #stopReading(): Promise<void> {
    this.#reading?.reader.stop()
    await this.#reading?.ended
  }

  /** Publishes the commits below `end` that the stream lacks. False if there are none. */
  async #publish(end: CommitIndex): Promise<boolean> {
    const lacking = this.#contents.lacking(end)
    this.#toSend = lacking.length
    for await (const { packed, commits } of this.host.log.pack(lacking)) {
      for (const { id, data } of messagesFor(packed, this.stream.messageBytes)) {
        this.#checkFailure()
        await this.stream.publish(data, id)
        this.#traffic.bytesSent += data.length
      }
      this.#traffic.sent += commits
      this.#toSend -= commits
      this.#report()
    }
    return lacking.length > 0
  }

  /** A whole fleet sees a purge at once. Each waits a random time, and again for as long as another is filling the stream. */
  async #letOthersRefill(): Promise<void> {
    const end = this.host.log.segments.storedCommits
    for (let before = end + 1, count = this.#contents.lacking(end).length; count > 0 && count < before; ) {
      const untilMs = performance.now() + POLL_MS * (0.1 + Math.random())
      while (performance.now() < untilMs) await this.#wait(untilMs - performance.now())
      await this.#catchUp(true)
      ;[before, count] = [count, this.#contents.lacking(end).length]
    }
    this.#wasReset = false
  }

  /** Anyone can sign a commit on made-up parents, so only a member's orphan is a reason to fail. */
  #missing(): WeftError | undefined {
    const { dag, members } = this.host.log
    const orphans = [...this.#contents.waiting.orphans].filter(({ parent }) => dag.find(parent) === NONE)
    const counted = orphans.filter(({ author }) => dag.size === 0 || members.roleOf(author))
    if (counted.length > 0) return new MissingParents([...new Set(counted.map(({ parent }) => parent))])
    if (dag.size === 0) {
      return new WeftError(
        'NOT_FOUND',
        `The stream ${this.address.shown} holds no graph. Sync a replica with it first.`,
      )
    }
    if (orphans.length > 0) {
      const [{ sequences, parent }] = orphans
      this.host.warn(`Message ${sequences[0]} of the stream is by an unknown key, and waits for commit ${parent}.`)
    }
    return undefined
  }

  #report(): void {
    const { heads, messages } = this.#contents
    // Replaced, since a purge takes commits away.
    this.run.stored.load([0, ...heads])
    this.run.onProgress({ ...this.#traffic, remaining: Math.max(0, this.#toRead - messages) + this.#toSend })
  }

  /** After the commits that it speaks of, which `receive` has stored. */
  async #save(): Promise<void> {
    const contents = this.#contents
    if (this.#unsavedBytes === 0 || contents.busy || contents.heads.length === 0) return
    this.#unsavedBytes = 0
    await this.host.log.store.write([[this.#placeKey, toUtf8(JSON.stringify(contents.place))]], false)
  }

  /** Until the next message, commit or failure, at the longest for `timeMs`. */
  async #wait(timeMs: number): Promise<void> {
    this.#checkFailure()
    let timer: ReturnType<typeof setTimeout> | undefined
    await new Promise<void>((resolve) => {
      this.#wake = resolve
      timer = setTimeout(resolve, Math.max(timeMs, 0))
    })
    clearTimeout(timer)
    this.#checkFailure()
  }

  #checkFailure(): void {
    if (this.#failure) throw this.#failure
  }
}

function startOf(epoch: string): Place {
  return { epoch, messages: 0, sequence: 0, checksum: 0, heads: [] }
}
