import { resolveVersion, type Version } from '../audit/version.ts'
import { checkOptions } from '../core/arguments.ts'
import { concatBytes } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import { bundleOf, type OutgoingBundle, receiveBundle, sourceInMemory } from '../sync/bundle.ts'
import type { Kernel } from './kernel.ts'

export interface BundleOptions {
  /** Leave out this version's commits, which the reader must then have. By default a bundle holds the whole history. */
  readonly since?: Version
}

export async function bundle(kernel: Kernel, options: BundleOptions): Promise<Uint8Array> {
  const pieces: Uint8Array[] = []
  for await (const piece of (await startBundle(kernel, options)).pieces) pieces.push(piece)
  return concatBytes(pieces)
}

/** As `bundle`, a piece at a time. */
export async function startBundle(
  kernel: Kernel,
  options: BundleOptions,
  signal?: AbortSignal,
): Promise<OutgoingBundle> {
  checkOptions(options, ['since'], 'bundle')
  kernel.read()
  const { commits, pieces } = await bundleOf(kernel.log, commitsOf(kernel, options.since ?? []))
  async function* untilStopped() {
    try {
      for await (const piece of pieces) {
        if (signal?.aborted) throw new WeftError('ABORTED', 'Stopped before the bundle was whole.')
        yield piece
      }
    } catch (error) {
      // A store that was closed meanwhile looks damaged.
      kernel.checkOpen()
      throw error
    }
  }
  return { commits, pieces: untilStopped() }
}

export async function applyBundle(
  kernel: Kernel,
  bytes: Uint8Array | ArrayBuffer | Blob,
): Promise<{ received: number }> {
  const { received } = await receiveBundle(kernel, sourceInMemory(bytes))
  return { received }
}

/** A peer's heads may well be commits that this replica lacks. Passing over them only makes the bundle larger. */
function commitsOf(kernel: Kernel, since: Version): CommitIndex[] {
  const { dag } = kernel.log
  const { settings } = kernel.materializer
  if (!Array.isArray(since)) return resolveVersion(dag, settings, since)
  const isForeign = (head: unknown) =>
    typeof head === 'string' && /^[0-9a-f]{64}$/.test(head) && dag.find(head) === NONE
  for (const head of since.filter(isForeign)) {
    kernel.warn(`This replica lacks commit ${head.slice(0, 12)}, so the bundle may hold more than its reader needs.`)
  }
  const known = since.filter((head) => !isForeign(head))
  return resolveVersion(dag, settings, known)
}
