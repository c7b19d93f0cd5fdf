import { compareBytes } from '../core/bytes.ts'
import { type Commit, type CommitContent, makeCommit } from '../core/commit.ts'
import type { CommitIndex, History } from '../core/history.ts'
import { LIMITS, SEGMENT_TARGET_BYTES, SEGMENT_TARGET_COMMITS } from '../core/limits.ts'
import { decodeOps, encodeOps } from '../core/op-codec.ts'
import type { Hash, Op } from '../core/ops.ts'
import type { Role } from '../core/roles.ts'
import type { Identity, PublicKey } from '../core/signature.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { admit, type Entered, graphIdFor } from './admission.ts'
import { Dag } from './dag.ts'
import { Membership, signGrant } from './membership.ts'
import { packSegment, sizeInSegment, unpackSegment } from './segment.ts'
import { SegmentCache } from './segment-cache.ts'
import { SegmentFile } from './segment-file.ts'
import type { Store } from './store.ts'
import { checkSignatures, joinCommits, type SignedCommit, signCommit, signedCommits } from './vouching.ts'

/** What a segment or a local commit did to the log. */
export interface Arrival {
  readonly entered: readonly Entered[]
  /** Older commits that began or ceased to count, in ascending order. */
  readonly recounted: readonly CommitIndex[]
}

export type CommitNote = Pick<CommitContent, 'timeMs' | 'message' | 'actor'>

/** The commits of one replica: who may add one, how they relate, and where they are stored. */
export class Log implements History {
  readonly dag = new Dag()
  readonly members = new Membership(this.dag)
  readonly segments: SegmentFile
  /** Local commits that are in no segment yet. They form a chain, so one signature will cover them. */
  #loose: Commit[] = []
  #looseBytes = 0
  /** The open transaction's commit, while the schema is checked against it. */
  #proposed: Entered | undefined
  readonly #cache: SegmentCache

  constructor(
    readonly store: Store,
    readonly identity: Identity,
    flushes: boolean,
  ) {
    this.segments = new SegmentFile(store, flushes, () => this.seal())
    this.#cache = new SegmentCache(this.segments)
  }

  /** The hash of the genesis. The log must not be empty. */
  get graphId(): Uint8Array {
    return this.dag.hashes.bytesAt(0)
  }

  hashesOf(commits: readonly CommitIndex[]): Hash[] {
    return commits.map((commit) => this.dag.hashOf(commit)).sort()
  }

  isSeenBy(commit: CommitIndex, other: CommitIndex): boolean {
    return other === this.dag.size || this.dag.isSeenBy(commit, other)
  }

  compare(a: CommitIndex, b: CommitIndex): number {
    const { dag } = this
    if (a === b) return 0
    if (a < dag.size && b < dag.size) return dag.timeOf(a) - dag.timeOf(b) || dag.hashes.compare(a, b)
    if (b === dag.size) return -this.compare(b, a)
    const { timeMs, hash } = (this.#proposed as Entered).commit
    return timeMs - dag.timeOf(b) || compareBytes(hash, dag.hashes.bytesAt(b))
  }

  counts(commit: CommitIndex): boolean {
    const { voided } = this.members
    return voided.size === 0 || !voided.has(commit)
  }

  async *opsOf(commits: readonly CommitIndex[]): AsyncIterable<readonly [CommitIndex, readonly Op[]]> {
    const proposed = commits.at(-1) === this.dag.size ? this.#proposed : undefined
    for await (const [index, { body }] of this.read(proposed ? commits.slice(0, -1) : commits))
      yield [index, decodeOps(body, true)]
    if (proposed) yield [proposed.index, proposed.ops]
  }

  /** Reads commits back, stored or not. `commits` ascends. */
  async *read(commits: readonly CommitIndex[]): AsyncIterable<readonly [CommitIndex, Commit]> {
    const loose = this.#loose
    const firstLoose = this.segments.startOf(this.segments.count)
    let at = 0
    for await (const [number, segment] of this.#cache.read(
      this.#numbersHolding(commits.filter((commit) => commit < firstLoose)),
    )) {
      const start = this.segments.startOf(number)
      for (; commits[at] < start + segment.commits.length; at++)
        yield [commits[at], segment.commits[commits[at] - start]]
    }
    for (; at < commits.length; at++) yield [commits[at], loose[commits[at] - firstLoose]]
  }

  /**
   * Packs stored commits for a peer, joining small segments. `commits` ascends, and whatever it leaves out of the
   * stored commits must be the peer's already, ancestors included: as `dag.outside(known, segments.storedCommits)` gives.
   */
  async *pack(commits: readonly CommitIndex[]): AsyncIterable<{ packed: Uint8Array; commits: number }> {
    const { segments } = this
    let run: SignedCommit[] = []
    let runBytes = 0
    let authors = new Set<string>()
    const finishRun = () => {
      const result = { packed: packSegment(joinCommits(run)), commits: run.length }
      ;[run, runBytes, authors] = [[], 0, new Set()]
      return result
    }
    let at = 0
    for await (const [number, packed] of segments.read(this.#numbersHolding(commits))) {
      const start = segments.startOf(number)
      const end = segments.startOf(number + 1)
      const from = at
      while (commits[at] < end) at++
      // A whole segment that is large enough to compress well goes as it is.
      if (at - from === end - start && packed.length > SEGMENT_TARGET_BYTES / 256) {
        if (run.length > 0) yield finishRun()
        yield { packed, commits: at - from }
        continue
      }
      const all = signedCommits(unpackSegment(packed))
      const wanted = commits.slice(from, at).map((commit) => all[commit - start])
      const sizeBytes = wanted.reduce((sum, { commit }) => sum + sizeInSegment(commit), 0)
      const newAuthors = new Set(wanted.map(({ commit }) => commit.author.key))
      const fits =
        runBytes + sizeBytes <= SEGMENT_TARGET_BYTES &&
        run.length + wanted.length <= SEGMENT_TARGET_COMMITS &&
        authors.size + newAuthors.size <= LIMITS.segmentAuthors
      if (!fits && run.length > 0) yield finishRun()
      for (const signed of wanted) run.push(signed)
      for (const key of newAuthors) authors.add(key)
      runBytes += sizeBytes
    }
    if (run.length > 0) yield finishRun()
  }

  /** Makes the commit that these ops would be, on top of all heads. It enters the log only with `accept`. */
  propose(ops: readonly Op[], { timeMs, message, actor }: CommitNote): Entered {
    const { dag } = this
    // A loose commit has seen all there is: a peer's segment would have sealed it.
    const last = this.#loose.at(-1)
    const parents = last ? [last.hash] : dag.heads.map((head) => dag.hashes.bytesAt(head)).sort(compareBytes)
    const commit = makeCommit({ author: this.identity, parents, timeMs, message, actor, body: encodeOps(ops) })
    this.#proposed = { index: dag.size, commit, ops }
    return this.#proposed
  }

  withdrawProposal(): void {
    this.#proposed = undefined
  }

  /** For a proposal whose ops the writer has checked and applied, and whose role this replica holds. */
  accept({ commit, ops }: Entered): void {
    const { dag } = this
    const parents = dag.heads.length === 1 ? dag.heads : commit.parents.map((parent) => dag.hashes.find(parent))
    this.members.add(dag.append(commit, parents), ops)
    this.#addLoose(commit)
  }

  /** Adds a local commit through the door, as if it were a peer's. */
  write(ops: readonly Op[], note: CommitNote): Arrival {
    const { commit } = this.propose(ops, note)
    const entered = admit(this.dag, this.members, [commit], false)
    this.#addLoose(commit)
    return this.#arrive(entered)
  }

  /** Adds a peer's segment. If it throws, with the reason, the log is as before. */
  receive(packed: Uint8Array): Arrival {
    const segment = unpackSegment(packed)
    checkSignatures(segment, graphIdFor(this.dag, segment.commits))
    this.seal()
    const entered = admit(this.dag, this.members, segment.commits, false)
    if (entered.length === segment.commits.length) this.segments.append(this.dag.size, packed)
    else if (entered.length > 0) {
      const fresh = new Set(entered.map(({ commit }) => commit))
      this.segments.append(
        this.dag.size,
        packSegment(joinCommits(signedCommits(segment).filter(({ commit }) => fresh.has(commit)))),
      )
    }
    return this.#arrive(entered)
  }

  /** Adds the next stored segment at start-up. It was checked when it came, and its checksum holds. */
  replay(packed: Uint8Array): Arrival {
    const entered = admit(this.dag, this.members, unpackSegment(packed).commits, true)
    this.segments.append(this.dag.size)
    return this.#arrive(entered)
  }

  /** Signs and packs the loose commits. */
  seal(): void {
    const commits = this.#loose
    if (commits.length === 0) return
    const signatures = new Map([
      [commits.length - 1, signCommit(this.identity, this.graphId, commits[commits.length - 1])],
    ])
    this.segments.append(
      this.segments.startOf(this.segments.count) + commits.length,
      packSegment({ commits, signatures }),
    )
    this.#loose = []
    this.#looseBytes = 0
  }

  /** Resolves once every commit so far is signed and stored. */
  flush(): Promise<void> {
    return this.segments.flush()
  }

  save(out: SnapshotWriter): void {
    this.seal()
    this.dag.save(out)
    this.members.save(out)
    this.segments.save(out)
  }

  load(from: SnapshotReader): void {
    this.dag.load(from)
    this.members.load(from)
    this.segments.load(from)
  }

  #addLoose(commit: Commit): void {
    const sizeBytes = sizeInSegment(commit)
    if (this.#looseBytes + sizeBytes > SEGMENT_TARGET_BYTES || this.#loose.length === SEGMENT_TARGET_COMMITS)
      this.seal()
    this.#loose.push(commit)
    this.#looseBytes += sizeBytes
    this.#proposed = undefined
  }

  #arrive(entered: readonly Entered[]): Arrival {
    const first = entered[0]?.index ?? this.dag.size
    const changed = this.members.recount(first)
    return { entered, recounted: changed.filter((commit) => commit < first) }
  }

  #numbersHolding(commits: readonly CommitIndex[]): number[] {
    const numbers: number[] = []
    let end = 0
    for (const commit of commits) {
      if (commit < end) continue
      const number = this.segments.segmentOf(commit)
      numbers.push(number)
      end = this.segments.startOf(number + 1)
    }
    return numbers
  }
}

/** A grant by this log's key, with its proof. */
export function grantOp(log: Log, key: PublicKey, role: Role, name: string | null = null): Op {
  return { kind: 'grant', key, role, name, proof: signGrant(log.identity, log.graphId, key, role) }
}
