import { setTimeout as sleep } from 'node:timers/promises'
import { WeftError } from '../../core/errors.ts'
import type { Replica } from '../../replica/replica.ts'
import type { ToolAnswer, ToolCall } from '../../serve/mcp/tool.ts'
import { failedWith } from '../../serve/mcp/tools.ts'
import { holdReplica } from '../channel/holder.ts'
import type { Context } from '../context.ts'
import { callHolder, runHere } from './calls.ts'

/** Long enough that a run of calls opens the replica once. */
const LINGER_MS = 10_000
const CHECK_MS = 250
/** How long to wait for a short command that has the folder. */
const PATIENCE_MS = 5000
const PAUSE_MS = 60

/**
 * A folder that several agents and commands use at once. Each call runs in the process that holds the folder, and if
 * none does, this one takes it until it falls idle. So no agent's session depends on another process staying.
 */
export class SharedReplica {
  /** Set from the start of opening. Resolves to undefined if the folder turned out to be locked. */
  #held: Promise<Replica | undefined> | undefined
  #released: Promise<void> = Promise.resolve()
  /** Ends the hold if nothing is using it. */
  #releaseIfIdle = () => {}
  #running = 0
  #usedMs = 0
  #closing = false

  constructor(private readonly context: Context) {}

  /** Throws if the folder is no replica. */
  async check(): Promise<void> {
    await this.context.withReplica(() => {}).catch(unlessLocked)
  }

  /** Never rejects. */
  async run(call: ToolCall, signal: AbortSignal): Promise<ToolAnswer> {
    const untilMs = performance.now() + PATIENCE_MS
    this.#running++
    try {
      while (!signal.aborted && !this.#closing) {
        const answer = this.#held ? undefined : await callHolder(this.context, call, signal)
        if (answer) return answer
        const db = await this.#hold()
        if (db) return await runHere(this.context, db, call, signal)
        if (performance.now() > untilMs) throw locked()
        await sleep(PAUSE_MS * (0.5 + Math.random()))
      }
      throw new WeftError('ABORTED', 'The call was given up.')
    } catch (error) {
      return failedWith(error, call.terms)
    } finally {
      this.#running--
      this.#usedMs = performance.now()
      this.#releaseIfIdle()
    }
  }

  /** Lets go of the folder. Abort the calls first. */
  async close(): Promise<void> {
    this.#closing = true
    this.#releaseIfIdle()
    await this.#released
  }

  #hold(): Promise<Replica | undefined> {
    this.#held ??= new Promise((resolve, reject) => {
      const work = (db: Replica, hasGuests: () => boolean) => {
        resolve(db)
        return this.#untilIdle(hasGuests)
      }
      this.#released = this.#released
        .then(() => holdReplica(this.context, work))
        .catch((error) => {
          this.#held = undefined
          if (isLocked(error)) resolve(undefined)
          else reject(error)
        })
    })
    return this.#held
  }

  #untilIdle(hasGuests: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const timer = setInterval(() => this.#releaseIfIdle(), CHECK_MS)
      this.#releaseIfIdle = () => {
        if (hasGuests()) this.#usedMs = performance.now()
        if (this.#running > 0 || (!this.#closing && performance.now() - this.#usedMs < LINGER_MS)) return
        clearInterval(timer)
        this.#releaseIfIdle = () => {}
        this.#held = undefined
        resolve()
      }
    })
  }
}

const isLocked = (error: unknown) => error instanceof WeftError && error.code === 'LOCKED'

function unlessLocked(error: unknown): void {
  if (!isLocked(error)) throw error
}

function locked(): WeftError {
  return new WeftError(
    'LOCKED',
    'Another program has the replica open, and takes no calls. Try again once it has ended.',
  )
}
