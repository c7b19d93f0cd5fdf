import { quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import { isEntityOp, type Op } from '../core/ops.ts'
import { type Role, rungOf } from '../core/roles.ts'
import type { Fault } from '../materialize/faults.ts'
import type { Log } from '../oplog/log.ts'

const EXAMPLES = 3

/** Throws NOT_ALLOWED, with the reason, unless this replica's key holds the role. */
export function checkRole({ members, identity, dag }: Log, needed: Role): void {
  const role = members.roleOf(identity.key)
  if (role && rungOf(role) >= rungOf(needed)) return
  const revoke = members.revokesOf(identity.key).at(-1)
  const standing = role
    ? `is only ${role === 'admin' ? 'an' : 'a'} ${role}`
    : revoke
      ? `was revoked in commit ${dag.hashOf(revoke.commit).slice(0, 12)}`
      : 'is not a member'
  const granter = needed === 'writer' ? 'an admin' : 'an owner'
  // An owner is one for good, which is too much to ask for the sake of one change.
  const request = needed === 'owner' ? 'do it' : `run \`weft grant ${identity.key} ${needed}\``
  const remedy = `Ask ${granter} to ${request}, then sync.`
  throw new WeftError('NOT_ALLOWED', `This needs the role ${needed}, and this replica's key ${standing}. ${remedy}`)
}

export function schemaViolation(faults: readonly Fault[], ops: readonly Op[]): WeftError {
  const examples = faults
    .slice(0, EXAMPLES)
    .map(({ kind, id, rule, problem }) => `${kind} ${quote(id)} (${rule}): ${problem}`)
  if (faults.length > EXAMPLES) examples.push(`and ${faults.length - EXAMPLES} more.`)
  const list = examples.length === 1 ? ` ${examples[0]}` : examples.map((example) => `\n  ${example}`).join('')
  if (ops.some(isEntityOp))
    return new WeftError('SCHEMA_VIOLATION', `Nothing was written, since the schema forbids it:${list}`)
  const remedy = 'Fix the data first, or apply the schema with the option quarantine to hold that data back.'
  return new WeftError(
    'SCHEMA_VIOLATION',
    `The schema was not changed, since existing data would break it:${list}\n${remedy}`,
  )
}
