import { assert } from '../../../core/errors.ts'
import { add, multiply } from '../../values/arithmetic.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Aggregate, Expression, Variable } from '../ast.ts'
import { pointAt } from '../errors.ts'
import type { Accumulator } from '../functions/definition.ts'
import type { Group } from '../plan/operators.ts'
import type { Compiler } from './compiler.ts'
import type { Evaluate } from './evaluate.ts'
import { compileOperand, compileValue } from './expression.ts'
import type { Frame } from './frame.ts'
import { Key, Numbering, Pairs } from './numbering.ts'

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
export interface Column {
  addGroup(): void
  add(group: number): void
  result(group: number): QueryValue
  clear(): void
}

/** Gives the row's value for an aggregate: null if there is none, or if DISTINCT has seen it in this group. */
interface Input {
  get(group: number): QueryValue
  clear?(): void
}

function compileInput({ args: [arg], distinct }: Aggregate, { keys }: Group, compiler: Compiler): Input {
  if (!distinct) return compileOperand(arg, compiler)
  return keys.length === 0 ? new DistinctInput(arg, compiler) : new DistinctInputByGroup(arg, compiler)
}

class DistinctInput implements Input {
  readonly #seen: Numbering

  constructor(arg: Expression, compiler: Compiler) {
    this.#seen = new Numbering([arg], compiler)
  }

  get(): QueryValue {
    return this.#seen.isNew() ? this.#seen.keys[0].value() : null
  }

  clear(): void {
    this.#seen.clear()
  }
}

class DistinctInputByGroup implements Input {
  readonly #key: Key
  readonly #seen = new Pairs()

  constructor(arg: Expression, compiler: Compiler) {
    this.#key = new Key(arg, compiler)
  }

  get(group: number): QueryValue {
    const { size } = this.#seen
    return this.#seen.numberOf(group, this.#key.code()) === size ? this.#key.value() : null
  }

  clear(): void {
    this.#key.clear()
    this.#seen.clear()
  }
}

export function compileColumn(aggregate: Aggregate, op: Group, compiler: Compiler): Column {
  return new (aggregate.name === 'count' ? CountColumn : AccumulatorColumn)(aggregate, op, compiler)
}

class CountColumn implements Column {
  readonly #input: Input | undefined
  readonly #weights: readonly Variable[]
  readonly #frame: Frame
  #counts: QueryValue[] = []

  constructor(aggregate: Aggregate, op: Group, compiler: Compiler) {
    this.#input = aggregate.args.length > 0 ? compileInput(aggregate, op, compiler) : undefined
    this.#weights = aggregate.distinct ? [] : op.weights
    this.#frame = compiler.frame
  }

  addGroup(): void {
    this.#counts.push(0)
  }

  add(group: number): void {
    if (this.#input?.get(group) === null) return
    this.#counts[group] = addRow(this.#counts[group], this.#weights, this.#frame)
  }

  result(group: number): QueryValue {
    return this.#counts[group]
  }

  clear(): void {
    this.#input?.clear?.()
    this.#counts = []
  }
}

class AccumulatorColumn implements Column {
  readonly #input: Input
  readonly #rest: Evaluate[]
  readonly #start: () => Accumulator
  readonly #at: number
  #accumulators: Accumulator[] = []

  constructor(aggregate: Aggregate, op: Group, compiler: Compiler) {
    const definition = compiler.functions.find(aggregate.name)
    assert(definition?.kind === 'aggregate', `${aggregate.name} to be an aggregate`)
    this.#input = compileInput(aggregate, op, compiler)
    this.#rest = aggregate.args.slice(1).map((arg) => compileValue(arg, compiler))
    this.#start = () => definition.start(compiler.frame.run.context)
    this.#at = aggregate.at
  }

  addGroup(): void {
    this.#accumulators.push(this.#start())
  }

  add(group: number): void {
    const value = this.#input.get(group)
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
    this.#input.clear?.()
    this.#accumulators = []
  }
}
