import { checkListLength } from '../../values/budget.ts'
import { badArgument } from '../../values/errors.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Apply, Fold, Plan } from '../plan/operators.ts'
import { addRow } from './aggregate.ts'
import type { Compiler } from './compiler.ts'
import { compileSetter, type Evaluate } from './evaluate.ts'
import { compileValue } from './expression.ts'
import { compileTest } from './filter.ts'
import type { Frame } from './frame.ts'
import { type Action, END, PAUSE, type Pipeline, ROW, type Stateful, type Status, Step } from './pipeline.ts'
import { compileRowCount } from './rows.ts'

// The operators that run an inner plan for each incoming row.

export function compileFold(op: Fold, compiler: Compiler): Step | Action {
  const { frame } = compiler
  const { values } = frame
  const { mode, plan, variable } = op
  const guard = op.guard && compileTest(op.guard, compiler)
  const empty = { exists: () => false, count: () => 0, collect: () => [], last: () => null }[mode]
  const initial = op.initial ? compileValue(op.initial, compiler) : empty
  const inner = compiler.pipeline(plan, compileFolding(op, compiler))
  const begin = () => {
    const runs = guard === undefined || guard()
    values[variable.id] = runs ? initial() : null
    return runs
  }
  const { inline } = inner
  if (!inline) return new FoldStep(begin, inner, variable.id, frame)
  if (mode === 'exists' && !guard) {
    return () => {
      values[variable.id] = inline()
      return true
    }
  }
  return () => {
    if (begin() && inline()) values[variable.id] = true
    return true
  }
}

class FoldStep extends Step {
  #state: 'running' | 'skipped' | 'done' = 'done'

  /** `begin` gives the variable its first value, and says whether the inner plan is to run. */
  constructor(
    private readonly begin: () => boolean,
    private readonly inner: Pipeline,
    private readonly id: number,
    frame: Frame,
  ) {
    super(frame)
  }

  open(): void {
    this.#state = this.begin() ? 'running' : 'skipped'
    if (this.#state === 'running') this.inner.start()
  }

  next(): Status {
    if (this.#state === 'done') return END
    const status = this.#state === 'running' ? this.inner.next() : END
    if (status === PAUSE) return PAUSE
    if (status === ROW) this.frame.values[this.id] = true
    this.#state = 'done'
    return this.accept() ? ROW : END
  }
}

/** Takes an inner row into the fold's variable. 'exists' needs none: the first row that comes out ends it. */
function compileFolding({ mode, variable: { id }, value, weights = [] }: Fold, compiler: Compiler): Action | undefined {
  const { frame } = compiler
  const { values } = frame
  const evaluate = (value && compileValue(value, compiler)) as Evaluate
  switch (mode) {
    case 'exists':
      return undefined
    case 'count':
      return () => {
        values[id] = addRow(values[id], weights, frame)
        return false
      }
    case 'collect':
      return () => {
        const length = (values[id] as QueryValue[]).push(evaluate())
        if ((length & 0xffff) === 0) checkListLength(length + 1, 'The list')
        return false
      }
    case 'last':
      return () => {
        values[id] = evaluate()
        return false
      }
  }
}

export class ApplyStep extends Step implements Stateful {
  readonly #inner: Pipeline
  readonly #nullers: ((value: null) => void)[]
  readonly #batchRows: (() => number) | undefined
  #batchSize = Infinity
  #batched = 0
  #running = false
  #matched = false

  constructor(
    private readonly op: Apply,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    this.#inner = compiler.pipeline(op.plan, () => {
      this.#matched = true
      return op.mode !== 'unit' && this.accept()
    })
    this.#nullers = op.outputs.map((variable) => compileSetter(variable, compiler))
    this.#batchRows = op.batchRows && compileRowCount(op.batchRows, 'IN TRANSACTIONS OF', compiler)
  }

  prepare(): void {
    this.#batchSize = this.#batchRows?.() ?? Infinity
    if (this.#batchSize === 0) throw badArgument('IN TRANSACTIONS needs at least 1 row in each transaction.')
  }

  reset(): void {
    this.#batched = 0
  }

  open(): void {
    this.#running = true
    this.#matched = false
    this.#inner.start()
  }

  next(): Status {
    const { frame } = this
    const { mode } = this.op
    if (this.#running) {
      const status = this.#inner.next()
      if (status !== END) return status
      this.#running = false
      this.#batched++
      if (mode === 'unit' || (mode === 'optional' && !this.#matched)) {
        for (const set of this.#nullers) set(null)
        if (this.accept()) return ROW
      }
    }
    if (this.#batched < this.#batchSize) return END
    this.#batched = 0
    frame.deletions?.finish()
    frame.request = 'commit'
    return PAUSE
  }
}

export class UnionStep extends Step {
  readonly #branches: Pipeline[]
  #current = 0

  constructor(branches: readonly Plan[], compiler: Compiler) {
    super(compiler.frame)
    this.#branches = branches.map((plan) => compiler.pipeline(plan, () => this.accept()))
  }

  open(): void {
    this.#current = 0
    this.#branches[0].start()
  }

  next(): Status {
    for (;;) {
      const status = this.#branches[this.#current].next()
      if (status !== END || ++this.#current === this.#branches.length) return status
      this.#branches[this.#current].start()
    }
  }
}
