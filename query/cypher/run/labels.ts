import { NONE } from '../../../core/key-table.ts'
import type { LabelSet } from '../../../materialize/labels.ts'
import { checkAlive, tableOf } from '../../values/access.ts'
import { wrongType } from '../../values/errors.ts'
import { EdgeRef, isQueryList, NodeRef } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import type { LabelExpression, LabelTerm } from '../ast.ts'
import { pointAt } from '../errors.ts'
import { type ExpressionOf, termsOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import type { Compile } from './evaluate.ts'

/** Gives the labels that a term stands for. */
export function compileTerm(term: LabelTerm, compile: Compile): () => readonly string[] {
  if (term.kind === 'label') {
    const names = [term.name]
    return () => names
  }
  const evaluate = compile(term.expression)
  return () => {
    const value = evaluate()
    const names = isQueryList(value) ? value : [value]
    const wrong = names.find((name) => typeof name !== 'string')
    if (wrong === undefined) return names as string[]
    throw pointAt(wrongType('A dynamic label or type', TYPES.STRING, wrong), term.expression.at)
  }
}

function compileLabels(labels: LabelExpression, compile: Compile): (names: readonly string[]) => boolean {
  switch (labels.kind) {
    case 'label':
      return (names) => names.includes(labels.name)
    case 'dynamic': {
      const wanted = compileTerm(labels, compile)
      return (names) => wanted()[labels.any ? 'some' : 'every']((name) => names.includes(name))
    }
    case 'wildcard':
      return (names) => names.length > 0
    case 'not': {
      const operand = compileLabels(labels.operand, compile)
      return (names) => !operand(names)
    }
    case 'and':
    case 'or': {
      const operands = labels.operands.map((operand) => compileLabels(operand, compile))
      const decisive = labels.kind === 'or'
      return (names) => {
        for (let i = 0; i < operands.length; i++) if (operands[i](names) === decisive) return decisive
        return !decisive
      }
    }
  }
}

/** Entities share a few sets of labels, so each set is judged once, unless the answer depends on the row. */
function compileSetTest(labels: LabelExpression, compile: Compile): (set: LabelSet) => boolean {
  const test = compileLabels(labels, compile)
  if (termsOf(labels).some(({ kind }) => kind === 'dynamic')) return ({ names }) => test(names)
  const verdicts: boolean[] = []
  return ({ id, names }) => {
    verdicts[id] ??= test(names)
    return verdicts[id]
  }
}

export function compileHasLabels(
  { subject, labels }: ExpressionOf<'hasLabels'>,
  compile: Compile,
  { frame: { graph, slots }, writes }: Compiler,
): () => boolean | null {
  const holds = compileSetTest(labels, compile)
  if (subject.kind === 'variable' && subject.variable.kind === 'node' && !writes) {
    const { id } = subject.variable
    return () => (slots[id] === NONE ? null : holds(graph.nodes.labelsOf(slots[id])))
  }
  const evaluate = compile(subject)
  return () => {
    const entity = evaluate()
    if (entity === null) return null
    if (entity instanceof EdgeRef) return holds(graph.edges.labels.single(graph.edges.typeOf(entity.slot)))
    if (!(entity instanceof NodeRef)) throw wrongType('What has labels', TYPES.NODE | TYPES.RELATIONSHIP, entity)
    checkAlive(tableOf(entity, graph), entity.slot)
    return holds(graph.nodes.labelsOf(entity.slot))
  }
}
