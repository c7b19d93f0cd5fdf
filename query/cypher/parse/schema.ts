import type { EntityKind } from '../../../core/entities.ts'
import type { ConstraintElement, IndexElement } from '../../../core/schema-elements.ts'
import { syntaxError, unsupported } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseParameter } from './literals.ts'
import { parsePropertyTypes } from './schema-types.ts'
import type { ExpressionSyntax, SchemaCommand } from './syntax.ts'

// Constraints and indexes, in the forms of Neo4j 5 and of the versions before it.

/** `(n:Label)` or `()-[r:TYPE]-()`. */
interface Target {
  readonly entity: EntityKind
  readonly variable: string
  readonly labels: string[]
}

/** After CREATE CONSTRAINT. */
export function parseCreateConstraint(cursor: Cursor): SchemaCommand {
  const name = parseOptionalName(cursor)
  const lenient = cursor.acceptAll('IF', 'NOT', 'EXISTS')
  cursor.expectAny('FOR', 'ON')
  const target = parseTarget(cursor, false)
  cursor.expectAny('REQUIRE', 'ASSERT')
  const { at } = cursor
  const legacyExists = cursor.key === 'EXISTS' && cursor.peek(1) !== '.' && cursor.accept('EXISTS')
  const keys = parseKeys(cursor, target)
  const rule = legacyExists ? { rule: 'required' as const } : parseRule(cursor, target)
  if (rule.rule === 'type' && keys.length > 1) {
    throw syntaxError('UnexpectedSyntax', 'A type constraint is on one property. Make one for each.', at)
  }
  if (cursor.accept('OPTIONS') && !cursor.acceptAll('{', '}')) {
    throw unsupported('OPTIONS on a constraint', 'Leave them out.', cursor.at)
  }
  const definition = { kind: 'constraint', entity: target.entity, label: target.labels[0], keys, ...rule } as const
  return { kind: 'createConstraint', name, lenient, definition }
}

function parseRule(cursor: Cursor, { entity }: Target): Pick<ConstraintElement, 'rule' | 'types'> {
  if (cursor.key !== '::') cursor.expect('IS')
  if (cursor.acceptAny('::', 'TYPED')) return { rule: 'type', types: parsePropertyTypes(cursor) }
  if (cursor.acceptAll('NOT', 'NULL')) return { rule: 'required' }
  const { at } = cursor
  const word = cursor.acceptAny('NODE', 'RELATIONSHIP', 'REL')
  if (word && (word === 'NODE') !== (entity === 'node')) {
    const message = `The pattern is for a ${entity === 'node' ? 'node' : 'relationship'}, so ${word} doesn't fit here.`
    throw syntaxError('UnexpectedSyntax', message, at)
  }
  const rule = cursor.acceptAny('UNIQUE', 'KEY')
  if (!rule) throw cursor.unexpected("UNIQUE, NOT NULL, NODE KEY, RELATIONSHIP KEY or '::'", ['UNIQUE', 'KEY', 'NODE'])
  return { rule: rule === 'KEY' ? 'key' : 'unique' }
}

/** After CREATE ... INDEX. */
export function parseCreateIndex(cursor: Cursor, method: IndexElement['method']): SchemaCommand {
  const name = parseOptionalName(cursor)
  const lenient = cursor.acceptAll('IF', 'NOT', 'EXISTS')
  const { at } = cursor
  const { entity, labels, keys } = cursor.acceptAll('ON', ':') ? parseLegacyIndex(cursor) : parseIndexed(cursor, method)
  if (keys.length > 1 && method !== 'range' && method !== 'fulltext') {
    throw syntaxError('UnexpectedSyntax', `A ${method} index is on one property. Make one for each.`, at)
  }
  const definition = { kind: 'index', entity, labels, keys, method } as const
  return { kind: 'createIndex', name, lenient, definition, options: cursor.expressionAfter('OPTIONS') }
}

type Indexed = Pick<IndexElement, 'entity' | 'labels' | 'keys'>

function parseLegacyIndex(cursor: Cursor): Indexed {
  const labels = [cursor.name('a label')]
  const { at } = cursor
  cursor.expect('(')
  const keys = cursor.list(() => cursor.name('a property key'))
  cursor.expect(')')
  return { entity: 'node', labels, keys: unrepeated(keys, at) }
}

function parseIndexed(cursor: Cursor, method: IndexElement['method']): Indexed {
  cursor.expect('FOR')
  const target = parseTarget(cursor, method === 'fulltext')
  cursor.expect('ON')
  if (method === 'fulltext') cursor.expect('EACH')
  return { ...target, keys: parseKeys(cursor, target) }
}

/** After DROP CONSTRAINT or DROP INDEX. */
export function parseDrop(cursor: Cursor, what: 'constraint' | 'index'): SchemaCommand {
  if (cursor.key === 'ON' && (cursor.peek(1) === ':' || cursor.peek(1) === '(')) {
    const keyword = what.toUpperCase()
    const remedy = `Drop it by its name, which SHOW ${what === 'index' ? 'INDEXES' : 'CONSTRAINTS'} lists.`
    throw unsupported(`the old DROP ${keyword} ON`, remedy, cursor.at)
  }
  return { kind: 'drop', what, name: parseName(cursor), lenient: cursor.acceptAll('IF', 'EXISTS') }
}

function parseOptionalName(cursor: Cursor): ExpressionSyntax | undefined {
  const { key } = cursor
  const next = cursor.peek(1)
  const unnamed = key === 'IF' ? next === 'NOT' : (key === 'FOR' || key === 'ON') && (next === '(' || next === ':')
  return unnamed ? undefined : parseName(cursor)
}

function parseName(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor
  return cursor.key === '$' ? parseParameter(cursor) : { kind: 'literal', value: cursor.name('a name'), at }
}

function parseTarget(cursor: Cursor, severalLabels: boolean): Target {
  cursor.expect('(')
  const entity = cursor.accept(')') ? 'edge' : 'node'
  if (entity === 'edge') {
    cursor.accept('<')
    for (const key of '-[') cursor.expect(key)
  }
  const { name: variable, at } = cursor.variable()
  cursor.expect(':')
  const labels = []
  do labels.push(cursor.name(entity === 'node' ? 'a label' : 'a relationship type'))
  while (severalLabels && cursor.accept('|'))
  if (entity === 'edge') {
    for (const key of ']-') cursor.expect(key)
    cursor.accept('>')
    cursor.expect('(')
  }
  cursor.expect(')')
  return { entity, variable, labels: unrepeated(labels, at) }
}

/** `n.a`, `(n.a, n.b)` or `[n.a, n.b]`. */
function parseKeys(cursor: Cursor, { variable }: Target): string[] {
  const { at } = cursor
  const opener = cursor.acceptAny('(', '[')
  const keys = cursor.list(() => {
    const { name, at } = cursor.variable()
    if (name !== variable) throw syntaxError('UndefinedVariable', "This is not the pattern's variable.", at)
    cursor.expect('.')
    return cursor.name('a property key')
  })
  if (opener) cursor.expect(opener === '(' ? ')' : ']')
  return unrepeated(keys, at)
}

function unrepeated(names: string[], at: number): string[] {
  if (new Set(names).size === names.length) return names
  throw syntaxError('RepeatedName', 'A label or a property is listed twice here. List each once.', at)
}
