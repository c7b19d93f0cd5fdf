import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { isPrefix } from './lookahead.ts'
import { isAll } from './operands.ts'
import type { ExpressionSyntax, ItemSyntax, ProjectionSyntax } from './syntax.ts'

/** WITH, RETURN, or the YIELD of a SHOW, from its keyword on. */
export function parseProjection(cursor: Cursor): ProjectionSyntax {
  const { at } = cursor
  const keyword = cursor.expectAny('WITH', 'RETURN', 'YIELD')
  const distinct = cursor.key === 'DISTINCT' && (cursor.peek(1) === '*' || isPrefix(cursor))
  if (distinct || isAll(cursor)) cursor.next()
  const star = cursor.accept('*')
  const items = !star || cursor.accept(',') ? cursor.list(parseItem) : []
  const groupBy = cursor.acceptAll('GROUP', 'BY') ? parseGroupBy(cursor) : undefined
  const having = cursor.expressionAfter('HAVING')
  const paging = parsePaging(cursor)
  if (keyword === 'RETURN' && ['ORDER', 'SKIP', 'OFFSET', 'GROUP'].includes(cursor.key)) {
    throw syntaxError(
      'UnexpectedSyntax',
      'After RETURN, the order is GROUP BY, HAVING, ORDER BY, SKIP, LIMIT.',
      cursor.at,
    )
  }
  const where = keyword === 'RETURN' ? undefined : cursor.expressionAfter('WHERE')
  return { kind: 'projection', keyword, distinct, star, items, groupBy, having, ...paging, where, at }
}

/** ORDER BY, SKIP or LIMIT as a clause of its own. */
export function parsePagingClause(cursor: Cursor): ProjectionSyntax {
  const { at } = cursor
  return { kind: 'projection', keyword: 'WITH', distinct: false, star: true, items: [], ...parsePaging(cursor), at }
}

function parseItem(cursor: Cursor): ItemSyntax {
  const { at } = cursor
  const expression = cursor.expression()
  if (cursor.accept('AS')) return { expression, column: cursor.variable().name, aliased: true, at }
  const bare = expression.kind === 'variable' && expression.at === at
  return { expression, column: bare ? expression.name : cursor.textSince(at), aliased: false, at }
}

function parseGroupBy(cursor: Cursor): ExpressionSyntax[] {
  return cursor.acceptAll('(', ')') ? [] : cursor.list(() => cursor.expression())
}

function parsePaging(cursor: Cursor): Pick<ProjectionSyntax, 'orderBy' | 'skip' | 'limit'> {
  const ordered = cursor.accept('ORDER')
  if (ordered) cursor.expect('BY')
  const orderBy = ordered ? cursor.list(parseSortKey) : []
  const skip = cursor.acceptAny('SKIP', 'OFFSET') && cursor.expression()
  return { orderBy, skip, limit: cursor.expressionAfter('LIMIT') }
}

function parseSortKey(cursor: Cursor): ProjectionSyntax['orderBy'][number] {
  const expression = cursor.expression()
  const direction = cursor.acceptAny('ASC', 'ASCENDING', 'DESC', 'DESCENDING')
  return { expression, descending: direction === 'DESC' || direction === 'DESCENDING' }
}
