import type { Cursor } from './cursor.ts'
import { isBarOfExpression } from './lookahead.ts'
import type { LabelSyntax } from './syntax.ts'

/** `:A:B`, `:A|B`, `:A&!B` or `IS A`, from the `:` or the IS on. */
export function parseLabels(cursor: Cursor): LabelSyntax {
  cursor.expectAny(':', 'IS')
  return parseAlternatives(cursor)
}

function parseAlternatives(cursor: Cursor): LabelSyntax {
  const first = parseConjunction(cursor)
  const operands = [first]
  while (cursor.key === '|' && !isBarOfExpression(cursor)) {
    cursor.next()
    cursor.accept(':')
    operands.push(parseConjunction(cursor))
  }
  return operands.length === 1 ? first : { kind: 'or', operands, at: first.at }
}

function parseConjunction(cursor: Cursor): LabelSyntax {
  const first = parseTerm(cursor)
  const operands = [first]
  while (cursor.accept(':') || cursor.accept('&')) operands.push(parseTerm(cursor))
  return operands.length === 1 ? first : { kind: 'and', operands, at: first.at }
}

function parseTerm(cursor: Cursor): LabelSyntax {
  const { at } = cursor
  if (cursor.accept('!')) return { kind: 'not', operand: cursor.nested(parseTerm), at }
  if (cursor.accept('%')) return { kind: 'wildcard', at }
  if (cursor.accept('(')) {
    const inner = cursor.nested(parseAlternatives)
    cursor.expect(')')
    return inner
  }
  if (!cursor.accept('$')) return { kind: 'label', name: cursor.name('a label or a relationship type'), at }
  const any = cursor.acceptAny('ANY', 'ALL') === 'ANY'
  if (!cursor.accept('(')) throw cursor.unexpected("'(', as a label from a parameter is written $($name)")
  const expression = cursor.expression()
  cursor.expect(')')
  return { kind: 'dynamic', expression, any, at }
}
