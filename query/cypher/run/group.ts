import { assert } from '../../../core/errors.ts'
import { NONE } from '../../../core/key-table.ts'
import { add, multiply } from '../../values/arithmetic.ts'
import { type GroupKey, groupKey, rowKey } from '../../values/keys.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Aggregate, Variable } from '../ast.ts'
import { pointAt } from '../errors.ts'
import type { Accumulator } from '../functions/definition.ts'
import { entityOf, isEntity, variablesOf } from '../plan/expressions.ts'
import type { Group } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import { compileSetter, type Evaluate } from './evaluate.ts'
import { compileHeld, compileValue } from './expression.ts'
import type { Frame } from './frame.ts'
import { type Action, BlockingStep, END, PAUSE, ROW, type Status } from './pipeline.ts'
import { checkGrowth } from './row-buffer.ts'

/** Counts the row in the frame, which stands for as many as the product of its weights. */
export function addRow(count: QueryValue, weights: readonly Variable[], { values }: Frame): QueryValue {
  let weight = 1
  for (let i = 0; i < weights.length; i++) weight *= values[weights[i].id] as number
  if (typeof count === 'number' && count + weight <= Number.MAX_SAFE_INTEGER) return count + weight
  // Weights multiply, so a count can get further than any loop would.
  return add(
    count,
    weights.reduce<QueryValue>((product, { id }) => multiply(product, values[id]), 1),
  )
}

/** One aggregate, over all groups. Groups are numbered from 0. */
interface Column {
  addGroup(): void
  add(group: number): void
  result(group: number): QueryValue
  clear(): void
}

/** Gives the row's value for the aggregate: null if there is none, or if DISTINCT has seen it in this group. */
class Input {
  readonly #evaluate: Evaluate
  /** Whether values are slots, since only their identity matters. */
  readonly #bySlot: boolean
  #seen: Set<GroupKey>[] | undefined

  constructor({ args: [arg], distinct, name }: Aggregate, compiler: Compiler) {
    const entity = name === 'count' ? entityOf(arg) : undefined
    this.#bySlot = entity !== undefined
    this.#evaluate = entity ? compileHeld(entity, arg, compiler) : compileValue(arg, compiler)
    this.#seen = distinct ? [] : undefined
  }

  addGroup(): void {
    this.#seen?.push(new Set())
  }

  take(group: number): QueryValue {
    const value = this.#evaluate()
    if (value === null || (this.#bySlot && value === NONE)) return null
    if (!this.#seen) return value
    const seen = this.#seen[group]
    const before = seen.size
    if (seen.add(groupKey(value)).size === before) return null
    checkGrowth(seen.size)
    return value
  }

  clear(): void {
    if (this.#seen) this.#seen = []
  }
}

class CountColumn implements Column {
  readonly #input: Input | undefined
  readonly #weights: readonly Variable[]
  readonly #frame: Frame
  #counts: QueryValue[] = []

  constructor(aggregate: Aggregate, weights: readonly Variable[], compiler: Compiler) {
    this.#input = aggregate.args.length > 0 ? new Input(aggregate, compiler) : undefined
    this.#weights = aggregate.distinct ? [] : weights
    this.#frame = compiler.frame
  }

  addGroup(): void {
    this.#input?.addGroup()
    this.#counts.push(0)
  }

  add(group: number): void {
    if (this.#input?.take(group) === null) return
    this.#counts[group] = addRow(this.#counts[group], this.#weights, this.#frame)
  }

  result(group: number): QueryValue {
    return this.#counts[group]
  }

  clear(): void {
    this.#input?.clear()
    this.#counts = []
  }
}

class AccumulatorColumn implements Column {
  readonly #input: Input
  readonly #rest: Evaluate[]
  readonly #start: () => Accumulator
  readonly #at: number
  #accumulators: Accumulator[] = []

  constructor(aggregate: Aggregate, compiler: Compiler) {
    const definition = compiler.functions.find(aggregate.name)
    assert(definition?.kind === 'aggregate', `${aggregate.name} to be an aggregate`)
    this.#input = new Input(aggregate, compiler)
    this.#rest = aggregate.args.slice(1).map((arg) => compileValue(arg, compiler))
    this.#start = () => definition.start(compiler.frame.run.context)
    this.#at = aggregate.at
  }

  addGroup(): void {
    this.#input.addGroup()
    this.#accumulators.push(this.#start())
  }

  add(group: number): void {
    const value = this.#input.take(group)
    if (value === null) return
    try {
      this.#accumulators[group].add(value, this.#rest.length > 0 ? this.#rest.map((each) => each()) : undefined)
    } catch (error) {
      throw pointAt(error, this.#at)
    }
  }

  result(group: number): QueryValue {
    try {
      return this.#accumulators[group].result()
    } catch (error) {
      throw pointAt(error, this.#at)
    }
  }

  clear(): void {
    this.#input.clear()
    this.#accumulators = []
  }
}

export class GroupStep extends BlockingStep {
  readonly add: Action
  readonly #evaluators: Evaluate[]
  readonly #columns: Column[]
  readonly #setters: ((value: QueryValue) => void)[]
  readonly #row: QueryValue[]
  readonly #groups = new Map<GroupKey, number>()
  /** The keys of each group in turn, as their variables hold them. */
  #keys: QueryValue[] = []
  #count = 0
  #position = 0
  /** If the keys are an entity or its properties: the last such entity, whose rows mostly come together. */
  #lastSlot = NONE
  #lastGroup = NONE

  constructor(
    private readonly op: Group,
    compiler: Compiler,
  ) {
    super(compiler.frame)
    const { keys, aggregates, weights } = op
    const columns = aggregates.map((each) =>
      each.name === 'count' ? new CountColumn(each, weights, compiler) : new AccumulatorColumn(each, compiler),
    )
    this.#columns = columns
    this.#setters = aggregates.map(({ variable }) => compileSetter(variable, compiler))
    this.#evaluators = keys.map(({ variable, expression }) => compileHeld(variable, expression, compiler))
    this.#row = keys.map(() => null)
    const owner = soleOwnerOf(op)
    const { slots } = compiler.frame
    const [first, second] = columns
    this.add = () => {
      if (keys.length > 0 && (!owner || slots[owner.id] !== this.#lastSlot || this.#lastGroup === NONE)) {
        this.#lastGroup = this.#findGroup()
        if (owner) this.#lastSlot = slots[owner.id]
      }
      const group = this.#lastGroup
      // Apart from the loop, since V8 learns what each call site calls, and inlines it.
      first?.add(group)
      second?.add(group)
      for (let i = 2; i < columns.length; i++) columns[i].add(group)
      return false
    }
  }

  prepare(): void {
    if (this.op.keys.length === 0) this.#lastGroup = this.#addGroup()
  }

  open(): void {
    this.#position = 0
  }

  next(): Status {
    const { frame } = this
    const { keys } = this.op
    while (this.#position < this.#count) {
      if (frame.tick()) return PAUSE
      const group = this.#position++
      for (let i = 0; i < keys.length; i++) {
        const { variable } = keys[i]
        const value = this.#keys[group * keys.length + i]
        if (isEntity(variable)) frame.slots[variable.id] = value as number
        else frame.values[variable.id] = value
      }
      for (let i = 0; i < this.#columns.length; i++) this.#setters[i](this.#columns[i].result(group))
      if (this.accept()) return ROW
    }
    return END
  }

  reset(): void {
    if (this.#count === 0) return
    if (this.#groups.size > 0) this.#groups.clear()
    for (const column of this.#columns) column.clear()
    this.#keys = []
    this.#count = 0
    this.#lastGroup = NONE
  }

  #findGroup(): number {
    const row = this.#row
    for (let i = 0; i < row.length; i++) row[i] = this.#evaluators[i]()
    const key = rowKey(row)
    const group = this.#groups.get(key)
    if (group !== undefined) return group
    checkGrowth(this.#groups.set(key, this.#count).size)
    for (const value of row) this.#keys.push(value)
    return this.#addGroup()
  }

  #addGroup(): number {
    for (const column of this.#columns) column.addGroup()
    return this.#count++
  }
}

/** The node or edge that decides every key, if there is one. */
function soleOwnerOf({ keys }: Group): Variable | undefined {
  const isPlain = keys.every(({ expression: e }) => entityOf(e.kind === 'property' ? e.subject : e))
  const [owner, other] = new Set(keys.flatMap(({ expression }) => [...variablesOf(expression)]))
  return isPlain && !other ? owner : undefined
}
