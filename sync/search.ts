import { malformed } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Dag } from '../oplog/dag.ts'
import type { KnownCommits } from './known.ts'
import type { Answer, Question } from './messages.ts'

const EVEN_SAMPLES = 32

/** The log at one moment. It is shown to a peer only once all of it is stored. */
export interface LogState {
  readonly size: number
  readonly heads: readonly CommitIndex[]
  readonly authorTips: readonly (readonly CommitIndex[])[]
}

export function stateOf({ size, heads, authorTips }: Dag): LogState {
  return { size, heads, authorTips: authorTips.slice() }
}

export function answerQuestions(dag: Dag, state: LogState, questions: readonly Question[]): Answer[] {
  const tipsByKey = new Map(state.authorTips.map((tips, number) => [dag.authors[number].key, tips]))
  return questions.map(({ author, hashes }) => {
    const held = hashes.map((hash) => dag.hashes.find(hash)).map((commit) => commit !== NONE && commit < state.size)
    const tips = held.includes(false) ? (tipsByKey.get(author) ?? []) : []
    return { held, tips: tips.map((tip) => dag.hashes.bytesAt(tip)) }
  })
}

/**
 * Finds exactly which of our commits a peer holds, when each side has heads that the other lacks.
 *
 * An author's commits usually form one line, so either the peer holds our tip or we hold the peer's, and one round
 * settles it. If neither holds the other's, the key has forked, and further rounds close in on the place:
 *
 *     1 - 2 - 3 - 4 - 5 - 6      ours
 *              \
 *               7 - 8            the peer's
 */
export class Search {
  /** By author, the commits to ask about now. */
  #asked: Map<PublicKey, readonly CommitIndex[]>
  /** By forked author, the commits that the peer may or may not hold. */
  #doubtful: Map<PublicKey, CommitIndex[]> | undefined

  constructor(
    private readonly dag: Dag,
    private readonly state: LogState,
    private readonly known: KnownCommits,
  ) {
    const open = state.authorTips.map((tips) => tips.filter((tip) => !known.has(tip))).filter((tips) => tips.length > 0)
    this.#asked = new Map(open.map((tips) => [dag.authorOf(tips[0]).key, tips]))
  }

  /** Empty once the search is over. */
  get questions(): Question[] {
    const { hashes } = this.dag
    return Array.from(this.#asked, ([author, commits]) => ({ author, hashes: commits.map((at) => hashes.bytesAt(at)) }))
  }

  /** Adds what the answers show to the known commits, and picks the next questions. */
  learn(answers: readonly Answer[]): void {
    const { dag, known } = this
    const asked = [...this.#asked]
    if (answers.length !== asked.length || asked.some(([, commits], i) => commits.length !== answers[i].held.length)) {
      throw malformed("the answers don't fit the questions")
    }
    const lackedByAuthor = new Map<PublicKey, CommitIndex[]>()
    for (const [i, [author, commits]] of asked.entries()) {
      const { held, tips } = answers[i]
      const theirs = tips.map((tip) => dag.hashes.find(tip))
      const lacked = commits.filter((_, at) => !held[at])
      known.add([...commits.filter((_, at) => held[at]), ...theirs.filter((tip) => tip !== NONE)])
      if (theirs.includes(NONE) || (this.#doubtful && lacked.length === 0)) lackedByAuthor.set(author, lacked)
    }
    const doubtful = this.#doubtful ?? this.#unknownCommitsOf([...lackedByAuthor.keys()])
    this.#doubtful = new Map()
    this.#asked = new Map()
    for (const [author, lacked] of lackedByAuthor) {
      const left = (doubtful.get(author) ?? []).filter(
        (commit) => !known.has(commit) && !lacked.some((older) => dag.isSeenBy(older, commit)),
      )
      if (left.length === 0) continue
      this.#doubtful.set(author, left)
      this.#asked.set(author, samplesOf(left))
    }
  }

  #unknownCommitsOf(authors: readonly PublicKey[]): Map<PublicKey, CommitIndex[]> {
    const commits = new Map(authors.map((author): [PublicKey, CommitIndex[]] => [author, []]))
    if (authors.length === 0) return commits
    for (const commit of this.known.missing(this.state.size)) commits.get(this.dag.authorOf(commit).key)?.push(commit)
    return commits
  }
}

/** Doubling distances from the newest find a recent fork at once. The even ones bound the rounds for an old one. */
function samplesOf(commits: readonly CommitIndex[]): CommitIndex[] {
  const samples = new Set<CommitIndex>()
  for (let back = 1; back <= commits.length; back *= 2) samples.add(commits[commits.length - back])
  for (let i = 0; i < EVEN_SAMPLES; i++) samples.add(commits[Math.floor((i * commits.length) / EVEN_SAMPLES)])
  return [...samples].sort((a, b) => a - b)
}
