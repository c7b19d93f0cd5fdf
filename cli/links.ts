import { once } from 'node:events'
import { WeftError } from '../core/errors.ts'
import { connect, type Link } from '../replica/link.ts'
import type { Peer } from '../replica/peers.ts'
import type { Replica } from '../replica/replica.ts'
import { peerNamed } from './channel/held-peer.ts'
import type { Context } from './context.ts'

/** How long a command that was told to stop waits for its last commits to reach the peer. */
const FAREWELL_MS = 2000

export async function linkablePeer(context: Context, given: string): Promise<Peer> {
  const peer = await peerNamed(context, given)
  if (peer.address !== undefined) return peer
  throw new WeftError('INVALID_ARGUMENT', "A bundle can't be followed live. Sync with it once, or name a URL.")
}

/** Keeps a link up until Ctrl-C, and tells how it fares. Rejects if the peer refuses for good. */
export async function stayLinked(context: Context, db: Replica, peer: Peer): Promise<void> {
  const link = connect(db.kernel, peer)
  try {
    await Promise.race([untilStopped(context), narrate(context, link)])
    if (link.status === 'live') await link.synced({ signal: AbortSignal.timeout(FAREWELL_MS) }).catch(() => {})
  } finally {
    await link.close()
  }
}

export async function untilStopped({ signal }: Context): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort')
}

function narrate(context: Context, link: Link): Promise<never> {
  let told: WeftError | undefined
  return new Promise((_, reject) => {
    link.on('status', (status) => {
      if (status !== 'live') return
      told = undefined
      context.tell(['green', 'Live: '], `in step with ${link.url}`)
    })
    link.on('error', (error) => {
      if (link.status === 'failed') return reject(error)
      // A peer that stays away is mentioned once, and not at every try.
      if (error.message !== told?.message) context.tell(['yellow', 'Offline: '], `${error.message} Trying again.`)
      told = error
    })
  })
}
