import { locate, openLocation } from '#location'
import { invalidArgument, quote } from '../core/arguments.ts'
import { equalBytes, toHex } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import type { Role } from '../core/roles.ts'
import type { PublicKey } from '../core/signature.ts'
import { differentGraphs } from '../oplog/admission.ts'
import { bundleTransport, isBundleBytes } from '../sync/bundle.ts'
import { syncWithItself } from '../sync/handshake.ts'
import { isNatsUrl, parseAddress, withoutSecrets } from '../sync/nats/address.ts'
import { pipe } from '../sync/pipe.ts'
import { call } from '../sync/protocol.ts'
import type { Transport } from '../sync/transport.ts'
import { isServerUrl, readServerUrl, socketTransport } from '../sync/websocket.ts'
import { answerNeighbor } from './answer.ts'
import { holds, mayGrant } from './invite.ts'
import { Kernel } from './kernel.ts'
import { grant } from './members.ts'
import { withRun } from './sync-run.ts'

/** What a clone asks of its source. */
export interface Newcomer {
  readonly name?: string
  readonly role?: Role
  /** Awaited just before an invite is claimed. From then on, the invite may be bound to the clone's key. */
  readonly beforeClaim?: () => Promise<void>
}

/** A peer, of whatever kind. */
export class Peer {
  constructor(
    /** What it is remembered by, with no secret in it. Undefined for one that can't be found again. */
    readonly address: string | undefined,
    /** With `newcomer`, for a clone. */
    readonly transport: (newcomer?: Newcomer) => Transport,
    /** Whether the caller has the peer's own files or object at hand, and so may pick a clone's role. */
    readonly isLocal = false,
  ) {}
}

/** Tells a replica, a folder, a bundle file and a URL apart. It opens nothing. */
export async function findPeer(source: unknown): Promise<Peer> {
  if (source instanceof Peer) return source
  const kernel = (source as { kernel?: unknown } | null)?.kernel
  if (kernel instanceof Kernel) return new Peer(kernel.home.place, (newcomer) => inProcess(kernel, newcomer), true)
  if (isBundleBytes(source)) return new Peer(undefined, () => bundleTransport(source))
  if (source instanceof URL) return networkPeer(source.href)
  if (typeof source !== 'string' || source === '') {
    throw invalidArgument('A peer', 'a replica, the path of a folder or a bundle, or a URL', source)
  }
  if (isUrl(source)) return networkPeer(source)
  const { place, isFile } = await locate(source)
  if (!isFile) return new Peer(place, (newcomer) => inFolder(source, place, newcomer), true)
  return new Peer(undefined, () => bundleTransport(source))
}

export function isUrl(text: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(text)
}

/** Throws at once for a URL that can't be a peer's. */
export function networkPeer(url: string): Peer {
  if (isServerUrl(url)) {
    const server = readServerUrl(url)
    return new Peer(server.url, (newcomer) =>
      socketTransport(server, newcomer?.name, server.invite && newcomer?.beforeClaim),
    )
  }
  if (isNatsUrl(url)) {
    parseAddress(url)
    const transport: Transport = async (host, run) =>
      (await import('../sync/nats/transport.ts')).natsTransport(url)(host, run)
    return new Peer(withoutSecrets(url), () => transport)
  }
  const shown = quote(url.replace(/#.*/s, ''))
  throw new WeftError('INVALID_ARGUMENT', `A peer's URL must start with ws, wss, http, https or nats, but is ${shown}.`)
}

/** Gives a clone's key its role. With none named, that is writer, or failing that reader, or failing that none. */
export async function welcome(source: Kernel, key: PublicKey, { name, role }: Newcomer): Promise<void> {
  const { members } = source.log
  const isKnown = members.roleOf(key) !== undefined || members.revokesOf(key).length > 0
  const wanted = role ?? (isKnown ? undefined : (['writer', 'reader'] as const).find((rung) => mayGrant(source, rung)))
  if (wanted && !holds(source, key, wanted)) await grant(source, key, wanted, { name })
}

function inProcess(other: Kernel, newcomer: Newcomer | undefined): Transport {
  return async (host, run) => {
    const { log } = host
    if (log === other.log) throw syncWithItself()
    other.checkOpen()
    if (log.dag.size > 0 && !equalBytes(log.graphId, other.log.graphId)) {
      throw differentGraphs(toHex(log.graphId), toHex(other.log.graphId))
    }
    if (newcomer) await welcome(other, log.identity.key, newcomer)
    const terms = { trusted: newcomer !== undefined }
    const [near, far] = pipe()
    const answering = withRun(other, {}, (own) =>
      answerNeighbor(other, host.home.place, far, { ...own, heartbeatMs: Infinity }, terms),
    )
    const calling = call(host, near, { ...run, heartbeatMs: Infinity }, terms)
    const [answered, called] = await Promise.allSettled([answering.finally(() => far.close()), calling])
    if (called.status === 'fulfilled') return called.value
    // With no network between them, a broken connection has a cause that the other side knows.
    throw called.reason.code === 'CONNECTION_FAILED' && answered.status === 'rejected' ? answered.reason : called.reason
  }
}

function inFolder(path: string, place: string, newcomer: Newcomer | undefined): Transport {
  return async (host, run) => {
    if (host.home.place === place) throw syncWithItself()
    const home = await openLocation(path, { origin: 'init', create: 'never', mustBeNew: false, identity: undefined })
    const other = await Kernel.load(home, {})
    try {
      return await inProcess(other, newcomer)(host, run)
    } finally {
      await other.close()
    }
  }
}
