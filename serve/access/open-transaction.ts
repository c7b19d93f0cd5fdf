import type { Integers } from '../../core/convert.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { Params, QueryResult } from '../../replica/run.ts'
import { checkNote, Transaction } from '../../replica/transaction.ts'
import type { Interrupt } from '../../replica/turn.ts'
import type { Client, TransactionOptions } from './client.ts'
import type { Entry } from './register.ts'

/** Half the time after which a waiting writer gives up by default, so that it is the idler that loses. */
const BLOCKING_IDLE_MS = 5000
const CHECK_MS = 250

/**
 * A client's explicit transaction. It takes the writer's turn at its first write, and until then reads the latest
 * commit, so that transactions which only read never wait for each other. Its calls must not overlap.
 */
export class OpenTransaction {
  readonly #entry: Entry
  readonly #watch: ReturnType<typeof setInterval>
  #tx: Transaction | undefined
  #ended = false

  constructor(
    private readonly client: Client,
    private readonly options: TransactionOptions,
  ) {
    checkNote(options)
    const { idleTime, transactionTime } = client.gate.limits
    const lifeMs = Math.min(options.timeout ?? transactionTime, transactionTime)
    this.#entry = client.enter(options)
    this.#watch = setInterval(() => this.#checkTime(lifeMs), Math.min(CHECK_MS, idleTime / 2, lifeMs / 2))
    this.signal.addEventListener('abort', () => this.rollback())
  }

  /** Aborted, with a `WeftError` as its reason, if the transaction is lost. `run` and `commit` then throw that. */
  get signal(): AbortSignal {
    return this.#entry.signal
  }

  /** How many ops it has written. */
  get opCount(): number {
    return this.#ended ? 0 : (this.#tx?.writer.ops.length ?? 0)
  }

  /** If the statement fails, only its own writes are undone. */
  run(text: string, params: Params = {}, { integers }: { integers?: Integers } = {}): Promise<QueryResult> {
    const { client } = this
    const { readOnly } = this.options
    return this.#step(text, async () => {
      const { writes } = client.allowStatement(text)
      const target = writes && !readOnly ? await this.#writer() : (this.#tx ?? client.gate.db)
      return target.query(text, params, client.supervised(this.#entry, { readOnly, integers }))
    })
  }

  /** Writes without Cypher. */
  change<T>(title: string, change: (tx: Transaction) => T): Promise<T> {
    return this.#step(title, async () => change(await this.#writer()))
  }

  /** Notes that the client is still at work, as when it fetches rows. */
  touch(): void {
    if (this.#entry.query === null) this.#entry.activeMs = Date.now()
  }

  /** Resolves once the commit is stored, to its hash, or to null if nothing was written. A throw leaves nothing. */
  async commit(): Promise<Hash | null> {
    this.#checkOpen()
    try {
      this.client.gate.tokens.check(this.client.token)
      this.#entry.status = 'Closing'
      return (await this.#tx?.commit()) ?? null
    } finally {
      this.#end()
    }
  }

  /** Does nothing once it has ended, or is being committed. */
  rollback(): void {
    if (this.#ended || this.#entry.status === 'Closing') return
    this.#end()
    // Ends a statement that is running, or is waiting for the turn.
    if (this.#entry.query !== null) this.#entry.stop(ended())
  }

  async #step<T>(title: string, work: () => Promise<T>): Promise<T> {
    this.#checkOpen()
    this.#entry.runs(title)
    try {
      return await work()
    } catch (error) {
      throw this.#entry.explain(error)
    } finally {
      this.#entry.runs(null)
    }
  }

  async #writer(): Promise<Transaction> {
    if (this.#tx) return this.#tx
    const { signal, client } = this
    const { kernel } = client.gate.db
    const interrupt: Interrupt = (stop) => {
      const abort = () => stop(signal.reason)
      signal.addEventListener('abort', abort)
      return () => signal.removeEventListener('abort', abort)
    }
    const work = await kernel.begin(interrupt)
    if (this.#ended) kernel.rollBack(work)
    this.#checkOpen()
    this.#tx = new Transaction(kernel, work, { message: this.options.message, actor: client.token.name })
    return this.#tx
  }

  #checkOpen(): void {
    this.signal.throwIfAborted()
    if (this.#ended) throw ended()
  }

  #checkTime(lifeMs: number): void {
    const { db, limits } = this.client.gate
    const { startedMs, activeMs, query } = this.#entry
    const lose = (problem: string) =>
      this.#entry.stop(new WeftError('TIMEOUT', `The transaction was rolled back: ${problem}. Run it again.`))
    const blocks = this.#tx !== undefined && db.kernel.turn.wanted
    const idleMs = blocks ? Math.min(limits.idleTime, BLOCKING_IDLE_MS) : limits.idleTime
    if (Date.now() - startedMs > lifeMs) lose(`it was open for more than ${lifeMs} ms`)
    else if (query === null && Date.now() - activeMs > idleMs) {
      lose(`it did nothing for ${idleMs} ms${blocks ? ', and another writer was waiting' : ''}`)
    }
  }

  #end(): void {
    this.#ended = true
    clearInterval(this.#watch)
    void this.#tx?.rollback()
    this.#entry.end()
  }
}

function ended(): WeftError {
  return new WeftError('TRANSACTION_ENDED', 'This transaction has been committed or rolled back. Start another.')
}
