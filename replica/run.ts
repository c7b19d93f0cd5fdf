import { platform } from '#platform'
import { checkChoice, checkOptional, checkOptions, invalidArgument, isPlainObject } from '../core/arguments.ts'
import { INTEGER_MODES, type Integers } from '../core/convert.ts'
import { WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import type { GraphAccess } from '../materialize/graph.ts'
import type { Writer } from '../materialize/writer.ts'
import type { Execution, PreparedQuery, QueryContext, QueryStats, Row, Step } from '../query/execution.ts'
import type { Kernel } from './kernel.ts'
import { checkDuration } from './options.ts'
import type { Interrupt } from './turn.ts'

/** A query's parameters, by name. */
export type Params = Readonly<Record<string, unknown>>

/** @internal */
export const SUPERVISOR = Symbol('supervisor')

/** What a query takes inside a transaction too. */
export interface StatementOptions {
  /** In ms. Past it, the query fails with TIMEOUT and leaves nothing. */
  readonly timeout?: number
  /** Aborting it fails the query with ABORTED. */
  readonly signal?: AbortSignal
  /** Refuse a query that could write, with READ_ONLY. */
  readonly readOnly?: boolean
  readonly integers?: Integers
  /** @internal */
  readonly [SUPERVISOR]?: Supervisor
}

/** @internal A server's hold on a query that it runs for a client. */
export interface Supervisor extends Pick<QueryContext, 'transactions'> {
  /** A throw fails the query, before what that step wrote is committed. */
  afterStep(execution: Execution, step: Step): void
}

/** `R` is the caller's word for what a row holds. Nothing checks it. */
export interface QueryResult<R = Row> {
  readonly columns: string[]
  /** Keyed by column. */
  readonly rows: R[]
  readonly stats: QueryStats
  /** Null if nothing was written, and inside a transaction. */
  readonly commit: Hash | null
  /** For people: a label that nothing has, say. */
  readonly warnings: string[]
  /** After EXPLAIN or PROFILE. */
  readonly plan?: string
}

export const STATEMENT_KEYS = ['timeout', 'signal', 'readOnly', 'integers']
const SLICE_MS = 10
const MAX_TIMER_MS = 2 ** 31 - 1

/** One run of a query: its arguments, its clock, and its steps. Whoever makes it decides which graph it sees. */
export class Run {
  readonly query: PreparedQuery
  readonly #deadlineMs: number
  #execution: Execution | undefined
  #access: GraphAccess | undefined
  #sliceEndMs = 0

  constructor(
    private readonly kernel: Kernel,
    text: string,
    private readonly params: Params,
    private readonly options: StatementOptions,
    knownOptions: readonly string[],
  ) {
    if (typeof text !== 'string') throw invalidArgument('A query', 'a string', text)
    if (params !== null && !isPlainObject(params)) throw invalidArgument("A query's parameters", 'an object', params)
    checkStatementOptions(options, knownOptions)
    this.#deadlineMs = options.timeout === undefined ? Number.POSITIVE_INFINITY : performance.now() + options.timeout
    this.#checkStopped()
    this.query = kernel.engine.prepare(text, this.#deadlineMs)
    if (this.query.writes && options.readOnly) refuseWriter()
  }

  get execution(): Execution {
    return this.#execution as Execution
  }

  /** Ends a wait when the timeout passes or the signal fires. */
  get interrupt(): Interrupt | undefined {
    const { signal, timeout } = this.options
    if (!signal && timeout === undefined) return undefined
    return (stop) => {
      const abort = () => stop(this.#aborted())
      const waitMs = Math.min(this.#deadlineMs - performance.now(), MAX_TIMER_MS)
      const timer = timeout === undefined ? undefined : setTimeout(() => stop(this.#timedOut()), waitMs)
      signal?.addEventListener('abort', abort)
      return () => {
        clearTimeout(timer)
        signal?.removeEventListener('abort', abort)
      }
    }
  }

  /** Starts, or starts again. `access` puts the graph in the state that this run sees, before each step. */
  start(access: GraphAccess, writer?: () => Writer): void {
    this.#execution?.cancel()
    this.#access = access
    this.#sliceEndMs = 0
    this.#execution = this.query.start({
      graph: access(),
      writer: writer ?? refuseWriter,
      params: this.params ?? {},
      integers: this.options.integers ?? this.kernel.integers,
      timeMs: this.kernel.now(),
      deadlineMs: this.#deadlineMs,
      transactions: this.options[SUPERVISOR]?.transactions ?? this.kernel.transactions,
    })
  }

  /** A throw ends the run. */
  step(): Step {
    try {
      this.#checkStopped()
      this.#access?.()
      const step = this.execution.step()
      this.options[SUPERVISOR]?.afterStep(this.execution, step)
      return step
    } catch (error) {
      this.execution.cancel()
      throw error
    }
  }

  /** Whether the run has had the thread for long enough that timers and sockets should get a turn. */
  get sliceIsOver(): boolean {
    const nowMs = performance.now()
    // The first step has just taken an unknown part of a slice.
    this.#sliceEndMs ||= nowMs + SLICE_MS / 2
    return nowMs >= this.#sliceEndMs
  }

  /** Waits as `step` asks. A timeout or an abort ends the wait, and the run. */
  async pause(step: 'paused' | Promise<unknown>): Promise<void> {
    if (step !== 'paused') {
      let unwatch: (() => void) | undefined
      const reason = await new Promise<WeftError | undefined>((resolve) => {
        unwatch = this.interrupt?.(resolve)
        step.then(
          () => resolve(undefined),
          () => resolve(undefined),
        )
      })
      unwatch?.()
      if (reason) {
        this.execution.cancel()
        throw reason
      }
    }
    if (!this.sliceIsOver) return
    await platform.nextTurn()
    this.#sliceEndMs = performance.now() + SLICE_MS
  }

  /** Goes on from `first` until the query is done, or has a batch to commit. */
  async proceed(first: Step = this.step()): Promise<'done' | 'commit'> {
    let step = first
    for (; step !== 'done' && step !== 'commit'; step = this.step()) await this.pause(step)
    return step
  }

  result<R>(commit: Hash | null): QueryResult<R> {
    const { columns, rows, stats, warnings, plan } = this.execution
    const result = { columns, rows: rows as R[], stats, commit, warnings }
    return plan === undefined ? result : { ...result, plan }
  }

  #checkStopped(): void {
    if (this.options.signal?.aborted) throw this.#aborted()
    if (this.options.timeout !== undefined && performance.now() > this.#deadlineMs) throw this.#timedOut()
  }

  #aborted(): WeftError {
    return new WeftError('ABORTED', 'The query was aborted.', { cause: this.options.signal?.reason })
  }

  #timedOut(): WeftError {
    return new WeftError('TIMEOUT', `The query was stopped at its timeout of ${this.options.timeout} ms.`)
  }
}

function checkStatementOptions(options: StatementOptions, known: readonly string[]): void {
  checkOptions(options, known, 'query')
  const { timeout, signal, readOnly, integers } = options
  checkDuration(timeout, 'The option timeout')
  checkOptional(readOnly, 'boolean', 'The option readOnly')
  if (integers !== undefined) checkChoice(integers, INTEGER_MODES, 'The option integers')
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument('The option signal', 'an AbortSignal', signal)
  }
}

function refuseWriter(): never {
  throw new WeftError('READ_ONLY', 'This query writes, and only reading is allowed here.')
}
