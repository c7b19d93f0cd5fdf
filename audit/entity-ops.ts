import type { Commit } from '../core/commit.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import { decodeOps } from '../core/op-codec.ts'
import { type EntityOp, entityOf, isEntityOp, type Op } from '../core/ops.ts'
import type { Log } from '../oplog/log.ts'

/** Ops by entity, each entity's in their order. */
export type OpsByEntity = Record<EntityKind, Map<string, EntityOp[]>>

/** A commit, arranged for looking up one entity. */
export interface IndexedCommit extends Pick<Commit, 'message' | 'actor'> {
  readonly ops: OpsByEntity
}

export function groupByEntity(ops: readonly Op[]): OpsByEntity {
  const groups: OpsByEntity = { node: new Map(), edge: new Map() }
  for (const op of ops) {
    if (!isEntityOp(op)) continue
    const group = groups[entityOf(op)]
    if (!group.get(op.id)?.push(op)) group.set(op.id, [op])
  }
  return groups
}

const CACHED_BYTES = 32 << 20
const BYTES_PER_ENTRY = 512

/** Asking for the history of each node of an import would otherwise decode the whole import once per node. */
class CommitCache {
  readonly #commits = new Map<CommitIndex, IndexedCommit>()
  #sizeBytes = 0

  get(index: CommitIndex): IndexedCommit | undefined {
    return this.#commits.get(index)
  }

  add(index: CommitIndex, { message, actor, body }: Commit): IndexedCommit {
    if (this.#sizeBytes > CACHED_BYTES) {
      this.#commits.clear()
      this.#sizeBytes = 0
    }
    const commit = { message, actor, ops: groupByEntity(decodeOps(body, true)) }
    this.#commits.set(index, commit)
    this.#sizeBytes += body.length + BYTES_PER_ENTRY
    return commit
  }
}

/** Held weakly, so that an audit leaves no memory in use. */
const caches = new WeakMap<Log, WeakRef<CommitCache>>()

/** Reads commits for the sake of a few entities in each. `commits` ascends, and so does the result. */
export async function* readIndexed(
  log: Log,
  commits: readonly CommitIndex[],
): AsyncIterable<readonly [CommitIndex, IndexedCommit]> {
  const cache = caches.get(log)?.deref() ?? new CommitCache()
  caches.set(log, new WeakRef(cache))
  const cached = commits.map((commit) => cache.get(commit))
  const rest = log.read(commits.filter((_, i) => !cached[i]))[Symbol.asyncIterator]()
  for (const [i, commit] of commits.entries())
    yield [commit, cached[i] ?? cache.add(commit, (await rest.next()).value[1])]
}
