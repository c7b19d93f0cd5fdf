import { withRoom } from '../core/bytes.ts'
import type { CommitIndex } from '../core/history.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'

/** A set of commits that holds the ancestors of each: all up to `floor`, and each chain up to its tip. */
export interface Past {
  floor: CommitIndex
  readonly tips: Map<number, CommitIndex>
}

/**
 * Answers "is A in B's past?" without walking the log.
 *
 *     0 - 1 - 2 - 4 - 6      chain 0       Commit 5 has floor 1 (it lacks 2), and lies on chain 1.
 *          \       /                       Commit 6 has seen all before it, so its floor is 6,
 *           3 ---- 5         chain 1       and it needs no vector. That is the common case.
 *
 * The DAG is cut into chains, in each of which a commit has seen all earlier ones. A commit's past is its floor,
 * its own chain, and a version vector for the other chains. Only entries above the floor are kept, and
 * a commit with one parent on its own chain shares that parent's vector.
 */
export class Ancestry {
  #size = 0
  #chains: Int32Array = new Int32Array(0)
  #floors: Int32Array = new Int32Array(0)
  /** Where each commit's vector lies in the pool: a length, then that many tips, in the order of their chains. */
  #vectors: Int32Array = new Int32Array(0)
  /** Starts with the empty vector. */
  #pool: Int32Array = new Int32Array(1)
  #poolUsed = 1
  #chainTips: CommitIndex[] = []

  isSeenBy(commit: CommitIndex, other: CommitIndex): boolean {
    if (commit >= other) return commit === other
    if (commit <= this.#floors[other]) return true
    const chains = this.#chains
    const chain = chains[commit]
    if (chain === chains[other]) return true
    const pool = this.#pool
    let low = this.#vectors[other] + 1
    for (let high = low + pool[low - 1]; low < high; ) {
      const middle = (low + high) >>> 1
      const tip = pool[middle]
      if (chains[tip] === chain) return tip >= commit
      if (chains[tip] < chain) low = middle + 1
      else high = middle
    }
    return false
  }

  /** These commits and their ancestors. */
  pastOf(commits: readonly CommitIndex[]): Past {
    const past: Past = { floor: -1, tips: new Map() }
    for (const commit of commits) past.floor = Math.max(past.floor, this.#floors[commit])
    const include = (tip: CommitIndex) => {
      if (!this.includes(past, tip)) past.tips.set(this.#chains[tip], tip)
    }
    for (const commit of commits) {
      include(commit)
      const start = this.#vectors[commit] + 1
      for (let i = start; i < start + this.#pool[start - 1]; i++) include(this.#pool[i])
    }
    while (past.floor + 1 < this.#size && this.includes(past, past.floor + 1)) past.floor++
    return past
  }

  includes({ floor, tips }: Past, commit: CommitIndex): boolean {
    return commit <= floor || commit <= (tips.get(this.#chains[commit]) ?? -1)
  }

  /** `previous` is the newest commits of the same author. Staying on their chain keeps chains about as few as authors. */
  append(parents: readonly CommitIndex[], seesAll: boolean, previous: readonly CommitIndex[]): void {
    const commit = this.#size
    const [parent] = parents
    if (seesAll) this.#push(commit === 0 ? 0 : this.#chains[previous.find(this.#endsChain) ?? commit - 1], commit, 0)
    else if (parents.length === 1 && previous.includes(parent) && this.#endsChain(parent)) {
      this.#push(this.#chains[parent], this.#floors[parent], this.#vectors[parent])
    } else {
      const past = this.pastOf(parents)
      const continued = previous.find((older) => this.#endsChain(older) && this.includes(past, older))
      const reused = continued ?? parents.find(this.#endsChain) ?? [...past.tips.values()].find(this.#endsChain)
      const chain = reused === undefined ? this.#chainTips.length : this.#chains[reused]
      const tips = [...past.tips]
        .filter(([other, tip]) => other !== chain && tip > past.floor)
        .sort(([a], [b]) => a - b)
      const vector = this.#poolUsed
      this.#pool = withRoom(this.#pool, vector + 1 + tips.length)
      this.#pool[this.#poolUsed++] = tips.length
      for (const [, tip] of tips) this.#pool[this.#poolUsed++] = tip
      this.#push(chain, past.floor, vector)
    }
  }

  /** Returns a function that takes back what is appended from now on. */
  savepoint(): () => void {
    const state = [this.#size, this.#poolUsed, this.#chainTips.slice()] as const
    return () => {
      ;[this.#size, this.#poolUsed, this.#chainTips] = state
    }
  }

  save(out: SnapshotWriter): void {
    for (const array of [this.#chains, this.#floors, this.#vectors]) out.array(array, this.#size)
    out.sharedArray(this.#pool, this.#poolUsed)
    out.values(this.#chainTips)
  }

  load(from: SnapshotReader): void {
    this.#chains = from.array(Int32Array)
    this.#floors = from.array(Int32Array)
    this.#vectors = from.array(Int32Array)
    this.#pool = from.array(Int32Array)
    this.#chainTips = from.values()
    this.#size = this.#chains.length
    this.#poolUsed = this.#pool.length
  }

  readonly #endsChain = (commit: CommitIndex): boolean => this.#chainTips[this.#chains[commit]] === commit

  #push(chain: number, floor: CommitIndex, vector: number): void {
    const commit = this.#size++
    if (commit >= this.#chains.length) {
      this.#chains = withRoom(this.#chains, this.#size)
      this.#floors = withRoom(this.#floors, this.#size)
      this.#vectors = withRoom(this.#vectors, this.#size)
    }
    this.#chains[commit] = chain
    this.#floors[commit] = floor
    this.#vectors[commit] = vector
    this.#chainTips[chain] = commit
  }
}
