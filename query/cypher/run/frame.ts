import { NONE } from '../../../core/key-table.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { QueryContext, QueryStats, Step } from '../../execution.ts'
import { checkDeadline, reserve } from '../../values/budget.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Deletions } from './delete.ts'

/** What LOAD CSV or LOAD JSON asks for. */
export interface LoadRequest {
  readonly format: 'csv' | 'json'
  readonly source: string
  readonly headers: boolean
  readonly delimiter: string
}

/** Gives the rows of a file or URL, each as a program would pass it for a parameter. */
export type Loader = (request: LoadRequest) => AsyncIterable<unknown>

/** All that belongs to one run of a statement. */
export interface Run {
  readonly context: QueryContext
  /** At the positions that the compiler's `parameters` gives. */
  readonly params: readonly QueryValue[]
  readonly stats: QueryStats
  readonly rows: unknown[]
  readonly loader: Loader | undefined
  warn(message: string): void
}

const SLICE_MS = 10
const BATCH_ROWS = 4096
/** The clock is read once per tank of fuel. A tank grows while rows are cheap, and shrinks when they are dear. */
const FIRST_TANK = 64
const LARGEST_TANK = 2048

/**
 * The current row, and the run that it belongs to. Compiled closures hold their frame, so a frame serves one run
 * at a time and is then kept for the next.
 */
export class Frame {
  /** By variable id: the slot of each node or edge variable, NONE for null. */
  readonly slots: Int32Array
  /** By variable id: the value of each other variable. */
  readonly values: QueryValue[]
  /** A place in `slots` that belongs to no variable. */
  readonly spareId: number
  run!: Run
  /** What to return from `step` when a step pauses for more than the end of its time slice. */
  request: Step | undefined
  deletions: Deletions | undefined
  /** Work left until the next look at the clock, in units of about one cheap row. */
  fuel = 0

  #tank = FIRST_TANK
  #refuelledMs = 0
  #sliceEndMs = 0
  #heapCheckMs = 0
  #batchEnd = 0
  readonly #cleanups: (() => void)[] = []

  constructor(
    readonly graph: Graph,
    variableCount: number,
  ) {
    this.spareId = variableCount
    this.slots = new Int32Array(variableCount + 1).fill(NONE)
    this.values = Array.from({ length: variableCount }, () => null)
  }

  begin(run: Run): void {
    this.run = run
    this.#tank = FIRST_TANK
    this.#heapCheckMs = 0
  }

  beginSlice(): void {
    this.request = undefined
    this.fuel = this.#tank
    this.#refuelledMs = 0
    this.#batchEnd = this.run.rows.length + BATCH_ROWS
  }

  /** Call it once per unit of work. True means that the caller must pause. */
  tick(): boolean {
    return --this.fuel < 0 && this.#refuel()
  }

  /** Calls `cleanup` when this run ends, in whatever way. */
  defer(cleanup: () => void): void {
    this.#cleanups.push(cleanup)
  }

  end(): void {
    for (let cleanup = this.#cleanups.pop(); cleanup; cleanup = this.#cleanups.pop()) cleanup()
    const { values } = this
    for (let i = 0; i < values.length; i++) values[i] = null
    this.deletions = undefined
    this.run = undefined as never
  }

  #refuel(): boolean {
    const nowMs = performance.now()
    const { context, rows } = this.run
    if (nowMs > context.deadlineMs) checkDeadline(context)
    // A query that ends on its first tank never reads the clock.
    if (this.#refuelledMs === 0) this.#sliceEndMs = nowMs + SLICE_MS
    else this.#tank = nowMs - this.#refuelledMs > 1 ? (this.#tank >> 3) + 1 : Math.min(2 * this.#tank, LARGEST_TANK)
    this.#refuelledMs = nowMs
    this.fuel = this.#tank
    if (nowMs > this.#heapCheckMs) {
      if (this.#heapCheckMs > 0) reserve(0, 'The query')
      this.#heapCheckMs = nowMs + SLICE_MS / 2
    }
    return nowMs > this.#sliceEndMs || rows.length >= this.#batchEnd
  }
}
