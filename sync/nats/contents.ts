import { platform } from '#platform'
import { concatBytes, toHex } from '../../core/bytes.ts'
import type { Commit } from '../../core/commit.ts'
import { type ErrorCode, malformed, WeftError } from '../../core/errors.ts'
import type { CommitIndex } from '../../core/history.ts'
import { NONE } from '../../core/key-table.ts'
import { LIMITS } from '../../core/limits.ts'
import type { Hash } from '../../core/ops.ts'
import { graphIdFor } from '../../oplog/admission.ts'
import { parentPositions, unpackSegment } from '../../oplog/segment.ts'
import { checkSignatures } from '../../oplog/vouching.ts'
import type { SyncHost } from '../transport.ts'
import { readPart } from './message.ts'
import type { Stream, StreamMessage } from './stream.ts'
import { type SavedWaiting, Waiting } from './waiting.ts'

/** Where a replica stopped reading a stream, and what it had found there. */
export interface Place {
  readonly epoch: string
  /** How many messages it read. */
  readonly messages: number
  /** The last of them, and its checksum. */
  readonly sequence: number
  readonly checksum: number
  readonly heads: readonly Hash[]
  readonly waiting?: SavedWaiting
}

const WARNINGS = 5
/** What a bad message causes. Any other failure is ours, and the message must be read again. */
const JUNK: readonly ErrorCode[] = [
  'MALFORMED',
  'INVALID_VALUE',
  'INVALID_SCHEMA',
  'LIMIT_EXCEEDED',
  'BAD_SIGNATURE',
  'NOT_ALLOWED',
  'DIFFERENT_GRAPH',
]

/**
 * What a stream holds, learned only by reading it: a server's acknowledgement proves nothing after a purge.
 * A commit is held once the stream has it and all its ancestors, soundly signed, so that a clone would get it.
 */
export class Contents {
  readonly epoch: string
  readonly waiting: Waiting
  messages: number
  sequence: number
  /** The commits held are these and their ancestors. */
  heads: readonly CommitIndex[]
  /** True while a message is being taken in, and for good if that failed. */
  busy = false
  /** Set once another graph's first commit has been met. */
  otherGraph: WeftError | undefined
  #checksum: number
  /** The last commits of the segment that is entering the log. */
  #arriving: readonly Commit[] = []
  #skipped = 0

  /** The replica must have the place's heads. */
  constructor(
    private readonly host: SyncHost,
    private readonly stream: Stream,
    place: Place,
  ) {
    this.epoch = place.epoch
    this.messages = place.messages
    this.sequence = place.sequence
    this.#checksum = place.checksum
    this.heads = place.heads.map((hash) => host.log.dag.find(hash))
    this.waiting = new Waiting(place.waiting)
  }

  get place(): Place {
    const { epoch, messages, sequence } = this
    const heads = this.host.log.hashesOf(this.heads)
    return { epoch, messages, sequence, checksum: this.#checksum, heads, waiting: this.waiting.save() }
  }

  /** A server that crashes can lose its newest messages, and then gives their numbers to others. */
  async isIntact(): Promise<boolean> {
    if (this.sequence === 0) return true
    const last = await this.stream.get(this.sequence)
    return last !== undefined && platform.crc32(last) === this.#checksum
  }

  /** The replica's commits below `end` that are not held, in ascending order. */
  lacking(end: CommitIndex): CommitIndex[] {
    const { dag } = this.host.log
    const arrived = this.#arriving.map(({ hash }) => dag.hashes.find(hash)).filter((commit) => commit !== NONE)
    return dag.outside([...this.heads, ...arrived], end)
  }

  /** Takes in the stream's next message, and all that waited for it. Resolves to the count of new commits. */
  async take(message: StreamMessage): Promise<number> {
    this.busy = true
    const ready: (readonly number[])[] = []
    let received = 0
    await this.#unlessJunk(message.sequence, () => {
      const sequences = this.waiting.addPart(readPart(message.data), message.sequence)
      if (sequences) ready.push(sequences)
    })
    for (let sequences = ready.pop(); sequences; sequences = ready.pop()) {
      const where = sequences
      const messages = await this.#fetch(where, message)
      await this.#unlessJunk(where[0], async () => {
        received += await this.#takeSegment(joinParts(messages), where, ready)
      })
    }
    this.messages++
    this.sequence = message.sequence
    this.#checksum = platform.crc32(message.data)
    this.busy = false
    return received
  }

  /** Stops early, with a gap, once the messages are more than a segment can be. */
  async #fetch(sequences: readonly number[], atHand: StreamMessage): Promise<(Uint8Array | undefined)[]> {
    const messages: (Uint8Array | undefined)[] = []
    let sizeBytes = 0
    for (const sequence of sequences) {
      if (sizeBytes > 2 * LIMITS.segmentBytes) return [undefined]
      messages.push(sequence === atHand.sequence ? atHand.data : await this.stream.get(sequence))
      sizeBytes += messages.at(-1)?.length ?? 0
    }
    return messages
  }

  /** Adds to `ready` the orphans that it frees. */
  async #takeSegment(packed: Uint8Array, sequences: readonly number[], ready: (readonly number[])[]): Promise<number> {
    const { dag } = this.host.log
    const segment = unpackSegment(packed)
    const { commits } = segment
    const positions = parentPositions(commits)
    const outside = commits.flatMap(({ parents }, i) => parents.filter((_, j) => positions[i][j] === NONE))
    const parent = outside.find((hash) => !this.#holds(dag.hashes.find(hash)))
    const isNews = commits.some(({ hash }) => dag.hashes.find(hash) === NONE)
    const isFirst = dag.size === 0
    // `receive` checks the rest. Before a clone has its genesis, no signature can be checked.
    if (!isFirst && (parent || !isNews)) checkSignatures(segment, graphIdFor(dag, commits))
    if (parent) {
      this.waiting.addOrphan({ sequences, parent: toHex(parent), author: commits[0].author.key })
      return 0
    }
    const inner = new Set(positions.flat())
    this.#arriving = commits.filter((_, position) => !inner.has(position))
    const received = isNews ? await this.host.receive(packed) : 0
    for (const { hash } of this.#arriving) this.#hold(dag.hashes.find(hash))
    this.#arriving = []
    if (this.waiting.orphans.size === 0) return received
    const freed = isFirst ? this.waiting.release() : commits.flatMap(({ hash }) => this.waiting.release(toHex(hash)))
    for (const orphan of freed) ready.push(orphan.sequences)
    return received
  }

  #holds(commit: CommitIndex): boolean {
    return commit !== NONE && this.heads.some((head) => this.host.log.dag.isSeenBy(commit, head))
  }

  #hold(commit: CommitIndex): void {
    if (this.#holds(commit)) return
    this.heads = [...this.heads.filter((head) => !this.host.log.dag.isSeenBy(head, commit)), commit]
  }

  async #unlessJunk(sequence: number, work: () => Promise<void> | void): Promise<void> {
    try {
      await work()
    } catch (cause) {
      this.#arriving = []
      this.host.checkOpen()
      if (!(cause instanceof WeftError)) throw cause
      const subject = `Message ${sequence} of the stream`
      if (cause.code === 'FORMAT_TOO_NEW')
        throw new WeftError(cause.code, `${subject} can't be read. ${cause.message}`, { cause })
      if (!JUNK.includes(cause.code)) throw cause
      if (cause.code === 'DIFFERENT_GRAPH') this.otherGraph ??= cause
      if (this.heads.length === 0 && this.otherGraph) return
      if (++this.#skipped <= WARNINGS) this.host.warn(`${subject} was skipped. ${cause.message}`)
      else if (this.#skipped === WARNINGS + 1) this.host.warn('More messages are skipped, with no further warning.')
    }
  }
}

function joinParts(messages: readonly (Uint8Array | undefined)[]): Uint8Array {
  const whole = messages.filter((data) => data !== undefined)
  if (whole.length < messages.length) throw malformed('its parts have left the stream, or are too many')
  return concatBytes(whole.map((data) => readPart(data).bytes))
}
