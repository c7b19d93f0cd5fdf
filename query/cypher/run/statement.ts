import { didYouMean } from '../../../core/arguments.ts'
import { messageOf, WeftError } from '../../../core/errors.ts'
import type { Graph } from '../../../materialize/graph.ts'
import {
  type Execution,
  noStats,
  type PreparedQuery,
  type QueryContext,
  type QueryStats,
  type Row,
  type Step,
} from '../../execution.ts'
import { type Budget, withBudget } from '../../values/budget.ts'
import { fromProgram } from '../../values/convert.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Statement } from '../ast.ts'
import { compileError, locate, pointAt } from '../errors.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import { explain } from '../plan/explain.ts'
import { planStatement, type StatementPlan } from '../plan/planner.ts'
import { type NameCheck, nameChecksOf } from '../plan/warnings.ts'
import type { Loader, Run } from './frame.ts'
import { END } from './pipeline.ts'
import { Program } from './program.ts'

/** What a statement takes from the engine that prepared it. */
export interface Environment {
  readonly functions: FunctionRegistry
  readonly optimize: boolean
  readonly loader: Loader | undefined
}

/** A run whose rows are the values of its one column, as the engine holds them. */
export type RawExecution = Omit<Execution, 'rows'> & { readonly rows: QueryValue[] }

/** A statement's plan for one graph. */
interface Planned extends StatementPlan {
  readonly nameChecks: readonly NameCheck[]
  /** A program that no run is using. */
  idle: Program | undefined
}

const MAX_NAME_WARNINGS = 10

export class PreparedStatement implements PreparedQuery {
  readonly writes: boolean
  readonly awaits: boolean
  readonly commitsInBatches: boolean
  readonly #plans = new WeakMap<Graph, Planned>()

  constructor(
    readonly text: string,
    readonly statement: Statement,
    readonly environment: Environment,
  ) {
    const runs = statement.mode !== 'explain'
    this.writes = runs && statement.writes
    this.awaits = runs && statement.awaits
    this.commitsInBatches = runs && statement.commitsInBatches
  }

  start(context: QueryContext): Execution {
    return new StatementRun<Row>(this, context)
  }

  /** For a statement that is never started otherwise. Its parameters are `$0`, `$1` and so on, and need no converting. */
  startRaw(context: QueryContext, params: QueryValue[]): RawExecution {
    return new StatementRun<QueryValue>(this, context, params)
  }

  planFor(graph: Graph): Planned {
    let planned = this.#plans.get(graph)
    if (!planned || planned.statistics.isStale) {
      const plan = planStatement(this.statement, graph, this.environment.functions, this.environment.optimize)
      planned = { ...plan, nameChecks: nameChecksOf(plan.plan, graph), idle: undefined }
      this.#plans.set(graph, planned)
    }
    return planned
  }
}

class StatementRun<R> implements Run, Budget {
  readonly columns: string[]
  readonly rows: R[] = []
  readonly warnings: string[] = []
  readonly params: QueryValue[]
  readonly stats: QueryStats = noStats()
  plan: string | undefined
  #planned: Planned | undefined
  #program: Program | undefined
  #ended = false

  constructor(
    private readonly prepared: PreparedStatement,
    readonly context: QueryContext,
    private readonly rawParams?: QueryValue[],
  ) {
    this.columns = prepared.statement.columns.slice()
    this.params = rawParams ?? []
    // Copied now, so that the program may change what it passed while the query waits for its turn.
    if (!rawParams && prepared.statement.mode !== 'explain') this.#guarded(() => this.#readParameters())
  }

  get loader(): Loader | undefined {
    return this.prepared.environment.loader
  }

  get deadlineMs(): number {
    return this.context.deadlineMs
  }

  hurry(): void {
    if (this.#program) this.#program.frame.fuel = 0
  }

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message)
  }

  step(): Step {
    return this.#ended ? 'done' : this.#guarded(() => this.#advance())
  }

  cancel(): void {
    const program = this.#program
    this.#ended = true
    this.#program = undefined
    program?.end()
    if (program && this.#planned) this.#planned.idle = program
  }

  #readParameters(): void {
    const { params, graph, integers } = this.context
    for (const [name, at] of this.prepared.statement.parameters) {
      if (!Object.hasOwn(params, name)) {
        const hint = didYouMean(name, Object.keys(params)) || ' Pass it with the query.'
        throw compileError('ParameterMissing', 'MissingParameter', `The parameter $${name} has no value.${hint}`, at)
      }
      try {
        this.params.push(fromProgram(params[name], graph, integers))
      } catch (error) {
        throw pointAt(error, at)
      }
    }
  }

  #advance(): Step {
    const program = this.#program ?? this.#begin()
    if (program) {
      const { frame, main, rowCounts } = program
      frame.beginSlice()
      if (main.next() !== END) return frame.request ?? 'paused'
      frame.deletions?.finish()
      if (rowCounts) this.plan = explain((this.#planned as Planned).plan, rowCounts)
    }
    this.cancel()
    return 'done'
  }

  #begin(): Program | undefined {
    const { statement, environment } = this.prepared
    const { graph } = this.context
    const planned = this.prepared.planFor(graph)
    for (const check of planned.nameChecks) {
      if (this.warnings.length < MAX_NAME_WARNINGS && check.isMissing()) this.warn(check.warning())
    }
    if (statement.mode === 'explain') {
      this.plan = explain(planned.plan)
      return undefined
    }
    const program =
      planned.idle ?? new Program(statement, planned, graph, environment.functions, this.rawParams !== undefined)
    planned.idle = undefined
    this.#planned = planned
    this.#program = program
    program.frame.begin(this)
    program.main.start()
    return program
  }

  #guarded<T>(work: () => T): T {
    try {
      return withBudget(this, work)
    } catch (error) {
      this.cancel()
      throw locate(asWeftError(error), this.prepared.text)
    }
  }
}

export function asWeftError(error: unknown): WeftError {
  if (error instanceof WeftError) return error
  // How V8 says that a value is nested too deeply, or that a Map or a string can't grow.
  if (error instanceof RangeError) {
    const message = `The query went past what JavaScript can hold (${error.message}). Work on less at a time.`
    return new WeftError('LIMIT_EXCEEDED', message, { cause: error })
  }
  return new WeftError('INTERNAL', `This is a bug in Weft: ${messageOf(error)}`, { cause: error })
}
