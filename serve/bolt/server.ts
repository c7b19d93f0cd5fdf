import { type AddressInfo, createServer, type Socket } from 'node:net'
import { createServer as createTlsServer } from 'node:tls'
import type { Gate } from '../access/gate.ts'
import { bind, hostOf, withCertificate } from '../listener.ts'
import { DEFAULT_HOST, type ServeOptions } from '../options.ts'
import { Connection } from './connection.ts'

export const DEFAULT_BOLT_PORT = 7687

/** TCP's own probes find a client whose machine has gone, and free its place. */
const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }
/** After this long, a closing server drops the sockets that are still in a TLS handshake. */
const LINGER_MS = 1000

export interface BoltListener {
  /** Starts with `bolt`, or with `bolt+s` if there is a certificate. */
  readonly url: string
  /** Stops listening and ends each connection. Close the gate first, so that running statements can finish. */
  close(): Promise<void>
}

/** Lets Neo4j's drivers in through the gate. Throws CONNECTION_FAILED if it can't listen. */
export async function listenBolt(
  gate: Gate,
  { port = DEFAULT_BOLT_PORT, host = DEFAULT_HOST, tls }: Pick<ServeOptions, 'port' | 'host' | 'tls'>,
): Promise<BoltListener> {
  const server = tls
    ? withCertificate(tls, (secured) => createTlsServer({ ...secured, ...SOCKET_OPTIONS }))
    : createServer(SOCKET_OPTIONS)
  server.maxConnections = gate.limits.connections
  await bind(server, port, host)
  const listening = server.address() as AddressInfo
  const serverAddress = `${hostOf(listening, { host })}:${listening.port}`
  const sockets = new Set<Socket>()
  const connections = new Set<Connection>()
  let count = 0

  server.on('error', (error) => gate.db.kernel.warn(`The server could not take a Bolt connection: ${error.message}`))
  server.on('connection', (socket: Socket) => sockets.add(socket.on('close', () => sockets.delete(socket))))
  server.on('tlsClientError', (_, socket: Socket) => socket.destroy())
  server.on(tls ? 'secureConnection' : 'connection', (socket: Socket) => {
    const address = `${socket.remoteAddress}:${socket.remotePort}`
    const origin = { protocol: 'bolt', address, connection: `bolt-${++count}` } as const
    const connection = new Connection(gate, socket, { origin, serverAddress })
    connections.add(connection)
    socket.on('close', () => connections.delete(connection))
  })

  return {
    url: `${tls ? 'bolt+s' : 'bolt'}://${serverAddress}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve))
      for (const connection of connections) void connection.close()
      const lingering = setTimeout(() => {
        for (const socket of sockets) socket.destroy()
      }, LINGER_MS)
      await closed
      clearTimeout(lingering)
    },
  }
}
