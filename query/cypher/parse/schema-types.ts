import type { EntityKind } from '../../../core/entities.ts'
import type { BaseType, PropertyType } from '../../../core/schema-elements.ts'
import type { TypeTerm } from '../../values/types.ts'
import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import type { ExpressionSyntax, PropertySyntax, SchemaCommand } from './syntax.ts'
import { parseType, typeText } from './types.ts'

// Node types and edge types, which are an implementation extension.

/** Cypher's name for each type that a property can have. */
export const CYPHER_TYPES: Record<BaseType, TypeTerm['name']> = {
  any: 'ANY',
  string: 'STRING',
  integer: 'INTEGER',
  float: 'FLOAT',
  boolean: 'BOOLEAN',
  bytes: 'BYTES',
  map: 'MAP',
  date: 'DATE',
  localtime: 'LOCAL TIME',
  time: 'ZONED TIME',
  localdatetime: 'LOCAL DATETIME',
  datetime: 'ZONED DATETIME',
  duration: 'DURATION',
  point: 'POINT',
}

const BASE_TYPES_BY_NAME = new Map(Object.entries(CYPHER_TYPES).map(([base, name]) => [name, base as BaseType]))

function propertyType(type: readonly TypeTerm[], at: number): PropertyType {
  const [{ name, items }] = type
  const result = items ? (`list<${propertyType(items, at)}>` as const) : BASE_TYPES_BY_NAME.get(name)
  if (result && type.length === 1) return result
  const remedy = result ? 'Choose one of these types, or ANY.' : 'Use a type such as STRING or LIST<INTEGER>.'
  throw syntaxError('InvalidPropertyType', `A property can't be declared as ${typeText(type)}. ${remedy}`, at)
}

/** The union in a type constraint. */
export function parsePropertyTypes(cursor: Cursor): PropertyType[] {
  const { at } = cursor
  const type = parseType(cursor)
  if (type[0].notNull) {
    throw syntaxError('InvalidPropertyType', 'To require the property, make a constraint with IS NOT NULL too.', at)
  }
  return [...new Set(type.map((term) => propertyType([term], at)))].sort()
}

/** After CREATE NODE TYPE or CREATE EDGE TYPE. */
export function parseCreateType(cursor: Cursor, entity: EntityKind): SchemaCommand {
  const early = cursor.acceptAll('IF', 'NOT', 'EXISTS')
  const label = cursor.name("the type's name")
  const lenient = early || cursor.acceptAll('IF', 'NOT', 'EXISTS')
  const parent = entity === 'node' && cursor.accept('EXTENDS') ? cursor.name("a node type's name") : undefined
  const properties = cursor.accept('(') ? cursor.listUntil(')', parseProperty) : []
  const labelsAfter = (key: string) =>
    entity === 'edge' && cursor.accept(key) ? cursor.list(() => cursor.name('a label')) : undefined
  const ends = { from: labelsAfter('FROM'), to: labelsAfter('TO') }
  const additional = cursor.accept('ALLOW')
  if (additional) for (const key of ['ADDITIONAL', 'PROPERTIES']) cursor.expect(key)
  return { kind: 'createType', entity, label, lenient, extends: parent, ...ends, additional, properties }
}

/** After ALTER NODE TYPE or ALTER EDGE TYPE. */
export function parseAlterType(cursor: Cursor, entity: EntityKind): SchemaCommand {
  const target = parseExistingType(cursor, entity)
  const add: PropertySyntax[] = []
  const drop: string[] = []
  cursor.list(() => {
    if (cursor.expectAny('ADD', 'DROP') === 'ADD') add.push(parseProperty(cursor))
    else drop.push(cursor.name('a property key'))
  })
  return { kind: 'alterType', ...target, add, drop }
}

/** After DROP NODE TYPE or DROP EDGE TYPE. */
export function parseDropType(cursor: Cursor, entity: EntityKind): SchemaCommand {
  return { kind: 'dropType', ...parseExistingType(cursor, entity) }
}

function parseExistingType(cursor: Cursor, entity: EntityKind) {
  const early = cursor.acceptAll('IF', 'EXISTS')
  const label = cursor.name("the type's name")
  return { entity, label, lenient: early || cursor.acceptAll('IF', 'EXISTS') }
}

/** `cores INT NOT NULL DEFAULT 1`. */
function parseProperty(cursor: Cursor): PropertySyntax {
  const key = cursor.name('a property key')
  cursor.accept('::')
  const { at } = cursor
  const type = parseType(cursor)
  const fallback: ExpressionSyntax | undefined = cursor.expressionAfter('DEFAULT')
  const required = type[0].notNull || cursor.acceptAll('NOT', 'NULL')
  return { key, type: propertyType(type, at), required, default: fallback }
}
