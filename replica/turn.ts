import { WeftError } from '../core/errors.ts'

/** Lets a wait be given up: calls `stop` with the reason, and returns a function that ends the watch. */
export type Interrupt = (stop: (reason: WeftError) => void) => () => void

interface Waiter {
  grant(): void
  refuse(reason: WeftError): void
}

const CHECKS_PER_TIMEOUT = 4

/** One writer at a time, in order of asking. */
export class Turn {
  /** True while the holder waits for its program, and not for Weft. Only such time counts towards the timeout. */
  idle = false
  /** Bumped by the holder whenever it does something. */
  activity = 0
  #held = false
  #waiters: Waiter[] = []
  #nextWaiter = 0
  #timer: ReturnType<typeof setInterval> | undefined

  constructor(private readonly timeoutMs: number) {}

  /** Whether someone is waiting for it. */
  get wanted(): boolean {
    return this.#nextWaiter < this.#waiters.length
  }

  /** Returns nothing to wait for if the turn was free, which saves a small write a tick. */
  take(interrupt?: Interrupt): Promise<void> | undefined {
    if (!this.#held) {
      this.#held = true
      return undefined
    }
    this.#timer ??= this.#watchHolder()
    return new Promise((resolve, reject) => {
      let refused = false
      const refuse = (reason: WeftError) => {
        refused = true
        unwatch?.()
        reject(reason)
      }
      const unwatch = interrupt?.(refuse)
      const grant = () => {
        unwatch?.()
        // Not a direct call, as a long row of refused waiters would then overflow the stack.
        if (refused) queueMicrotask(() => this.release())
        else resolve()
      }
      this.#waiters.push({ grant, refuse })
    })
  }

  release(): void {
    this.idle = false
    this.activity++
    const next = this.#waiters[this.#nextWaiter++]
    if (this.#nextWaiter >= this.#waiters.length) this.#forgetWaiters()
    if (next) next.grant()
    else this.#held = false
  }

  #forgetWaiters(): void {
    if (this.#waiters.length > 0) this.#waiters = []
    this.#nextWaiter = 0
    clearInterval(this.#timer)
    this.#timer = undefined
  }

  /** A long import is no reason to fail. A transaction that does nothing is likely waiting for one of the waiters. */
  #watchHolder(): ReturnType<typeof setInterval> {
    let activity = this.activity
    let checks = 0
    return setInterval(
      () => {
        checks = this.idle && activity === this.activity ? checks + 1 : 0
        activity = this.activity
        if (checks < CHECKS_PER_TIMEOUT) return
        const problem = `An open transaction has done nothing for ${this.timeoutMs} ms, and it has the writer's turn.`
        const remedy =
          "Inside a transaction's callback, use tx.query and not db.query. Otherwise commit it or roll it back."
        const waiters = this.#waiters.slice(this.#nextWaiter)
        this.#forgetWaiters()
        for (const waiter of waiters) waiter.refuse(new WeftError('LOCK_TIMEOUT', `${problem} ${remedy}`))
      },
      Math.min(this.timeoutMs / CHECKS_PER_TIMEOUT, 2 ** 30),
    )
  }
}
