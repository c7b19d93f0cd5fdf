import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import type { Grant, MemberOp, Revoke } from '../core/ops.ts'
import { ROLES, type Role, rungOf } from '../core/roles.ts'
import type { PublicKey } from '../core/signature.ts'
import { grantOp, type Log } from '../oplog/log.ts'
import type { MemberEvent } from '../oplog/membership.ts'
import { abbreviate } from './ledger.ts'
import type { Plan } from './plan.ts'

/** Undoes a commit's membership ops: a revoke is withdrawn, a grant revoked, and a withdrawn revoke made again. */
export function planMemberRevert(log: Log, commit: CommitIndex): Plan {
  const plan: Plan = { ops: [], obstacles: [] }
  const own = log.members.events.filter((event) => event.commit === commit)
  for (const { op } of log.counts(commit) ? own : []) {
    if (op.kind === 'genesis') {
      throw new WeftError('INVALID_ARGUMENT', "A graph's first commit can't be reverted. To start afresh, use init.")
    }
    const { key, role } = op
    if (op.kind === 'grant') undoGrant(log, commit, op, plan)
    else if (op.kind === 'withdraw') undoWithdrawal(log, op, plan)
    else if (log.members.revokesOf(key).some((revoke) => revoke.commit === commit))
      plan.ops.push({ kind: 'withdraw', key, role, commit: log.dag.hashOf(commit) })
  }
  return plan
}

/** The key's work so far stands, as after any revoke. */
function undoGrant(log: Log, commit: CommitIndex, { key, role }: Grant, plan: Plan): void {
  const { members } = log
  const inForce = members.grantsOf(key)
  if (!inForce.some((grant) => grant.commit === commit)) return
  // What the same commit revoked comes back with the withdrawal.
  const revokes = eventsAbout(log, key, 'revoke')
  const isEndedOnlyHere = (grant: MemberEvent) =>
    revokes.some((revoke) => revoke.commit === commit) &&
    members.revokesOf(key).every((revoke) => revoke.commit === commit || log.isSeenBy(revoke.commit, grant.commit))
  const others = eventsAbout(log, key, 'grant').filter(
    (grant) =>
      grant.commit !== commit && (inForce.includes(grant) || (log.counts(grant.commit) && isEndedOnlyHere(grant))),
  )
  const isLater = (grant: MemberEvent) => log.isSeenBy(commit, grant.commit)
  const byDefault =
    key === log.dag.authorOf(0).key ? 'owner' : members.access === 'open' && revokes.length === 0 ? 'writer' : undefined
  const kept = highestRole(
    others.filter((grant) => !isLater(grant)),
    byDefault,
  )
  if (kept && rungOf(kept) >= rungOf(role)) return
  if (members.roleOf(key) === 'owner')
    throw new WeftError('NOT_ALLOWED', "An owner is one for good, and can't be revoked.")
  const later = others.filter(isLater)
  for (const grant of later) plan.obstacles.push(grantedAgain(grant))
  plan.ops.push({ kind: 'revoke', key, role: highestRole(later, role) as Role, heads: null })
  if (kept) plan.ops.push(grantOp(log, key, kept, null))
}

function undoWithdrawal(
  log: Log,
  { key, role, commit: hash }: Extract<MemberOp, { kind: 'withdraw' }>,
  plan: Plan,
): void {
  const withdrawn = log.dag.find(hash)
  const revokes = eventsAbout(log, key, 'revoke').filter(({ commit, op }) => commit === withdrawn && op.role === role)
  if (revokes.length === 0 || !log.counts(withdrawn)) return
  // The new revoke also ends the grants that came after the old one, so their role is given again.
  const since = log.members
    .grantsOf(key)
    .filter(({ commit, op }) => log.isSeenBy(withdrawn, commit) && rungOf(op.role) <= rungOf(role))
  for (const grant of since) plan.obstacles.push(grantedAgain(grant))
  for (const { op } of revokes) plan.ops.push({ ...op, heads: op.heads ?? [hash] })
  const kept = highestRole(since, undefined)
  if (kept) plan.ops.push(grantOp(log, key, kept, null))
}

function eventsAbout<K extends 'grant' | 'revoke'>({ members }: Log, key: PublicKey, kind: K) {
  return members.events.filter(({ op }) => op.kind === kind && op.key === key) as MemberEvent<
    Extract<Grant | Revoke, { kind: K }>
  >[]
}

function highestRole(grants: readonly MemberEvent<Grant>[], least: Role | undefined): Role | undefined {
  return ROLES.findLast((role) => role === least || grants.some(({ op }) => op.role === role))
}

function grantedAgain({ commit, op }: MemberEvent<Grant>) {
  return { what: `key ${abbreviate(op.key)} was granted the role ${op.role}`, commit }
}
