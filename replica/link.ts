import { checkChoice, checkOptions, invalidArgument } from '../core/arguments.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { asWeftError } from '../sync/refusal.ts'
import type { Run, SyncProgress } from '../sync/transport.ts'
import type { Kernel } from './kernel.ts'
import { checkDuration } from './options.ts'
import { liveEntries, PeerEntry } from './peer-book.ts'
import { networkPeer, Peer } from './peers.ts'
import { checkSyncOptions, withRun } from './sync-run.ts'

/**
 * - `connecting`: reaching the peer, and exchanging what either lacks.
 * - `live`: in step, and each new commit is passed on at once.
 * - `offline`: waiting to try again. `link.error` says what went wrong.
 * - `failed`: refused for good, as `link.error` says. It won't try again unasked.
 * - `closed`: ended by `close`, the link's or the replica's.
 */
export type LinkStatus = 'connecting' | 'live' | 'offline' | 'failed' | 'closed'

export interface LinkEvents {
  status: LinkStatus
  /** A connection was lost, could not be made, or was refused. */
  error: WeftError
  /** Commits came or went. The counts are those of the present connection. */
  progress: SyncProgress
}

export interface LinkOptions {
  /** How often, in ms, to check that the peer is there. It gets three chances. Default 10,000. */
  readonly heartbeat?: number
  /** The longest wait, in ms, between two tries. Default 15,000. */
  readonly maxBackoff?: number
}

interface Waiter {
  resolve(): void
  reject(error: WeftError): void
}

const FIRST_BACKOFF_MS = 200
const MAX_BACKOFF_MS = 15_000
/** A connection that fails sooner than this doesn't reset the backoff, or a peer that keeps failing would be hammered. */
const STEADY_MS = 5000

/** A live connection to a peer, which is made again whenever it breaks. Made by `db.connect`. */
export class Link {
  /** The peer's URL, without any secret that it held. */
  readonly url: string
  readonly #kernel: Kernel
  readonly #entry: PeerEntry
  readonly #closing = new AbortController()
  readonly #ended: Promise<void>
  readonly #listeners: { [E in keyof LinkEvents]: Set<(value: LinkEvents[E]) => unknown> } = {
    status: new Set(),
    error: new Set(),
    progress: new Set(),
  }
  #status: LinkStatus = 'connecting'
  #error: WeftError | undefined
  /** The calls of `synced` that are open. A round answers those that were made before it began. */
  readonly #waiters = new Set<Waiter>()
  /** Starts a round on the present connection. */
  #settle: (() => Promise<void>) | undefined
  /** The `#settle` of the connection on which a round is under way. */
  #roundOn: (() => Promise<void>) | undefined
  #wake: (() => void) | undefined

  /** @internal */
  constructor(kernel: Kernel, peer: Peer, { heartbeat, maxBackoff = MAX_BACKOFF_MS }: LinkOptions) {
    this.url = peer.address as string
    this.#kernel = kernel
    this.#entry = new PeerEntry(kernel, peer.address)
    const options = {
      heartbeat,
      signal: this.#closing.signal,
      onProgress: (progress: SyncProgress) => this.#emit('progress', progress),
    }
    this.#ended = withRun(kernel, options, (run) => this.#keepUp(peer, run, maxBackoff))
  }

  get status(): LinkStatus {
    return this.#status
  }

  /** Why the link is not live, if something went wrong. */
  get error(): WeftError | undefined {
    return this.#error
  }

  /** The count of this replica's commits that the peer is not known to have stored. */
  get unsent(): number {
    return this.#entry.stored.missing().length
  }

  /** Returns a function that removes the listener. One that throws harms nobody else. */
  on<E extends keyof LinkEvents>(event: E, listener: (value: LinkEvents[E]) => unknown): () => void {
    checkChoice(event, Object.keys(this.#listeners), 'An event')
    if (typeof listener !== 'function') throw invalidArgument('A listener', 'a function', listener)
    this.#listeners[event].add(listener)
    return () => void this.#listeners[event].delete(listener)
  }

  /**
   * Resolves once the peer has stored every commit that this replica holds now, and this replica all of the peer's.
   * While the link is offline, it waits. Rejects if the link fails for good or is closed, or with ABORTED.
   */
  async synced(options: { readonly signal?: AbortSignal } = {}): Promise<void> {
    checkOptions(options, ['signal'], 'synced')
    checkSyncOptions(options)
    const { signal } = options
    if (this.#status === 'failed') throw this.#error
    if (this.#status === 'closed') throw closedLink()
    let waiter: Waiter
    const giveUp = () => waiter.reject(new WeftError('ABORTED', 'The wait was given up.', { cause: signal?.reason }))
    await new Promise<void>((resolve, reject) => {
      waiter = { resolve, reject }
      this.#waiters.add(waiter)
      signal?.addEventListener('abort', giveUp)
      if (signal?.aborted) giveUp()
      this.#startRound()
    }).finally(() => {
      signal?.removeEventListener('abort', giveUp)
      this.#waiters.delete(waiter)
    })
  }

  /** If the link is offline or has failed, tries again now: when the device is back online, say. */
  retry(): void {
    if (!this.#wake) return
    this.#wake()
    this.#setStatus('connecting')
  }

  /** Ends the link. It doesn't wait for unsent commits: await `synced` first for that. Calling it again is harmless. */
  close(): Promise<void> {
    this.#closing.abort()
    return this.#ended
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #keepUp(peer: Peer, run: Run, maxBackoffMs: number): Promise<void> {
    const entries = liveEntries.get(this.#kernel) ?? new Set()
    liveEntries.set(this.#kernel, entries.add(this.#entry))
    await this.#entry.load().catch(() => {})
    for (let backoffMs = FIRST_BACKOFF_MS; !run.signal.aborted; backoffMs = Math.min(2 * backoffMs, maxBackoffMs)) {
      this.#setStatus('connecting')
      const startMs = performance.now()
      const error = await this.#connect(peer, run)
      const wasLive = this.#status === 'live'
      if (wasLive) await this.#entry.save()
      await this.#entry.save(error)
      if (run.signal.aborted) break
      if (wasLive && performance.now() - startMs > STEADY_MS) backoffMs = FIRST_BACKOFF_MS
      const mayPass = error.code === 'CONNECTION_FAILED' || error.code === 'LOCK_TIMEOUT'
      // At random, so that the peers of a server that restarts don't all come back at once.
      const waitMs = (Math.min(backoffMs, maxBackoffMs, 2 ** 30) * (1 + Math.random())) / 2
      const pause = this.#pause(mayPass ? waitMs : undefined, run.signal)
      this.#report(error, mayPass)
      await pause
    }
    entries.delete(this.#entry)
    this.#setStatus('closed')
    for (const waiter of this.#waiters) waiter.reject(closedLink())
  }

  /** Resolves to what ended the connection. */
  async #connect(peer: Peer, run: Run): Promise<WeftError> {
    const onLive = (settle: () => Promise<void>) => {
      this.#error = undefined
      this.#settle = settle
      void this.#entry.save()
      this.#setStatus('live')
      this.#startRound()
    }
    try {
      await peer.transport()(this.#kernel, { ...run, stored: this.#entry.stored, onLive })
      return new WeftError('CONNECTION_FAILED', 'The peer ended the connection.')
    } catch (cause) {
      return asWeftError(cause)
    } finally {
      this.#settle = undefined
    }
  }

  #report(error: WeftError, mayPass: boolean): void {
    const waiters = mayPass ? [] : [...this.#waiters]
    this.#error = error
    if (!mayPass && this.#listeners.error.size + waiters.length === 0) {
      this.#kernel.warn(`The link to ${this.url} has stopped. ${error.message}`, error)
    }
    this.#setStatus(mayPass ? 'offline' : 'failed')
    this.#emit('error', error)
    for (const waiter of waiters) waiter.reject(error)
  }

  #startRound(): void {
    const settle = this.#settle
    if (!settle || this.#waiters.size === 0 || this.#roundOn === settle) return
    const waiters = [...this.#waiters]
    this.#roundOn = settle
    // If it fails, so does the connection, and the next one starts another round.
    settle().then(
      () => {
        for (const waiter of waiters) if (this.#waiters.delete(waiter)) waiter.resolve()
        if (this.#roundOn === settle) this.#roundOn = undefined
        this.#startRound()
      },
      () => {},
    )
  }

  /** With no time, waits for `retry` alone, and keeps no process alive. */
  #pause(timeMs: number | undefined, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer)
        signal.removeEventListener('abort', wake)
        this.#wake = undefined
        resolve()
      }
      const timer = timeMs === undefined ? undefined : setTimeout(wake, timeMs)
      signal.addEventListener('abort', wake)
      this.#wake = wake
    })
  }

  #setStatus(status: LinkStatus): void {
    if (status === this.#status) return
    this.#status = status
    this.#emit('status', status)
  }

  #emit<E extends keyof LinkEvents>(event: E, value: LinkEvents[E]): void {
    for (const listener of [...this.#listeners[event]]) {
      const call = async () => listener(value)
      call().catch((error) => this.#kernel.warn(`A link's ${event} listener threw: ${messageOf(error)}`, error))
    }
  }
}

/** Throws at once for a bad URL or option. Whatever goes wrong later shows in the link's status. */
export function connect(kernel: Kernel, url: string | URL | Peer, options: LinkOptions = {}): Link {
  checkOptions(options, ['heartbeat', 'maxBackoff'], 'connect')
  checkSyncOptions(options)
  checkDuration(options.maxBackoff, 'The option maxBackoff')
  if (!(typeof url === 'string' || url instanceof URL || url instanceof Peer)) {
    throw invalidArgument('The peer of a link', 'a URL', url)
  }
  kernel.checkOpen()
  return new Link(kernel, url instanceof Peer ? url : networkPeer(String(url)), options)
}

function closedLink(): WeftError {
  return new WeftError('CLOSED', 'The link is closed. Connect again to go on syncing.')
}
