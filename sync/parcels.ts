import type { CommitIndex } from '../core/history.ts'
import type { Dag } from '../oplog/dag.ts'
import type { Log } from '../oplog/log.ts'

/** A segment that is packed for a peer. */
export interface Parcel {
  readonly packed: Uint8Array
  readonly commits: number
  /** Its commits that have no child in it. */
  readonly heads: readonly CommitIndex[]
}

const MAX_SHARED_COMMITS = 1024
const MAX_SHARED_SEGMENTS = 16

const beingPacked = new WeakMap<Log, Map<string, Promise<Parcel[]>>>()

/** As `Log.pack`. A small batch is packed once for all the live peers that lack it, which ask in the same turn. */
export async function* parcelsOf(log: Log, commits: readonly CommitIndex[]): AsyncIterable<Parcel> {
  if (commits.length === 0) return
  const span = log.segments.segmentOf(commits[commits.length - 1]) - log.segments.segmentOf(commits[0])
  if (commits.length > MAX_SHARED_COMMITS || span >= MAX_SHARED_SEGMENTS) return yield* pack(log, commits)
  const batches = beingPacked.get(log) ?? new Map<string, Promise<Parcel[]>>()
  const key = commits.join()
  const batch = batches.get(key) ?? collect(pack(log, commits)).finally(() => batches.delete(key))
  beingPacked.set(log, batches.set(key, batch))
  yield* await batch
}

async function* pack(log: Log, commits: readonly CommitIndex[]): AsyncIterable<Parcel> {
  let at = 0
  for await (const segment of log.pack(commits)) {
    yield { ...segment, heads: headsAmong(log.dag, commits.slice(at, at + segment.commits)) }
    at += segment.commits
  }
}

async function collect(parcels: AsyncIterable<Parcel>): Promise<Parcel[]> {
  const all: Parcel[] = []
  for await (const parcel of parcels) all.push(parcel)
  return all
}

function headsAmong(dag: Dag, commits: readonly CommitIndex[]): CommitIndex[] {
  const heads = new Set<CommitIndex>()
  for (const commit of commits) {
    for (const parent of dag.parentsOf(commit)) heads.delete(parent)
    heads.add(commit)
  }
  return [...heads]
}
