import { fromHex, withRoom } from '../core/bytes.ts'
import type { CommitIndex } from '../core/history.ts'
import { decodeOps, encodeOps } from '../core/op-codec.ts'
import { type Grant, type MemberOp, type Op, type Revoke, roleForCommit } from '../core/ops.ts'
import { type Access, ROLES, type Role, rungOf } from '../core/roles.ts'
import { type Identity, type PublicKey, verify } from '../core/signature.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import type { Dag } from './dag.ts'

/** A membership op and its place in the log. */
export interface MemberEvent<T extends MemberOp = MemberOp> {
  readonly commit: CommitIndex
  /** Orders the events of one commit. */
  readonly position: number
  readonly op: T
}

/** A right to a role: a grant, or the genesis. */
type Right = Omit<MemberEvent, 'op'> & { readonly role: Role }

/** Which commits are taken to be the whole log, and what is already known about them there. */
interface World {
  includes(commit: CommitIndex): boolean
  readonly verdicts: Map<CommitIndex, boolean>
}

const CACHED_ROLES = 4096

export function isMemberOp(op: Op): op is MemberOp {
  return op.kind === 'genesis' || op.kind === 'grant' || op.kind === 'revoke' || op.kind === 'withdraw'
}

export function signGrant(granter: Identity, graphId: Uint8Array, key: PublicKey, role: Role): Uint8Array {
  return granter.sign('weft/grant', [graphId, fromHex(key), rungOf(role)])
}

export function isGrantSigned(
  granter: PublicKey,
  graphId: Uint8Array,
  grant: Pick<Grant, 'key' | 'role' | 'proof'>,
): boolean {
  return verify(granter, grant.proof, 'weft/grant', [graphId, fromHex(grant.key), rungOf(grant.role)])
}

/** Who may write what, computed from the log alone: "Who counts" in docs/format.md. */
export class Membership {
  access: Access = 'members'
  /** In log order. */
  readonly events: MemberEvent[] = []
  /** The commits in the log that don't count. */
  readonly voided = new Set<CommitIndex>()
  readonly #byKey = new Map<PublicKey, MemberEvent[]>()
  /** The rung that each commit needs. */
  #needs: Uint8Array = new Uint8Array(0)
  #revokes = 0
  /** Each local write asks for one. Only an event changes them. */
  readonly #roles = new Map<PublicKey, Role | undefined>()

  constructor(private readonly dag: Dag) {}

  roleNeededBy(commit: CommitIndex): Role {
    return ROLES[this.#needs[commit]]
  }

  /** Records a commit that was just appended to the DAG. */
  add(commit: CommitIndex, ops: readonly Op[]): void {
    if (commit >= this.#needs.length) this.#needs = withRoom(this.#needs, commit + 1)
    this.#needs[commit] = rungOf(roleForCommit(ops, this.dag.authorOf(commit).key))
    for (let position = 0; position < ops.length; position++) {
      const op = ops[position]
      if (isMemberOp(op)) this.#record({ commit, position, op })
    }
  }

  /** Forgets the commits from `size` on. */
  truncate(size: number): void {
    while ((this.events.at(-1)?.commit ?? -1) >= size) {
      const { op } = this.events.pop() as MemberEvent
      this.#roles.clear()
      if (op.kind !== 'genesis') this.#byKey.get(op.key)?.pop()
      if (op.kind === 'revoke' || op.kind === 'withdraw') this.#revokes--
    }
  }

  /** Whether the commit may enter the log: it would count if its causal past were all there is. */
  admits(commit: CommitIndex): boolean {
    return this.#counts(
      commit,
      this.#world((other) => other !== commit && this.dag.isSeenBy(other, commit)),
    )
  }

  /** Whether commits count, were the log only those that `includes` accepts. It must accept their ancestors too. */
  countingAmong(includes: (commit: CommitIndex) => boolean): (commit: CommitIndex) => boolean {
    const world = this.#world(includes)
    return (commit) => this.#counts(commit, world)
  }

  /** Brings `voided` up to date once the commits from `first` on are added. Returns those whose verdict changed. */
  recount(first: CommitIndex): CommitIndex[] {
    const changed: CommitIndex[] = []
    if (this.#revokes === 0) return changed
    // Only a revoke or a withdrawal reaches back: a grant is in the past of all that it lets in.
    const reachesBack = this.events.some(
      ({ commit, op }) => commit >= first && (op.kind === 'revoke' || op.kind === 'withdraw'),
    )
    const counts = this.countingAmong(() => true)
    const suspects = this.suspects()
    for (let commit = reachesBack ? 0 : first; commit < this.dag.size; commit++) {
      if (!suspects.has(this.dag.authorOf(commit).key) || counts(commit) !== this.voided.has(commit)) continue
      if (!this.voided.delete(commit)) this.voided.add(commit)
      changed.push(commit)
    }
    return changed
  }

  /** The only keys whose commits may fail to count: revoked ones, and those that they let in. */
  suspects(): Set<PublicKey> {
    const keys = new Set(this.events.flatMap(({ op }) => (op.kind === 'revoke' ? [op.key] : [])))
    for (let size = 0; size < keys.size; ) {
      size = keys.size
      for (const { commit, op } of this.events)
        if (op.kind === 'grant' && keys.has(this.dag.authorOf(commit).key)) keys.add(op.key)
    }
    return keys
  }

  /** The highest role that the key holds now. */
  roleOf(key: PublicKey): Role | undefined {
    if (this.#roles.has(key)) return this.#roles.get(key)
    const world = this.#world(() => true)
    let highest: Role | undefined
    for (const right of this.#rightsOf(key)) {
      if (highest !== undefined && rungOf(right.role) <= rungOf(highest)) continue
      if (this.#holds(right, key, world, () => false)) highest = right.role
    }
    if (this.#roles.size === CACHED_ROLES) this.#roles.clear()
    this.#roles.set(key, highest)
    return highest
  }

  /** The grants to the key that are in force now. */
  grantsOf(key: PublicKey): MemberEvent<Grant>[] {
    const world = this.#world(() => true)
    return this.#eventsOf(key, 'grant').filter((event) =>
      this.#holds({ ...event, role: event.op.role }, key, world, () => false),
    )
  }

  /** The revokes of the key that count and are not withdrawn. */
  revokesOf(key: PublicKey): MemberEvent<Revoke>[] {
    const world = this.#world(() => true)
    return this.#eventsOf(key, 'revoke').filter((revoke) => this.#stands(revoke, world))
  }

  /** The name that the key was given with its highest grant, the latest among equals. */
  grantedName(key: PublicKey, compare: (a: CommitIndex, b: CommitIndex) => number): string | undefined {
    const named = this.#eventsOf(key, 'grant').filter(({ op }) => op.name !== null)
    const rank = ({ commit, op }: MemberEvent<Grant>) => rungOf(op.role) - (this.voided.has(commit) ? ROLES.length : 0)
    return named.sort((a, b) => rank(a) - rank(b) || compare(a.commit, b.commit)).at(-1)?.op.name ?? undefined
  }

  save(out: SnapshotWriter): void {
    out.array(this.#needs, this.dag.size)
    out.values(this.events.map(({ commit, position, op }) => [commit, position, encodeOps([op])]))
    out.array(Int32Array.from(this.voided))
  }

  load(from: SnapshotReader): void {
    this.#needs = from.array(Uint8Array)
    for (const [commit, position, body] of from.values<[number, number, Uint8Array]>()) {
      this.#record({ commit, position, op: decodeOps(body, true)[0] as MemberOp })
    }
    for (const commit of from.array(Int32Array)) this.voided.add(commit)
  }

  #record(event: MemberEvent): void {
    const { op } = event
    this.events.push(event)
    this.#roles.clear()
    if (op.kind === 'genesis') this.access = op.access
    else if (!this.#byKey.get(op.key)?.push(event)) this.#byKey.set(op.key, [event])
    if (op.kind === 'revoke' || op.kind === 'withdraw') this.#revokes++
  }

  #world(includes: World['includes']): World {
    return { includes, verdicts: new Map() }
  }

  #eventsOf<K extends MemberOp['kind']>(key: PublicKey, kind: K): MemberEvent<Extract<MemberOp, { kind: K }>>[] {
    return (this.#byKey.get(key) ?? []).filter(
      (event): event is MemberEvent<Extract<MemberOp, { kind: K }>> => event.op.kind === kind,
    )
  }

  #rightsOf(key: PublicKey): Right[] {
    const rights = this.#eventsOf(key, 'grant').map(({ commit, position, op }) => ({ commit, position, role: op.role }))
    if (this.dag.size > 0 && key === this.dag.authorOf(0).key) rights.unshift({ commit: 0, position: 0, role: 'owner' })
    else if (this.access === 'open') rights.unshift({ commit: 0, position: 0, role: 'writer' })
    return rights
  }

  // Each question here leads only to commits that need a higher rung, so the recursion is at most three deep.

  #counts(commit: CommitIndex, world: World): boolean {
    const { dag } = this
    const { key } = dag.authorOf(commit)
    if (key === dag.authorOf(0).key) return true
    const lets = ({ commit: revoke, op }: MemberEvent<Revoke>) =>
      op.heads === null ? dag.isSeenBy(commit, revoke) : op.heads.some((head) => dag.isSeenBy(commit, dag.find(head)))
    return this.#rightsOf(key).some(
      (right) =>
        rungOf(right.role) >= this.#needs[commit] &&
        right.commit !== commit &&
        dag.isSeenBy(right.commit, commit) &&
        this.#holds(right, key, world, lets),
    )
  }

  /** Whether the right counts, and every revoke that ends it is one that `lets` accepts. */
  #holds(right: Right, key: PublicKey, world: World, lets: (revoke: MemberEvent<Revoke>) => boolean): boolean {
    // With no revoke in the log, all that entered it counts. An owner is one for good.
    if (this.#revokes === 0 || right.role === 'owner') return true
    if (!this.#eventCounts(right.commit, world)) return false
    return this.#eventsOf(key, 'revoke').every((revoke) => {
      const grantedAfter =
        revoke.commit === right.commit
          ? revoke.position < right.position
          : this.dag.isSeenBy(revoke.commit, right.commit)
      return rungOf(revoke.op.role) < rungOf(right.role) || grantedAfter || lets(revoke) || !this.#stands(revoke, world)
    })
  }

  #stands({ commit, op }: MemberEvent<Revoke>, world: World): boolean {
    if (!this.#eventCounts(commit, world)) return false
    return !this.#eventsOf(op.key, 'withdraw').some(
      (withdrawal) =>
        withdrawal.op.role === op.role &&
        withdrawal.op.commit === this.dag.hashOf(commit) &&
        this.#eventCounts(withdrawal.commit, world),
    )
  }

  #eventCounts(commit: CommitIndex, world: World): boolean {
    let verdict = world.verdicts.get(commit)
    if (verdict === undefined) {
      verdict = world.includes(commit) && this.#counts(commit, world)
      world.verdicts.set(commit, verdict)
    }
    return verdict
  }
}
