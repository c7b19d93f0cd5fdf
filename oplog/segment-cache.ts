import { type Segment, sizeInSegment, unpackSegment } from './segment.ts'
import type { SegmentFile } from './segment-file.ts'

const CAPACITY_BYTES = 8 << 20
/** What a commit's objects take, beside its bytes. */
const COMMIT_OVERHEAD_BYTES = 400

/** The segments that were unpacked last, since paging through the log reads the same ones again and again. */
export class SegmentCache {
  readonly #entries = new Map<number, { segment: Segment; sizeBytes: number }>()
  #sizeBytes = 0

  constructor(private readonly file: SegmentFile) {}

  /** `numbers` ascends, and so does the result. */
  async *read(numbers: readonly number[]): AsyncIterable<readonly [number, Segment]> {
    // Held here, as reading the others may push them out.
    const cached = numbers.map((number) => this.#entries.get(number)?.segment)
    const missing = this.file.read(numbers.filter((_, i) => !cached[i]))[Symbol.asyncIterator]()
    for (const [i, number] of numbers.entries()) yield [number, cached[i] ?? this.#unpack((await missing.next()).value)]
  }

  #unpack([number, packed]: readonly [number, Uint8Array]): Segment {
    const segment = unpackSegment(packed)
    const sizeBytes = segment.commits.reduce((sum, commit) => sum + sizeInSegment(commit) + COMMIT_OVERHEAD_BYTES, 0)
    if (sizeBytes > CAPACITY_BYTES || this.#entries.has(number)) return segment
    this.#entries.set(number, { segment, sizeBytes })
    this.#sizeBytes += sizeBytes
    for (const [oldest, entry] of this.#entries) {
      if (this.#sizeBytes <= CAPACITY_BYTES) break
      this.#entries.delete(oldest)
      this.#sizeBytes -= entry.sizeBytes
    }
    return segment
  }
}
