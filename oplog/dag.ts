import { fromHex, toHex, withRoom } from '../core/bytes.ts'
import type { Author, Commit } from '../core/commit.ts'
import type { CommitIndex } from '../core/history.ts'
import { KeyTable } from '../core/key-table.ts'
import type { Hash } from '../core/ops.ts'
import type { PublicKey } from '../core/signature.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { Ancestry } from './ancestry.ts'

/** Every commit's hash, parents, author and time, in typed arrays. Messages and ops stay in the segments. */
export class Dag {
  readonly hashes = new KeyTable()
  readonly ancestry = new Ancestry()
  /** The commits with no child, in ascending order. Replaced, never changed. */
  heads: readonly CommitIndex[] = []
  /** In order of their first commit. */
  readonly authors: Author[] = []
  /** By author: its commits that no other of its commits has seen. Several, if the key has forked. */
  authorTips: (readonly CommitIndex[])[] = []

  readonly #authorNumbers = new Map<PublicKey, number>()
  #authorOf: Int32Array = new Int32Array(0)
  #times: Float64Array = new Float64Array(0)
  #parentStarts: Int32Array = new Int32Array(1)
  #parents: Int32Array = new Int32Array(0)

  get size(): number {
    return this.hashes.size
  }

  hashOf(commit: CommitIndex): Hash {
    return toHex(this.hashes.bytesAt(commit))
  }

  /** The commit's index, or NONE. */
  find(hash: Hash): CommitIndex {
    return this.hashes.find(fromHex(hash))
  }

  authorOf(commit: CommitIndex): Author {
    return this.authors[this.#authorOf[commit]]
  }

  timeOf(commit: CommitIndex): number {
    return this.#times[commit]
  }

  /** In the order of their hashes. */
  parentsOf(commit: CommitIndex): CommitIndex[] {
    return Array.from(this.#parents.subarray(this.#parentStarts[commit], this.#parentStarts[commit + 1]))
  }

  /** Whether `commit` is `other` or one of its ancestors. */
  isSeenBy(commit: CommitIndex, other: CommitIndex): boolean {
    return this.ancestry.isSeenBy(commit, other)
  }

  /** The commits below `end` that are neither in `known` nor ancestors of one, in ascending order. */
  outside(known: readonly CommitIndex[], end: CommitIndex = this.size): CommitIndex[] {
    const past = this.ancestry.pastOf(known)
    const commits: CommitIndex[] = []
    for (let commit = past.floor + 1; commit < end; commit++)
      if (!this.ancestry.includes(past, commit)) commits.push(commit)
    return commits
  }

  /** The commit must be new, and `parents` its parents' indexes. */
  append({ hash, author, timeMs }: Commit, parents: readonly CommitIndex[]): CommitIndex {
    const commit = this.hashes.add(hash)
    const number = this.#numberOf(author)
    const start = this.#parentStarts[commit]
    if (commit >= this.#times.length) {
      this.#times = withRoom(this.#times, commit + 1)
      this.#authorOf = withRoom(this.#authorOf, this.#times.length)
      this.#parentStarts = withRoom(this.#parentStarts, this.#times.length + 1)
    }
    if (start + parents.length > this.#parents.length) this.#parents = withRoom(this.#parents, start + parents.length)
    this.#authorOf[commit] = number
    this.#times[commit] = timeMs
    for (let i = 0; i < parents.length; i++) this.#parents[start + i] = parents[i]
    this.#parentStarts[commit + 1] = start + parents.length

    const heads = parents === this.heads ? [] : without(this.heads, parents)
    const previous = this.authorTips[number]
    this.ancestry.append(parents, heads.length === 0, previous)
    this.authorTips[number] =
      heads.length === 0 ? [commit] : [...previous.filter((tip) => !this.isSeenBy(tip, commit)), commit]
    this.heads = heads.length === 0 ? this.authorTips[number] : [...heads, commit]
    return commit
  }

  /** Returns a function that takes back what is appended from now on. */
  savepoint(): () => void {
    const { size, heads } = this
    const authorTips = this.authorTips.slice()
    const restoreAncestry = this.ancestry.savepoint()
    return () => {
      restoreAncestry()
      this.hashes.truncate(size)
      this.heads = heads
      this.authorTips = authorTips
      for (const { key } of this.authors.splice(authorTips.length)) this.#authorNumbers.delete(key)
    }
  }

  save(out: SnapshotWriter): void {
    this.hashes.save(out)
    this.ancestry.save(out)
    out.value([this.heads, this.authors.map(({ key }) => key), this.authorTips])
    out.array(this.#authorOf, this.size)
    out.sharedArray(this.#times, this.size)
    out.sharedArray(this.#parentStarts, this.size + 1)
    out.sharedArray(this.#parents, this.#parentStarts[this.size])
  }

  load(from: SnapshotReader): void {
    this.hashes.load(from)
    this.ancestry.load(from)
    const [heads, keys, authorTips] = from.value<[number[], string[], number[][]]>()
    for (const key of keys) this.#numberOf({ key, keyBytes: fromHex(key) })
    this.heads = heads
    this.authorTips = authorTips
    this.#authorOf = from.array(Int32Array)
    this.#times = from.array(Float64Array)
    this.#parentStarts = from.array(Int32Array)
    this.#parents = from.array(Int32Array)
  }

  #numberOf({ key, keyBytes }: Author): number {
    let number = this.#authorNumbers.get(key)
    if (number === undefined) {
      number = this.authors.push({ key, keyBytes: new Uint8Array(keyBytes) }) - 1
      this.#authorNumbers.set(key, number)
      this.authorTips.push([])
    }
    return number
  }
}

function without(commits: readonly CommitIndex[], others: readonly CommitIndex[]): CommitIndex[] {
  const set = others.length > 16 ? new Set(others) : undefined
  return commits.filter((commit) => !(set ? set.has(commit) : others.includes(commit)))
}
