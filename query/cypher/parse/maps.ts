import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { STRING } from './lexer.ts'
import type { EntrySyntax, ExpressionSyntax, MapSyntax, Name } from './syntax.ts'

export function parseMap(cursor: Cursor): MapSyntax {
  const { at } = cursor
  cursor.expect('{')
  if (cursor.isName() && cursor.peek(1) === '}') {
    throw syntaxError('UnexpectedSyntax', "A map's entry is written key: value, and a parameter $name.", cursor.at)
  }
  return { kind: 'map', entries: cursor.listUntil('}', parseEntry), at }
}

function parseEntry(cursor: Cursor): EntrySyntax {
  const key = cursor.name(cursor.key === STRING ? 'a key, bare or between backticks' : 'a key')
  cursor.expect(':')
  return { key, value: cursor.expression() }
}

/** `{ .name, .*, other, key: value }`, after its variable. */
export function parseMapProjection(cursor: Cursor, subject: Name): ExpressionSyntax {
  cursor.expect('{')
  const parts = cursor.listUntil('}', (): EntrySyntax | '*' => {
    const { at } = cursor
    if (cursor.acceptAll('.', '*')) return '*'
    if (cursor.accept('.')) {
      const key = cursor.name('a property key')
      return { key, value: { kind: 'property', subject, key, at } }
    }
    if (cursor.peek(1) === ':') return parseEntry(cursor)
    const value = cursor.variable()
    return { key: value.name, value }
  })
  const entries = parts.filter((part) => part !== '*')
  return { kind: 'mapProjection', subject, all: entries.length < parts.length, entries, at: subject.at }
}
