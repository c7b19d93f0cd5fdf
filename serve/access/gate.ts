import { WeftError } from '../../core/errors.ts'
import type { Replica } from '../../replica/replica.ts'
import { Client, type ClientOrigin } from './client.ts'
import { limitsFrom, type ServerLimits } from './limits.ts'
import { RateLimit } from './rate.ts'
import { type Entry, Register } from './register.ts'
import { invalidToken, type Token, Tokens } from './tokens.ts'

/** How long a closing server lets running statements go on. */
const GRACE_MS = 5000

/** The one way in for a server's clients, whatever their protocol: tokens, roles, limits and the register. */
export class Gate {
  readonly register: Register
  readonly rate: RateLimit
  /** The transactions that came in this way. */
  readonly entries = new Set<Entry>()
  /** Apart from the tokens' own, so that strangers can't crowd those out. */
  readonly #strangers: RateLimit
  #closing: Promise<void> | undefined
  #onEmpty: (() => void) | undefined

  private constructor(
    readonly db: Replica,
    readonly tokens: Tokens,
    readonly limits: ServerLimits,
  ) {
    this.register = Register.of(db.kernel)
    this.rate = new RateLimit(limits.rate)
    this.#strangers = new RateLimit(limits.rate)
    tokens.revokeListeners.add(this.#onRevoke)
  }

  static async open<S>(db: Replica<S>, limits?: Partial<ServerLimits>): Promise<Gate> {
    const checked = limitsFrom(limits)
    return new Gate(db as unknown as Replica, await Tokens.of(db.kernel), checked)
  }

  /** Throws INVALID_TOKEN, RATE_LIMITED or CLOSED. */
  admit(secret: string, origin: ClientOrigin): Client {
    this.checkOpen()
    try {
      return new Client(this, this.tokens.find(secret), origin)
    } catch (error) {
      this.countStranger(origin)
      throw error
    }
  }

  /** Counts a request that has no valid token against its address. Throws RATE_LIMITED. */
  countStranger({ address }: ClientOrigin): void {
    this.#strangers.take(address.replace(/:\d+$/, ''))
  }

  get closing(): boolean {
    return this.#closing !== undefined
  }

  checkOpen(): void {
    if (this.#closing) throw serverClosing()
  }

  /** Notes a transaction until it ends. */
  track(entry: Entry): Entry {
    this.entries.add(entry)
    entry.onEnd = () => {
      this.entries.delete(entry)
      if (this.entries.size === 0) this.#onEmpty?.()
    }
    return entry
  }

  /** Refuses new work, rolls back idle transactions, and resolves once running statements have ended or been stopped. */
  close(): Promise<void> {
    this.#closing ??= this.#close()
    return this.#closing
  }

  async #close(): Promise<void> {
    this.tokens.revokeListeners.delete(this.#onRevoke)
    for (const entry of this.entries) if (entry.query === null) entry.stop(serverClosing())
    if (this.entries.size === 0) return
    const overdue = setTimeout(() => {
      for (const entry of this.entries) entry.stop(serverClosing())
    }, GRACE_MS)
    await new Promise<void>((resolve) => {
      this.#onEmpty = resolve
    })
    clearTimeout(overdue)
  }

  readonly #onRevoke = (token: Token): void => {
    for (const entry of this.entries) if (entry.client.token === token) entry.stop(invalidToken(token))
  }
}

export function serverClosing(): WeftError {
  return new WeftError('CLOSED', 'The server is closing. Try again once it is back.')
}
