import type { Value } from '../../core/values.ts'
import type { PreparedStatement, QueryEngine } from '../engine.ts'
import type { Condition } from './condition.ts'
import type { Step } from './steps.ts'
import { type Output, Translation } from './translation.ts'

type Token = string | number | boolean | undefined

/** A node in the tree of the shapes that builders have had. A shape is a builder without its values. */
class Shape {
  statement: PreparedStatement | undefined
  readonly #children = new Map<Token, Shape>()
  // Most shapes go on in one way only, and comparing a token is faster than hashing it.
  #lastToken: Token | null = null
  #lastChild: Shape = this

  child(token: Token, shapes: Shapes): Shape {
    if (token === this.#lastToken) return this.#lastChild
    let child = this.#children.get(token)
    if (!child) {
      child = new Shape()
      this.#children.set(token, child)
      shapes.count++
    }
    this.#lastToken = token
    this.#lastChild = child
    return child
  }
}

/** Past this, the tree starts anew, so that builders made from data can't fill the memory. */
const MAX_SHAPES = 8000

/** The statements that builders have run on one graph. */
export class Shapes {
  count = 0
  #root = new Shape()

  constructor(readonly engine: QueryEngine) {}

  get root(): Shape {
    if (this.count > MAX_SHAPES) {
      this.#root = new Shape()
      this.count = 0
    }
    return this.#root
  }
}

/**
 * Splits a builder into a statement, and the values for one run. The statement is looked up by shape: writing and
 * hashing its text anew made a look-up by key take nearly three times as long as in Cypher.
 */
export class Binding {
  readonly statement: PreparedStatement
  /** The steps and conditions that hold a value or a function. */
  readonly holders: (Step | Condition)[] = []
  /** The value of each. */
  readonly params: Value[] = []
  readonly #shapes: Shapes
  #shape: Shape

  constructor(steps: readonly Step[], output: Output, shapes: Shapes) {
    this.#shapes = shapes
    this.#shape = shapes.root
    if (typeof output === 'string') this.#take(output)
    else this.#take('key').#take(output.key)
    for (const step of steps) this.#takeStep(step)
    this.#shape.statement ??= shapes.engine.prepare(new Translation(steps, output, this.holders).text)
    this.statement = this.#shape.statement
  }

  /** It must take all that `Translation` reads, and each list's length before its items. */
  #takeStep(step: Step): this {
    this.#take(step.kind)
    switch (step.kind) {
      case 'nodes':
      case 'edges':
        return this.#takeNames(step.names)
      case 'from':
        return this.#take(step.ids.length === 1).#bind(step, step.ids.length === 1 ? step.ids[0] : step.ids)
      case 'where':
        return this.#takeCondition(step.condition)
      case 'expand':
        this.#take(step.direction).#take(step.onto).#takeNames(step.types).#take(step.hops?.[0]).#take(step.hops?.[1])
        return step.where ? this.#takeCondition(step.where) : this.#take(undefined)
      case 'end':
        return this.#take(step.end)
      case 'distinct':
        return this
      case 'orderBy':
        return this.#take(step.key).#take(step.descending)
      case 'skip':
      case 'limit':
        return this.#bind(step, step.count)
    }
  }

  #takeCondition(condition: Condition): this {
    this.#take(condition.kind)
    switch (condition.kind) {
      case 'compare':
        return this.#take(condition.key).#take(condition.operator).#bind(condition, condition.value)
      case 'exists':
        return this.#take(condition.key).#take(condition.wanted)
      case 'and':
      case 'or':
        this.#take(condition.operands.length)
        for (const operand of condition.operands) this.#takeCondition(operand)
        return this
      case 'not':
        return this.#takeCondition(condition.operand)
      case 'labels':
        return this.#takeNames(condition.names)
      case 'predicate':
        return this.#bind(condition, null)
    }
  }

  #takeNames(names: readonly string[]): this {
    this.#take(names.length)
    for (const name of names) this.#take(name)
    return this
  }

  #take(token: Token): this {
    this.#shape = this.#shape.child(token, this.#shapes)
    return this
  }

  #bind(holder: Step | Condition, value: Value): this {
    this.holders.push(holder)
    this.params.push(value)
    return this
  }
}
