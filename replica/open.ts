import { openLocation } from '#location'
import { checkChoice, checkOptional, invalidArgument, isPlainObject } from '../core/arguments.ts'
import { randomBytes } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import { NONCE_BYTES } from '../core/op-codec.ts'
import type { Op } from '../core/ops.ts'
import { ACCESS_MODES, type Access } from '../core/roles.ts'
import { type Home, type HomeRequest, homeInStore } from '../oplog/home.ts'
import { LevelStore, MemoryStore } from '../oplog/store.ts'
import type { AnySchema } from '../query/fluent/index.ts'
import { Kernel } from './kernel.ts'
import { nameOf } from './members.ts'
import { checkReplicaOptions, identityFrom, type ReplicaOptions } from './options.ts'
import { Replica } from './replica.ts'

export interface OpenOptions extends ReplicaOptions {
  /** For a new graph: who may write. With `'open'`, any key may. Default `'members'`. */
  readonly access?: Access
  /** False never makes a new graph. True makes one even beside other files. By default, only in a new or empty folder. */
  readonly create?: boolean
}

/**
 * Opens the replica at `path`, or starts a new graph there. In a browser, `path` names an IndexedDB database.
 * With no path and no `store`, the replica lives in memory.
 * Throws NOT_A_REPLICA, LOCKED, FORMAT_TOO_NEW or DAMAGED.
 */
export function open<S = AnySchema>(path?: string, options?: OpenOptions): Promise<Replica<S>>
export function open<S = AnySchema>(options: OpenOptions): Promise<Replica<S>>
export async function open<S>(first?: string | OpenOptions, second: OpenOptions = {}): Promise<Replica<S>> {
  return new Replica(
    isPlainObject(first) ? await openKernel(undefined, first) : await openKernel(first as string, second),
  )
}

/** As `open`. With `mustBeNew`, an existing replica is refused. */
export async function openKernel(path: string | undefined, options: OpenOptions, mustBeNew = false): Promise<Kernel> {
  checkReplicaOptions(options, ['access', 'create'], 'open')
  const { access, create, name } = options
  if (access !== undefined) checkChoice(access, ACCESS_MODES, 'The option access')
  checkOptional(create, 'boolean', 'The option create')
  const policy = create === undefined ? 'if-empty' : create ? 'if-absent' : 'never'
  const home = await openHome(path, options, { origin: 'init', create: policy, mustBeNew })
  const kernel = await Kernel.load(home, options)
  const { log } = kernel
  try {
    if (log.dag.size > 0 && access !== undefined && access !== log.members.access) {
      throw new WeftError(
        'INVALID_ARGUMENT',
        `This graph's access is '${log.members.access}', and that can't be changed.`,
      )
    }
    const { key } = log.identity
    const isNew = log.dag.size === 0
    const ops: Op[] = isNew ? [{ kind: 'genesis', nonce: randomBytes(NONCE_BYTES), access: access ?? 'members' }] : []
    const mayWrite = isNew || (log.members.roleOf(key) ?? 'reader') !== 'reader'
    if (name !== undefined && mayWrite && name !== nameOf(kernel, key)) ops.push({ kind: 'nameKey', key, name })
    if (ops.length > 0) await kernel.administer(() => ops)
    if (!home.finished) await home.finish()
    return kernel
  } catch (error) {
    await kernel.close().catch(() => {})
    throw error
  }
}

/** A folder or IndexedDB database, the caller's store, or memory. */
export async function openHome(
  path: string | undefined,
  options: ReplicaOptions,
  request: Omit<HomeRequest, 'identity'>,
): Promise<Home> {
  const full = { ...request, identity: identityFrom(options.identity) }
  const { store } = options
  if (path === undefined || path === null) {
    await store?.open().catch((cause) => {
      throw new WeftError('STORAGE_FAILED', `The store could not be opened: ${messageOf(cause)}`, { cause })
    })
    return homeInStore(store ? new LevelStore(store) : new MemoryStore(), full)
  }
  if (typeof path !== 'string' || path === '') throw invalidArgument('A path', 'a non-empty string', path)
  if (store) throw new WeftError('INVALID_ARGUMENT', 'Give a path or the option store, and not both.')
  return openLocation(path, full)
}
