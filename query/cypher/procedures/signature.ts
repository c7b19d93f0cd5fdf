import { assert } from '../../../core/errors.ts'
import { describeValue, type Value } from '../../../core/values.ts'
import type { Cursor } from '../parse/cursor.ts'
import { cursorOver } from '../parse/parse.ts'
import type { ExpressionSyntax } from '../parse/syntax.ts'
import { parseType, typeText } from '../parse/types.ts'
import type { Field, Procedure } from './procedure.ts'

/** A built-in procedure that only reads. `signature` reads `db.thing(input :: MAP = {}) :: (output :: STRING)`. */
export function procedure(signature: string, description: string, run: Procedure['run']): Procedure {
  const cursor = cursorOver(signature)
  const name = cursor.dottedName("a procedure's name")
  const inputs = parseFields(cursor)
  const outputs = cursor.accept('::') ? parseFields(cursor) : []
  return { name, description, inputs, outputs, writes: false, awaits: false, run }
}

function parseFields(cursor: Cursor): Field[] {
  cursor.expect('(')
  return cursor.listUntil(')', () => {
    const { name } = cursor.variable()
    cursor.expect('::')
    const type = parseType(cursor)
    const fallback = cursor.expressionAfter('=')
    return { name, type, default: fallback && constantOf(fallback) }
  })
}

function constantOf(syntax: ExpressionSyntax): Value {
  if (syntax.kind === 'list') return syntax.items.map(constantOf)
  if (syntax.kind === 'map') return new Map(syntax.entries.map(({ key, value }) => [key, constantOf(value)]))
  assert(syntax.kind === 'literal', "a procedure's default to be a constant")
  return syntax.value
}

export function signatureText({ name, inputs, outputs }: Procedure): string {
  const fieldText = (field: Field) =>
    `${field.name} :: ${typeText(field.type)}${field.default === undefined ? '' : ` = ${describeValue(field.default)}`}`
  const [given, yielded] = [inputs, outputs].map((fields) => `(${fields.map(fieldText).join(', ')})`)
  return `${name}${given}${outputs.length > 0 ? ` :: ${yielded}` : ''}`
}
