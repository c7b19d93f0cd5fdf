import type { Op } from './ops.ts'

/** A commit's position in one replica's log. Parents come first. It never leaves the replica. */
export type CommitIndex = number

/** What materializing asks of the log. */
export interface History {
  /** Whether `commit` is `other` or one of its ancestors. An open transaction has seen every commit. */
  isSeenBy(commit: CommitIndex, other: CommitIndex): boolean
  /** Orders commits by time, then by hash. Among concurrent writes, the highest wins. */
  compare(a: CommitIndex, b: CommitIndex): number
  /** Whether the commit's author had the right to make it, given all that the log holds. */
  counts(commit: CommitIndex): boolean
  /** Reads commits back. `commits` ascends, and so does the result. */
  opsOf(commits: readonly CommitIndex[]): AsyncIterable<readonly [CommitIndex, readonly Op[]]>
}
