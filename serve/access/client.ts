import type { Version } from '../../audit/version.ts'
import { type Integers, toValue } from '../../core/convert.ts'
import { WeftError } from '../../core/errors.ts'
import { type Execution, noStats, type Row, type Step } from '../../query/execution.ts'
import { checkDuration } from '../../replica/options.ts'
import { type Params, type QueryResult, type StatementOptions, SUPERVISOR } from '../../replica/run.ts'
import type { Transaction } from '../../replica/transaction.ts'
import type { Gate } from './gate.ts'
import { OpenTransaction } from './open-transaction.ts'
import { Entry } from './register.ts'
import { ResultSize } from './result-size.ts'
import { checkTokenRole, type TokenRole } from './roles.ts'
import type { Token } from './tokens.ts'

export interface ClientOrigin {
  readonly protocol: 'http' | 'bolt'
  /** Its IP address and port. */
  readonly address: string
  readonly connection?: string
}

export interface TransactionOptions {
  readonly readOnly?: boolean
  /** In ms. It can lower the server's limit, but not raise it. */
  readonly timeout?: number
  readonly message?: string
  /** Shown by SHOW TRANSACTIONS. */
  readonly metadata?: Params
}

export interface RunOptions extends TransactionOptions {
  readonly at?: Version
  readonly integers?: Integers
}

/** What the engine says of a statement. After EXPLAIN, it neither writes nor changes the schema. */
export interface Prepared {
  readonly columns: readonly string[]
  readonly writes: boolean
  readonly changesSchema: boolean
}

export interface RowStream {
  readonly columns: readonly string[]
  /** The statement starts at the first `next()`. Leaving early discards the rest. */
  readonly rows: AsyncGenerator<Row>
  /** Call it once the rows have ended. */
  summary(): Omit<QueryResult, 'columns' | 'rows'>
}

interface Watching {
  readonly streamed?: boolean
  onStep?(execution: Execution, step: Step): void
}

/** Someone who has shown a token. Each call checks that token again, with its role and its rate. */
export class Client {
  #counted = false

  constructor(
    readonly gate: Gate,
    readonly token: Token,
    readonly origin: ClientOrigin,
  ) {}

  /** Counts one request that needs this role. Throws INVALID_TOKEN, RATE_LIMITED, NOT_ALLOWED or CLOSED. */
  allow(role: TokenRole): void {
    const { gate, token } = this
    gate.checkOpen()
    gate.tokens.check(token)
    // Over HTTP a client lasts for one request, which is checked again for its statement.
    if (this.origin.protocol !== 'http' || !this.#counted) gate.rate.take(token.id)
    this.#counted = true
    checkTokenRole(token, role)
  }

  /** Throws CYPHER_ERROR. */
  prepare(text: string): Prepared {
    const { writes, statement } = this.gate.db.kernel.engine.prepare(text)
    return { columns: statement.columns, writes, changesSchema: writes && statement.changesSchema }
  }

  /** As `allow`, for a statement. */
  allowStatement(text: string): Prepared {
    this.allow('read')
    const prepared = this.prepare(text)
    if (prepared.writes) checkTokenRole(this.token, prepared.changesSchema ? 'admin' : 'write')
    return prepared
  }

  /** One statement as a transaction of its own. */
  async run(text: string, params: Params = {}, options: RunOptions = {}): Promise<QueryResult> {
    this.allowStatement(text)
    return this.#query(text, params, options)
  }

  /** As `run`, a row at a time. A statement that writes is committed before its first row. */
  stream(text: string, params: Params = {}, options: RunOptions = {}): RowStream {
    const { columns, writes } = this.allowStatement(text)
    let seen: Pick<Execution, 'stats' | 'warnings' | 'plan'> & { commit?: string | null } = NOTHING_RUN
    const rows = writes
      ? rowsOf(async () => {
          const result = await this.#query(text, params, options)
          seen = result
          return result
        })
      : this.#read(text, params, options, (execution) => {
          seen = execution
        })
    const summary = () => ({ stats: seen.stats, commit: seen.commit ?? null, warnings: seen.warnings, plan: seen.plan })
    return { columns, rows, summary }
  }

  /** Opens a transaction of several statements. */
  begin(options: TransactionOptions = {}): OpenTransaction {
    this.allow('read')
    checkDuration(options.timeout, 'The timeout')
    return new OpenTransaction(this, options)
  }

  /** Runs `change` as one commit, for a caller that has called `allow`. `title` stands for it in the register. */
  async write<T>(
    title: string,
    change: (tx: Transaction) => T,
    message?: string,
  ): Promise<{ value: T; commit: string | null }> {
    checkTokenRole(this.token, 'write')
    const tx = new OpenTransaction(this, { timeout: this.gate.limits.queryTime, message })
    try {
      const value = await tx.change(title, change)
      return { value, commit: await tx.commit() }
    } finally {
      tx.rollback()
    }
  }

  /** Stops its statements and rolls back its transactions. It may start others afterwards. */
  interrupt(): void {
    for (const entry of this.gate.entries) {
      if (entry.client === this) entry.stop(new WeftError('ABORTED', 'The client gave the transaction up.'))
    }
  }

  /** Enters a transaction in the register. The caller must end it. */
  enter({ metadata = {} }: TransactionOptions): Entry {
    return this.gate.track(new Entry(this.gate.register, this, toValue(metadata, 'auto')))
  }

  /** The options that put a statement under this token's role, the limits and the register. */
  supervised(entry: Entry, options: RunOptions, { streamed = false, onStep }: Watching = {}): StatementOptions {
    const { limits, register } = this.gate
    checkDuration(options.timeout, 'The timeout')
    const size = new ResultSize(limits)
    const timeout = Math.min(options.timeout ?? limits.queryTime, limits.queryTime)
    return {
      readOnly: this.token.role === 'read' || options.readOnly,
      integers: options.integers,
      timeout: Number.isFinite(timeout) ? timeout : undefined,
      signal: entry.signal,
      [SUPERVISOR]: {
        transactions: () => register.seenBy(this),
        afterStep(execution, step) {
          if (streamed) size.checkBacklog(execution.rows)
          else size.check(execution.rows)
          onStep?.(execution, step)
        },
      },
    }
  }

  async #query(text: string, params: Params, options: RunOptions): Promise<QueryResult> {
    const { at, message } = options
    const entry = this.enter(options)
    try {
      entry.runs(text)
      const note = { message, actor: this.token.name }
      // Its commit may still wait for slow readers, and TERMINATE must not claim to have stopped that.
      const onStep = (_: Execution, step: Step) => {
        if (step === 'done' && entry.status === 'Running') entry.status = 'Closing'
      }
      return await this.gate.db.query(text, params, { ...this.supervised(entry, options, { onStep }), ...note, at })
    } catch (error) {
      throw entry.explain(error)
    } finally {
      entry.end()
    }
  }

  async *#read(text: string, params: Params, options: RunOptions, onStep: (execution: Execution) => void) {
    const entry = this.enter(options)
    // A client that takes no more rows never brings the query to notice that it was stopped.
    entry.signal.addEventListener('abort', () => entry.end())
    try {
      entry.runs(text)
      yield* this.gate.db.stream(text, params, {
        ...this.supervised(entry, options, { streamed: true, onStep }),
        at: options.at,
      })
    } catch (error) {
      throw entry.explain(error)
    } finally {
      entry.end()
    }
  }
}

const NOTHING_RUN = {
  warnings: [],
  stats: noStats(),
}

async function* rowsOf(run: () => Promise<QueryResult>): AsyncGenerator<Row> {
  yield* (await run()).rows
}
