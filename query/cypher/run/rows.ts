import { isInteger } from '../../../core/values.ts'
import { describeTyped, runError } from '../../values/errors.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import type { Expression, Variable } from '../ast.ts'
import { rangeOf } from '../functions/lists.ts'
import { isCall, literal, read } from '../plan/expressions.ts'
import type { Slice, Unwind } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { compileSetter, located } from './evaluate.ts'
import { compileValue } from './expression.ts'
import type { Frame } from './frame.ts'
import { checkList } from './loop.ts'
import { Numbering } from './numbering.ts'
import { type Action, BlockingStep, END, PAUSE, ROW, STOP, type Stateful, type Status, Step } from './pipeline.ts'
import type { RowBuffer } from './row-buffer.ts'

// The operators that make, hold back and drop rows without looking at the graph.

interface Items {
  readonly length: number
  at(position: number): QueryValue | undefined
}

const NO_ITEMS: Items = []

export class UnwindStep extends Step {
  readonly #evaluate: () => Items
  readonly #set: (value: QueryValue) => void
  #items = NO_ITEMS
  #position = 0

  constructor({ variable, list, strict }: Unwind, compiler: Compiler) {
    super(compiler.frame)
    this.#set = compileSetter(variable, compiler)
    if (isCall(list, 'range')) {
      const [start, end, step] = list.args.map((arg) => compileValue(arg, compiler))
      this.#evaluate = located(list.at, () => rangeOf(start(), end(), step?.()) ?? NO_ITEMS)
    } else {
      const evaluate = compileValue(list, compiler)
      this.#evaluate = located(list.at, () => {
        const value = evaluate()
        return value === null ? NO_ITEMS : strict || isQueryList(value) ? checkList(value) : [value]
      })
    }
  }

  open(): void {
    this.#items = this.#evaluate()
    this.#position = 0
  }

  next(): Status {
    const items = this.#items
    while (this.#position < items.length) {
      if (this.frame.tick()) return PAUSE
      this.#set(items.at(this.#position++) as QueryValue)
      if (this.accept()) return ROW
    }
    this.#items = NO_ITEMS
    return END
  }
}

export class EagerStep extends BlockingStep {
  #position = 0

  constructor(
    private readonly buffer: RowBuffer,
    frame: Frame,
  ) {
    super(frame)
  }

  readonly add: Action = () => {
    this.buffer.save()
    return false
  }

  open(): void {
    this.#position = 0
  }

  next(): Status {
    while (this.#position < this.buffer.length) {
      if (this.frame.tick()) return PAUSE
      this.buffer.restore(this.#position++)
      if (this.accept()) return ROW
    }
    return END
  }

  reset(): void {
    this.buffer.clear()
  }
}

/** Compiles the number of rows after SKIP, LIMIT or OF. */
export function compileRowCount(e: Expression, clause: string, compiler: Compiler): () => number {
  const evaluate = compileValue(e, compiler)
  return located(e.at, () => {
    const count = evaluate()
    if (isInteger(count) && count >= 0) return Number(count)
    const detail = isInteger(count) ? 'NegativeIntegerArgument' : 'InvalidArgumentType'
    throw runError('SyntaxError', detail, `${clause} takes an integer from 0 up, but got ${describeTyped(count)}.`)
  })
}

export function compileBounds({ skip, limit }: Slice, compiler: Compiler): [skip: () => number, limit: () => number] {
  return [
    skip ? compileRowCount(skip, 'SKIP', compiler) : () => 0,
    limit ? compileRowCount(limit, 'LIMIT', compiler) : () => Infinity,
  ]
}

export class SliceStep extends Step implements Stateful {
  readonly #skip: () => number
  readonly #limit: () => number
  #toSkip = 0
  #toGive = 0
  #pending = false

  constructor(op: Slice, compiler: Compiler) {
    super(compiler.frame)
    ;[this.#skip, this.#limit] = compileBounds(op, compiler)
  }

  open(): void {
    this.#pending = this.#toSkip-- <= 0
  }

  next(): Status {
    if (this.#pending && this.#toGive > 0) {
      this.#pending = false
      this.#toGive--
      if (this.accept()) return ROW
    }
    return this.#toGive === 0 ? STOP : END
  }

  /** The bounds are read here, so that a wrong one is an error even if no row comes. */
  prepare(): void {
    this.#toSkip = this.#skip()
    this.#toGive = this.#limit()
  }

  reset(): void {
    this.#pending = false
  }
}

/** Lets the first of each kind of row through. */
export class Distinct implements Stateful {
  readonly accept: Action
  readonly #seen: Numbering

  constructor(variables: readonly Variable[], compiler: Compiler) {
    const keys = variables.map((variable) => read(variable))
    const seen = new Numbering(keys.length > 0 ? keys : [literal(null)], compiler)
    this.#seen = seen
    this.accept = () => seen.isNew()
  }

  reset(): void {
    this.#seen.clear()
  }
}
