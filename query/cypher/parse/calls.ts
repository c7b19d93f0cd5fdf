import { unsupported } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseBracedQuery, parseExpressions } from './operands.ts'
import type { ClauseOf, ClauseSyntax, ExpressionSyntax, YieldSyntax } from './syntax.ts'

const DEFAULT_BATCH_ROWS = 1000

/** A procedure call or a subquery, from OPTIONAL or CALL on. */
export function parseCall(cursor: Cursor, at: number): ClauseSyntax {
  const optional = cursor.accept('OPTIONAL')
  cursor.expect('CALL')
  if (cursor.key === '{' || cursor.key === '(') {
    const imports = parseImports(cursor)
    const query = parseBracedQuery(cursor)
    return { kind: 'subquery', optional, imports, query, batchRows: parseBatches(cursor), at }
  }
  const name = cursor.dottedName("a procedure's name, or a subquery in braces")
  const args = cursor.accept('(') ? parseExpressions(cursor, ')') : undefined
  if (!cursor.accept('YIELD')) return { kind: 'call', optional, name, args, at }
  const yields = cursor.accept('*') ? '*' : cursor.list(parseYield)
  return { kind: 'call', optional, name, args, yields, where: cursor.expressionAfter('WHERE'), at }
}

export function parseYield(cursor: Cursor): YieldSyntax {
  const output = cursor.variable()
  return { output, name: cursor.accept('AS') ? cursor.variable() : output }
}

function parseImports(cursor: Cursor): ClauseOf<'subquery'>['imports'] {
  if (!cursor.accept('(')) return undefined
  return cursor.acceptAll('*', ')') ? '*' : cursor.listUntil(')', () => cursor.variable())
}

function parseBatches(cursor: Cursor): ExpressionSyntax | undefined {
  const { at } = cursor
  if (!cursor.accept('IN')) return undefined
  if ([0, 1, 2].some((ahead) => cursor.peek(ahead) === 'CONCURRENT')) {
    throw unsupported('IN CONCURRENT TRANSACTIONS', 'A replica has one writer: write IN TRANSACTIONS.', at)
  }
  cursor.expect('TRANSACTIONS')
  let rows: ExpressionSyntax = { kind: 'literal', value: DEFAULT_BATCH_ROWS, at }
  for (;;) {
    if (cursor.accept('OF')) {
      rows = cursor.expression()
      cursor.expectAny('ROWS', 'ROW')
    } else if (cursor.acceptAll('ON', 'ERROR')) {
      const action = cursor.expectAny('FAIL', 'CONTINUE', 'BREAK', 'RETRY')
      if (action !== 'FAIL') throw unsupported(`ON ERROR ${action}`, BATCH_FAILURE, at)
    } else if (cursor.key === 'REPORT') throw unsupported('REPORT STATUS', BATCH_FAILURE, cursor.at)
    else return rows
  }
}

const BATCH_FAILURE = 'A batch that fails ends the statement, and the batches before it stay.'
