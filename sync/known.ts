import type { CommitIndex } from '../core/history.ts'
import type { Past } from '../oplog/ancestry.ts'
import type { Dag } from '../oplog/dag.ts'

/** The commits of ours that a peer holds. With each commit, the set holds its ancestors. */
export class KnownCommits {
  #past: Past = { floor: -1, tips: new Map() }

  constructor(private readonly dag: Dag) {}

  has(commit: CommitIndex): boolean {
    return this.dag.ancestry.includes(this.#past, commit)
  }

  /** Adds these commits and their ancestors. */
  add(commits: readonly CommitIndex[]): void {
    const fresh = commits.filter((commit) => !this.has(commit))
    if (fresh.length === 0) return
    const { floor, tips } = this.dag.ancestry.pastOf(fresh)
    for (const [chain, tip] of tips) if (!this.has(tip)) this.#past.tips.set(chain, tip)
    this.addBelow(floor + 1)
  }

  addBelow(end: CommitIndex): void {
    const past = this.#past
    past.floor = Math.max(past.floor, end - 1)
    while (past.floor + 1 < this.dag.size && this.has(past.floor + 1)) past.floor++
  }

  /** The commits below `end` that the peer lacks, in ascending order, as `Log.pack` takes them. */
  missing(end: CommitIndex = this.dag.size): CommitIndex[] {
    const commits: CommitIndex[] = []
    for (let commit = this.#past.floor + 1; commit < end; commit++) if (!this.has(commit)) commits.push(commit)
    return commits
  }

  /** The count of leading commits that are all held, and then the newest of the others. */
  save(): number[] {
    const { floor, tips } = this.#past
    return [floor + 1, ...[...tips.values()].filter((tip) => tip > floor)]
  }

  /** Replaces the set with one that was saved. */
  load([end = 0, ...tips]: readonly number[]): this {
    const { size } = this.dag
    this.#past = { floor: Math.min(end, size) - 1, tips: new Map() }
    this.add(tips.filter((tip) => tip < size))
    return this
  }
}
