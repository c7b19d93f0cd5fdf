import { checkOptions } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { Run, SyncResult, Transport } from '../sync/transport.ts'
import type { Kernel } from './kernel.ts'
import { originOf, PeerEntry } from './peer-book.ts'
import { findPeer } from './peers.ts'
import type { Replica } from './replica.ts'
import { checkSyncOptions, SYNC_KEYS, type SyncOptions, withRun } from './sync-run.ts'

/** A replica, the path of a folder or a bundle, a bundle's bytes, a server's URL, an invite, or a `nats://` URL. */
export type PeerSource<S> = Replica<S> | string | URL | Uint8Array | ArrayBuffer | Blob

/** With no peer, syncs with the one that the replica was cloned from. */
export async function syncWith(kernel: Kernel, source: unknown, options: SyncOptions = {}): Promise<SyncResult> {
  checkOptions(options, SYNC_KEYS, 'sync')
  checkSyncOptions(options)
  return withRun(kernel, options, async (run) => {
    const peer = await findPeer(source === undefined ? await requireOrigin(kernel) : source)
    return runAndRemember(kernel, peer.address, peer.transport(), run)
  })
}

export async function requireOrigin(kernel: Kernel): Promise<string> {
  const origin = await originOf(kernel)
  if (origin !== undefined) return origin
  throw new WeftError(
    'INVALID_ARGUMENT',
    'This replica was not cloned from a folder or a URL, so name the peer to sync with.',
  )
}

export async function runAndRemember(
  kernel: Kernel,
  address: string | undefined,
  transport: Transport,
  run: Run,
): Promise<SyncResult> {
  const entry = await new PeerEntry(kernel, address).load()
  try {
    const result = await transport(kernel, { ...run, stored: entry.stored })
    await entry.save()
    return result
  } catch (error) {
    if (error instanceof WeftError) await entry.save(error)
    throw error
  }
}
