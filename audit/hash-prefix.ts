import { withRoom } from '../core/bytes.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import { HASH_BYTES } from '../core/ops.ts'
import type { Dag } from '../oplog/dag.ts'

/** The fewest digits that can name a commit: the two bytes that the index goes by. */
export const HASH_PREFIX = /^[0-9a-f]{4,64}$/i

/** Links the commits whose hashes share their first two bytes. Built on first use, and extended as the log grows. */
class PrefixIndex {
  readonly #newest = new Int32Array(1 << 16).fill(NONE)
  #older: Int32Array = new Int32Array(0)
  #size = 0

  find(dag: Dag, prefix: string): CommitIndex[] {
    this.#older = withRoom(this.#older, dag.size)
    for (; this.#size < dag.size; this.#size++) {
      const hash = dag.hashes.bytesAt(this.#size)
      const bucket = (hash[0] << 8) | hash[1]
      this.#older[this.#size] = this.#newest[bucket]
      this.#newest[bucket] = this.#size
    }
    const matches: CommitIndex[] = []
    for (
      let commit = this.#newest[Number.parseInt(prefix.slice(0, 4), 16)];
      commit !== NONE;
      commit = this.#older[commit]
    )
      if (dag.hashOf(commit).startsWith(prefix)) matches.push(commit)
    return matches
  }
}

const indexes = new WeakMap<Dag, PrefixIndex>()

/** The commits whose hashes start with `text`. None, if it is no prefix of a hash. */
export function commitsStartingWith(dag: Dag, text: string): CommitIndex[] {
  if (!HASH_PREFIX.test(text)) return []
  const prefix = text.toLowerCase()
  if (prefix.length === 2 * HASH_BYTES) return [dag.find(prefix)].filter((commit) => commit !== NONE)
  const index = indexes.get(dag) ?? new PrefixIndex()
  indexes.set(dag, index)
  return index.find(dag, prefix)
}
