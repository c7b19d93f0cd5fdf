import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import { checkDuration } from '../replica/options.ts'
import { readServerUrl } from '../sync/websocket.ts'
import type { ServerLimits } from './access/limits.ts'
import type { PeerEvent } from './peer-sockets.ts'

export const DEFAULT_PORT = 7447
export const DEFAULT_HOST = '127.0.0.1'

export interface ServeOptions {
  /** 0 takes any free port. Default 7447. */
  readonly port?: number
  /** The port for Bolt, which Neo4j's drivers speak, or 0 for any free one. By default there is no Bolt. */
  readonly bolt?: number
  /** The address to listen on. By default only this machine can connect; `'0.0.0.0'` lets any. */
  readonly host?: string
  /** A certificate chain and its key, in PEM. Without them, whoever can watch the network can read the graph. */
  readonly tls?: { readonly cert: string | Uint8Array; readonly key: string | Uint8Array }
  /** The address for invites to name, where peers reach the server through a proxy or by another name. */
  readonly url?: string
  /** Further names by which HTTP clients reach the server. Its own addresses, and the name in `url`, need none. */
  readonly hosts?: readonly string[]
  /** The origins of other web pages that may call the HTTP API, such as `'http://localhost:5173'`. Default none. */
  readonly origins?: readonly string[]
  /** Changes to what clients are allowed. */
  readonly limits?: Partial<ServerLimits>
  /** How often, in ms, to check that each peer is there. It gets three chances. Default 10,000. */
  readonly heartbeat?: number
  /** How many peers may be connected at once. Default 1,000. */
  readonly maxPeers?: number
  /** Told when a peer joins, leaves, or is refused or dropped. */
  readonly onPeer?: (event: PeerEvent) => void
}

const KEYS = ['port', 'bolt', 'host', 'tls', 'url', 'hosts', 'origins', 'limits', 'heartbeat', 'maxPeers', 'onPeer']
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/*?#@]+\/?$/i

export function checkServeOptions(options: ServeOptions): void {
  checkOptions(options, KEYS, 'serve')
  const { port, bolt, host, tls, url, hosts, origins, heartbeat, maxPeers, onPeer } = options
  checkPort(port, 'The option port')
  checkPort(bolt, 'The option bolt')
  checkEach(hosts, 'hosts', "a name with no port, such as 'graph.example.org'", (name) => /^[\w.-]+$/.test(name))
  checkEach(
    origins,
    'origins',
    "an origin, such as 'http://localhost:5173'",
    (origin) => ORIGIN.test(origin) && URL.canParse(origin),
  )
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

function checkPort(port: number | undefined, subject: string): void {
  if (port === undefined || (Number.isInteger(port) && port >= 0 && port <= 65_535)) return
  throw invalidArgument(subject, 'an integer from 0 to 65535', port)
}

function checkEach(list: unknown, option: string, expected: string, holds: (item: string) => boolean): void {
  if (list === undefined) return
  if (!Array.isArray(list)) throw invalidArgument(`The option ${option}`, 'an array', list)
  for (const item of list) {
    if (typeof item !== 'string' || !holds(item)) throw invalidArgument(`Each of the ${option}`, expected, item)
  }
}
