import type { Frame } from './frame.ts'

// A plan runs as nested loops over one frame, and the loops are objects, so that they can stop and go on.
//
// An operator that gives any number of rows is a `Step`. One that gives at most one is an `Action`, which the step
// before it calls from within its loop. So does whatever takes the rows in at the end: the innermost loop runs
// without returning, and no row is ever an object.

/** There are no more rows for the current incoming row. */
export const END = 0
/** The frame holds a row. */
export const ROW = 1
/** Call `next` again later. */
export const PAUSE = 2
/** There will be no more rows for any incoming row, so the steps before need not go on. */
export const STOP = 3
export type Status = typeof END | typeof ROW | typeof PAUSE | typeof STOP

/** Works on the row in the frame, and says whether it goes on. */
export type Action = () => boolean

export const PASS: Action = () => true

export function inTurn(actions: readonly Action[]): Action {
  const [a = PASS, b, c] = actions
  if (actions.length <= 1) return a
  if (actions.length === 2) return () => a() && b()
  if (actions.length === 3) return () => a() && b() && c()
  return () => {
    for (let i = 0; i < actions.length; i++) if (!actions[i]()) return false
    return true
  }
}

export abstract class Step {
  /** The actions that follow. A row counts as given only if they accept it. */
  accept: Action = PASS

  constructor(protected readonly frame: Frame) {}

  /** Starts on the incoming row that the frame holds. */
  abstract open(): void
  /** It must call `frame.tick()` for each row that it tries. */
  abstract next(): Status
}

/** What keeps state from one incoming row to the next. */
export interface Stateful {
  /** Forgets all rows. Called before each run of its pipeline, and to free memory at the end. */
  reset(): void
  /** Called after `reset`, when the pipeline is about to run. */
  prepare?(): void
}

/** A step that takes in every row through `add` before it is opened, once. */
export abstract class BlockingStep extends Step implements Stateful {
  /** Always returns false. */
  abstract readonly add: Action
  abstract reset(): void
}

/** Passes the incoming row on. */
export class Once extends Step {
  #pending = false

  open(): void {
    this.#pending = true
  }

  next(): Status {
    if (!this.#pending) return END
    if (this.frame.tick()) return PAUSE
    this.#pending = false
    return this.accept() ? ROW : END
  }
}

/** Yields ROW once the frame holds one, and PAUSE when a tick says so. */
export type Rows<Result = void> = Generator<typeof ROW | typeof PAUSE, Result>

/** For a search whose state is too tangled to keep in fields. A row costs a few times as much. */
export abstract class SearchStep extends Step implements Stateful {
  #rows: Rows | undefined

  protected abstract search(): Rows

  open(): void {
    this.#rows = this.search()
  }

  next(): Status {
    for (const rows = this.#rows as Rows; !this.frame.tick(); ) {
      const { done, value } = rows.next()
      if (done) return END
      if (value === PAUSE || this.accept()) return value
    }
    return PAUSE
  }

  reset(): void {
    this.#rows = undefined
  }
}

/** Drives a list of steps by backtracking, so that a plan of any length needs no more stack than a short one. */
export class Pipeline implements Stateful {
  /** The step whose turn it is. */
  #depth = 0
  /** The first step, or the last blocking one that has been opened. The steps before it have ended. */
  #floor = 0

  constructor(
    private readonly steps: readonly Step[],
    private readonly stateful: readonly Stateful[],
  ) {}

  /** If the plan is only actions, with nothing to pause or to remember: one action that runs it. */
  get inline(): Action | undefined {
    const [first] = this.steps
    return this.steps.length === 1 && first instanceof Once && this.stateful.length === 0 ? first.accept : undefined
  }

  /** Starts on the row that the frame holds. */
  start(): void {
    const { stateful } = this
    for (let i = 0; i < stateful.length; i++) {
      stateful[i].reset()
      stateful[i].prepare?.()
    }
    this.#depth = this.#floor = 0
    this.steps[0].open()
  }

  next(): typeof END | typeof ROW | typeof PAUSE {
    const { steps } = this
    for (let depth = this.#depth; ; ) {
      const status = steps[depth].next()
      if (status === ROW && depth + 1 < steps.length) steps[++depth].open()
      else if (status === END && depth > this.#floor) depth--
      else if (status === ROW || status === PAUSE) {
        this.#depth = depth
        return status
      } else {
        do depth++
        while (depth < steps.length && !(steps[depth] instanceof BlockingStep))
        if (depth === steps.length) return END
        this.#floor = depth
        steps[depth].open()
      }
    }
  }

  /** For a search: whether it gives a row at all. */
  *hasRow(): Rows<boolean> {
    this.start()
    for (;;) {
      const status = this.next()
      if (status !== PAUSE) return status === ROW
      yield PAUSE
    }
  }

  reset(): void {
    const { stateful } = this
    for (let i = 0; i < stateful.length; i++) stateful[i].reset()
  }
}
