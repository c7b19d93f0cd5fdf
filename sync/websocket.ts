import { dial } from '#socket'
import { quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import { type Invite, readToken } from './invite.ts'
import { call } from './protocol.ts'
import type { Channel, Run, Transport } from './transport.ts'

/** A server's address, as `serve` or an invite gives it. */
export interface ServerAddress {
  /** With no fragment, so it is safe to store and to show. */
  readonly url: string
  readonly invite: Invite | undefined
}

const DIAL_BEATS = 2

export function isServerUrl(text: string): boolean {
  return /^(https?|wss?):\/\//i.test(text)
}

/** Throws INVALID_ARGUMENT, or INVALID_INVITE for a fragment that is no invite. */
export function readServerUrl(text: string): ServerAddress {
  if (!isServerUrl(text) || !URL.canParse(text)) {
    const expected = 'a URL such as ws://localhost:7447, or one that starts with wss, http or https'
    throw new WeftError(
      'INVALID_ARGUMENT',
      `A server's address must be ${expected}, but is ${quote(text.split('#')[0])}.`,
    )
  }
  const url = new URL(text)
  // Other fragments are not ours: a link to the server's page may carry one.
  const token = /^#invite=(.*)$/.exec(url.hash)?.[1]
  url.hash = ''
  const href = url.pathname === '/' && url.search === '' ? url.href.slice(0, -1) : url.href
  return { url: href, invite: token === undefined ? undefined : readToken(token) }
}

/** `onReached` is awaited once the server has taken the call, before anything is said. */
export function socketTransport(
  { url, invite }: ServerAddress,
  name?: string,
  onReached?: () => Promise<void>,
): Transport {
  return async (host, run) => {
    const channel = await dialInTime(url.replace(/^http/, 'ws'), run)
    await onReached?.().catch((error) => {
      channel.close()
      throw error
    })
    return call(host, channel, run, { invite, name })
  }
}

async function dialInTime(url: string, { signal, heartbeatMs }: Run): Promise<Channel> {
  const dialing = new AbortController()
  const stop = () => dialing.abort(signal.reason)
  const timer = setTimeout(() => {
    dialing.abort(new WeftError('CONNECTION_FAILED', `${url} did not answer. Check the address and the network.`))
  }, DIAL_BEATS * heartbeatMs)
  signal.addEventListener('abort', stop)
  try {
    signal.throwIfAborted()
    return await dial(url, dialing.signal)
  } finally {
    clearTimeout(timer)
    signal.removeEventListener('abort', stop)
  }
}
