import type { Value } from '../../core/values.ts'
import type { Condition, Predicate } from './condition.ts'
import type { Step } from './steps.ts'
import { type Output, Translation } from './translation.ts'

type Token = string | number | boolean | undefined

/** A node in the tree of the shapes that builders have had. A shape is a builder without its values. */
class Shape {
  readonly next = new Map<Token, Shape>()
  text: string | undefined
}

/** Past this, the tree starts anew, so that builders made from data can't fill the memory. */
const MAX_SHAPES = 20_000

let root = new Shape()
let shapeCount = 0

/**
 * Splits a builder into the text of its statement, and the values for one run. The text is looked up by shape:
 * writing and hashing it anew made a look-up by key take nearly three times as long as in Cypher.
 */
export class Binding {
  readonly text: string
  readonly params: Record<number, Value> = {}
  readonly predicates: Record<number, Predicate> = {}
  readonly #holders: (Step | Condition)[] = []
  #shape: Shape

  constructor(steps: readonly Step[], output: Output) {
    if (shapeCount > MAX_SHAPES) {
      root = new Shape()
      shapeCount = 0
    }
    this.#shape = root
    if (typeof output === 'string') this.#take(output)
    else this.#take('key').#take(output.key)
    for (const step of steps) this.#takeStep(step)
    this.#shape.text ??= new Translation(steps, output, this.#holders).text
    this.text = this.#shape.text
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
        this.predicates[this.#holders.push(condition) - 1] = condition.predicate
        return this
    }
  }

  #takeNames(names: readonly string[]): this {
    this.#take(names.length)
    for (const name of names) this.#take(name)
    return this
  }

  #take(token: Token): this {
    let shape = this.#shape.next.get(token)
    if (!shape) {
      shape = new Shape()
      this.#shape.next.set(token, shape)
      shapeCount++
    }
    this.#shape = shape
    return this
  }

  #bind(holder: Step | Condition, value: Value): this {
    this.params[this.#holders.push(holder) - 1] = value
    return this
  }
}
