import type { CommitIndex } from '../core/history.ts'
import type { Hash } from '../core/ops.ts'
import type { PublicKey } from '../core/signature.ts'
import type { Dag } from '../oplog/dag.ts'

/** One key has written two branches: its folder was copied or restored, or someone else has the key. */
export interface Fork {
  readonly author: PublicKey
  readonly authorName: string | null
  /** Two of its commits, neither of which has seen the other. */
  readonly commits: Hash[]
}

/** A key whose clock looks wrong. */
export interface Skew {
  readonly author: PublicKey
  readonly authorName: string | null
  /** Its first commit that is dated over an hour ahead of this machine's clock, or as far behind a parent. */
  readonly commit: Hash
  readonly time: Date
  readonly direction: 'ahead' | 'behind'
  /** How many of its commits are so dated. */
  readonly count: number
}

const TOLERANCE_MS = 3_600_000

/** Notes what is allowed in a log, but worth a look. Once for each key, so that the report stays short. */
export class Oddities {
  readonly #newest = new Map<PublicKey, CommitIndex>()
  readonly #forks = new Map<PublicKey, CommitIndex[]>()
  readonly #skews = new Map<PublicKey, { commit: CommitIndex; direction: Skew['direction']; count: number }>()

  constructor(
    private readonly dag: Dag,
    private readonly nowMs: number,
  ) {}

  /** Call it for each commit, in log order. */
  note(commit: CommitIndex): void {
    const { key } = this.dag.authorOf(commit)
    const previous = this.#newest.get(key) ?? commit
    this.#newest.set(key, commit)
    if (!this.dag.isSeenBy(previous, commit) && !this.#forks.has(key)) this.#forks.set(key, [previous, commit])
    const direction = this.#directionOf(commit)
    if (!direction) return
    const skew = this.#skews.get(key) ?? { commit, direction, count: 0 }
    skew.count++
    this.#skews.set(key, skew)
  }

  report(nameOf: (key: PublicKey) => string | null): { forks: Fork[]; skewed: Skew[] } {
    const { dag } = this
    const forks = Array.from(this.#forks, ([author, commits]) => ({
      author,
      authorName: nameOf(author),
      commits: commits.map((commit) => dag.hashOf(commit)).sort(),
    }))
    const skewed = Array.from(this.#skews, ([author, { commit, ...rest }]) => ({
      author,
      authorName: nameOf(author),
      commit: dag.hashOf(commit),
      time: new Date(dag.timeOf(commit)),
      ...rest,
    }))
    return { forks, skewed }
  }

  #directionOf(commit: CommitIndex): Skew['direction'] | undefined {
    const { dag } = this
    const isAhead = (other: CommitIndex) => dag.timeOf(other) > this.nowMs + TOLERANCE_MS
    if (isAhead(commit)) return 'ahead'
    // A parent from the future is to blame itself.
    const isFarAfter = (parent: CommitIndex) =>
      !isAhead(parent) && dag.timeOf(parent) > dag.timeOf(commit) + TOLERANCE_MS
    return dag.parentsOf(commit).some(isFarAfter) ? 'behind' : undefined
  }
}
