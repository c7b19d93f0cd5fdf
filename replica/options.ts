import { checkChoice, checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import { INTEGER_MODES, type Integers } from '../core/convert.ts'
import { WeftError } from '../core/errors.ts'
import { Identity } from '../core/signature.ts'
import { checkName } from '../core/values.ts'
import type { LevelLike } from '../oplog/store.ts'

/** What `open` and `clone` both take. */
export interface ReplicaOptions {
  /** What the log calls this replica's key. */
  readonly name?: string
  /** With `'process'`, a write survives a crash of the program, but perhaps not of the machine. Default `'disk'`. */
  readonly durability?: 'disk' | 'process'
  readonly integers?: Integers
  /** The secret key to write with, from `exportIdentity`. By default each replica makes its own. */
  readonly identity?: string | Uint8Array
  /** An `abstract-level` database to keep the replica in, in place of a path. Closing the replica closes it. */
  readonly store?: LevelLike
  /** The clock for commits, in ms since 1970. */
  readonly now?: () => number
  /** How long, in ms, writers wait for a transaction that does nothing. Default 10,000. */
  readonly lockTimeout?: number
  /** Told of what is worth knowing but no error: a skewed clock, say. */
  readonly onWarning?: (message: string) => void
}

const KEYS = ['name', 'durability', 'integers', 'identity', 'store', 'now', 'lockTimeout', 'onWarning']

/** `more` lists the keys that only `owner` takes, and checks itself. */
export function checkReplicaOptions(options: ReplicaOptions, more: readonly string[], owner: string): void {
  checkOptions(options, [...KEYS, ...more], owner)
  const { name, durability = 'disk', integers = 'auto', store, now, lockTimeout, onWarning } = options
  if (name !== undefined) checkName(name, 'A name')
  checkChoice(durability, ['disk', 'process'], 'The option durability')
  checkChoice(integers, INTEGER_MODES, 'The option integers')
  checkOptional(now, 'function', 'The option now')
  checkOptional(onWarning, 'function', 'The option onWarning')
  checkDuration(lockTimeout, 'The option lockTimeout')
  if (store !== undefined && typeof store?.getMany !== 'function') {
    throw invalidArgument('The option store', 'an abstract-level database', store)
  }
}

export function checkDuration(timeMs: unknown, subject: string): void {
  if (timeMs !== undefined && !(typeof timeMs === 'number' && timeMs > 0))
    throw invalidArgument(subject, 'a count of ms above 0', timeMs)
}

export function identityFrom(secret: ReplicaOptions['identity']): Identity | undefined {
  if (secret === undefined) return undefined
  if (secret instanceof Uint8Array && secret.length === 32) return new Identity(new Uint8Array(secret))
  const identity = typeof secret === 'string' && Identity.fromText(secret)
  if (identity) return identity
  // Not shown, as it may be a secret with one slip in it.
  throw new WeftError(
    'INVALID_ARGUMENT',
    "An identity must be 32 bytes, or an exported one that starts with 'weft-secret-'.",
  )
}
