import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import { checkDuration } from '../replica/options.ts'
import { readServerUrl } from '../sync/websocket.ts'
import type { PeerEvent } from './peer-sockets.ts'

export const DEFAULT_PORT = 7447
export const DEFAULT_HOST = '127.0.0.1'

export interface ServeOptions {
  /** 0 takes any free port. Default 7447. */
  readonly port?: number
  /** The address to listen on. By default only this machine can connect; `'0.0.0.0'` lets any. */
  readonly host?: string
  /** A certificate chain and its key, in PEM. Without them, whoever can watch the network can read the graph. */
  readonly tls?: { readonly cert: string | Uint8Array; readonly key: string | Uint8Array }
  /** The address for invites to name, where peers reach the server through a proxy or by another name. */
  readonly url?: string
  /** How often, in ms, to check that each peer is there. It gets three chances. Default 10,000. */
  readonly heartbeat?: number
  /** How many peers may be connected at once. Default 1,000. */
  readonly maxPeers?: number
  /** Told when a peer joins, leaves, or is refused or dropped. */
  readonly onPeer?: (event: PeerEvent) => void
}

export function checkServeOptions(options: ServeOptions): void {
  checkOptions(options, ['port', 'host', 'tls', 'url', 'heartbeat', 'maxPeers', 'onPeer'], 'serve')
  const { port, host, tls, url, heartbeat, maxPeers, onPeer } = options
  if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65_535)) {
    throw invalidArgument('The option port', 'an integer from 0 to 65535', port)
  }
  // Node takes an empty host for every address.
  if (host !== undefined && (typeof host !== 'string' || host === '')) {
    throw invalidArgument('The option host', 'a name or an IP address', host)
  }
  if (tls !== undefined) {
    checkOptions(tls, ['cert', 'key'], 'tls')
    for (const part of ['cert', 'key'] as const) {
      if (!tls[part]?.length) throw invalidArgument(`The option tls.${part}`, 'text or bytes in PEM', tls[part])
    }
  }
  if (url !== undefined) readServerUrl(String(url))
  checkDuration(heartbeat, 'The option heartbeat')
  if (maxPeers !== undefined && !(Number.isInteger(maxPeers) && maxPeers > 0)) {
    throw invalidArgument('The option maxPeers', 'an integer above 0', maxPeers)
  }
  checkOptional(onPeer, 'function', 'The option onPeer')
}
