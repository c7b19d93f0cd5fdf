import { openLocation } from '#location'
import { abbreviate } from '../audit/ledger.ts'
import { squashedCommits } from '../audit/squash.ts'
import { checkOptions, invalidArgument } from '../core/arguments.ts'
import { assert, WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import { digestOf } from '../materialize/digest.ts'
import { ledgerOf } from './audit.ts'
import { Kernel } from './kernel.ts'

/** The new graph that a squash made. */
export interface Squashed {
  readonly id: Hash
  readonly nodes: number
  readonly edges: number
  /** The same as the old graph's. */
  readonly digest: string
}

export interface SquashOptions {
  /** Aborting it fails the squash with ABORTED, and leaves no new replica. */
  readonly signal?: AbortSignal
}

/** Writers wait until it is done. A failure leaves no new replica. */
export async function squash(kernel: Kernel, path: string, options: SquashOptions): Promise<Squashed> {
  if (typeof path !== 'string' || path === '') throw invalidArgument('A path', 'a non-empty string', path)
  checkOptions(options, ['signal'], 'squash')
  return kernel.exclusively(async () => {
    const target = await emptyKernel(kernel, path)
    try {
      const message = `Squash of graph ${abbreviate(kernel.log.dag.hashOf(0))}`
      for (const ops of squashedCommits(ledgerOf(kernel), target.log)) {
        if (options.signal?.aborted)
          throw new WeftError('ABORTED', 'The squash was aborted.', { cause: options.signal.reason })
        await target.administer(() => ops, { message })
      }
      const graph = target.read()
      const digest = digestOf(graph)
      assert(digest === digestOf(kernel.readWhileClosing()), 'a squashed graph to have the digest of its source')
      await target.home.finish()
      await target.close()
      return { id: target.log.dag.hashOf(0), nodes: graph.nodes.count, edges: graph.edges.count, digest }
    } catch (error) {
      await discard(target)
      throw error
    }
  })
}

async function emptyKernel(source: Kernel, path: string): Promise<Kernel> {
  const { identity } = source.log
  const home = await openLocation(path, { origin: 'init', create: 'if-empty', mustBeNew: true, identity })
  const target = await Kernel.load(home, { now: () => source.now() })
  if (target.log.dag.size === 0) return target
  // What a squash that was cut short has left.
  await discard(target)
  return emptyKernel(source, path)
}

async function discard(target: Kernel): Promise<void> {
  await target.close().catch(() => {})
  await target.home.discard()
}
