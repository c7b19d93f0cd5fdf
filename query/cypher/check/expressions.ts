import { assert } from '../../../core/errors.ts'
import { describeMask } from '../../values/errors.ts'
import { maskOf, TYPES } from '../../values/types.ts'
import type { Expression } from '../ast.ts'
import { compileError, syntaxError } from '../errors.ts'
import type { ExpressionOf, ExpressionSyntax, Name } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'
import { checkFunction } from './functions.ts'
import { checkLabels } from './labels.ts'
import { checkEntries } from './maps.ts'
import { checkArithmetic, checkComparisons, SIGNED } from './operators.ts'
import { reference, Scope, type Typed } from './scope.ts'
import { ANY, BOOLEAN, fits, itemsOf, listOf, MAP, NULL, typeOfMask, union } from './static-type.ts'
import { checkPatternComprehension, checkPatternTest, checkShortestPaths, checkSubquery } from './subqueries.ts'

const ENTITY = TYPES.NODE | TYPES.RELATIONSHIP
const HAS_PROPERTIES = ENTITY | TYPES.MAP | TYPES.INSTANT | TYPES.DURATION | TYPES.POINT

export function checkExpression(checker: Checker, syntax: ExpressionSyntax, place: Place, asPredicate: boolean): Typed {
  const computed = place.computed?.(syntax, place.scope)
  if (computed) return computed
  const { at } = syntax
  const check = (part: ExpressionSyntax) => checker.expression(part, place).expression
  switch (syntax.kind) {
    case 'literal':
      return { expression: syntax, type: typeOfMask(maskOf(syntax.value)) }
    case 'parameter':
      if (!checker.parameters.has(syntax.name)) checker.parameters.set(syntax.name, at)
      return { expression: syntax, type: ANY }
    case 'variable':
      return checkVariable(checker, syntax, place.scope)
    case 'list': {
      const items = syntax.items.map((item) => checker.expression(item, place))
      const type = listOf(items.reduce((type, item) => union(type, item.type), NULL))
      return { expression: { kind: 'list', items: items.map(({ expression }) => expression), at }, type }
    }
    case 'map':
      return { expression: { kind: 'map', entries: checkEntries(checker, syntax.entries, place), at }, type: MAP }
    case 'mapProjection': {
      const subject = checker.typed(syntax.subject, place, ENTITY | TYPES.MAP, "A map projection's subject").expression
      return { expression: { ...syntax, subject, entries: checkEntries(checker, syntax.entries, place) }, type: MAP }
    }
    case 'property':
      return checkProperty(checker, syntax, place)
    case 'index': {
      const { expression, type } = checker.expression(syntax.subject, place)
      return { expression: { kind: 'index', subject: expression, index: check(syntax.index), at }, type: itemsOf(type) }
    }
    case 'slice': {
      const { expression, type } = checker.expression(syntax.subject, place)
      const [from, to] = [syntax.from, syntax.to].map((bound) => bound && check(bound))
      return { expression: { kind: 'slice', subject: expression, from, to, at }, type: listOf(itemsOf(type)) }
    }
    case 'and':
    case 'or':
    case 'xor': {
      const subject = `An operand of ${syntax.kind.toUpperCase()}`
      const operands = syntax.operands.map((operand) => checker.predicate(operand, place, subject))
      return test({ kind: syntax.kind, operands, at })
    }
    case 'not':
      return test({ kind: 'not', operand: checker.predicate(syntax.operand, place, 'The operand of NOT'), at })
    case 'plus':
    case 'negate': {
      const { expression: operand, type } = checker.typed(syntax.operand, place, SIGNED, 'The operand of a sign')
      if (syntax.kind === 'negate') return { expression: { kind: 'negate', operand, at }, type }
      // Times one, which changes nothing but refuses the same types.
      const rest = [{ operator: '*', operand: { kind: 'literal', value: 1, at } }] as const
      return { expression: { kind: 'arithmetic', first: operand, rest, at }, type }
    }
    case 'isNull':
      return test({ kind: 'isNull', operand: check(syntax.operand), at })
    case 'isType':
    case 'isNormalized':
      return test({ ...syntax, operand: check(syntax.operand) })
    case 'binary': {
      const left = check(syntax.left)
      const mask = syntax.operator === 'in' ? TYPES.LIST : TYPES.ANY
      return test({
        ...syntax,
        left,
        right: checker.typed(syntax.right, place, mask, 'The right side of IN').expression,
      })
    }
    case 'comparisons':
      return checkComparisons(checker, syntax, place)
    case 'arithmetic':
      return checkArithmetic(checker, syntax, place)
    case 'hasLabels': {
      const subject = checker.typed(syntax.subject, place, ENTITY, 'What is tested for a label').expression
      return test({ kind: 'hasLabels', subject, labels: checkLabels(checker, syntax.labels, place), at })
    }
    case 'function':
      return checkFunction(checker, syntax, place)
    case 'case':
      return checkCase(checker, syntax, place, asPredicate)
    case 'caseSubject':
      assert(place.caseSubject, 'a CASE around its subject')
      return reference(place.caseSubject, at)
    case 'comprehension': {
      const { inner, item, ...iteration } = checkIteration(checker, syntax, place)
      const where = syntax.where && checker.predicate(syntax.where, inner)
      const result = syntax.result && checker.expression(syntax.result, inner)
      const expression: Expression = { kind: 'comprehension', ...iteration, where, result: result?.expression, at }
      return { expression, type: listOf(result?.type ?? item) }
    }
    case 'quantifier': {
      const { inner, variable, list } = checkIteration(checker, syntax, place)
      const where = checker.predicate(syntax.where, inner)
      return test({ kind: 'quantifier', quantifier: syntax.quantifier, variable, list, where, at })
    }
    case 'reduce': {
      const initial = check(syntax.initial)
      const { inner, variable, list } = checkIteration(checker, syntax, place)
      const accumulator = checker.shadow(inner.scope, syntax.accumulator, ANY)
      const step = checker.expression(syntax.step, inner).expression
      return { expression: { kind: 'reduce', accumulator, initial, variable, list, step, at }, type: ANY }
    }
    case 'pattern':
      if (syntax.pattern.selector) return checkShortestPaths(checker, syntax.pattern, place.scope)
      if (asPredicate) return checkPatternTest(checker, syntax.pattern, place.scope, 'exists')
      throw syntaxError('UnexpectedSyntax', PATTERN_AS_VALUE, at)
    case 'patternComprehension':
      return checkPatternComprehension(checker, syntax, place.scope)
    case 'subquery':
      return checkSubquery(checker, syntax, place.scope)
  }
}

const PATTERN_AS_VALUE =
  'A pattern can be a condition, but not a value. Put it in EXISTS { } or COUNT { }, or write [p = pattern | p].'

function test(expression: Expression): Typed {
  return { expression, type: BOOLEAN }
}

const NAMED_FLOATS = new Map([
  ['INF', Infinity],
  ['INFINITY', Infinity],
  ['NAN', NaN],
])

function checkVariable(checker: Checker, name: Name, scope: Scope): Typed {
  const { at } = name
  const value = scope.find(name) ? undefined : NAMED_FLOATS.get(name.name.toUpperCase())
  if (value === undefined) return reference(checker.resolve(scope, name), at)
  return { expression: { kind: 'literal', value, at }, type: typeOfMask(TYPES.FLOAT) }
}

function checkProperty(checker: Checker, syntax: ExpressionOf<'property'>, place: Place): Typed {
  const { expression: subject, type } = checker.expression(syntax.subject, place)
  if (fits(type, HAS_PROPERTIES)) return { expression: { ...syntax, subject }, type: ANY }
  const hint = type.mask === TYPES.LIST ? ' To read one from each item, write [x IN list | x.key].' : ''
  const message = `A value of type ${describeMask(type.mask)} has no properties.${hint}`
  // openCypher draws this line: a path comes from a pattern, so to misuse it is a fault of syntax.
  throw compileError(type.mask === TYPES.PATH ? 'SyntaxError' : 'TypeError', 'InvalidArgumentType', message, syntax.at)
}

function checkCase(checker: Checker, syntax: ExpressionOf<'case'>, place: Place, asPredicate: boolean): Typed {
  const value = syntax.subject && checker.expression(syntax.subject, place)
  const caseSubject = value && checker.fresh(value.type)
  let type = NULL
  const checkResult = (part: ExpressionSyntax) => {
    const result = checker.expression(part, place, asPredicate)
    type = union(type, result.type)
    return result.expression
  }
  const branches = syntax.branches.map(({ when, result }) => ({
    when: checker.predicate(when, { ...place, caseSubject }),
    result: checkResult(result),
  }))
  const otherwise = syntax.otherwise && checkResult(syntax.otherwise)
  const subject = value && caseSubject && { variable: caseSubject.variable, expression: value.expression }
  return { expression: { kind: 'case', subject, branches, otherwise, at: syntax.at }, type }
}

/** `x IN list`. What is worked out for each item stands at `inner`, where no aggregate can. */
function checkIteration(checker: Checker, syntax: { name: Name; list: ExpressionSyntax }, place: Place) {
  const { expression: list, type } = checker.typed(syntax.list, place, TYPES.LIST, 'What follows IN')
  const inner: Place = { ...place, scope: new Scope(place.scope), aggregate: undefined }
  const item = itemsOf(type)
  return { list, variable: checker.shadow(inner.scope, syntax.name, item), item, inner }
}
