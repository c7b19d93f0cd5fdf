import { WeftError } from '../../core/errors.ts'
import type { Value } from '../../core/values.ts'
import type { RunningTransaction } from '../../query/execution.ts'
import type { Kernel } from '../../replica/kernel.ts'
import type { Client } from './client.ts'

const registers = new WeakMap<Kernel, Register>()

/** The transactions that clients have open on one replica, through any of its servers. */
export class Register {
  readonly entries = new Set<Entry>()
  transactionCount = 0
  queryCount = 0

  static of(kernel: Kernel): Register {
    const register = registers.get(kernel) ?? new Register()
    registers.set(kernel, register)
    kernel.transactions = () => [...register.entries]
    return register
  }

  /** An admin sees all. Anyone else sees those of their own name, up to their own role. */
  seenBy({ token }: Client): Entry[] {
    const all = [...this.entries]
    if (token.role === 'admin') return all
    return all.filter(({ user, client }) => user === token.name && ['read', token.role].includes(client.token.role))
  }
}

/** One transaction in the register: a statement on its own, or an explicit transaction. */
export class Entry implements RunningTransaction {
  readonly id: string
  readonly startedMs = Date.now()
  activeMs = this.startedMs
  status: RunningTransaction['status'] = 'Running'
  query: string | null = null
  queryId: string | null = null
  /** Called when it leaves the register. */
  onEnd: (() => void) | undefined
  readonly #stopping = new AbortController()

  constructor(
    private readonly register: Register,
    readonly client: Client,
    readonly metadata: Value,
  ) {
    this.id = `weft-transaction-${++register.transactionCount}`
    register.entries.add(this)
  }

  get user(): string {
    return this.client.token.name
  }

  get protocol(): string {
    return this.client.origin.protocol
  }

  get address(): string {
    return this.client.origin.address
  }

  get connection(): string | null {
    return this.client.origin.connection ?? null
  }

  /** Its reason is the `WeftError` for the client. */
  get signal(): AbortSignal {
    return this.#stopping.signal
  }

  /** Notes the statement that it now runs, or null for none. */
  runs(query: string | null): void {
    this.query = query
    this.queryId = query === null ? null : `query-${++this.register.queryCount}`
    this.activeMs = Date.now()
  }

  /** False if it is being committed, which nothing stops. */
  stop(reason: WeftError): boolean {
    if (this.status === 'Closing') return false
    this.status = 'Terminated'
    this.#stopping.abort(reason)
    return true
  }

  terminate(): boolean {
    return this.stop(new WeftError('TERMINATED', `The transaction ${this.id} was stopped by TERMINATE TRANSACTIONS.`))
  }

  /** What to tell the client of a failure: why it was stopped, if that is the cause. */
  explain(error: unknown): unknown {
    const stopped = error instanceof WeftError && (error.code === 'ABORTED' || error.code === 'TRANSACTION_ENDED')
    return stopped && this.signal.aborted ? this.signal.reason : error
  }

  end(): void {
    if (this.register.entries.delete(this)) this.onEnd?.()
  }
}
