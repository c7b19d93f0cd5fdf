import { type Role, roleThatGrants, rungOf } from '../core/roles.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Log } from '../oplog/log.ts'
import { isGrantSigned } from '../oplog/membership.ts'
import { MAX_SHOWN_GRANTS, type ShownGrant } from './messages.ts'
import { Refusal } from './refusal.ts'

/** This replica's grants, then its granters' own, and so on up. Any peer knows the first owner, where they end. */
export function grantsToShow({ dag, members, identity }: Log): ShownGrant[] {
  const shown: ShownGrant[] = []
  const keys = new Set([identity.key])
  for (const key of keys) {
    // A granter's role may have ended since, and what it granted before that still stands.
    for (const { commit, op } of key === identity.key ? members.grantsOf(key) : members.events) {
      if (op.kind !== 'grant' || op.key !== key || members.voided.has(commit)) continue
      const granter = dag.authorOf(commit).key
      if (shown.push({ granter, key, role: op.role, proof: op.proof }) === MAX_SHOWN_GRANTS) return shown
      keys.add(granter)
    }
  }
  return shown
}

/** Throws NOT_A_MEMBER unless the log gives the key a role, or the grants lead from it to a key that has one. */
export function checkStanding(log: Log, key: PublicKey, grants: readonly ShownGrant[]): void {
  const { dag, members } = log
  if (members.roleOf(key) || followGrants(log, grants).has(key)) return
  const revoke = members.revokesOf(key).at(-1)
  if (!revoke) {
    const remedy = `Ask an admin for an invite, or to run \`weft grant ${key} writer\`.`
    throw new Refusal(
      'NOT_A_MEMBER',
      `The peer's key ${key.slice(0, 12)} is not a member of this graph. ${remedy}`,
      `Your key is not a member of its graph. ${remedy}`,
    )
  }
  const when = `was revoked in commit ${dag.hashOf(revoke.commit).slice(0, 12)}`
  throw new Refusal(
    'NOT_A_MEMBER',
    `The peer's key ${key.slice(0, 12)} ${when}, so nothing more is exchanged with it.`,
    `Your key ${when}. What you write no longer counts. If that is a mistake, an admin can withdraw the revoke.`,
  )
}

/** The roles that the grants add to what the log knows. Only a trusted granter's signature is ever checked. */
function followGrants({ members, graphId }: Log, grants: readonly ShownGrant[]): Map<PublicKey, Role> {
  const roles = new Map<PublicKey, Role>()
  const holds = (key: PublicKey, needed: Role) =>
    [roles.get(key), members.roleOf(key)].some((role) => role && rungOf(role) >= rungOf(needed))
  // A grant doesn't say when it was made, so a revoke is taken to be the later of the two.
  const ended = ({ key, role }: ShownGrant) => members.revokesOf(key).some(({ op }) => rungOf(op.role) >= rungOf(role))
  const open = new Set(grants.filter((grant) => !ended(grant)))
  for (let size = Infinity; open.size < size; ) {
    size = open.size
    for (const grant of open) {
      if (!holds(grant.granter, roleThatGrants(grant.role))) continue
      open.delete(grant)
      if (!holds(grant.key, grant.role) && isGrantSigned(grant.granter, graphId, grant))
        roles.set(grant.key, grant.role)
    }
  }
  return roles
}
