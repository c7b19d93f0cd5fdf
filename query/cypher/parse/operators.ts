import type { ArithmeticOperator, ComparisonOperator, NormalForm } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseLabels } from './labels.ts'
import { NUMBER } from './lexer.ts'
import { parseNumber } from './literals.ts'
import { isPrefix, startsCase } from './lookahead.ts'
import { NORMAL_FORMS, parseOperand } from './operands.ts'
import type { ExpressionSyntax, OperandSyntax } from './syntax.ts'
import { parseType } from './types.ts'

// One rule per level of precedence, from the loosest to the tightest. A chain of one level is a loop and a flat node.

type Rule = (cursor: Cursor) => ExpressionSyntax

function logical(kind: 'and' | 'or' | 'xor', operand: Rule): Rule {
  const keyword = kind.toUpperCase()
  return (cursor) => {
    const first = operand(cursor)
    if (cursor.key !== keyword) return first
    const operands = [first]
    while (cursor.accept(keyword)) operands.push(operand(cursor))
    return { kind, operands, at: first.at }
  }
}

function arithmetic(operators: readonly ArithmeticOperator[], operand: Rule): Rule {
  return (cursor) => {
    const first = operand(cursor)
    if (!operators.includes(cursor.key as ArithmeticOperator)) return first
    const rest: OperandSyntax<ArithmeticOperator>[] = []
    while (operators.includes(cursor.key as ArithmeticOperator)) {
      rest.push({ operator: cursor.next() as ArithmeticOperator, operand: operand(cursor) })
    }
    return { kind: 'arithmetic', first, rest, at: first.at }
  }
}

export const parseExpression = logical('or', logical('xor', logical('and', parseNot)))
const parseSum = arithmetic(['+', '-', '||'], arithmetic(['*', '/', '%'], arithmetic(['^'], parseSigned)))

function parseNot(cursor: Cursor): ExpressionSyntax {
  if (cursor.key !== 'NOT' || !isPrefix(cursor)) return parseComparison(cursor)
  const { at } = cursor
  cursor.next()
  return { kind: 'not', operand: cursor.nested(parseNot), at }
}

const COMPARISONS = new Set(['=', '<>', '!=', '<', '<=', '>', '>='])

function takeComparison(cursor: Cursor): ComparisonOperator {
  const key = cursor.next()
  if (key === '=' && cursor.key === '=')
    throw syntaxError('UnexpectedSyntax', "Cypher compares with one '='.", cursor.at)
  return key === '!=' ? '<>' : (key as ComparisonOperator)
}

function parseComparison(cursor: Cursor): ExpressionSyntax {
  const first = parseTests(cursor)
  if (!COMPARISONS.has(cursor.key)) return first
  const rest: OperandSyntax<ComparisonOperator>[] = []
  while (COMPARISONS.has(cursor.key)) rest.push({ operator: takeComparison(cursor), operand: parseTests(cursor) })
  if (rest.length > 1) return { kind: 'comparisons', first, rest, at: first.at }
  return { kind: 'binary', operator: rest[0].operator, left: first, right: rest[0].operand, at: first.at }
}

function parseTests(cursor: Cursor): ExpressionSyntax {
  let expression = parseSum(cursor)
  for (let test = parseTest(cursor, expression); test; test = parseTest(cursor, expression)) expression = test
  return expression
}

/** A test of a string, a list, a type or null, if one follows its left side here. */
function parseTest(cursor: Cursor, left: ExpressionSyntax): ExpressionSyntax | undefined {
  const { at } = left
  switch (cursor.key) {
    case '=~':
    case 'CONTAINS':
      return { kind: 'binary', operator: cursor.next() === '=~' ? '=~' : 'contains', left, right: parseSum(cursor), at }
    case 'IN':
      cursor.next()
      return { kind: 'binary', operator: 'in', left, right: parseSum(cursor), at }
    case 'STARTS':
    case 'ENDS': {
      const operator = cursor.next() === 'STARTS' ? 'startsWith' : 'endsWith'
      cursor.expect('WITH')
      return { kind: 'binary', operator, left, right: parseSum(cursor), at }
    }
    case 'NOT':
      if (!cursor.acceptAll('NOT', 'IN')) return undefined
      return { kind: 'not', operand: { kind: 'binary', operator: 'in', left, right: parseSum(cursor), at }, at }
    case '::':
      cursor.next()
      return { kind: 'isType', operand: left, type: parseType(cursor), at }
    case 'IS':
      return parseIs(cursor, left)
    default:
      return undefined
  }
}

const AFTER_IS = ['NOT', 'NULL', '::', 'TYPED', 'NORMALIZED', 'TRUE', 'FALSE', ...NORMAL_FORMS]

function parseIs(cursor: Cursor, operand: ExpressionSyntax): ExpressionSyntax {
  const { at } = operand
  if (!AFTER_IS.includes(cursor.peek(1)))
    return { kind: 'hasLabels', subject: operand, labels: parseLabels(cursor), at }
  cursor.next()
  const negated = cursor.accept('NOT')
  let test: ExpressionSyntax
  if (cursor.accept('NULL')) test = { kind: 'isNull', operand, at }
  else if (cursor.acceptAny('::', 'TYPED')) test = { kind: 'isType', operand, type: parseType(cursor), at }
  else {
    const form: NormalForm | undefined = cursor.acceptAny(...NORMAL_FORMS)
    if (!cursor.accept('NORMALIZED')) throw cursor.unexpected("NULL, '::' or NORMALIZED", ['NULL', 'NORMALIZED'])
    test = { kind: 'isNormalized', operand, form: form ?? 'NFC', at }
  }
  return negated ? { kind: 'not', operand: test, at } : test
}

function parseSigned(cursor: Cursor): ExpressionSyntax {
  const { key, at } = cursor
  if (key !== '-' && key !== '+') return parsePostfix(cursor)
  cursor.next()
  if (cursor.key === NUMBER) return { kind: 'literal', value: parseNumber(cursor, key === '-'), at }
  return { kind: key === '-' ? 'negate' : 'plus', operand: cursor.nested(parseSigned), at }
}

/** An operand with its properties, subscripts and labels. Also the left side in SET and REMOVE. */
export function parsePostfix(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  let subject = cursor.key === 'CASE' && startsCase(cursor) ? parseCase(cursor) : parseOperand(cursor)
  for (;;) {
    if (cursor.accept('.')) subject = { kind: 'property', subject, key: cursor.name('a property key'), at }
    else if (cursor.accept('[')) subject = parseSubscript(cursor, subject)
    else return cursor.key === ':' ? { kind: 'hasLabels', subject, labels: parseLabels(cursor), at } : subject
  }
}

function parseSubscript(cursor: Cursor, subject: ExpressionSyntax): ExpressionSyntax {
  const { at } = subject
  const from = cursor.key === '..' ? undefined : cursor.expression()
  if (from && cursor.accept(']')) return { kind: 'index', subject, index: from, at }
  if (!cursor.accept('..')) throw cursor.unexpected("']' or '..'")
  const to = cursor.key === ']' ? undefined : cursor.expression()
  cursor.expect(']')
  return { kind: 'slice', subject, from, to, at }
}

function parseCase(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  cursor.next()
  const subject = cursor.key === 'WHEN' ? undefined : cursor.expression()
  const branches = []
  do {
    cursor.expect('WHEN')
    const operands = subject ? cursor.list(parseCaseTest) : [cursor.expression()]
    const when: ExpressionSyntax = operands.length === 1 ? operands[0] : { kind: 'or', operands, at: operands[0].at }
    cursor.expect('THEN')
    branches.push({ when, result: cursor.expression() })
  } while (cursor.key === 'WHEN')
  const otherwise = cursor.expressionAfter('ELSE')
  if (!cursor.accept('END')) throw cursor.unexpected(otherwise ? 'END' : 'WHEN, ELSE or END', ['WHEN', 'ELSE', 'END'])
  return { kind: 'case', subject, branches, otherwise, at }
}

/** What follows WHEN in a CASE with a subject: a value, or the rest of a test, such as `> 3` or `IS NULL`. */
function parseCaseTest(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  const left: ExpressionSyntax = { kind: 'caseSubject', at }
  const test = cursor.nested(() => parseTest(cursor, left))
  if (test) return test
  const operator = COMPARISONS.has(cursor.key) ? takeComparison(cursor) : '='
  return { kind: 'binary', operator, left, right: cursor.expression(), at }
}
