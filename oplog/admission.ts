import { equalBytes, toHex } from '../core/bytes.ts'
import type { Commit } from '../core/commit.ts'
import { malformed, WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import { decodeOps } from '../core/op-codec.ts'
import type { Hash, Op } from '../core/ops.ts'
import type { Dag } from './dag.ts'
import { isGrantSigned, type Membership } from './membership.ts'

/** A commit that has entered the log. */
export interface Entered {
  readonly index: CommitIndex
  readonly commit: Commit
  readonly ops: readonly Op[]
}

export const DIFFERENT_GRAPHS_REMEDY =
  'Replicas share a graph only if one is a clone of the other. To combine the two, export one and import it into the other.'

export function differentGraphs(ours: Hash, theirs: Hash): WeftError {
  const problem = `These are different graphs: this one is ${ours.slice(0, 12)}, and the other is ${theirs.slice(0, 12)}.`
  return new WeftError('DIFFERENT_GRAPH', `${problem} ${DIFFERENT_GRAPHS_REMEDY}`)
}

/** Thrown for commits whose parents are not in the log. */
export class MissingParents extends WeftError {
  constructor(readonly missing: readonly Hash[]) {
    const shown = missing.slice(0, 5).join(', ') + (missing.length > 5 ? ` and ${missing.length - 5} more` : '')
    super(
      'MISSING_PARENTS',
      `These commits build on others that this replica lacks: ${shown}. Sync with a peer that has them first.`,
    )
  }
}

/** The graph that a run of commits belongs to, as far as can be told before their signatures are checked. */
export function graphIdFor(dag: Dag, commits: readonly Commit[]): Uint8Array {
  const genesis = commits.find(({ parents }) => parents.length === 0)
  const graphId = dag.size > 0 ? dag.hashes.bytesAt(0) : genesis?.hash
  if (!graphId) throw missingParentsOf(dag, commits)
  if (genesis && !equalBytes(genesis.hash, graphId)) throw differentGraphs(toHex(graphId), toHex(genesis.hash))
  return graphId
}

/**
 * The door of the log: every commit comes through here, local, merged or replayed, with its signature already checked.
 * Either all of `commits` that are new enter the DAG, or it throws and none does.
 */
export function admit(dag: Dag, members: Membership, commits: readonly Commit[], trusted: boolean): Entered[] {
  const size = dag.size
  const restore = dag.savepoint()
  const entered: Entered[] = []
  try {
    for (const commit of commits) {
      if (dag.hashes.find(commit.hash) !== NONE) continue
      const parents = commit.parents.map((parent) => dag.hashes.find(parent))
      if (parents.includes(NONE)) throw missingParentsOf(dag, commits)
      const ops = decodeOps(commit.body, trusted)
      const index = dag.append(commit, parents)
      checkPlaces(dag, index, ops, trusted)
      members.add(index, ops)
      if (!members.admits(index)) throw notAllowed(dag, members, index)
      entered.push({ index, commit, ops })
    }
    return entered
  } catch (error) {
    members.truncate(size)
    restore()
    throw error
  }
}

/** What an op needs from the log around it. */
function checkPlaces(dag: Dag, index: CommitIndex, ops: readonly Op[], trusted: boolean): void {
  if (index === 0 && ops[0]?.kind !== 'genesis')
    throw malformed("a graph's first commit doesn't start with a genesis op")
  const isAncestor = (hash: Hash) => dag.find(hash) !== NONE && dag.isSeenBy(dag.find(hash), index)
  for (let i = 0; i < ops.length; i++) {
    const op = ops[i]
    if (op.kind === 'genesis' && index + i > 0) throw malformed('a genesis op comes after the start')
    const named = op.kind === 'withdraw' ? [op.commit] : op.kind === 'revoke' || op.kind === 'tag' ? op.heads : null
    if (named && !named.every(isAncestor)) throw malformed(`a ${op.kind} op names a commit outside its causal past`)
    if (op.kind === 'grant' && !trusted && !isGrantSigned(dag.authorOf(index).key, dag.hashes.bytesAt(0), op)) {
      throw new WeftError(
        'BAD_SIGNATURE',
        `A grant in commit ${dag.hashOf(index).slice(0, 12)} has a proof that doesn't hold.`,
      )
    }
  }
}

function notAllowed(dag: Dag, members: Membership, index: CommitIndex): WeftError {
  const subject = `Commit ${dag.hashOf(index).slice(0, 12)} needs the role ${members.roleNeededBy(index)}`
  return new WeftError(
    'NOT_ALLOWED',
    `${subject}, which its author ${dag.authorOf(index).key.slice(0, 12)} did not have.`,
  )
}

function missingParentsOf(dag: Dag, commits: readonly Commit[]): WeftError {
  const carried = new Set(commits.map(({ hash }) => toHex(hash)))
  const absent = commits.flatMap(({ parents }) =>
    parents.filter((parent) => dag.hashes.find(parent) === NONE).map(toHex),
  )
  const missing = [...new Set(absent)].filter((hash) => !carried.has(hash))
  return missing.length > 0 ? new MissingParents(missing) : malformed('a segment has a commit before its parent')
}
