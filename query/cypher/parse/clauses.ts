import type { WeftError } from '../../../core/errors.ts'
import { syntaxError, unsupported } from '../errors.ts'
import { parseCall } from './calls.ts'
import type { Cursor } from './cursor.ts'
import { END } from './lexer.ts'
import { parseString } from './literals.ts'
import { parseIteration } from './operands.ts'
import { parsePattern, startsShortestPath } from './patterns.ts'
import { parsePagingClause, parseProjection } from './projection.ts'
import type { ClauseSyntax, Name, QuerySyntax } from './syntax.ts'
import { parseCreate, parseDelete, parseMerge, parseUpdate } from './updates.ts'

/** Each rule starts at its keyword, whose offset is `at`. */
const CLAUSES = new Map<string, (cursor: Cursor, at: number) => ClauseSyntax>([
  ['MATCH', parseMatch],
  ['OPTIONAL', (cursor, at) => (cursor.peek(1) === 'CALL' ? parseCall(cursor, at) : parseMatch(cursor, at))],
  ['WITH', parseProjection],
  ['RETURN', parseProjection],
  ['ORDER', parsePagingClause],
  ['SKIP', parsePagingClause],
  ['OFFSET', parsePagingClause],
  ['LIMIT', parsePagingClause],
  ['UNWIND', parseUnwind],
  ['LET', parseLet],
  ['FILTER', parseFilter],
  ['FINISH', parseFinish],
  ['CALL', parseCall],
  ['LOAD', parseLoad],
  ['CREATE', parseCreate],
  ['INSERT', parseCreate],
  ['MERGE', parseMerge],
  ['SET', parseUpdate],
  ['REMOVE', parseUpdate],
  ['DELETE', parseDelete],
  ['DETACH', parseDelete],
  ['NODETACH', parseDelete],
  ['FOREACH', parseForeach],
])

const OTHER_KEYWORDS = ['WHERE', 'UNION', 'YIELD', 'DISTINCT', 'DESC', 'CONTAINS', 'STARTS', 'ENDS', 'AND', 'EXPLAIN']

/** A whole query, or what stands in a subquery's braces. */
export function parseQuery(cursor: Cursor): QuerySyntax {
  const branches = [parseBranch(cursor)]
  let distinct: boolean | undefined
  while (cursor.key === 'UNION') {
    const { at } = cursor
    cursor.next()
    const all = cursor.acceptAny('ALL', 'DISTINCT') === 'ALL'
    if (distinct === all) {
      const message = "UNION and UNION ALL can't be mixed. Put one of them in a CALL { } subquery."
      throw syntaxError('InvalidClauseComposition', message, at)
    }
    distinct = !all
    branches.push(parseBranch(cursor))
  }
  return { kind: 'query', branches, distinct: distinct ?? false }
}

function parseBranch(cursor: Cursor): ClauseSyntax[] {
  const { at } = cursor
  // In EXISTS { } and COUNT { }, the first MATCH may be left out.
  const inExpression = cursor.peek(-1) === '{' && ['EXISTS', 'COUNT', 'COLLECT'].includes(cursor.peek(-2))
  const startsWithPattern =
    ['(', 'ANY', 'ALL', 'SHORTEST'].includes(cursor.key) || cursor.peek(1) === '=' || startsShortestPath(cursor)
  return parseClauses(cursor, inExpression && startsWithPattern ? [parseMatchBody(cursor, false, at)] : [])
}

const AFTER_CLAUSES = new Set([END, ';', '}', ')', 'UNION'])

/** Adds to `clauses` up to the end of the query, of which there must then be one at least. */
export function parseClauses(cursor: Cursor, clauses: ClauseSyntax[]): ClauseSyntax[] {
  while (clauses.length === 0 || !AFTER_CLAUSES.has(cursor.key)) {
    const rule = CLAUSES.get(cursor.key)
    if (!rule) throw notAClause(cursor, clauses.at(-1))
    clauses.push(rule(cursor, cursor.at))
  }
  return clauses
}

/** Mostly habits from SQL. */
const MISPLACED_WORDS = new Map([
  ['WHERE', 'It follows a MATCH, a WITH or a YIELD. Elsewhere, write FILTER.'],
  ['SELECT', 'A query reads as in MATCH (n:Person) RETURN n.name.'],
  ['LIKE', 'Use STARTS WITH, ENDS WITH, CONTAINS or =~.'],
  ['&', 'Join conditions with AND.'],
  ['BETWEEN', 'Write low <= x <= high.'],
  ['NOT', "Put it before the whole test, as in NOT name CONTAINS 'a'."],
  ['NULLS', 'Null sorts as the greatest value. To move it, sort by x IS NULL first.'],
])

function notAClause(cursor: Cursor, previous: ClauseSyntax | undefined): WeftError {
  const { key, at } = cursor
  if (key === 'USE') return unsupported('USE', 'A replica holds one graph: open the other replica instead.', at)
  if (key === 'START') return unsupported('the old START', 'Use MATCH with a WHERE.', at)
  if (key === 'NEXT') return unsupported('NEXT', 'Pass rows on with WITH.', at)
  if (key === 'WHEN' && !previous) return unsupported('WHEN as a clause', 'Use a UNION of filtered branches.', at)
  const advice = MISPLACED_WORDS.get(key)
  if (advice) return syntaxError('UnexpectedSyntax', `${key} can't stand here. ${advice}`, at)
  const expected = previous ? 'the next clause or the end of the query' : 'a clause, such as MATCH, CREATE or RETURN'
  return cursor.unexpected(expected, [...CLAUSES.keys(), ...OTHER_KEYWORDS])
}

function parseMatch(cursor: Cursor, at: number): ClauseSyntax {
  const optional = cursor.accept('OPTIONAL')
  cursor.expect('MATCH')
  if (cursor.peek(1) !== '=') {
    if (cursor.key === 'REPEATABLE') {
      throw unsupported('REPEATABLE ELEMENTS', 'To use a relationship twice, write two MATCH clauses.', cursor.at)
    }
    if (cursor.accept('DIFFERENT')) cursor.expectAny('RELATIONSHIPS', 'RELATIONSHIP')
  }
  return parseMatchBody(cursor, optional, at)
}

function parseMatchBody(cursor: Cursor, optional: boolean, at: number): ClauseSyntax {
  const patterns = cursor.list(parsePattern)
  const hinted: Name[] = []
  while (cursor.accept('USING')) for (const name of parseHint(cursor)) hinted.push(name)
  return { kind: 'match', optional, patterns, hinted, where: cursor.expressionAfter('WHERE'), at }
}

/** Gives the variables that a hint names. A hint never changes a result, and the planner makes its own choice. */
function parseHint(cursor: Cursor): Name[] {
  if (cursor.acceptAll('JOIN', 'ON')) return cursor.list(() => cursor.variable())
  cursor.acceptAny('RANGE', 'TEXT', 'POINT', 'BTREE')
  const hint = cursor.expectAny('INDEX', 'SCAN')
  if (cursor.peek(1) !== ':') cursor.accept('SEEK')
  const name = cursor.variable()
  cursor.expect(':')
  cursor.name('a label or a relationship type')
  if (hint === 'INDEX') {
    cursor.expect('(')
    cursor.listUntil(')', () => cursor.name('a property key'))
  }
  return [name]
}

function parseUnwind(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  const list = cursor.expression()
  cursor.expect('AS')
  return { kind: 'unwind', list, name: cursor.variable(), at }
}

function parseLet(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  const items = cursor.list(() => {
    const name = cursor.variable()
    cursor.expect('=')
    return { name, value: cursor.expression() }
  })
  return { kind: 'let', items, at }
}

function parseFilter(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  cursor.accept('WHERE')
  return { kind: 'filter', where: cursor.expression(), at }
}

function parseFinish(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  return { kind: 'finish', at }
}

function parseLoad(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  const format = cursor.expectAny('CSV', 'JSON') === 'CSV' ? 'csv' : 'json'
  const headers = format === 'csv' && cursor.accept('WITH')
  if (headers) cursor.expect('HEADERS')
  cursor.expect('FROM')
  const source = cursor.expression()
  cursor.expect('AS')
  const name = cursor.variable()
  let delimiter = ','
  if (format === 'csv' && cursor.accept('FIELDTERMINATOR')) {
    const { at } = cursor
    delimiter = parseString(cursor)
    if (!/^[^"\r\n]$/u.test(delimiter)) {
      throw syntaxError('InvalidArgumentValue', 'FIELDTERMINATOR takes one character, not a quote or a line break.', at)
    }
  }
  return { kind: 'load', format, source, name, headers, delimiter, at }
}

function parseForeach(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  cursor.expect('(')
  const iteration = parseIteration(cursor)
  cursor.expect('|')
  const clauses = cursor.nested(() => parseClauses(cursor, []))
  cursor.expect(')')
  return { kind: 'foreach', ...iteration, clauses, at }
}
