import { locate } from '#location'
import { checkChoice, isPlainObject } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import { ROLES, type Role } from '../core/roles.ts'
import type { AnySchema } from '../query/fluent/index.ts'
import { holds } from './invite.ts'
import { Kernel } from './kernel.ts'
import { nameOf } from './members.ts'
import { openHome } from './open.ts'
import { checkReplicaOptions, type ReplicaOptions } from './options.ts'
import { setOrigin } from './peer-book.ts'
import { findPeer, type Peer } from './peers.ts'
import { Replica } from './replica.ts'
import { type PeerSource, runAndRemember } from './sync.ts'
import { checkSyncOptions, SYNC_KEYS, type SyncOptions, withRun } from './sync-run.ts'

export interface CloneOptions extends ReplicaOptions, SyncOptions {
  /** The role that a replica or a folder grants the new key. By default writer, or the highest below that it may. */
  readonly role?: Role
}

/** Set once an invite may have been bound to the clone's key, which must then outlive a failure. */
const CLAIMED = 'local/claimed'

/**
 * Makes a new replica of the source's graph, with a key of its own, at `path` or else in memory.
 * A clone that was cut short goes on from where it stopped when it is run again; one that was refused leaves nothing.
 * Throws ALREADY_EXISTS, NOT_A_MEMBER, INVALID_INVITE or CONNECTION_FAILED.
 */
export function clone<S = AnySchema>(source: PeerSource<S>, path?: string, options?: CloneOptions): Promise<Replica<S>>
export function clone<S = AnySchema>(source: PeerSource<S>, options: CloneOptions): Promise<Replica<S>>
export async function clone<S>(
  source: unknown,
  second?: string | CloneOptions,
  third: CloneOptions = {},
): Promise<Replica<S>> {
  const [path, options] = isPlainObject(second) ? [undefined, second] : [second as string | undefined, third]
  return new Replica(await cloneKernel(await findPeer(source), path, options))
}

export async function cloneKernel(peer: Peer, path: string | undefined, options: CloneOptions): Promise<Kernel> {
  checkReplicaOptions(options, ['role', ...SYNC_KEYS], 'clone')
  checkSyncOptions(options)
  const { name, role } = options
  if (role !== undefined) checkChoice(role, ROLES, 'The option role')
  if (role !== undefined && !peer.isLocal) {
    const problem = 'Only a replica or a folder can be asked for a role.'
    throw new WeftError(
      'INVALID_ARGUMENT',
      `${problem} Over a network the invite sets it, so leave the option role out.`,
    )
  }
  if (path && typeof path === 'string' && (await locate(path)).place === peer.address) {
    throw new WeftError('ALREADY_EXISTS', `'${path}' is the source itself. Clone into a new or empty folder.`)
  }
  const home = await openHome(path, options, { origin: 'clone', create: 'if-empty', mustBeNew: true })
  const kernel = await Kernel.load(home, options)
  const { dag, store } = kernel.log
  let claimed = (await store.get(CLAIMED).catch(() => undefined)) !== undefined
  const isResumed = claimed || dag.size > 0
  const beforeClaim = () => {
    claimed = true
    return store.write([[CLAIMED, Uint8Array.of(1)]], true)
  }
  try {
    const transport = peer.transport({ name, role, beforeClaim })
    await withRun(kernel, options, (run) => runAndRemember(kernel, peer.address, transport, run))
    await settleIn(kernel, peer, options)
    await home.finish()
    return kernel
  } catch (error) {
    await kernel.close().catch(() => {})
    const wasCut = error instanceof WeftError && (error.code === 'CONNECTION_FAILED' || error.code === 'ABORTED')
    if (!isResumed && !(wasCut && (claimed || dag.size > 0))) {
      await home.discard().catch(() => {})
      // The peer advises a grant to the key, which has just been thrown away.
      if (error instanceof WeftError && error.code === 'NOT_A_MEMBER' && !options.identity) throw inviteNeeded(error)
    } else if (wasCut && store.durable) {
      throw new WeftError(error.code, `${error.message} Run the same clone again to go on.`, { cause: error })
    }
    throw error
  }
}

async function settleIn(kernel: Kernel, { address }: Peer, { name, role }: CloneOptions): Promise<void> {
  const { dag, identity, members } = kernel.log
  const { key } = identity
  if (dag.size === 0) throw new WeftError('NOT_FOUND', 'The source holds no graph. Sync a replica to it first.')
  if (address !== undefined) await setOrigin(kernel, address)
  if (holds(kernel, key, 'writer')) {
    if (name !== undefined && name !== nameOf(kernel, key))
      await kernel.administer(() => [{ kind: 'nameKey', key, name }])
  } else if (role === undefined) {
    const standing = members.roleOf(key) ? 'is a reader, so it can read and sync' : 'has no role yet, so it can be read'
    const remedy = `To write, ask an admin to run \`weft grant ${key} writer\`, then sync.`
    kernel.warn(`The new replica ${standing}, but not write. ${remedy}`)
  }
}

function inviteNeeded(cause: WeftError): WeftError {
  const remedy = 'Ask an admin for an invite, which `weft invite` makes there, and clone from that.'
  return new WeftError('NOT_A_MEMBER', `The peer refused, as a new key is not a member of its graph. ${remedy}`, {
    cause,
  })
}
