import { loadRecovery, openLocation } from '#location'
import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import { toHex } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import { NONE } from '../core/key-table.ts'
import type { Hash } from '../core/ops.ts'
import { differentGraphs } from '../oplog/admission.ts'
import type { Remains } from '../oplog/recovery.node.ts'
import { unpackSegment } from '../oplog/segment.ts'
import type { AnySchema } from '../query/fluent/index.ts'
import { Kernel } from './kernel.ts'
import type { ReplicaOptions } from './options.ts'
import { findPeer, type Peer } from './peers.ts'
import { type PeerSource, runAndRemember } from './sync.ts'
import { checkSyncOptions, SYNC_KEYS, type SyncOptions, withRun } from './sync-run.ts'
import { verify } from './verify.ts'

export interface RepairOptions<S = AnySchema> extends SyncOptions, Warned {
  /** A peer or a bundle to get lost commits back from. The replica syncs with it. */
  readonly from?: PeerSource<S>
}

type Warned = Pick<ReplicaOptions, 'onWarning'>

/** What a repair did. */
export interface Repaired {
  /** The folder that now holds the damaged files. Null if nothing was damaged. */
  readonly copy: string | null
  /** The commits that the replica's own files gave. */
  readonly saved: number
  /** The commits that came from the peer. */
  readonly received: number
  /** Whole commits that build on lost ones. They wait in the copy, for a repair from a peer that has those. */
  readonly stranded: number
  /** Heads that the replica once had, and still lacks. If there are any, its history is shorter than it was. */
  readonly missing: Hash[]
}

/** The only note that is kept. The others tell what the replica once held, or are tokens that may have been revoked. */
const ORIGIN = 'local/origin'
const SEGMENTS_PER_FLUSH = 256

/**
 * Rebuilds a damaged replica's folder from the commits in it that still check, and from a peer. It deletes nothing, and
 * can be run again. Not for browsers. Throws NOT_A_REPLICA, LOCKED, what `sync` throws, or DAMAGED if nothing is left.
 */
export async function repair<S = AnySchema>(path: string, options: RepairOptions<S> = {}): Promise<Repaired> {
  if (typeof path !== 'string' || path === '') throw invalidArgument('A path', 'a non-empty string', path)
  checkOptions(options, ['from', 'onWarning', ...SYNC_KEYS], 'repair')
  checkSyncOptions(options)
  checkOptional(options.onWarning, 'function', 'The option onWarning')
  const peer = options.from === undefined ? undefined : await findPeer(options.from)
  const recovery = await loadRecovery()
  const sound = (await recovery.hasHiddenDamage(path)) ? undefined : await openIfSound(path, options)
  if (!sound) await recovery.setAside(path)
  const kernel = sound ?? (await load(path, 'if-absent', options))
  try {
    const remains = await recovery.readRemains(path, sound ? [] : [ORIGIN])
    const outcome = await refill(kernel, remains, peer, options)
    await kernel.close()
    if (!sound) await kernel.home.finish()
    return { copy: sound ? null : (remains.copy ?? null), ...outcome }
  } catch (error) {
    await kernel.close().catch(() => {})
    // The replica stays shut, so that nobody takes what is left for the whole. All of it is still in the copy.
    if (!sound) await kernel.home.discard().catch(() => {})
    throw error
  }
}

async function load(path: string, create: 'never' | 'if-absent', { onWarning }: Warned): Promise<Kernel> {
  const home = await openLocation(path, { origin: 'repair', create, mustBeNew: false, identity: undefined })
  return Kernel.load(home, { onWarning })
}

/** Undefined unless the replica opens, verifies, and can read all else that it has stored. */
async function openIfSound(path: string, options: Warned): Promise<Kernel | undefined> {
  let kernel: Kernel | undefined
  let isSound = false
  try {
    kernel = await load(path, 'never', options)
    const { store } = kernel.log
    for (const prefix of ['local/', 'page/']) for await (const keys of store.keys(prefix)) await store.getMany(keys)
    isSound = (await verify(kernel, {})).ok
  } catch (error) {
    if (!(error instanceof WeftError && (error.code === 'DAMAGED' || error.code === 'STORAGE_FAILED'))) throw error
  } finally {
    if (!isSound) await kernel?.close().catch(() => {})
  }
  return isSound ? kernel : undefined
}

async function refill(
  kernel: Kernel,
  { segments, extents, values }: Remains,
  peer: Peer | undefined,
  options: SyncOptions,
): Promise<Omit<Repaired, 'copy'>> {
  const { dag, store, members, identity } = kernel.log
  let waiting = await receiveAll(kernel, segments, options)
  let received = 0
  if (peer) {
    // A new key is welcomed as a clone's would be.
    const transport = peer.transport(dag.size > 0 && !members.roleOf(identity.key) ? {} : undefined)
    received = (await withRun(kernel, options, (run) => runAndRemember(kernel, peer.address, transport, run))).received
    waiting = await receiveAll(kernel, waiting, options)
  }
  if (dag.size === 0) {
    const remedy = 'Repair it from a peer or a bundle: `weft repair --from PEER`.'
    throw new WeftError('DAMAGED', `The replica has lost its first commit, on which all others build. ${remedy}`)
  }
  // With the first commit lost, the sync could not tell.
  const [graph, former = graph] = [dag.hashOf(0), extents[0]?.graph]
  if (!kernel.home.finished && former !== graph) throw differentGraphs(former, graph)
  if (values.size > 0) await store.write([...values], true)

  const lacking = (hashes: Hash[]) => [...new Set(hashes)].filter((hash) => dag.find(hash) === NONE).sort()
  const stranded = lacking(waiting.flatMap((packed) => unpackSegment(packed).commits.map(({ hash }) => toHex(hash))))
  const missing = lacking(extents.flatMap((extent) => (extent.graph === graph ? extent.heads : [])))
  // Where commits are missing, its grant may be among them.
  if (missing.length === 0 && !members.roleOf(identity.key))
    kernel.warn(`The replica's key has no role. To write, ask an admin to run \`weft grant ${identity.key} writer\`.`)
  return { saved: dag.size - received, received, stranded: stranded.length, missing }
}

/** Each segment is checked as a peer's would be. Gives those whose parents are not there. */
async function receiveAll(kernel: Kernel, segments: Uint8Array[], { signal }: SyncOptions): Promise<Uint8Array[]> {
  const { dag } = kernel.log
  const sizeBefore = dag.size
  const waiting: Uint8Array[] = []
  for (let at = 0; at < segments.length; at += SEGMENTS_PER_FLUSH) {
    if (signal?.aborted) throw new WeftError('ABORTED', 'The repair was stopped. Run it again to finish it.')
    const batch = segments.slice(at, at + SEGMENTS_PER_FLUSH)
    const outcomes = await Promise.allSettled(batch.map((packed) => kernel.receive(packed)))
    // A refusal spoils one segment, but a store that has failed ends the repair.
    kernel.checkOpen()
    for (const [i, outcome] of outcomes.entries())
      if (outcome.status === 'rejected' && outcome.reason.code === 'MISSING_PARENTS') waiting.push(batch[i])
  }
  // An older copy may hold what a newer one lacks.
  return waiting.length > 0 && dag.size > sizeBefore ? receiveAll(kernel, waiting, { signal }) : waiting
}
