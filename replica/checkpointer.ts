import { messageOf } from '../core/errors.ts'
import { SnapshotWriter } from '../core/snapshot.ts'
import type { Materializer } from '../materialize/materializer.ts'
import { writeCheckpoint } from '../oplog/checkpoint.ts'
import type { Log } from '../oplog/log.ts'

// What a commit and a segment cost to replay, in ops.
const COMMIT_COST = 4
const SEGMENT_COST = 10
/** About half a second of replay, which only an open after a crash has to pay. */
const MIN_TAIL_COST = 150_000

/** Decides when the log's tail costs more to replay than a checkpoint does to write. */
export class Checkpointer {
  #ops = 0
  #commits: number
  #segments: number
  #writing: Promise<void> | undefined

  constructor(
    private readonly log: Log,
    private readonly materializer: Materializer,
    private readonly warn: (message: string) => void,
  ) {
    this.#commits = log.dag.size
    this.#segments = log.segments.count
  }

  count(ops: number): void {
    this.#ops += ops
  }

  /** After a change is published. Spaced by the graph's size, so that each write pays a fixed share. */
  consider(): void {
    if (!this.#writing && this.#isDue(MIN_TAIL_COST, 1 / 2)) void this.write()
  }

  /** Nothing else is waiting now, and the next open will be. */
  async close(): Promise<void> {
    await this.#writing
    if (this.#isDue(1000, 1 / 50)) await this.write()
  }

  /** Copies the state at once, and stores it while writers go on. Nothing may be unpublished. */
  write(): Promise<void> {
    const { log } = this
    const out = new SnapshotWriter()
    log.save(out)
    this.materializer.save(out)
    this.#ops = 0
    this.#commits = log.dag.size
    const segments = log.segments.count
    this.#segments = segments
    const writing = Promise.all([this.#writing, log.flush()])
      .then(() => writeCheckpoint(log.store, segments, out.pages()))
      .catch((error) =>
        this.warn(`A checkpoint could not be stored, so the next open will be slower. ${messageOf(error)}`),
      )
      .finally(() => {
        if (this.#writing === writing) this.#writing = undefined
      })
    this.#writing = writing
    return writing
  }

  #isDue(minimum: number, share: number): boolean {
    const { dag, segments, store } = this.log
    if (!store.durable) return false
    const { nodes, edges } = this.materializer.graph
    const tail = this.#ops + (dag.size - this.#commits) * COMMIT_COST + (segments.count - this.#segments) * SEGMENT_COST
    return tail >= minimum && tail >= (nodes.size + edges.size + dag.size) * share
  }
}
