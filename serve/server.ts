import type { Server as HttpServer } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { invalidArgument } from '../core/arguments.ts'
import { servedAt } from '../replica/invite.ts'
import type { Kernel } from '../replica/kernel.ts'
import { Replica } from '../replica/replica.ts'
import { Gate } from './access/gate.ts'
import type { TokenInfo, TokenOptions } from './access/tokens.ts'
import { type BoltListener, listenBolt } from './bolt/server.ts'
import { requestListener } from './http/app.ts'
import { EventStreams } from './http/event-streams.ts'
import { Metrics } from './http/metrics.ts'
import { OriginGuard } from './http/origin-guard.ts'
import { exposureWarning, listen, urlOf } from './listener.ts'
import { checkServeOptions, type ServeOptions } from './options.ts'
import { type ConnectedPeer, type PeerEvent, PeerSockets } from './peer-sockets.ts'

/** How long a closing server lets its last words leave. */
const LINGER_MS = 1000

/** A replica that is being served. Made by `serve`. */
export class Server {
  /** Where it can be reached, starting with `http` or `https`. `sync`, `clone` and `connect` take it as it is. */
  readonly url: string
  readonly port: number
  /** For Neo4j's drivers. Undefined without the option `bolt`. */
  readonly boltUrl: string | undefined
  readonly #kernel: Kernel
  readonly #gate: Gate
  readonly #bolt: BoltListener | undefined
  readonly #streams: EventStreams
  readonly #http: HttpServer
  readonly #peers: PeerSockets
  readonly #sockets = new Set<Socket>()
  readonly #publicUrl: string
  #closing: Promise<void> | undefined

  /** @internal */
  constructor(gate: Gate, http: HttpServer, bolt: BoltListener | undefined, options: ServeOptions) {
    const { kernel } = gate.db
    const address = http.address() as AddressInfo
    this.url = urlOf(address, options)
    this.port = address.port
    this.boltUrl = bolt?.url
    this.#kernel = kernel
    this.#gate = gate
    this.#http = http
    this.#bolt = bolt
    this.#streams = new EventStreams(gate)
    const onPeer = (event: PeerEvent) => {
      this.#streams.tellOfPeer(event)
      return options.onPeer?.(event)
    }
    this.#peers = new PeerSockets(kernel, { ...options, onPeer })
    const site = {
      gate,
      streams: this.#streams,
      metrics: new Metrics(),
      boltUrl: this.boltUrl,
      peers: () => this.peers,
    }
    this.#publicUrl = options.url ?? this.url
    http.on('connection', (socket) => this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket))))
    http.on('upgrade', (request, socket, head) => this.#peers.accept(request, socket, head))
    http.on('request', requestListener(site, new OriginGuard(address, options)))
    // Such as running out of file descriptors. The server goes on listening.
    http.on('error', (error) => kernel.warn(`The server could not take a connection: ${error.message}`))
    servedAt.set(kernel, [...(servedAt.get(kernel) ?? []), this.#publicUrl])
    kernel.closeListeners.add(this.close)
    const warning = exposureWarning(address, options)
    if (warning) kernel.warn(warning)
  }

  /** The members that are connected now. */
  get peers(): ConnectedPeer[] {
    return this.#peers.peers
  }

  /**
   * Makes a bearer token, which is also a Bolt password. The replica keeps only its hash, and accepts it at any of
   * its servers, after a restart too.
   */
  async createToken(options: TokenOptions): Promise<string> {
    return (await this.#gate.tokens.create(options)).secret
  }

  /** The replica's tokens, oldest first, without their secrets. */
  tokens(): TokenInfo[] {
    return this.#gate.tokens.list()
  }

  /** Takes a token, its id, or a name for all that have it, and stops what they are running. Throws NOT_FOUND. */
  async revokeToken(token: string): Promise<void> {
    await this.#gate.tokens.revoke(token)
  }

  /**
   * Stops listening, gives running statements five seconds to be answered, and ends each connection. The replica
   * stays open; closing the replica closes the server too.
   */
  readonly close = (): Promise<void> => {
    this.#closing ??= this.#close()
    return this.#closing
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #close(): Promise<void> {
    const kernel = this.#kernel
    const urls = servedAt.get(kernel) ?? []
    servedAt.set(kernel, urls.toSpliced(urls.indexOf(this.#publicUrl), 1))
    const closed = new Promise((resolve) => this.#http.close(resolve))
    this.#streams.close()
    await Promise.all([this.#gate.close().then(() => this.#bolt?.close()), this.#peers.close()])
    const lingering = setTimeout(() => {
      for (const socket of this.#sockets) socket.destroy()
    }, LINGER_MS)
    await closed
    clearTimeout(lingering)
    kernel.closeListeners.delete(this.close)
  }
}

/**
 * Serves a replica: sync for the graph's members, and for whoever has a token the HTTP API, the explorer and, if
 * asked, Bolt. Resolves once it is listening. Throws CONNECTION_FAILED if it can't.
 */
export async function serve<S>(db: Replica<S>, options: ServeOptions = {}): Promise<Server> {
  if (!(db instanceof Replica)) throw invalidArgument('What is served', 'an open replica', db)
  checkServeOptions(options)
  db.kernel.checkOpen()
  const gate = await Gate.open(db, options.limits)
  let bolt: BoltListener | undefined
  let http: HttpServer | undefined
  try {
    if (options.bolt !== undefined) bolt = await listenBolt(gate, { ...options, port: options.bolt })
    http = await listen(options)
    db.kernel.checkOpen()
    return new Server(gate, http, bolt, options)
  } catch (error) {
    http?.close()
    await gate.close()
    await bolt?.close()
    throw error
  }
}
