import { didYouMean, quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'

/** What a `nats://` or `tls://` URL names. */
export interface StreamAddress {
  /** The URL with no secret in it, for messages. */
  readonly shown: string
  /** As `host` or `host:port`. Any one of a cluster will do. */
  readonly servers: readonly string[]
  readonly stream: string
  /** Refuse a server that doesn't speak TLS. */
  readonly tls: boolean
  /** A token, if there is no password. */
  readonly user?: string
  readonly password?: string
  /** The path of a NATS credentials file. */
  readonly creds?: string
  /** The path of a certificate to trust. */
  readonly ca?: string
  /** How many servers keep the stream, if it has to be made. */
  readonly replicas?: number
}

// By hand, since URL takes no list of hosts, and browsers differ on schemes that they don't know.
const PARTS = /^(nats|tls):\/\/(?:([^:/]*)(?::([^/]*))?@)?([^/@?]*)(?:\/([^?]*))?(?:\?(.*))?$/is
const SERVER = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i
const OPTIONS = ['replicas', 'creds', 'ca']

export function isNatsUrl(text: string): boolean {
  return /^(nats|tls):\/\//i.test(text)
}

/** For a URL that is printed or stored. Also safe on one that doesn't parse. */
export function withoutSecrets(url: string): string {
  // An @ after the stream's name lies in an option's value.
  return url.replace(/^((?:nats|tls):\/\/)(?:(?!\/[\w-]+\?\w+=).)*@/is, '$1')
}

/** Throws INVALID_ARGUMENT. */
export function parseAddress(url: string): StreamAddress {
  const shown = withoutSecrets(url)
  const refuse = (problem: string) => new WeftError('INVALID_ARGUMENT', `The NATS URL ${quote(shown)} ${problem}`)
  const unescaped = (text: string | undefined) => {
    try {
      return text && decodeURIComponent(text)
    } catch {
      throw refuse('has a % that starts no escape. Write it as %25.')
    }
  }
  const [, scheme, user, password, hosts = '', stream, search] = PARTS.exec(url) ?? []
  const servers = hosts.split(',')
  if (!servers.every((server) => SERVER.test(server) && Number(SERVER.exec(server)?.[1] ?? 0) < 65_536)) {
    throw refuse('should look like nats://user:password@host:4222/stream, with any / in the password written as %2F.')
  }
  if (!stream) throw refuse(`names no stream. Add one, as in nats://${hosts}/team.`)
  if (!/^[\w-]{1,128}$/.test(stream)) throw refuse('names a stream with more than letters, digits, - and _.')
  const options = new Map(new URLSearchParams(search))
  for (const name of options.keys()) {
    if (OPTIONS.includes(name)) continue
    throw refuse(`has no option ${quote(name)}.${didYouMean(name, OPTIONS) || ` It takes ${OPTIONS.join(', ')}.`}`)
  }
  const replicas = options.get('replicas')
  if (replicas !== undefined && !/^[1-5]$/.test(replicas)) throw refuse('must ask for 1 to 5 replicas.')
  return {
    shown,
    servers,
    stream,
    tls: scheme.toLowerCase() === 'tls',
    user: unescaped(user),
    password: unescaped(password),
    creds: options.get('creds'),
    ca: options.get('ca'),
    replicas: replicas === undefined ? undefined : Number(replicas),
  }
}
