import type { Quantifier } from '../ast.ts'
import { syntaxError, unsupported } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { NUMBER, STRING } from './lexer.ts'
import { parseNumber, parseParameter, parseString } from './literals.ts'
import { comesInBracket, isPrefix, markBar, startsOperand, startsPattern } from './lookahead.ts'
import { parseMap, parseMapProjection } from './maps.ts'
import { parseShortestPath, parseSimplePath, startsShortestPath } from './patterns.ts'
import type { ExpressionSyntax, Name, QuerySyntax } from './syntax.ts'

export const NORMAL_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD'] as const

const CONSTANTS = new Map([
  ['TRUE', true],
  ['FALSE', false],
  ['NULL', null],
])

/** What operators apply to: a literal, a variable, a call, or anything in brackets. */
export function parseOperand(cursor: Cursor): ExpressionSyntax {
  const { key, at } = cursor
  switch (key) {
    case STRING:
      return { kind: 'literal', value: parseString(cursor), at }
    case NUMBER:
      return { kind: 'literal', value: parseNumber(cursor, false), at }
    case '$':
      return parseParameter(cursor)
    case '{':
      return parseMap(cursor)
    case '[':
      return parseBrackets(cursor)
    case '(': {
      if (startsPattern(cursor)) return { kind: 'pattern', pattern: parseSimplePath(cursor), at }
      cursor.next()
      const inner = cursor.expression()
      if (cursor.key === ',') throw cursor.unexpected("')', as a list is written in square brackets")
      cursor.expect(')')
      return inner
    }
    default:
      return parseWord(cursor)
  }
}

/** Where an expression is missing, one of these would be read as a variable, and the error would come too late. */
const CLAUSE_WORDS = new Set(['RETURN', 'WITH', 'WHERE', 'FROM', 'ORDER', 'LIMIT', 'SKIP', 'SET', 'DELETE', 'UNWIND'])
const AFTER_VARIABLE = new Set(
  `AS AND OR XOR NOT IN IS STARTS ENDS CONTAINS WHEN THEN ELSE END ASC ASCENDING DESC DESCENDING WHERE FROM ORDER SKIP
  OFFSET LIMIT GROUP HAVING UNION MATCH OPTIONAL WITH RETURN FINISH UNWIND CALL LOAD LET FILTER CREATE INSERT MERGE
  SET REMOVE DELETE DETACH NODETACH FOREACH ON ROW ROWS ( [ { - +`.split(/\s+/),
)

function parseWord(cursor: Cursor): ExpressionSyntax {
  const { key, at } = cursor
  const startsClause = CLAUSE_WORDS.has(key) && startsOperand(cursor, 1) && !AFTER_VARIABLE.has(cursor.peek(1))
  if (!cursor.isName() || startsClause) throw cursor.unexpected('an expression')
  const constant = CONSTANTS.get(key)
  if (constant !== undefined) {
    cursor.next()
    return { kind: 'literal', value: constant, at }
  }
  if (startsSubquery(cursor)) {
    const mode = cursor.next().toLowerCase() as 'exists' | 'count' | 'collect'
    return { kind: 'subquery', mode, query: parseBracedQuery(cursor), at }
  }
  if (startsShortestPath(cursor)) return { kind: 'pattern', pattern: parseShortestPath(cursor), at }
  let ahead = 1
  while (cursor.peek(ahead) === '.' && cursor.isName(ahead + 1)) ahead += 2
  if (cursor.peek(ahead) === '(') return parseCall(cursor)
  const name = cursor.variable()
  return cursor.key === '{' ? parseMapProjection(cursor, name) : name
}

function startsSubquery(cursor: Cursor): boolean {
  if (cursor.peek(1) !== '{' || !['EXISTS', 'COUNT', 'COLLECT'].includes(cursor.key)) return false
  const projectsMap = cursor.peek(2) === '.' || cursor.peek(3) === ':' || cursor.peek(3) === ','
  return cursor.peek(2) === '(' || !projectsMap
}

export function parseBracedQuery(cursor: Cursor): QuerySyntax {
  cursor.expect('{')
  const query = cursor.query()
  cursor.expect('}')
  return query
}

function startsIteration(cursor: Cursor): boolean {
  return cursor.peek(1) === 'IN' && cursor.isName() && !CONSTANTS.has(cursor.key)
}

/** `x IN list`. */
export function parseIteration(cursor: Cursor): { name: Name; list: ExpressionSyntax } {
  const name = cursor.variable()
  cursor.expect('IN')
  return { name, list: cursor.expression() }
}

/** A list, a list comprehension or a pattern comprehension. */
function parseBrackets(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  cursor.next()
  const named = cursor.isName() && cursor.peek(1) === '='
  let expression: ExpressionSyntax
  if (startsPattern(cursor, named ? 2 : 0) && comesInBracket(cursor, '|')) {
    markBar(cursor)
    const name = named ? cursor.variable() : undefined
    if (named) cursor.next()
    const pattern = { ...parseSimplePath(cursor), name }
    const where = cursor.expressionAfter('WHERE')
    cursor.expect('|')
    expression = { kind: 'patternComprehension', pattern, where, result: cursor.expression(), at }
  } else if (startsIteration(cursor) && (!comesInBracket(cursor, ',') || comesInBracket(cursor, '|'))) {
    markBar(cursor)
    const iteration = parseIteration(cursor)
    const where = cursor.expressionAfter('WHERE')
    expression = { kind: 'comprehension', ...iteration, where, result: cursor.expressionAfter('|'), at }
  } else return { kind: 'list', items: parseExpressions(cursor, ']'), at }
  cursor.expect(']')
  return expression
}

/** Up to and with the closing bracket. */
export function parseExpressions(cursor: Cursor, closer: string): ExpressionSyntax[] {
  return cursor.listUntil(closer, () => cursor.expression())
}

/** Whether the current word is the ALL that stands for "not DISTINCT". */
export function isAll(cursor: Cursor): boolean {
  return cursor.key === 'ALL' && cursor.isName(1) && !AFTER_VARIABLE.has(cursor.peek(1))
}

function parseCall(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  const name = cursor.dottedName("a function's name")
  cursor.expect('(')
  const special = parseSpecialArguments(cursor, name.toLowerCase(), at)
  if (special) {
    cursor.expect(')')
    return special
  }
  const distinct = cursor.key === 'DISTINCT' && isPrefix(cursor)
  if (distinct || isAll(cursor)) cursor.next()
  return { kind: 'function', name, distinct, star: false, args: parseExpressions(cursor, ')'), at }
}

/** The calls whose parentheses hold something other than a list of expressions. */
function parseSpecialArguments(cursor: Cursor, name: string, at: number): ExpressionSyntax | undefined {
  switch (name) {
    case 'count':
      return cursor.accept('*') ? { kind: 'function', name, distinct: false, star: true, args: [], at } : undefined
    case 'all':
    case 'any':
    case 'none':
    case 'single':
      return parseQuantifier(cursor, name, at)
    case 'reduce':
      return parseReduce(cursor, at)
    case 'trim':
      return comesInBracket(cursor, 'FROM') ? parseTrim(cursor, at) : undefined
    case 'normalize':
      return parseNormalize(cursor, at)
    case 'filter':
    case 'extract':
      if (!startsIteration(cursor)) return undefined
      throw unsupported(`the old ${name}()`, 'Write a list comprehension: [x IN list WHERE x > 0 | x * 2].', at)
    default:
      return undefined
  }
}

function parseQuantifier(cursor: Cursor, quantifier: Quantifier, at: number): ExpressionSyntax {
  const iteration = parseIteration(cursor)
  cursor.expect('WHERE')
  return { kind: 'quantifier', quantifier, ...iteration, where: cursor.expression(), at }
}

function parseReduce(cursor: Cursor, at: number): ExpressionSyntax {
  const accumulator = cursor.variable()
  cursor.expect('=')
  const initial = cursor.expression()
  cursor.expect(',')
  const iteration = parseIteration(cursor)
  if (iteration.name.name === accumulator.name) {
    throw syntaxError('VariableAlreadyBound', "reduce's two variables need different names.", iteration.name.at)
  }
  cursor.expect('|')
  return { kind: 'reduce', accumulator, initial, ...iteration, step: cursor.expression(), at }
}

const TRIMS = { LEADING: 'ltrim', TRAILING: 'rtrim', BOTH: 'btrim' }

/** `trim(LEADING 'x' FROM text)`. Anything else with a FROM in it, such as `trim(r.from)`, is a plain call. */
function parseTrim(cursor: Cursor, at: number): ExpressionSyntax {
  const side = isPrefix(cursor) ? cursor.acceptAny('LEADING', 'TRAILING', 'BOTH') : undefined
  const first = cursor.key === 'FROM' && isPrefix(cursor) ? [] : [cursor.expression()]
  const text = cursor.expressionAfter('FROM')
  return plainCall(TRIMS[side ?? 'BOTH'], text ? [text, ...first] : first, at)
}

function parseNormalize(cursor: Cursor, at: number): ExpressionSyntax {
  const args = [cursor.expression()]
  if (cursor.accept(',')) {
    const form = cursor.acceptAny(...NORMAL_FORMS)
    args.push(form ? { kind: 'literal', value: form, at } : cursor.expression())
  }
  return plainCall('normalize', args, at)
}

function plainCall(name: string, args: ExpressionSyntax[], at: number): ExpressionSyntax {
  return { kind: 'function', name, distinct: false, star: false, args, at }
}
