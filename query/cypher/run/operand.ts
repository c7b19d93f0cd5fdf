import type { EntityKind } from '../../../core/entities.ts'
import type { Column } from '../../../materialize/column.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Expression } from '../ast.ts'
import { entityOf, isEntity } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import type { Compile, Evaluate } from './evaluate.ts'

/**
 * An expression that an operator reads for each row. Most are a property, a variable or a literal. V8 can't inline a
 * call that goes to many different closures, so those three are read here, in one method that it can.
 */
export class Operand {
  /** Set for a property that can be read with no check that its entity is still there. */
  readonly column: Column | undefined
  /** The variable that holds that entity, or the value. */
  readonly id: number = 0
  readonly #slots: Int32Array
  readonly #values: readonly QueryValue[]
  readonly #evaluate: Evaluate | undefined

  constructor(e: Expression, compile: Compile, { frame, writes }: Compiler) {
    const owner = e.kind === 'property' && !writes ? entityOf(e.subject) : undefined
    this.#slots = frame.slots
    this.#values = e.kind === 'literal' ? [e.value] : frame.values
    if (owner && e.kind === 'property') {
      this.column = frame.graph.table(owner.kind as EntityKind).column(e.key)
      this.id = owner.id
    } else if (e.kind === 'variable' && !isEntity(e.variable)) this.id = e.variable.id
    else if (e.kind !== 'literal') this.#evaluate = compile(e)
  }

  get(): QueryValue {
    if (this.column !== undefined) return this.column.get(this.#slots[this.id])
    return this.#evaluate === undefined ? this.#values[this.id] : this.#evaluate()
  }
}
