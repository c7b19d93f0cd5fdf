import type { Value } from '../../../core/values.ts'
import type { BinaryOperator, Expression, LabelExpression, LabelTerm, Query, Variable } from '../ast.ts'
import type { FunctionRegistry } from '../functions/registry.ts'

// Building, walking and judging expressions. Those that the planner makes have no place in the text.

export type ExpressionOf<K extends Expression['kind']> = Expression & { kind: K }

export function literal(value: Value): Expression {
  return { kind: 'literal', value, at: 0 }
}

export function read(variable: Variable, at = 0): Expression {
  return { kind: 'variable', variable, at }
}

export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  return { kind: 'binary', operator, left, right, at: right.at }
}

export function not(operand: Expression): Expression {
  return { kind: 'not', operand, at: operand.at }
}

export function allOf(operands: readonly Expression[]): Expression {
  return operands.length === 1 ? operands[0] : { kind: 'and', operands, at: operands[0].at }
}

/** The parts that must all be true, with each label of `n:A:B` as a part of its own. */
export function conjunctsOf(expression: Expression | undefined): Expression[] {
  if (!expression) return []
  if (expression.kind === 'and') return expression.operands.flatMap(conjunctsOf)
  if (expression.kind !== 'hasLabels' || expression.labels.kind !== 'and') return [expression]
  return expression.labels.operands.flatMap((labels) => conjunctsOf({ ...expression, labels }))
}

export function termsOf(labels: LabelExpression | undefined): LabelTerm[] {
  if (!labels || labels.kind === 'wildcard') return []
  if (labels.kind === 'label' || labels.kind === 'dynamic') return [labels]
  return labels.kind === 'not' ? termsOf(labels.operand) : labels.operands.flatMap(termsOf)
}

type Rewrite = (child: Expression) => Expression

export function mapTerm(term: LabelTerm, f: Rewrite): LabelTerm {
  return term.kind === 'dynamic' ? { ...term, expression: f(term.expression) } : term
}

export function mapLabels(labels: LabelExpression, f: Rewrite): LabelExpression {
  if (labels.kind === 'wildcard') return labels
  if (labels.kind === 'label' || labels.kind === 'dynamic') return mapTerm(labels, f)
  if (labels.kind === 'not') return { ...labels, operand: mapLabels(labels.operand, f) }
  return { ...labels, operands: labels.operands.map((operand) => mapLabels(operand, f)) }
}

/** A copy with each child rewritten, in the order of evaluation. A subquery has no children. */
export function mapChildren(e: Expression, f: Rewrite): Expression {
  switch (e.kind) {
    case 'literal':
    case 'parameter':
    case 'variable':
    case 'subquery':
      return e
    case 'list':
      return { ...e, items: e.items.map((item) => f(item)) }
    case 'map':
      return { ...e, entries: e.entries.map(({ key, value }) => ({ key, value: f(value) })) }
    case 'mapProjection':
      return { ...e, subject: f(e.subject), entries: e.entries.map(({ key, value }) => ({ key, value: f(value) })) }
    case 'property':
      return { ...e, subject: f(e.subject) }
    case 'index':
      return { ...e, subject: f(e.subject), index: f(e.index) }
    case 'slice':
      return { ...e, subject: f(e.subject), from: e.from && f(e.from), to: e.to && f(e.to) }
    case 'and':
    case 'or':
    case 'xor':
      return { ...e, operands: e.operands.map((operand) => f(operand)) }
    case 'not':
    case 'negate':
    case 'isNull':
    case 'isType':
    case 'isNormalized':
      return { ...e, operand: f(e.operand) }
    case 'binary':
      return { ...e, left: f(e.left), right: f(e.right) }
    case 'arithmetic':
      return {
        ...e,
        first: f(e.first),
        rest: e.rest.map(({ operator, operand }) => ({ operator, operand: f(operand) })),
      }
    case 'hasLabels':
      return { ...e, subject: f(e.subject), labels: mapLabels(e.labels, f) }
    case 'function':
      return { ...e, args: e.args.map((arg) => f(arg)) }
    case 'case':
      return {
        ...e,
        subject: e.subject && { variable: e.subject.variable, expression: f(e.subject.expression) },
        branches: e.branches.map(({ when, result }) => ({ when: f(when), result: f(result) })),
        otherwise: e.otherwise && f(e.otherwise),
      }
    case 'comprehension':
      return { ...e, list: f(e.list), where: e.where && f(e.where), result: e.result && f(e.result) }
    case 'quantifier':
      return { ...e, list: f(e.list), where: f(e.where) }
    case 'reduce':
      return { ...e, initial: f(e.initial), list: f(e.list), step: f(e.step) }
  }
}

const NO_CHILDREN: readonly Expression[] = []

export function childrenOf(expression: Expression): readonly Expression[] {
  // The kinds that huge statements are made of skip the copy.
  if (expression.kind === 'literal' || expression.kind === 'variable') return NO_CHILDREN
  if (expression.kind === 'map') return expression.entries.map(({ value }) => value)
  const children: Expression[] = []
  mapChildren(expression, (child) => {
    children.push(child)
    return child
  })
  return children
}

/** Whether the expression, or any part of it, passes the test. */
export function contains(expression: Expression, test: (part: Expression) => boolean): boolean {
  return test(expression) || childrenOf(expression).some((child) => contains(child, test))
}

export function forEachPart(expression: Expression, visit: (part: Expression) => void): void {
  visit(expression)
  for (const child of childrenOf(expression)) forEachPart(child, visit)
}

/** The variables that it reads and doesn't declare itself. */
export function variablesOf(expression: Expression): Set<Variable> {
  const variables = new Set<Variable>()
  const own: Variable[] = []
  forEachPart(expression, (part) => {
    if (part.kind === 'variable') variables.add(part.variable)
    else if (part.kind === 'subquery') for (const variable of part.imports) variables.add(variable)
    else if (part.kind === 'case' && part.subject) own.push(part.subject.variable)
    else if (isLoop(part)) own.push(part.variable)
    if (part.kind === 'reduce') own.push(part.accumulator)
  })
  for (const variable of own) variables.delete(variable)
  return variables
}

/** The expression must hold no subquery. */
export function substitute(expression: Expression, variable: Variable, replacement: Expression): Expression {
  if (expression.kind === 'variable' && expression.variable === variable) return replacement
  return mapChildren(expression, (child) => substitute(child, variable, replacement))
}

export function isLoop(e: Expression): e is ExpressionOf<'comprehension' | 'quantifier' | 'reduce'> {
  return e.kind === 'comprehension' || e.kind === 'quantifier' || e.kind === 'reduce'
}

export function isCall(e: Expression, ...names: string[]): e is ExpressionOf<'function'> {
  return e.kind === 'function' && names.includes(e.name)
}

/** The node or edge variable that the expression is, if it is one. */
export function entityOf(e: Expression): Variable | undefined {
  return e.kind === 'variable' && isEntity(e.variable) ? e.variable : undefined
}

export function isEntity({ kind }: Variable): boolean {
  return kind === 'node' || kind === 'edge'
}

/** Whether two evaluations on one row may differ, so that it must be neither moved nor repeated. */
export function isVolatile(expression: Expression, functions: FunctionRegistry): boolean {
  return contains(expression, (part) =>
    part.kind === 'subquery'
      ? !isSafeQuery(part.query)
      : part.kind === 'function' && functions.find(part.name)?.dependsOn === 'chance',
  )
}

/** Whether a predicate may be tried on rows that would never have reached it: it is a plain look at the data. */
export function isSafeTest(e: Expression): boolean {
  switch (e.kind) {
    case 'and':
    case 'or':
    case 'xor':
      return e.operands.every(isSafeTest)
    case 'not':
      return isSafeTest(e.operand)
    case 'isNull':
    case 'isType':
      return isSafeValue(e.operand)
    case 'binary':
      if (e.operator === 'in' && e.right.kind !== 'list' && e.right.kind !== 'parameter') return false
      return isSafeValue(e.left) && isSafeValue(e.right)
    case 'hasLabels':
      return entityOf(e.subject) !== undefined && termsOf(e.labels).every(({ kind }) => kind === 'label')
    case 'subquery':
      return e.mode === 'exists' && isSafeQuery(e.query)
    default:
      return e.kind === 'literal' && (e.value === null || typeof e.value === 'boolean')
  }
}

export function isSafeValue(e: Expression): boolean {
  if (e.kind === 'literal' || e.kind === 'parameter' || e.kind === 'variable') return true
  if (e.kind === 'list' || e.kind === 'map') return childrenOf(e).every(isSafeValue)
  if (e.kind === 'property') return e.subject.kind === 'variable' || e.subject.kind === 'parameter'
  if (e.kind === 'subquery') return isSafeQuery(e.query)
  return isCall(e, 'id', 'elementId') ? entityOf(e.args[0]) !== undefined : isSafeTest(e)
}

function isSafeQuery({ branches }: Query): boolean {
  return branches.every(({ clauses }) =>
    clauses.every(
      (clause) =>
        clause.kind === 'match' &&
        (!clause.where || isSafeTest(clause.where)) &&
        clause.patterns.every(
          ({ nodes, links, where }) =>
            !where &&
            [...nodes, ...links].every(
              (part) =>
                part.kind !== 'repeat' &&
                (!part.properties || isSafeValue(part.properties)) &&
                (!part.where || isSafeTest(part.where)) &&
                termsOf(part.labels).every(({ kind }) => kind === 'label'),
            ),
        ),
    ),
  )
}
