import { withRoom } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { damaged, type Store, type StoreWrite } from './store.ts'

const PREFIX = 'segment/'
const READ_AHEAD = 256
const READ_AHEAD_BYTES = 4 << 20

function keyOf(number: number): string {
  return PREFIX + String(number).padStart(10, '0')
}

/** Counts the stored segments. They are numbered, because LevelDB drops a damaged record without a word. */
export async function countSegments(store: Store): Promise<number> {
  let count = 0
  for await (const keys of store.keys(PREFIX)) {
    for (const key of keys) if (key !== keyOf(count++)) throw damaged(`segment ${count - 1} is missing`)
  }
  return count
}

/** Reads segments straight from the store. `numbers` ascends. */
export async function* readSegments(
  store: Store,
  numbers: readonly number[],
): AsyncIterable<readonly [number, Uint8Array]> {
  // Small segments are fetched many at a time, and large ones few.
  for (let at = 0, count = 2; at < numbers.length; ) {
    const batch = numbers.slice(at, at + count)
    const values = await store.getMany(batch.map(keyOf))
    let sizeBytes = 0
    for (const [i, packed] of values.entries()) {
      if (!packed) throw damaged(`segment ${batch[i]} is missing`)
      sizeBytes += packed.length
      yield [batch[i], packed]
    }
    at += count
    count = sizeBytes < READ_AHEAD_BYTES ? Math.min(count * 2, READ_AHEAD) : Math.ceil(count / 2)
  }
}

/** The packed segments in order of arrival, and which commits each holds. Writes that wait together share a flush. */
export class SegmentFile {
  count = 0
  /** The commits below this are in the store. */
  storedCommits = 0
  /** Set once a write has failed. What is in memory is then ahead of the store for good. */
  failure: WeftError | undefined
  /** For each segment, one more than its last commit. */
  #ends: Int32Array = new Int32Array(0)
  /** The newest segments, until the store has them. */
  #unstored: Uint8Array[] = []
  #writing: Promise<void> | undefined
  #next: Promise<void> | undefined

  constructor(
    private readonly store: Store,
    private readonly flushes: boolean,
    /** Called just before each write, to append the commits that are still loose. */
    private readonly seal: () => void,
  ) {}

  /** The first commit of a segment. For `count`, the first commit that no segment holds. */
  startOf(number: number): CommitIndex {
    return number === 0 ? 0 : this.#ends[number - 1]
  }

  segmentOf(commit: CommitIndex): number {
    let low = 0
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >>> 1
      if (this.#ends[middle] <= commit) low = middle + 1
      else high = middle
    }
    return low
  }

  /** `packed` is left out for a segment that was read from the store. */
  append(end: CommitIndex, packed?: Uint8Array): void {
    this.#ends = withRoom(this.#ends, this.count + 1)
    this.#ends[this.count++] = end
    if (packed) this.#unstored.push(packed)
    else this.storedCommits = end
  }

  /** `numbers` ascends. */
  async *read(numbers: readonly number[]): AsyncIterable<readonly [number, Uint8Array]> {
    const unstored = this.#unstored.slice()
    const first = this.count - unstored.length
    yield* readSegments(
      this.store,
      numbers.filter((number) => number < first),
    )
    for (const number of numbers) if (number >= first) yield [number, unstored[number - first]]
  }

  /** Resolves once all that was appended or loose at the time of the call is stored. */
  flush(): Promise<void> {
    if (!this.#writing) return this.#write()
    const start = () => {
      this.#next = undefined
      return this.flush()
    }
    this.#next ??= this.#writing.then(start, start)
    return this.#next
  }

  save(out: SnapshotWriter): void {
    out.array(this.#ends, this.count)
  }

  load(from: SnapshotReader): void {
    this.#ends = from.array(Int32Array)
    this.count = this.#ends.length
    this.storedCommits = this.startOf(this.count)
  }

  #write(): Promise<void> {
    if (this.failure) return Promise.reject(this.failure)
    this.seal()
    const first = this.count - this.#unstored.length
    const writes = this.#unstored.map((packed, i): StoreWrite => [keyOf(first + i), packed])
    if (writes.length === 0) return Promise.resolve()
    this.#writing = this.store.write(writes, this.flushes).then(
      () => {
        this.#writing = undefined
        this.#unstored = this.#unstored.slice(writes.length)
        this.storedCommits = this.startOf(first + writes.length)
      },
      (cause) => {
        this.#writing = undefined
        const remedy =
          'The replica takes no more work. Remove the cause and open it again: it then shows what was stored.'
        this.failure = new WeftError('STORAGE_FAILED', `A write could not be stored. ${messageOf(cause)}. ${remedy}`, {
          cause,
        })
        throw this.failure
      },
    )
    return this.#writing
  }
}
