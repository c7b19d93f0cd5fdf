import { checkOptional, invalidArgument } from '../core/arguments.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { KnownCommits } from '../sync/known.ts'
import type { Run, SyncProgress } from '../sync/transport.ts'
import type { Kernel } from './kernel.ts'
import { checkDuration } from './options.ts'

export interface SyncOptions {
  /** Stops the sync, which then rejects with ABORTED. What has arrived is kept. */
  readonly signal?: AbortSignal
  readonly onProgress?: (progress: SyncProgress) => void
  /** How often, in ms, to check that a peer on the network is there. It gets three chances. Default 10,000. */
  readonly heartbeat?: number
}

export const SYNC_KEYS = ['signal', 'onProgress', 'heartbeat']

const HEARTBEAT_MS = 10_000
// Beyond this, timers overflow and fire at once.
const MAX_HEARTBEAT_MS = 2 ** 29

export function checkSyncOptions({ signal, onProgress, heartbeat }: SyncOptions): void {
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw invalidArgument('The option signal', 'an AbortSignal', signal)
  }
  checkOptional(onProgress, 'function', 'The option onProgress')
  checkDuration(heartbeat, 'The option heartbeat')
}

/** Gives `work` a run that the caller's signal or the replica's closing will stop. Closing waits for it to end. */
export async function withRun<T>(kernel: Kernel, options: SyncOptions, work: (run: Run) => Promise<T>): Promise<T> {
  kernel.checkOpen()
  const { signal, onProgress, heartbeat = HEARTBEAT_MS } = options
  const stopping = new AbortController()
  const onAbort = () =>
    stopping.abort(
      new WeftError('ABORTED', 'The sync was stopped. What had arrived is kept.', { cause: signal?.reason }),
    )
  if (signal?.aborted) onAbort()
  stopping.signal.throwIfAborted()
  const working = work({
    signal: stopping.signal,
    stored: new KnownCommits(kernel.log.dag),
    heartbeatMs: Math.min(heartbeat, MAX_HEARTBEAT_MS),
    onProgress(progress) {
      try {
        onProgress?.(progress)
      } catch (error) {
        kernel.warn(`The option onProgress threw: ${messageOf(error)}`, error)
      }
    },
  })
  const onClose = async () => {
    stopping.abort(new WeftError('CLOSED', 'The replica was closed during the sync. What had arrived is kept.'))
    await working.catch(() => {})
  }
  signal?.addEventListener('abort', onAbort)
  kernel.closeListeners.add(onClose)
  try {
    return await working
  } finally {
    signal?.removeEventListener('abort', onAbort)
    kernel.closeListeners.delete(onClose)
  }
}
