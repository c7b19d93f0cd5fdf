import { quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import type { Op } from '../core/ops.ts'
import { abbreviate, attribution, type Ledger } from './ledger.ts'

/** Later work that an undoing would write over, or can't get past. */
export interface Obstacle {
  /** Starts a sentence: "node 'ada': 'born' was written". */
  readonly what: string
  readonly commit: CommitIndex
}

/** The ops that undo something even so, and what stands in their way. */
export interface Plan {
  readonly ops: Op[]
  readonly obstacles: Obstacle[]
}

const NAMED_OBSTACLES = 20

/** The plan's ops. Unless forced, throws CONFLICT and names the obstacles. `task` reads: "revert commit 3f9a1c". */
export function opsToCarryOut(ledger: Ledger, { ops, obstacles }: Plan, task: string, force: boolean): Op[] {
  if (force || obstacles.length === 0) return ops
  const lines = obstacles.slice(0, NAMED_OBSTACLES).map(({ what, commit: index }) => {
    const { commit, author, authorName } = attribution(ledger, index)
    return `\n  ${what} in ${abbreviate(commit)} by ${authorName === null ? abbreviate(author) : quote(authorName)}`
  })
  if (obstacles.length > NAMED_OBSTACLES) lines.push(`\n  and ${obstacles.length - NAMED_OBSTACLES} more`)
  const remedy = 'Undo that work first, or use force (--force) to go ahead.'
  throw new WeftError('CONFLICT', `Later work is in the way, so Weft didn't ${task}:${lines.join('')}\n${remedy}`)
}
