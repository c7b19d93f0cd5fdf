import { once } from 'node:events'
import { createServer, IncomingMessage, type Server } from 'node:http'
import { createServer as createTlsServer } from 'node:https'
import { type AddressInfo, isIPv6, type Server as NetServer } from 'node:net'
import { networkInterfaces } from 'node:os'
import type { TlsOptions } from 'node:tls'
import { messageOf, WeftError } from '../core/errors.ts'
import { DEFAULT_HOST, DEFAULT_PORT, type ServeOptions } from './options.ts'

const TLS_HANDSHAKE_MS = 30_000

/** Java's client and `curl --http2` offer an upgrade with ordinary requests, which must not reach the sync sockets. */
class Incoming extends IncomingMessage {
  declare private offersUpgrade: boolean

  get upgrade(): boolean {
    return this.offersUpgrade && this.headers.upgrade?.toLowerCase() === 'websocket'
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered
  }
}

const HTTP = {
  IncomingMessage: Incoming,
  // Longer than the minute for which proxies keep a connection, so that none sends on one that is just closing.
  keepAliveTimeout: 65_000,
}

/** An HTTP or HTTPS server that is listening, and has no handlers yet. */
export async function listen({ port = DEFAULT_PORT, host = DEFAULT_HOST, tls }: ServeOptions): Promise<Server> {
  const server = tls ? withCertificate(tls, (pem) => createTlsServer({ ...pem, ...HTTP })) : createServer(HTTP)
  return bind(server, port, host)
}

/** Resolves once `server` is listening. Throws CONNECTION_FAILED if it can't. */
export async function bind<S extends NetServer>(server: S, port: number, host: string): Promise<S> {
  try {
    await once(server.listen(port, host), 'listening')
    return server
  } catch (cause) {
    const inUse = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE'
    const problem = inUse ? 'the port is in use' : messageOf(cause)
    const remedy = `Choose another ${inUse ? 'port, or 0 for any free one' : 'host or port'}.`
    throw new WeftError('CONNECTION_FAILED', `Can't listen on ${host}:${port}: ${problem}. ${remedy}`, { cause })
  }
}

/** Makes a TLS server. Throws INVALID_ARGUMENT if the certificate can't be used. */
export function withCertificate<S>({ cert, key }: NonNullable<ServeOptions['tls']>, make: (tls: TlsOptions) => S): S {
  try {
    return make({ cert: Buffer.from(cert), key: Buffer.from(key), handshakeTimeout: TLS_HANDSHAKE_MS })
  } catch (cause) {
    const remedy = 'Both must be in PEM, and belong together.'
    throw new WeftError(
      'INVALID_ARGUMENT',
      `The certificate or its key can't be used (${messageOf(cause)}). ${remedy}`,
      {
        cause,
      },
    )
  }
}

/** Where a client can reach a server that listens here. */
export function urlOf(address: AddressInfo, options: ServeOptions): string {
  return `${options.tls ? 'https' : 'http'}://${hostOf(address, options)}:${address.port}`
}

/** The host in such a URL. */
export function hostOf({ address }: AddressInfo, { host = DEFAULT_HOST }: Pick<ServeOptions, 'host'>): string {
  const name = address === '0.0.0.0' || address === '::' ? outwardAddress() : host
  return isIPv6(name) ? `[${name}]` : name
}

/** What to tell someone whose server other machines can reach in the clear. */
export function exposureWarning({ address }: AddressInfo, { tls }: ServeOptions): string | undefined {
  if (tls || isLoopback(address)) return undefined
  const problem = 'Other machines can reach this server, and it has no certificate.'
  return `${problem} Only members can sync, but whoever can watch the network can read the graph and take tokens. Use TLS.`
}

export function isLoopback(address: string): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address)
}

function outwardAddress(): string {
  const addresses = Object.values(networkInterfaces()).flat()
  return addresses.find((info) => info?.family === 'IPv4' && !info.internal)?.address ?? DEFAULT_HOST
}
