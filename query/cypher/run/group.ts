import type { QueryValue } from '../../values/query-value.ts'
import type { Group } from '../plan/operators.ts'
import { type Column, compileColumn } from './aggregate.ts'
import type { Compiler } from './compiler.ts'
import { compileSetter } from './evaluate.ts'
import { Numbering } from './numbering.ts'
import { type Action, BlockingStep, END, PAUSE, ROW, type Status } from './pipeline.ts'
import { checkGrowth } from './row-buffer.ts'

export class GroupStep extends BlockingStep {
  readonly add: Action
  /** Undefined if there are no keys, and so just one group. */
  readonly #groups: Numbering | undefined
  readonly #columns: Column[]
  readonly #keySetters: ((value: QueryValue) => void)[]
  readonly #setters: ((value: QueryValue) => void)[]
  /** The keys of each group in turn. */
  #keys: QueryValue[] = []
  #count = 0
  #position = 0

  constructor(op: Group, compiler: Compiler) {
    super(compiler.frame)
    const keys = op.keys.map(({ expression }) => expression)
    const groups = keys.length > 0 ? new Numbering(keys, compiler) : undefined
    const columns = op.aggregates.map((each) => compileColumn(each, op, compiler))
    this.#groups = groups
    this.#columns = columns
    this.#keySetters = op.keys.map(({ variable }) => compileSetter(variable, compiler))
    this.#setters = op.aggregates.map(({ variable }) => compileSetter(variable, compiler))
    const [first, second] = columns
    this.add = () => {
      const group = groups === undefined ? 0 : groups.number()
      if (group === this.#count) this.#addGroup()
      // Apart from the loop, since V8 learns what each call site calls, and inlines it.
      first?.add(group)
      second?.add(group)
      for (let i = 2; i < columns.length; i++) columns[i].add(group)
      return false
    }
  }

  prepare(): void {
    if (!this.#groups) this.#addGroup()
  }

  open(): void {
    this.#position = 0
  }

  next(): Status {
    const { frame, accept } = this
    const keySetters = this.#keySetters
    while (this.#position < this.#count) {
      if (frame.tick()) return PAUSE
      const group = this.#position++
      for (let i = 0; i < keySetters.length; i++) keySetters[i](this.#keys[group * keySetters.length + i])
      for (let i = 0; i < this.#columns.length; i++) this.#setters[i](this.#columns[i].result(group))
      if (accept()) return ROW
    }
    return END
  }

  reset(): void {
    this.#groups?.clear()
    if (this.#count === 0) return
    for (const column of this.#columns) column.clear()
    this.#keys = []
    this.#count = 0
  }

  #addGroup(): void {
    if (this.#groups) for (const key of this.#groups.keys) this.#keys.push(key.value())
    for (const column of this.#columns) column.addGroup()
    checkGrowth(++this.#count)
  }
}
