import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { Replica } from '../../replica/replica.ts'
import { failingAs } from './failures.ts'

// A bookmark names a commit, so a client reads its own writes on whichever replica it reaches.

const prefixOf = (db: Replica) => `weft:${db.id.slice(0, 16)}:`

export function bookmarkOf(db: Replica, commit: Hash | null): string | undefined {
  return commit === null ? undefined : prefixOf(db) + commit
}

/** Bookmarks of other graphs are passed over, since drivers pool them. */
export function checkBookmarks(db: Replica, bookmarks: readonly string[]): void {
  const prefix = prefixOf(db)
  for (const bookmark of bookmarks) {
    const commit = bookmark.slice(prefix.length)
    if (!bookmark.startsWith(prefix) || !/^[0-9a-f]{64}$/.test(commit) || db.kernel.log.dag.find(commit) >= 0) continue
    const problem = `A bookmark names the commit ${commit.slice(0, 12)}, which this replica doesn't have yet.`
    throw failingAs('aheadOfReplica', new WeftError('UNKNOWN_VERSION', `${problem} Try again once it has synced.`))
  }
}
