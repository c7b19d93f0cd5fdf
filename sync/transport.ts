import type { WeftError } from '../core/errors.ts'
import type { Home } from '../oplog/home.ts'
import type { Log } from '../oplog/log.ts'
import type { KnownCommits } from './known.ts'

/** All that sync needs of a replica. During a clone, its log starts empty. */
export interface SyncHost {
  readonly log: Log
  readonly home: Pick<Home, 'place'>
  /** Checks, applies and stores a packed segment. Resolves to the count of new commits. A refusal changes nothing. */
  receive(packed: Uint8Array): Promise<number>
  /** Called after each batch of commits, local or merged. */
  readonly commitListeners: Set<() => void>
  /** Throws CLOSED, or whatever else keeps the replica from working. */
  checkOpen(): void
  /** For what is worth knowing but no error. */
  warn(message: string): void
}

/** What one sync moved. */
export interface SyncResult {
  /** Commits sent to the peer. */
  readonly sent: number
  /** Commits that were new to this replica. */
  readonly received: number
  readonly bytesSent: number
  readonly bytesReceived: number
}

/** A sync so far. */
export interface SyncProgress extends SyncResult {
  /** Commits that are known to be still on their way, in either direction. */
  readonly remaining: number
}

/** One use of a transport. */
export interface Run {
  /** Fires when the caller gives up or the replica closes. Its reason is the WeftError to reject with. */
  readonly signal: AbortSignal
  /** The transport adds each commit that it knows the peer to have stored. */
  readonly stored: KnownCommits
  /** How often to check that the peer is there. */
  readonly heartbeatMs: number
  /** Never throws. */
  readonly onProgress: (progress: SyncProgress) => void
  /**
   * Makes the run live: it stays up, and ends only by rejecting. Called once, when the first exchange is over.
   * `settle` resolves once each side has stored all that the other held when it was called.
   * Only one call of it is open at a time, and it need not return if the run ends first.
   */
  readonly onLive?: (settle: () => Promise<void>) => void
}

/**
 * Brings a replica and one peer in step. Once its promise has settled, it has no timer, socket or listener left, and
 * no longer touches the host. It rejects with CONNECTION_FAILED where trying again may help.
 */
export type Transport = (host: SyncHost, run: Run) => Promise<SyncResult>

/** Carries frames whole and in order, both ways. */
export interface Channel {
  /** Never throws. Does nothing once the channel has closed. */
  send(frame: Uint8Array): void
  /** What was sent, and has not yet left. */
  readonly bufferedBytes: number
  /** Called once, in the turn in which the channel is handed over. `onClose` comes after the last frame. */
  listen(onFrame: (frame: Uint8Array) => void, onClose: (cause?: WeftError) => void): void
  /** Frames that were sent still get a moment to leave. */
  close(): void
}
