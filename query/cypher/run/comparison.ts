import { NONE } from '../../../core/key-table.ts'
import type { Graph } from '../../../materialize/graph.ts'
import { equals, lessOrEqual, lessThan } from '../../values/compare.ts'
import type { QueryValue } from '../../values/query-value.ts'
import { type ExpressionOf, entityOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import { compileOperand } from './expression.ts'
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

/** Comparing longer ones counts as work. */
const SHORT_TEXT = 1024

function holds(outcomes: number, a: QueryValue, b: QueryValue, graph: Graph): boolean {
  if (typeof a === 'number' && typeof b === 'number') {
    if (outcomes === (LESS | GREATER)) return a !== b
    return (outcomes & (a < b ? LESS : a > b ? GREATER : a === b ? EQUAL : 0)) !== 0
  }
  if (outcomes === EQUAL || outcomes === (LESS | GREATER)) {
    const areShortTexts = typeof a === 'string' && typeof b === 'string' && a.length < SHORT_TEXT
    return (areShortTexts ? a === b : equals(a, b)) === (outcomes === EQUAL)
  }
  return holdsInOrder(outcomes, a, b, graph)
}

function holdsInOrder(outcomes: number, a: QueryValue, b: QueryValue, graph: Graph): boolean {
  const test = outcomes & EQUAL ? lessOrEqual : lessThan
  return (outcomes & LESS ? test(a, b, graph) : test(b, a, graph)) === true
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
  const [left, right] = [compileOperand(e.left, compiler), compileOperand(e.right, compiler)]
  return () => holds(outcomes, left.get(), right.get(), graph)
}
