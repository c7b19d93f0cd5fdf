import { platform } from '#platform'
import { equalBytes, toHex } from '../core/bytes.ts'
import type { Commit } from '../core/commit.ts'
import { type ErrorCode, WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import { Identity } from '../core/signature.ts'
import { digestOf } from '../materialize/digest.ts'
import { Materializer } from '../materialize/materializer.ts'
import { admit, differentGraphs, graphIdFor } from '../oplog/admission.ts'
import { Log } from '../oplog/log.ts'
import { type Segment, unpackSegment } from '../oplog/segment.ts'
import { countSegments, readSegments } from '../oplog/segment-file.ts'
import { MemoryStore, type Store, unlessDamaged } from '../oplog/store.ts'
import { checkSignatures } from '../oplog/vouching.ts'
import { commitsStartingWith } from './hash-prefix.ts'
import { abbreviate } from './ledger.ts'
import { type Fork, Oddities, type Skew } from './oddities.ts'

/** Something that makes a log untrustworthy. */
export interface Problem {
  readonly code: ErrorCode
  readonly message: string
  /** The first bad commit, where one can be named. */
  readonly commit: Hash | null
  /** The segment that holds it, counted from 0 in the order of storing. */
  readonly segment: number | null
}

export interface Verification {
  /** True if there is no problem. Forks and skewed clocks are none. */
  readonly ok: boolean
  /** How many commits passed. */
  readonly commits: number
  readonly problems: Problem[]
  /** The heads of the commits that passed. Note them, to give them as `expect` later. */
  readonly heads: Hash[]
  /** Of the graph that a replay gave. Null if the replay could not be finished. */
  readonly digest: string | null
  readonly forks: Fork[]
  readonly skewed: Skew[]
}

export interface Expectations {
  /** Commits that the log must hold: hashes, or prefixes of them. */
  readonly expect: readonly string[]
  readonly nowMs: number
  /** The graph that the log is said to be of. */
  readonly graph?: Hash
  /** What an open replica holds in memory, for comparing. */
  readonly live?: { readonly log: Log; readonly segments: number; readonly digest: string }
}

const SLICE_MS = 20

/** Checks a stored log from its first byte, through the door that a peer's commits take. It writes nothing. */
export function verifyStore(store: Store, expectations: Expectations): Promise<Verification> {
  return new Verifier(store, expectations).run(storedSegments(store, expectations.live?.segments), true)
}

/** As `verifyStore`, for segments that lie in no store. */
export function verifySegments(segments: AsyncIterable<Uint8Array>, expectations: Expectations): Promise<Verification> {
  return new Verifier(new MemoryStore(), expectations).run(segments, false)
}

/** Stops at the first fault, since all that follows builds on it. */
class Verifier {
  readonly #log: Log
  readonly #state: Materializer
  readonly #oddities: Oddities
  readonly #problems: Problem[] = []
  /** The commit that is being checked, once it is known which. */
  #suspect: Hash | null = null

  constructor(
    store: Store,
    private readonly expectations: Expectations,
  ) {
    this.#log = new Log(store, new Identity(), false)
    this.#state = new Materializer(this.#log)
    this.#oddities = new Oddities(this.#log.dag, expectations.nowMs)
  }

  async run(segments: AsyncIterable<Uint8Array>, stored: boolean): Promise<Verification> {
    const log = this.#log
    const { dag, members } = log
    const { settings, graph } = this.#state
    let digest: string | null = null
    try {
      let sliceEndMs = 0
      for await (const packed of segments) {
        await this.#add(packed, stored)
        if (performance.now() < sliceEndMs) continue
        await platform.nextTurn()
        sliceEndMs = performance.now() + SLICE_MS
      }
      digest = digestOf(graph)
      this.#checkWhole(digest)
    } catch (error) {
      if (!(error instanceof WeftError) || error.code === 'STORAGE_FAILED') throw error
      this.#reportSegment(error)
    }
    const nameOf = (key: string) =>
      settings.nameOf(key) ?? members.grantedName(key, (a, b) => log.compare(a, b)) ?? null
    const problems = this.#problems
    const heads = log.hashesOf(dag.heads)
    return { ok: problems.length === 0, commits: dag.size, problems, heads, digest, ...this.#oddities.report(nameOf) }
  }

  async #add(packed: Uint8Array, stored: boolean): Promise<void> {
    const { dag, members, segments } = this.#log
    const state = this.#state
    const first = dag.size
    const segment = unpackSegment(packed)
    this.#compareWithLive(segment.commits)
    this.#checkSignatures(segment)
    const entered = segment.commits.flatMap((commit) => {
      try {
        return admit(dag, members, [commit], false)
      } catch (error) {
        this.#suspect = toHex(commit.hash)
        throw error
      }
    })
    if (entered.length < segment.commits.length) throw new WeftError('MALFORMED', 'It repeats an earlier commit.')
    segments.append(dag.size, stored ? undefined : packed)
    const recounted = members.recount(first).filter((commit) => commit < first)
    state.savepoint()
    for (const { index, ops } of entered) {
      this.#oddities.note(index)
      state.applyCommit(ops, index)
    }
    if (recounted.length > 0) await state.recount(recounted)
    await state.settle()
    state.publish()
  }

  /** A changed commit changes the hashes of all that follow, so a signature would fail only further on. */
  #compareWithLive(commits: readonly Commit[]): void {
    const live = this.expectations.live?.log.dag
    const first = this.#log.dag.size
    const changed = commits.findIndex(({ hash }, i) => live && !equalBytes(hash, live.hashes.bytesAt(first + i)))
    if (!live || changed < 0) return
    this.#suspect = first + changed < live.size ? live.hashOf(first + changed) : toHex(commits[changed].hash)
    throw new WeftError('DAMAGED', 'What is stored is not the commit that this replica took in.')
  }

  #checkSignatures(segment: Segment): void {
    try {
      checkSignatures(segment, graphIdFor(this.#log.dag, segment.commits))
    } catch (error) {
      const hashes = segment.commits.map(({ hash }) => toHex(hash))
      this.#suspect = hashes.find((hash) => (error as Error).message.includes(abbreviate(hash))) ?? hashes[0]
      throw error
    }
  }

  #reportSegment({ code, message }: WeftError): void {
    const { dag, segments } = this.#log
    const live = this.expectations.live?.log.dag
    const commit = this.#suspect ?? (live && dag.size < live.size ? live.hashOf(dag.size) : null)
    const lastGood = dag.size > 0 ? `, after commit ${abbreviate(dag.hashOf(dag.size - 1))}` : ''
    const place = `Segment ${segments.count} is bad${commit ? `, from commit ${abbreviate(commit)}` : lastGood}.`
    this.#problems.push({ code, message: `${place} ${message}`, commit, segment: segments.count })
  }

  #checkWhole(digest: string): void {
    const { dag } = this.#log
    const { live, expect, graph } = this.expectations
    const report = (code: ErrorCode, message: string) =>
      this.#problems.push({ code, message, commit: null, segment: null })
    if (graph && dag.size > 0 && graph !== dag.hashOf(0))
      report('DIFFERENT_GRAPH', differentGraphs(graph, dag.hashOf(0)).message)
    if (live && live.digest !== digest) {
      const problem = `The log gives the digest ${abbreviate(digest)}, but the replica shows ${abbreviate(live.digest)}.`
      report('DAMAGED', `${problem} Its checkpoint is wrong: \`weft repair\` rebuilds the graph from the log.`)
    }
    for (const hash of expect) if (commitsStartingWith(dag, hash).length === 0) this.#problems.push(missingHead(hash))
  }
}

export function missingHead(hash: string): Problem {
  const message = `The expected commit ${abbreviate(hash)} is not there. The log was cut off, or never had it.`
  return { code: 'UNKNOWN_VERSION', message, commit: hash, segment: null }
}

/** Gives every segment before the first that can't be read, and then throws. */
async function* storedSegments(store: Store, known: number | undefined): AsyncIterable<Uint8Array> {
  // With a gap there is no count, and reading goes on until it meets the gap.
  const count = known ?? (await unlessDamaged(countSegments(store))) ?? Number.POSITIVE_INFINITY
  let next = 0
  for (let batch = 1024; next < count; ) {
    try {
      const numbers = Array.from({ length: Math.min(batch, count - next) }, (_, i) => next + i)
      for await (const [number, packed] of readSegments(store, numbers)) {
        yield packed
        next = number + 1
      }
    } catch (error) {
      // A batch fails as a whole, so the culprit is sought one by one.
      if (batch === 1) throw error
      batch = 1
    }
  }
}
