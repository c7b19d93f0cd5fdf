import { resolveVersion, type Version } from '../audit/version.ts'
import { checkChoice, checkOptions, invalidArgument, quote } from '../core/arguments.ts'
import { compareText } from '../core/bytes.ts'
import { WeftError } from '../core/errors.ts'
import type { Hash, Op } from '../core/ops.ts'
import { ROLES, type Role, roleThatGrants, rungOf } from '../core/roles.ts'
import type { PublicKey } from '../core/signature.ts'
import { checkName } from '../core/values.ts'
import { grantOp } from '../oplog/log.ts'
import type { Kernel } from './kernel.ts'
import { checkRole } from './refusals.ts'
import { checkNote, NOTE_KEYS, type Note } from './transaction.ts'

export interface Member {
  readonly key: PublicKey
  readonly name: string | null
  /** Null for a key that holds no role any more. */
  readonly role: Role | null
}

export interface GrantOptions extends Note {
  /** What the log calls the key. */
  readonly name?: string
}

export interface RevokeOptions extends Note {
  /** The key's work stands up to this version, and no further. By default, all that this replica has seen stands. */
  readonly after?: Version
  /** A lower role for the key to keep. */
  readonly keep?: Role
}

/** What the log calls a key. */
export function nameOf({ log, materializer }: Kernel, key: PublicKey): string | null {
  return materializer.settings.nameOf(key) ?? log.members.grantedName(key, (a, b) => log.compare(a, b)) ?? null
}

/** Every key that was granted a role or has written, highest role first. */
export function listMembers(kernel: Kernel): Member[] {
  const { dag, members } = kernel.log
  kernel.read()
  const named = members.events.flatMap(({ op }) => (op.kind === 'genesis' ? [] : [op.key]))
  const keys = new Set([...dag.authors.map(({ key }) => key), ...named])
  const rank = ({ role }: Member) => (role ? rungOf(role) : -1)
  return Array.from(keys, (key) => ({ key, name: nameOf(kernel, key), role: members.roleOf(key) ?? null })).sort(
    (a, b) => rank(b) - rank(a) || compareText(a.name ?? '', b.name ?? '') || compareText(a.key, b.key),
  )
}

export async function grant(kernel: Kernel, key: PublicKey, role: Role, options: GrantOptions): Promise<Hash | null> {
  const target = checkKey(key)
  checkChoice(role, ROLES, 'A role')
  checkOptions(options, [...NOTE_KEYS, 'name'], 'grant')
  checkNote(options)
  const { name = null } = options
  if (name !== null) checkName(name, 'A name')
  return kernel.administer(() => {
    const held = kernel.log.members.roleOf(target)
    if (held && rungOf(held) > rungOf(role)) {
      kernel.warn(
        `The key keeps its role ${held}, since a grant takes nothing away. To lower it, revoke it and keep ${role}.`,
      )
    }
    const ops = [grantOp(kernel.log, target, role, name)]
    // A name in a grant is only a default, and yields to one that is set already.
    const renames = name !== null && (nameOf(kernel, target) ?? name) !== name
    return renames ? [...ops, { kind: 'nameKey', key: target, name }] : ops
  }, options)
}

export async function revoke(kernel: Kernel, key: PublicKey, options: RevokeOptions): Promise<Hash | null> {
  const target = checkKey(key)
  checkOptions(options, [...NOTE_KEYS, 'after', 'keep'], 'revoke')
  checkNote(options)
  const { after, keep } = options
  if (keep !== undefined) checkChoice(keep, ['reader', 'writer'], 'The option keep')
  const { log, materializer } = kernel
  return kernel.administer(() => {
    const held = log.members.roleOf(target)
    if (held === 'owner') throw new WeftError('NOT_ALLOWED', "An owner is one for good, and can't be revoked.")
    if (!held && !listMembers(kernel).some((member) => member.key === target)) {
      throw new WeftError(
        'NOT_FOUND',
        `The key ${quote(target)} has never been a member. \`weft members\` lists those that are.`,
      )
    }
    checkRole(log, roleThatGrants(held ?? 'reader'))
    // All that this replica can end, so that a promotion made elsewhere meanwhile ends too.
    const role = ROLES[rungOf(log.members.roleOf(log.identity.key) as Role) - 1]
    const heads = after === undefined ? null : log.hashesOf(resolveVersion(log.dag, materializer.settings, after))
    const op: Op = { kind: 'revoke', key: target, role, heads }
    return keep ? [op, grantOp(kernel.log, target, keep, null)] : [op]
  }, options)
}

export async function withdrawRevoke(kernel: Kernel, key: PublicKey, options: Note): Promise<Hash | null> {
  const target = checkKey(key)
  checkOptions(options, NOTE_KEYS, 'withdrawRevoke')
  checkNote(options)
  const { dag, members } = kernel.log
  return kernel.administer(() => {
    const revokes = members.revokesOf(target)
    if (revokes.length === 0) throw new WeftError('NOT_FOUND', `No revoke of the key ${quote(target)} is in force.`)
    // Only the newest: an older one may have undone a theft, and must outlast the undoing of a later mistake.
    const newest = revokes.filter(
      (older) => !revokes.some(({ commit }) => commit !== older.commit && dag.isSeenBy(older.commit, commit)),
    )
    return newest.map(({ commit, op }) => ({
      kind: 'withdraw',
      key: target,
      role: op.role,
      commit: dag.hashOf(commit),
    }))
  }, options)
}

function checkKey(key: unknown): PublicKey {
  if (typeof key === 'string' && /^[0-9a-f]{64}$/i.test(key)) return key.toLowerCase()
  throw invalidArgument('A key', "a replica's public key of 64 hex digits, as `db.key` and `weft status` give it", key)
}
