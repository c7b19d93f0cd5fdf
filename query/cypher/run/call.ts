import { fromProgram } from '../../values/convert.ts'
import { wrongType } from '../../values/errors.ts'
import { TYPES } from '../../values/types.ts'
import type { Load } from '../ast.ts'
import { pointAt, unsupported } from '../errors.ts'
import type { OperatorOf } from '../plan/operators.ts'
import { callProcedure } from '../procedures/call.ts'
import type { Compiler } from './compiler.ts'
import { compileSetter } from './evaluate.ts'
import { compileValue } from './expression.ts'
import type { Frame } from './frame.ts'
import { END, PAUSE, ROW, type Stateful, type Status, Step } from './pipeline.ts'

// Rows that come from outside the plan, perhaps after a wait: from a procedure, or from a file.

interface Feed<T> {
  start(): Iterable<T> | AsyncIterable<T>
  /** Puts an item in the frame, and says whether it is a row. */
  take(item: T): boolean
  /** Whether the incoming row is passed on once the items have ended. */
  readonly endsWithRow: boolean
  readonly at: number
}

class FeedStep<T> extends Step implements Stateful {
  #iterator: Iterator<T> | AsyncIterator<T> | undefined
  /** Gives the outcome of the last wait. */
  #arrived: (() => IteratorResult<T>) | undefined

  constructor(
    private readonly feed: Feed<T>,
    frame: Frame,
  ) {
    super(frame)
  }

  open(): void {
    try {
      const items = this.feed.start()
      this.#iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]()
    } catch (error) {
      throw pointAt(error, this.feed.at)
    }
  }

  next(): Status {
    const { feed, frame } = this
    while (this.#iterator) {
      // Nothing is known of how long an item takes.
      frame.fuel -= 32
      if (!this.#arrived && frame.tick()) return PAUSE
      const result = this.#pull(this.#iterator)
      if (!result) return PAUSE
      if (result.done) this.#iterator = undefined
      if ((result.done ? feed.endsWithRow : feed.take(result.value)) && this.accept()) return ROW
    }
    return END
  }

  reset(): void {
    const iterator = this.#iterator
    this.#iterator = this.#arrived = undefined
    // The query has its answer, or its own error, so a failure to close has no one to go to.
    if (iterator) new Promise((resolve) => resolve(iterator.return?.())).catch(() => {})
  }

  /** Gives undefined if the query must wait. */
  #pull(iterator: Iterator<T> | AsyncIterator<T>): IteratorResult<T> | undefined {
    const arrived = this.#arrived
    this.#arrived = undefined
    try {
      const result = arrived ? arrived() : iterator.next()
      if (!('then' in result)) return result
      const settle = (outcome: () => IteratorResult<T>) => {
        if (this.#iterator === iterator) this.#arrived = outcome
      }
      this.frame.request = result.then(
        (value) => settle(() => value),
        (error) =>
          settle(() => {
            throw error
          }),
      )
      return undefined
    } catch (error) {
      throw pointAt(error, this.feed.at)
    }
  }
}

export function compileProcedureCall({ procedure, args, yields, at }: OperatorOf<'call'>, compiler: Compiler): Step {
  const { frame } = compiler
  const evaluators = args.map((arg) => compileValue(arg, compiler))
  const setters = yields.map(({ variable }) => compileSetter(variable, compiler))
  const endsWithRow = procedure.outputs.length === 0
  const start = () => {
    const { run } = frame
    const { context } = run
    const warn = (message: string) => run.warn(message)
    const { graph, params, integers, timeMs, deadlineMs, transactions } = context
    const given = { graph, params, integers, timeMs, deadlineMs, transactions, writer: () => context.writer(), warn }
    return callProcedure(
      procedure,
      given,
      evaluators.map((evaluate) => evaluate()),
    )
  }
  return new FeedStep(
    {
      start,
      take(row) {
        if (!row) frame.fuel = 0
        if (!row || endsWithRow) return false
        for (let i = 0; i < setters.length; i++) setters[i](row[yields[i].output])
        return true
      },
      endsWithRow,
      at,
    },
    frame,
  )
}

export function compileLoad({ format, source, variable, headers, delimiter, at }: Load, compiler: Compiler): Step {
  const { frame } = compiler
  const evaluate = compileValue(source, compiler)
  const clause = `LOAD ${format.toUpperCase()}`
  const start = () => {
    const { loader } = frame.run
    if (!loader) throw unsupported(`${clause} here`, 'Pass the rows as a parameter, and UNWIND it.', at)
    const source = evaluate()
    if (typeof source !== 'string') throw wrongType(`The source of ${clause}`, TYPES.STRING, source)
    return loader({ format, source, headers, delimiter })
  }
  const take = (row: unknown) => {
    frame.values[variable.id] = fromProgram(row, frame.graph, 'auto')
    return true
  }
  return new FeedStep({ start, take, endsWithRow: false, at }, frame)
}
