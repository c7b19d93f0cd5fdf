import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { invalidArgument } from '../core/arguments.ts'
import { servedAt } from '../replica/invite.ts'
import type { Kernel } from '../replica/kernel.ts'
import { Replica } from '../replica/replica.ts'
import { exposureWarning, listen, urlOf } from './listener.ts'
import { checkServeOptions, type ServeOptions } from './options.ts'
import { type ConnectedPeer, PeerSockets } from './peer-sockets.ts'

/** How long a closing server lets its last words leave. */
const LINGER_MS = 1000

/** A replica that is being served. Made by `serve`. */
export class Server {
  /** Where it can be reached, starting with `http` or `https`. `sync`, `clone` and `connect` take it as it is. */
  readonly url: string
  readonly port: number
  readonly #kernel: Kernel
  readonly #http: HttpServer
  readonly #peers: PeerSockets
  readonly #sockets = new Set<Socket>()
  readonly #publicUrl: string
  #closing: Promise<void> | undefined

  /** @internal */
  constructor(kernel: Kernel, http: HttpServer, options: ServeOptions) {
    const address = http.address() as AddressInfo
    this.url = urlOf(address, options)
    this.port = address.port
    this.#kernel = kernel
    this.#http = http
    this.#peers = new PeerSockets(kernel, options)
    this.#publicUrl = options.url ?? this.url
    http.on('connection', (socket) => this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket))))
    http.on('upgrade', (request, socket, head) => this.#peers.accept(request, socket, head))
    http.on('request', respond)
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

  /** Stops listening and ends each connection. The replica stays open; closing the replica closes the server too. */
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
    await this.#peers.close()
    const lingering = setTimeout(() => {
      for (const socket of this.#sockets) socket.destroy()
    }, LINGER_MS)
    await closed
    clearTimeout(lingering)
    kernel.closeListeners.delete(this.close)
  }
}

/**
 * Lets the graph's members sync with this replica over WebSocket, and passes each one's commits on to the others.
 * Resolves once it is listening. Throws CONNECTION_FAILED if it can't.
 */
export async function serve<S>(db: Replica<S>, options: ServeOptions = {}): Promise<Server> {
  if (!(db instanceof Replica)) throw invalidArgument('What is served', 'an open replica', db)
  checkServeOptions(options)
  const { kernel } = db
  kernel.checkOpen()
  const server = new Server(kernel, await listen(options), options)
  try {
    kernel.checkOpen()
    return server
  } catch (error) {
    await server.close()
    throw error
  }
}

/** Answers every request that is not for a sync socket. */
function respond(_request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(426, { 'content-type': 'text/plain; charset=utf-8', upgrade: 'websocket' })
  response.end('This is a Weft replica. Give its address to `weft sync`, or an invite to `weft clone`.\n')
}
