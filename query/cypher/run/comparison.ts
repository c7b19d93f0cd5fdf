import type { EntityKind } from '../../../core/entities.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Column } from '../../../materialize/column.ts'
import type { Graph } from '../../../materialize/graph.ts'
import { equals, lessOrEqual, lessThan } from '../../values/compare.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Expression } from '../ast.ts'
import { type ExpressionOf, entityOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import { compileValue } from './expression.ts'
import type { Action } from './pipeline.ts'

// Most filters compare a property with something. Each call from one closure to another costs as much as that
// comparison does, so here the whole filter is one closure.

/** The outcomes of comparing two values, one bit each, and those under which each operator is true. */
const LESS = 1
const EQUAL = 2
const GREATER = 4
const OUTCOMES = {
  '<': LESS,
  '<=': LESS | EQUAL,
  '=': EQUAL,
  '>=': EQUAL | GREATER,
  '>': GREATER,
  '<>': LESS | GREATER,
}

function holds(outcomes: number, a: QueryValue, b: QueryValue, graph: Graph): boolean {
  if (typeof a === 'number' && typeof b === 'number') {
    if (outcomes === (LESS | GREATER)) return a !== b
    return (outcomes & (a < b ? LESS : a > b ? GREATER : a === b ? EQUAL : 0)) !== 0
  }
  if (outcomes === EQUAL || outcomes === (LESS | GREATER)) {
    return (typeof a === 'string' && typeof b === 'string' ? a === b : equals(a, b)) === (outcomes === EQUAL)
  }
  return holdsInOrder(outcomes, a, b, graph)
}

function holdsInOrder(outcomes: number, a: QueryValue, b: QueryValue, graph: Graph): boolean {
  const test = outcomes & EQUAL ? lessOrEqual : lessThan
  return (outcomes & LESS ? test(a, b, graph) : test(b, a, graph)) === true
}

/** Where a property of a variable is kept, if it can be read with no check that the entity is still there. */
function cellOf(e: Expression, { frame, writes }: Compiler): { column: Column; id: number } | undefined {
  const variable = e.kind === 'property' && !writes ? entityOf(e.subject) : undefined
  if (!variable || e.kind !== 'property') return undefined
  return { column: frame.graph.table(variable.kind as EntityKind).column(e.key), id: variable.id }
}

/** Whether a comparison is true. Undefined for the other binary operators. */
export function compileComparison(e: ExpressionOf<'binary'>, compiler: Compiler): Action | undefined {
  if (!(e.operator in OUTCOMES)) return undefined
  const outcomes = OUTCOMES[e.operator as keyof typeof OUTCOMES]
  const { graph, slots } = compiler.frame
  const [first, second] = [entityOf(e.left), entityOf(e.right)]
  if (first && first.kind === second?.kind && (e.operator === '=' || e.operator === '<>')) {
    const [a, b, equal] = [first.id, second.id, e.operator === '=']
    return () => (slots[a] === slots[b]) === equal && slots[a] !== NONE && slots[b] !== NONE
  }
  const cell = cellOf(e.left, compiler)
  if (!cell) {
    const [left, right] = [compileValue(e.left, compiler), compileValue(e.right, compiler)]
    return () => holds(outcomes, left(), right(), graph)
  }
  const { column, id } = cell
  if (e.right.kind === 'literal') {
    const { value } = e.right
    return () => holds(outcomes, column.get(slots[id]), value, graph)
  }
  const other = cellOf(e.right, compiler)
  if (other) return () => holds(outcomes, column.get(slots[id]), other.column.get(slots[other.id]), graph)
  const right = compileValue(e.right, compiler)
  return () => holds(outcomes, column.get(slots[id]), right(), graph)
}
