import type { Statement } from '../../query/cypher/ast.ts'
import type { Row } from '../../query/execution.ts'
import type { QueryResult } from '../../replica/run.ts'
import type { BoltVersion } from './handshake.ts'
import type { Dictionary } from './packstream.ts'
import { planTree } from './plan.ts'
import { countersOf, noticesOf, typeOf, type WarningFilter } from './summary.ts'

export type Outcome = Omit<QueryResult, 'columns' | 'rows'> & { readonly wroteOps: boolean }

/** The rows of one RUN, which the client takes a batch at a time. */
export class Result {
  /** Read ahead, to tell whether there are more. */
  #next: IteratorResult<Row> | undefined
  #hadRows = false
  readonly #startedMs = performance.now()

  constructor(
    readonly statement: Statement,
    private readonly rows: Iterator<Row> | AsyncIterator<Row>,
    /** Asked once the rows have ended. */
    readonly outcome: () => Outcome,
    /** How many rows it holds in memory. */
    readonly heldRows = 0,
  ) {}

  /** Hands on up to `count` records. Resolves to whether any are left. */
  async take(count: number, give: (record: unknown[]) => Promise<void> | void): Promise<boolean> {
    const { columns } = this.statement
    for (let taken = 0; ; taken++) {
      this.#next ??= await this.rows.next()
      const { done, value: row } = this.#next
      if (done) return false
      this.#hadRows = true
      if (taken === count) return true
      this.#next = undefined
      const behind = give(columns.map((column) => row[column]))
      if (behind) await behind
    }
  }

  /** Drops the rest. The statement is started first, so that it writes, or fails, as it would have. */
  async discard(): Promise<void> {
    await this.take(0, () => {})
    await this.rows.return?.()
  }

  /** Lets go of a statement, started or not. */
  abandon(): void {
    void this.rows.return?.()
  }

  /** What the last SUCCESS says. */
  summary(filter: WarningFilter, version: BoltVersion): Dictionary {
    const { statement } = this
    const { stats, warnings, plan, wroteOps } = this.outcome()
    const profiled = statement.mode === 'profile'
    const ending = this.#hadRows ? 'rows' : statement.columns.length > 0 ? 'noRows' : 'noColumns'
    return {
      type: typeOf(statement),
      t_last: BigInt(Math.round(performance.now() - this.#startedMs)),
      stats: countersOf(stats, statement, wroteOps),
      [profiled ? 'profile' : 'plan']: plan && planTree(plan, profiled),
      ...noticesOf(warnings, ending, filter, version),
    }
  }
}
