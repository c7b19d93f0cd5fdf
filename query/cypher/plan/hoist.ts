import type { Expression } from '../ast.ts'
import {
  childrenOf,
  contains,
  type ExpressionOf,
  isCall,
  isLoop,
  literal,
  mapChildren,
  not,
  read,
} from './expressions.ts'
import type { Fold, Operator } from './operators.ts'
import type { Planning } from './planning.ts'

// A compiled expression can't pause. So each part that may run for long becomes an operator, which can.

type Loop = ExpressionOf<'comprehension' | 'quantifier' | 'reduce'>

/** Whether `hoist` would leave the expression as it is. */
export function isBrief(expression: Expression): boolean {
  return !contains(expression, (part) => isUnbounded(part) || (isLoop(part) && isLong(part)))
}

function isUnbounded(e: Expression): boolean {
  return e.kind === 'subquery' || (e.kind === 'binary' && e.operator === '=~')
}

/** Whether it counts through a range, or may go through a list or a text for each of its items. */
function isLong(loop: Loop): boolean {
  if (isCall(loop.list, 'range')) return true
  const mayBeLong = (part: Expression) => {
    if (isUnbounded(part) || isLoop(part) || isCall(part, 'range')) return true
    if (isShortList(loop.list)) return false
    if (part.kind === 'binary') return part.operator === 'in' && part.right.kind !== 'list'
    if (part.kind !== 'function' && part.kind !== 'slice' && part.kind !== 'arithmetic') return false
    // Work on the item alone adds up to the size of the list.
    return childrenOf(part).some(
      (operand) => operand.kind === 'parameter' || (operand.kind === 'variable' && operand.variable !== loop.variable),
    )
  }
  return childrenOf(loop).some((part) => part !== loop.list && contains(part, mayBeLong))
}

function isShortList(list: Expression): boolean {
  return list.kind === 'list' || isCall(list, 'labels', 'keys', 'nodes', 'relationships')
}

/** Appends to `plan` the operators that compute the long parts of an expression, and returns what is left of it. */
export function hoist(e: Expression, plan: Operator[], planning: Planning): Expression {
  if (isBrief(e)) return e
  if (e.kind === 'subquery') {
    const value = e.mode === 'collect' ? read(e.query.outputs[0]) : undefined
    return fold({ mode: e.mode, plan: planning.planQuery(e.query), value }, plan, planning)
  }
  if (e.kind === 'binary' && e.operator === '=~') {
    const variable = planning.newVariable('value')
    plan.push({ kind: 'regex', variable, text: hoist(e.left, plan, planning), pattern: hoist(e.right, plan, planning) })
    return read(variable)
  }
  if (isLoop(e)) return isLong(e) ? hoistLoop(e, plan, planning) : { ...e, list: hoist(e.list, plan, planning) }
  if (e.kind === 'and' || e.kind === 'or') return hoistConnective(e, e.kind, plan, planning)
  if (e.kind === 'case') return hoistCase(e, plan, planning)
  return mapChildren(e, (child) => hoist(child, plan, planning))
}

/** Computes the expression once, into a variable. */
export function store(e: Expression, plan: Operator[], planning: Planning): Expression {
  const expression = hoist(e, plan, planning)
  if (expression.kind === 'variable' || expression.kind === 'literal') return expression
  const variable = planning.newVariable('value')
  plan.push({ kind: 'let', variable, expression })
  return read(variable, e.at)
}

function fold(parts: Omit<Fold, 'kind' | 'variable'>, plan: Operator[], planning: Planning): Expression {
  const variable = planning.newVariable('value')
  plan.push({ kind: 'fold', variable, ...parts })
  return read(variable)
}

/** Computes the expression only where `guard` is true, and gives null elsewhere. */
function guarded(guard: Expression, e: Expression, plan: Operator[], planning: Planning): Expression {
  const inner: Operator[] = []
  const value = hoist(e, inner, planning)
  return fold({ mode: 'last', plan: inner, value, guard }, plan, planning)
}

function isTrue(when: Expression): Expression {
  return { kind: 'case', branches: [{ when, result: literal(true) }], otherwise: literal(false), at: when.at }
}

function hoistConnective(
  { operands, at }: ExpressionOf<'and' | 'or' | 'xor'>,
  kind: 'and' | 'or',
  plan: Operator[],
  planning: Planning,
): Expression {
  let done = [hoist(operands[0], plan, planning)]
  for (const operand of operands.slice(1)) {
    if (isBrief(operand)) done.push(operand)
    else {
      const soFar = store({ kind, operands: done, at }, plan, planning)
      const undecided = not(isTrue(kind === 'and' ? not(soFar) : soFar))
      done = [soFar, guarded(undecided, operand, plan, planning)]
    }
  }
  return { kind, operands: done, at }
}

function hoistCase(e: ExpressionOf<'case'>, plan: Operator[], planning: Planning): Expression {
  if (e.subject) {
    plan.push({ kind: 'let', variable: e.subject.variable, expression: hoist(e.subject.expression, plan, planning) })
  }
  const where = (guard: Expression, part: Expression) => (isBrief(part) ? part : guarded(guard, part, plan, planning))
  let open = literal(true)
  const branches = e.branches.map((branch) => {
    const when = guarded(open, branch.when, plan, planning)
    open = store({ kind: 'and', operands: [open, not(isTrue(when))], at: e.at }, plan, planning)
    return { when, result: where(when, branch.result) }
  })
  return { kind: 'case', branches, otherwise: e.otherwise && where(open, e.otherwise), at: e.at }
}

function hoistLoop(e: Loop, plan: Operator[], planning: Planning): Expression {
  const initial = e.kind === 'reduce' ? hoist(e.initial, plan, planning) : undefined
  // A range stays a call, so that it is counted through instead of being built.
  const list = isCall(e.list, 'range')
    ? mapChildren(e.list, (arg) => store(arg, plan, planning))
    : store(e.list, plan, planning)
  const nulls = (list.kind === 'function' ? list.args : [list]).map(
    (operand): Expression => ({ kind: 'isNull', operand, at: e.at }),
  )
  const guard = not({ kind: 'or', operands: nulls, at: e.at })
  const inner: Operator[] = [{ kind: 'unwind', variable: e.variable, list, strict: true }]
  if (e.kind === 'reduce') {
    const value = hoist(e.step, inner, planning)
    plan.push({ kind: 'fold', variable: e.accumulator, mode: 'last', plan: inner, value, initial, guard })
    return read(e.accumulator)
  }
  if (e.kind === 'comprehension') {
    if (e.where) inner.push({ kind: 'filter', where: hoist(e.where, inner, planning) })
    const value = hoist(e.result ?? read(e.variable), inner, planning)
    return fold({ mode: 'collect', plan: inner, value, guard }, plan, planning)
  }
  // Only the verdicts that can sway the quantifier are kept.
  const verdict = store(e.where, inner, planning)
  inner.push({ kind: 'filter', where: not(isTrue(e.quantifier === 'all' ? verdict : not(verdict))) })
  const variable = planning.newVariable('value')
  const verdicts = fold({ mode: 'collect', plan: inner, value: verdict, guard }, plan, planning)
  return { ...e, variable, list: verdicts, where: read(variable) }
}
