import { malformed, WeftError } from '../../core/errors.ts'
import type { Client, TransactionOptions } from '../access/client.ts'
import type { OpenTransaction } from '../access/open-transaction.ts'
import { resultTooLarge } from '../access/result-size.ts'
import { bookmarkOf, checkBookmarks } from './bookmarks.ts'
import type { BoltVersion } from './handshake.ts'
import type { Dictionary } from './packstream.ts'
import type { Request, Terms } from './requests.ts'
import { Result } from './result.ts'

/** Bolt keeps integers apart from floats, and so must the query. */
const EXACT = { integers: 'bigint' } as const
const MAX_OPEN_RESULTS = 10_000
const MAX_TIMER_MS = 2 ** 31 - 1

/** A client's transaction, with the results that it has yet to take. One without a BEGIN is a single statement. */
export class Work {
  readonly #tx: OpenTransaction | undefined
  readonly #options: TransactionOptions
  readonly #results = new Map<bigint, Result>()
  #lastId = -1n
  #heldRows = 0
  #idling: ReturnType<typeof setTimeout> | undefined
  #lost: WeftError | undefined

  constructor(
    private readonly client: Client,
    readonly terms: Terms,
    readonly isExplicit: boolean,
    private readonly version: BoltVersion,
  ) {
    const { readOnly, timeoutMs, metadata, bookmarks } = terms
    checkBookmarks(client.gate.db, bookmarks)
    const message = typeof metadata?.message === 'string' ? metadata.message : undefined
    this.#options = { readOnly, timeout: timeoutMs, metadata, message }
    this.#tx = isExplicit ? client.begin(this.#options) : undefined
  }

  get isOver(): boolean {
    return !this.isExplicit && this.#results.size === 0
  }

  async run(text: string, params: Dictionary): Promise<Dictionary> {
    const startedMs = performance.now()
    const result = this.#tx ? await this.#runInside(this.#tx, text, params) : this.#runAlone(text, params)
    this.#results.set(++this.#lastId, result)
    this.#heldRows += result.heldRows
    this.#awaitClient()
    return {
      fields: result.statement.columns,
      t_first: BigInt(Math.round(performance.now() - startedMs)),
      qid: this.isExplicit ? this.#lastId : undefined,
    }
  }

  /** Answers a PULL or a DISCARD. */
  async fetch(
    { kind, count, resultId = this.#lastId }: Extract<Request, { count: number }>,
    send: (record: unknown[]) => Promise<void> | void,
  ): Promise<Dictionary> {
    const { client, terms } = this
    const result = this.#results.get(resultId)
    if (!result) throw malformed(`${kind} names a result that is not open`)
    // A statement by itself starts only now, which may be long after its RUN.
    client.gate.tokens.check(client.token)
    this.#stillThere()
    const give = (record: unknown[]) => {
      const behind = send(record)
      if (behind) this.#awaitClient()
      return behind?.then(() => this.#stillThere())
    }
    if (kind === 'DISCARD' && count === Infinity) await result.discard()
    else if (await result.take(count, kind === 'PULL' ? give : () => {})) {
      this.#awaitClient()
      return { has_more: true }
    }
    this.#results.delete(resultId)
    this.#heldRows -= result.heldRows
    const bookmark = bookmarkOf(client.gate.db, result.outcome().commit)
    return { ...result.summary(terms.warnings, this.version), db: terms.database, bookmark }
  }

  async commit(): Promise<Dictionary> {
    return { bookmark: bookmarkOf(this.client.gate.db, (await this.#tx?.commit()) ?? null) }
  }

  /** Rolls back what has not been committed. */
  abandon(): void {
    clearTimeout(this.#idling)
    this.#tx?.rollback()
    for (const result of this.#results.values()) result.abandon()
  }

  #runAlone(text: string, params: Dictionary): Result {
    const { rows, summary } = this.client.stream(text, params, { ...this.#options, ...EXACT })
    return new Result(this.#statementOf(text), rows, () => ({ ...summary(), wroteOps: summary().commit !== null }))
  }

  async #runInside(tx: OpenTransaction, text: string, params: Dictionary): Promise<Result> {
    const { resultRows } = this.client.gate.limits
    if (this.#results.size >= MAX_OPEN_RESULTS) {
      const problem = `A transaction can have ${MAX_OPEN_RESULTS} results open at once.`
      throw new WeftError('LIMIT_EXCEEDED', `${problem} Read or discard each before running more.`)
    }
    const opsBefore = tx.opCount
    const { rows, ...outcome } = await tx.run(text, params, EXACT)
    if (this.#heldRows + rows.length > resultRows) throw resultTooLarge(`${resultRows} rows (resultRows)`)
    const wroteOps = tx.opCount > opsBefore
    return new Result(this.#statementOf(text), rows.values(), () => ({ ...outcome, wroteOps }), rows.length)
  }

  #statementOf(text: string) {
    return this.client.gate.db.kernel.engine.prepare(text).statement
  }

  /** A statement by itself is dropped if its rows are not taken. An explicit transaction keeps its own watch. */
  #awaitClient(): void {
    const { idleTime } = this.client.gate.limits
    if (this.#tx || idleTime > MAX_TIMER_MS) return
    this.#idling = setTimeout(() => {
      this.#lost = new WeftError(
        'TIMEOUT',
        `The result was dropped: no row was taken for ${idleTime} ms. Run it again.`,
      )
      this.abandon()
    }, idleTime).unref()
  }

  /** Taking rows is not idling. Throws if the transaction is lost. */
  #stillThere(): void {
    clearTimeout(this.#idling)
    if (this.#lost) throw this.#lost
    this.#tx?.signal.throwIfAborted()
    this.#tx?.touch()
  }
}
