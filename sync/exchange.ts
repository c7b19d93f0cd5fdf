import { malformed } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { Dag } from '../oplog/dag.ts'
import type { Side } from './handshake.ts'
import { KnownCommits } from './known.ts'
import { type Message, type MessageOf, outOfTurn } from './messages.ts'
import { answerQuestions, type LogState, Search } from './search.ts'

/** What follows a batch of segments: `end` says that this is all, and `again` asks the peer for a batch and an `end`. */
export type Marker = 'end' | 'again'

/**
 * What two members say after the handshake, as a state machine without I/O.
 *
 * A side that holds all the other's heads knows exactly what that one lacks, and sends it. After its `end`, the other
 * is in the same position. If neither can start, the answerer first asks which of its commits the caller holds.
 */
export class Exchange {
  /** Set once it is known what the peer lacks. */
  maySend = false
  /** The `end` messages that the peer has sent. */
  peerEnds = 0
  /** What the peer holds or has been sent. It is never kept beyond one connection, as a last frame may be lost. */
  readonly #known: KnownCommits
  #marker: Marker | undefined
  #endsDue = 1
  #peerHeads: readonly Uint8Array[] | undefined
  #search: Search | undefined
  /** The heads of the peer's segment that is being stored. */
  #arriving: readonly Uint8Array[] = []

  constructor(
    private readonly dag: Dag,
    private readonly state: LogState,
    private readonly side: Side,
    private readonly live: boolean,
    /** What the peer has on its disk. */
    private readonly stored: KnownCommits,
  ) {
    this.#known = new KnownCommits(dag)
  }

  get opening(): Message | undefined {
    return this.side === 'answerer' ? this.#heads(false) : undefined
  }

  /** Takes any ordered message but a segment, and returns the reply. Throws MALFORMED for one that is out of turn. */
  step(message: Message): Message | undefined {
    const { kind } = message
    const peerHeads = this.#peerHeads
    if (!peerHeads) {
      if (kind === 'heads') return this.#onHeads(message)
    } else if (kind === 'ask' && this.side === 'caller' && !this.maySend) {
      return { kind: 'answer', answers: answerQuestions(this.dag, this.state, message.questions) }
    } else if (kind === 'answer' && this.#search) {
      this.#search.learn(message.answers)
      return this.#ask(this.#search)
    } else if (kind === 'end' && this.peerEnds < this.#endsDue && !this.#search) {
      if (this.peerEnds++ === 0 && !this.#learn(peerHeads)) throw malformed('the peer named heads that it did not send')
      return this.maySend ? undefined : this.#startSending()
    } else if (kind === 'again' && this.side === 'answerer' && this.live && this.peerEnds > 0) {
      this.#marker = 'end'
      return undefined
    }
    throw outOfTurn(kind)
  }

  /** Returns whether the segment holds anything new. In a mesh it often doesn't, and then needs no checking. */
  beforeSegment({ heads }: MessageOf<'segment'>): boolean {
    if (!this.#peerHeads || (this.peerEnds > 0 && !this.live)) throw outOfTurn('segment')
    if (heads.length === 0) throw malformed('a segment names no heads')
    this.#arriving = heads
    return heads.some((head) => this.dag.hashes.find(head) === NONE)
  }

  afterSegment(): void {
    if (!this.#learn(this.#arriving)) throw malformed('a segment lacks the heads that it names')
    this.#arriving = []
  }

  /** For a live caller. The round is over once `peerEnds` reaches the count returned. */
  startRound(): number {
    this.#marker = 'again'
    return ++this.#endsDue
  }

  /** The marker that is owed, if any. Take it before fixing the batch that it will follow. */
  takeMarker(): Marker | undefined {
    const marker = this.#marker
    this.#marker = undefined
    return marker
  }

  /** The commits below `end` to send now. They then count as known. */
  takeBatch(end: CommitIndex): CommitIndex[] {
    // A merge is announced before it returns, and what the peer has just sent must not go back to it.
    this.#learn(this.#arriving)
    const commits = this.#known.missing(end)
    this.#known.addBelow(end)
    return commits
  }

  #onHeads({ heads, holdsYours }: MessageOf<'heads'>): Message | undefined {
    this.#peerHeads = heads
    const holdsTheirs = this.#learn(heads)
    if (holdsTheirs) this.#startSending()
    if (this.side === 'caller') return this.#heads(holdsTheirs)
    return holdsTheirs || holdsYours ? undefined : this.#ask(new Search(this.dag, this.state, this.#known))
  }

  #heads(holdsYours: boolean): Message {
    return { kind: 'heads', heads: this.state.heads.map((head) => this.dag.hashes.bytesAt(head)), holdsYours }
  }

  #ask(search: Search): Message | undefined {
    const { questions } = search
    this.#search = questions.length > 0 ? search : undefined
    return this.#search ? { kind: 'ask', questions } : this.#startSending()
  }

  #startSending(): undefined {
    this.maySend = true
    this.#marker = 'end'
    // The peer may have been restored from a backup, and hold less than it once did.
    this.stored.load(this.#known.save())
  }

  /** Notes that the peer holds these commits. Returns whether we hold them all too. */
  #learn(hashes: readonly Uint8Array[]): boolean {
    const commits = hashes.map((hash) => this.dag.hashes.find(hash)).filter((commit) => commit !== NONE)
    this.#known.add(commits)
    this.stored.add(commits)
    return commits.length === hashes.length
  }
}
