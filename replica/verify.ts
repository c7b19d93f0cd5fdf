import { withBundleFile } from '#files'
import { loadRecovery } from '#location'
import { HASH_PREFIX } from '../audit/hash-prefix.ts'
import { type Verification, verifySegments, verifyStore } from '../audit/verify.ts'
import { verifyFragment } from '../audit/verify-fragment.ts'
import { checkOptions, invalidArgument } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import { digestOf } from '../materialize/digest.ts'
import { MemoryStore } from '../oplog/store.ts'
import { sourceInMemory } from '../sync/bundle.ts'
import { type BundleSource, readBundle } from '../sync/bundle-format.ts'
import type { Kernel } from './kernel.ts'

export interface VerifyOptions {
  /** Heads that were noted earlier: hashes, or prefixes of them. A log that lacks one has been cut off. */
  readonly expect?: string | readonly string[]
}

export interface BundleVerification extends Verification {
  /** The graph's id. Null if the file's header can't be read. */
  readonly graph: Hash | null
  /** The commits outside the bundle that it builds on. If there are any, roles and the digest are not checked. */
  readonly base: Hash[]
}

/** Writers wait only until the live digest is taken. Their commits from then on are left for the next time. */
export async function verify(kernel: Kernel, options: VerifyOptions): Promise<Verification> {
  const expect = expectedIn(options)
  const { log } = kernel
  const live = await kernel.exclusively(async () => {
    await log.flush()
    return { log, segments: log.segments.count, digest: digestOf(kernel.readWhileClosing()) }
  })
  // A store that was closed meanwhile looks damaged.
  return verifyStore(log.store, { expect, nowMs: kernel.now(), live }).finally(() => kernel.checkOpen())
}

/** For a replica that `damage` keeps from opening: finds the first bad segment in its files. */
export async function verifyDamaged(path: string, damage: WeftError, options: VerifyOptions): Promise<Verification> {
  const expect = expectedIn(options)
  const store = new MemoryStore()
  await store.write([...(await (await loadRecovery()).readSegmentsLeft(path))])
  const found = await verifyStore(store, { expect, nowMs: Date.now() })
  if (found.problems.some(({ segment }) => segment !== null)) return found
  return { ...found, ok: false, digest: null, problems: failure(damage).problems.concat(found.problems) }
}

/**
 * Checks a bundle, as bytes or in a file, with no replica: as `db.verify` checks a log.
 * It shows that the bundle is whole and signed. Compare `graph` with a replica's id to know that it is of that graph.
 */
export async function verifyBundle(
  bundle: string | Uint8Array | ArrayBuffer | Blob,
  options: VerifyOptions = {},
): Promise<BundleVerification> {
  const expect = expectedIn(options)
  const check = (source: BundleSource) => verifySource(source, expect)
  return typeof bundle === 'string' ? withBundleFile(bundle, check) : check(sourceInMemory(bundle))
}

async function verifySource(source: BundleSource, expect: readonly string[]): Promise<BundleVerification> {
  try {
    const bundle = await readBundle(source)
    const { graph, base, segments } = bundle
    const found = await (base.length > 0
      ? verifyFragment(segments, bundle, expect)
      : verifySegments(segments, { expect, nowMs: Date.now(), graph }))
    return { ...found, graph, base: [...base] }
  } catch (error) {
    if (!(error instanceof WeftError) || error.code === 'FORMAT_TOO_NEW') throw error
    return { ...failure(error), graph: null, base: [] }
  }
}

function failure({ code, message }: WeftError): Verification {
  const problems = [{ code, message, commit: null, segment: null }]
  return { ok: false, commits: 0, problems, heads: [], digest: null, forks: [], skewed: [] }
}

function expectedIn(options: VerifyOptions): string[] {
  checkOptions(options, ['expect'], 'verify')
  const hashes = [options.expect ?? []].flat().flatMap((each) => (typeof each === 'string' ? each.split(',') : [each]))
  return hashes.map((hash) => {
    if (typeof hash === 'string' && HASH_PREFIX.test(hash)) return hash.toLowerCase()
    throw invalidArgument('An expected head', "a commit's hash, or 4 or more digits of it", hash)
  })
}
