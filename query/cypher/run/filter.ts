import { WeftError } from '../../../core/errors.ts'
import { truth } from '../../values/logic.ts'
import type { Expression } from '../ast.ts'
import { pointAt } from '../errors.ts'
import { plainLabelOf } from '../plan/links.ts'
import type { Filter } from '../plan/operators.ts'
import { compileComparison } from './comparison.ts'
import type { Compiler } from './compiler.ts'
import { compileOperand } from './expression.ts'
import { type Action, inTurn } from './pipeline.ts'

export function compileFilter({ where, lenient }: Filter, compiler: Compiler): Action {
  const test = compileTest(where, compiler)
  return lenient ? () => orElse(test, true) : test
}

/** For work done ahead of the place that the query gave it: should it fail there too, the error is raised then. */
export function orElse<T>(work: () => T, fallback: T): T {
  try {
    return work()
  } catch (error) {
    if (error instanceof WeftError && error.code === 'CYPHER_ERROR') return fallback
    throw error
  }
}

/** Whether a predicate is true, as opposed to false or null. */
export function compileTest(e: Expression, compiler: Compiler): Action {
  if (e.kind === 'and') return inTurn(e.operands.map((operand) => compileTest(operand, compiler)))
  const comparison = e.kind === 'binary' ? compileComparison(e, compiler) : undefined
  if (comparison) return comparison
  const plain = compiler.writes ? undefined : plainLabelOf(e)
  if (plain) return compileLabelTest(plain.variable.id, plain.label, compiler)
  const wanted = e.kind !== 'not'
  const operand = compileOperand(wanted ? e : e.operand, compiler)
  return () => {
    const value = operand.get()
    if (value === true || value === false || value === null) return value === wanted
    try {
      return truth(value) === wanted
    } catch (error) {
      throw pointAt(error, e.at)
    }
  }
}

/** A label's set has a bit for each node, so it stays in the processor's cache where the nodes' own labels don't. */
function compileLabelTest(id: number, label: string, { frame: { graph, slots } }: Compiler): Action {
  const labelled = graph.nodes.withLabel(graph.nodes.labels.intern(label))
  return () => labelled.has(slots[id])
}
