import { X509Certificate } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { type AddressInfo, isIP } from 'node:net'
import { hostname } from 'node:os'
import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { isLoopback } from '../listener.ts'
import type { ServeOptions } from '../options.ts'
import type { Reply } from './reply.ts'

const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?$/

/**
 * Keeps other web pages out. Such a page can point a name of its own at this machine, which Host gives away, or call
 * the server by its real address, which Origin does.
 */
export class OriginGuard {
  readonly #names: Set<string>
  readonly #origins: Set<string>
  readonly #local: boolean
  readonly #certificate: X509Certificate | undefined

  constructor({ address }: AddressInfo, { host = 'localhost', url, tls, hosts = [], origins = [] }: ServeOptions) {
    const outer = url === undefined ? [] : [new URL(String(url).replace(/^ws/i, 'http'))]
    this.#local = isLoopback(address)
    const names = ['localhost', host, ...hosts, ...outer.map((each) => each.hostname.replace(/^\[|\]$/g, ''))]
    if (!this.#local) names.push(hostname(), `${hostname()}.local`)
    this.#names = new Set(names.map((name) => name.toLowerCase()))
    this.#origins = new Set(
      [...outer, ...origins.map((origin) => new URL(origin))].map((each) => `${each.protocol}//${each.host}`),
    )
    this.#certificate = tls && new X509Certificate(tls.cert)
  }

  /** Throws NOT_ALLOWED. Gives a page of an allowed origin the headers that let it read the answer. */
  check({ headers }: IncomingMessage, reply: Reply): void {
    const { origin } = headers
    const host = headers.host?.toLowerCase() ?? ''
    if (!this.#isOwn(host)) {
      const remedy = 'If that name is right, allow it with --allow-host, or the option hosts.'
      throw new WeftError('NOT_ALLOWED', `This server doesn't answer to the host ${quote(host)}. ${remedy}`)
    }
    if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`) return
    if (!this.#origins.has(origin)) {
      const remedy = 'If that page is yours, allow it with --allow-origin, or the option origins.'
      throw new WeftError('NOT_ALLOWED', `Pages from ${quote(origin)} may not call this server. ${remedy}`)
    }
    Object.assign(reply.headers, {
      'access-control-allow-origin': origin,
      'access-control-allow-methods': 'GET, POST, PUT, PATCH, DELETE',
      'access-control-allow-headers': 'authorization, content-type, last-event-id',
      'access-control-expose-headers': 'location, retry-after, weft-commit',
      'access-control-max-age': '600',
      vary: 'origin',
    })
  }

  #isOwn(host: string): boolean {
    const match = HOST.exec(host)
    if (!match) return false
    const name = match[1] ?? match[2]
    if (this.#names.has(name)) return true
    // An address can't be pointed elsewhere, and a server behind NAT doesn't know all of its own.
    if (isIP(name)) return !this.#local || isLoopback(name)
    return this.#certificate?.checkHost(name) !== undefined
  }
}
