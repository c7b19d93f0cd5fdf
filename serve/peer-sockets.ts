import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { WebSocketServer } from 'ws'
import { messageOf, type WeftError } from '../core/errors.ts'
import type { PublicKey } from '../core/signature.ts'
import { answerPeer } from '../replica/answer.ts'
import type { Kernel } from '../replica/kernel.ts'
import { nameOf } from '../replica/members.ts'
import { withRun } from '../replica/sync-run.ts'
import type { ProvenPeer } from '../sync/handshake.ts'
import type { KnownCommits } from '../sync/known.ts'
import { asWeftError, Refusal, refuse } from '../sync/refusal.ts'
import { channelOf, SOCKET_OPTIONS } from '../sync/socket.node.ts'
import type { Channel, SyncProgress } from '../sync/transport.ts'
import type { ServeOptions } from './options.ts'

/** A member that is connected to a server. */
export interface ConnectedPeer {
  readonly key: PublicKey
  readonly name: string | null
  /** Its IP address and port. */
  readonly address: string
  /** False if it is syncing once. */
  readonly live: boolean
  /** The server's commits that it is not known to have stored. */
  readonly unsent: number
}

export interface PeerEvent {
  /** A connection that was never let in is `refused`. One that was either has `left`, or was `dropped` by a fault. */
  readonly kind: 'joined' | 'left' | 'refused' | 'dropped'
  readonly address: string
  /** Null for a connection that was never let in. */
  readonly key: PublicKey | null
  readonly name: string | null
  /** Commits sent to it and received from it. */
  readonly sent: number
  readonly received: number
  /** Why it was refused or dropped. */
  readonly error?: WeftError
}

interface Connection {
  readonly address: string
  readonly stopping: AbortController
  member?: { readonly peer: ProvenPeer; readonly stored: KnownCommits }
  progress?: SyncProgress
}

const MAX_PEERS = 1000
const MAX_STRANGERS = 1000

/** A server's sync sockets. The handshake alone guards them, so any page or program may try one. */
export class PeerSockets {
  readonly #sockets = new WebSocketServer({ ...SOCKET_OPTIONS, noServer: true, clientTracking: false })
  readonly #connections = new Map<Connection, Promise<void>>()
  /** The connections that have not been let in yet, oldest first. */
  readonly #strangers = new Set<Connection>()
  #members = 0

  constructor(
    private readonly kernel: Kernel,
    private readonly options: ServeOptions,
  ) {}

  get peers(): ConnectedPeer[] {
    return [...this.#connections.keys()].flatMap(({ address, member }) => {
      if (!member) return []
      const { key, live } = member.peer
      return [{ key, name: nameOf(this.kernel, key), address, live, unsent: member.stored.missing().length }]
    })
  }

  /** Takes an HTTP server's `upgrade` event. */
  accept(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const address = `${request.socket.remoteAddress}:${request.socket.remotePort}`
    this.#sockets.handleUpgrade(request, socket, head, (opened) => {
      // The oldest makes room, so that idle strangers can't keep a member out.
      if (this.#strangers.size >= MAX_STRANGERS) this.#evict(this.#strangers.values().next().value as Connection)
      const connection = { address, stopping: new AbortController() }
      this.#strangers.add(connection)
      this.#connections.set(connection, this.#answer(connection, channelOf(opened)))
    })
  }

  /** Tells each peer that the server is closing, and waits for what is being stored. */
  async close(): Promise<void> {
    this.#sockets.close()
    for (const { stopping } of this.#connections.keys()) stopping.abort()
    await Promise.all(this.#connections.values())
  }

  #evict(connection: Connection): void {
    this.#strangers.delete(connection)
    connection.stopping.abort()
  }

  async #answer(connection: Connection, channel: Channel): Promise<void> {
    const { kernel } = this
    const options = {
      heartbeat: this.options.heartbeat,
      signal: connection.stopping.signal,
      onProgress: (progress: SyncProgress) => {
        connection.progress = progress
      },
    }
    const error = await withRun(kernel, options, (run) =>
      answerPeer(kernel, channel, run, { onAdmitted: (peer) => this.#admit(connection, peer, run.stored) }),
    ).then(() => undefined, asWeftError)
    // Does nothing unless the replica was past answering at all.
    if (error) refuse(channel, error)
    this.#connections.delete(connection)
    this.#strangers.delete(connection)
    if (connection.member) this.#members--
    // A live link has no other way to end than for one side to hang up.
    const hungUp = error?.code === 'CONNECTION_FAILED' && !(error instanceof Refusal)
    const left = !error || hungUp || error.code === 'ABORTED' || error.code === 'CLOSED'
    if (!connection.member) this.#report('refused', connection, error)
    else if (left) this.#report('left', connection)
    else this.#report('dropped', connection, error)
  }

  #admit(connection: Connection, peer: ProvenPeer, stored: KnownCommits): void {
    const { maxPeers = MAX_PEERS } = this.options
    // It may have gone while its invite was being redeemed.
    if (!this.#strangers.has(connection)) return
    if (this.#members >= maxPeers) {
      throw new Refusal('CONNECTION_FAILED', `The server has its most peers already (maxPeers is ${maxPeers}).`)
    }
    this.#members++
    this.#strangers.delete(connection)
    connection.member = { peer, stored }
    this.#report('joined', connection)
  }

  #report(kind: PeerEvent['kind'], { address, member, progress }: Connection, error?: WeftError): void {
    const { kernel } = this
    const key = member?.peer.key ?? null
    const { sent = 0, received = 0 } = progress ?? {}
    const call = async () =>
      this.options.onPeer?.({ kind, address, key, name: key && nameOf(kernel, key), sent, received, error })
    call().catch((thrown) => kernel.warn(`The option onPeer threw: ${messageOf(thrown)}`, thrown))
  }
}
