import { INDEX_METHODS, type SchemaMode } from '../../../core/schema-elements.ts'
import { unsupported } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseCreateConstraint, parseCreateIndex, parseDrop } from './schema.ts'
import { parseAlterType, parseCreateType, parseDropType } from './schema-types.ts'
import type { CommandSyntax, ExpressionSyntax, SchemaCommand } from './syntax.ts'

const ONE_GRAPH = 'A replica holds one graph: open another replica for another.'
const MEMBERS = 'Access is by key and role: see db.grant and db.revoke.'
const TRANSACTIONS = 'Use db.transaction or db.begin.'

/** Neo4j's administration, by the word after CREATE, ALTER or DROP. */
const REFUSED_OBJECTS = new Map([
  ...['DATABASE', 'COMPOSITE', 'ALIAS', 'SERVER', 'GRAPH'].map((word) => [word, ONE_GRAPH] as const),
  ...['USER', 'ROLE', 'CURRENT'].map((word) => [word, MEMBERS] as const),
  ['LOOKUP', 'Labels and types are always indexed.'],
  ['UNIQUE', 'Use MERGE, or CREATE CONSTRAINT with IS UNIQUE.'],
  ['OR', 'Use DROP with IF EXISTS, and then CREATE.'],
])

/** Statements of Neo4j and its shell, by their first word. */
const REFUSED_VERBS = new Map([
  ...['GRANT', 'DENY', 'REVOKE', 'RENAME'].map((word) => [word, MEMBERS] as const),
  ...['STOP', 'ENABLE', 'DEALLOCATE', 'REALLOCATE', 'DRYRUN'].map((word) => [word, ONE_GRAPH] as const),
  ...['BEGIN', 'COMMIT', 'ROLLBACK'].map((word) => [word, TRANSACTIONS] as const),
])

/** A schema command, if the statement is one. */
export function parseCommand(cursor: Cursor): CommandSyntax | undefined {
  const { at } = cursor
  refuseAdministration(cursor)
  const command = parseSchemaCommand(cursor)
  return command && { kind: 'command', command, operands: operandsOf(command).filter((x) => x !== undefined), at }
}

function refuseAdministration(cursor: Cursor): void {
  const { key, at } = cursor
  const next = cursor.peek(1)
  const remedy = REFUSED_VERBS.get(key)
  if (remedy) throw unsupported(key, remedy, at)
  if (key === 'USING' && next === 'PERIODIC')
    throw unsupported('USING PERIODIC COMMIT', 'Use CALL { } IN TRANSACTIONS.', at)
  if (key === 'START' && next === 'DATABASE') throw unsupported('START DATABASE', ONE_GRAPH, at)
  if (key === ':' && cursor.isName(1)) throw unsupported("the commands of Neo4j's shell", 'Leave this line out.', at)
  const objectRemedy = ['CREATE', 'ALTER', 'DROP'].includes(key) && cursor.peek(2) !== '=' && REFUSED_OBJECTS.get(next)
  if (objectRemedy) throw unsupported(`${key} ${next === 'OR' ? 'OR REPLACE' : next}`, objectRemedy, at)
}

function parseSchemaCommand(cursor: Cursor): SchemaCommand | undefined {
  // CREATE index = (a)-[:R]->(b) makes a path named index.
  if (cursor.peek(2) === '=') return undefined
  if (cursor.acceptAll('SET', 'SCHEMA', 'VALIDATION')) {
    return { kind: 'setMode', mode: cursor.expectAny('OPEN', 'CLOSED', 'WARN').toLowerCase() as SchemaMode }
  }
  if (cursor.key === 'CREATE' && !cursor.isName(1)) return undefined
  const verb = cursor.acceptAny('CREATE', 'ALTER', 'DROP')
  if (!verb) return undefined
  const entity = cursor.acceptAny('NODE', 'EDGE', 'RELATIONSHIP')
  if (entity) {
    cursor.expect('TYPE')
    const rule = { CREATE: parseCreateType, ALTER: parseAlterType, DROP: parseDropType }[verb]
    return rule(cursor, entity === 'NODE' ? 'node' : 'edge')
  }
  if (verb === 'ALTER') throw cursor.unexpected('NODE TYPE or EDGE TYPE', ['NODE', 'EDGE'])
  const method = verb === 'CREATE' ? INDEX_METHODS.find((method) => cursor.accept(method.toUpperCase())) : undefined
  // BTREE is the older name of RANGE.
  if (method || (verb === 'CREATE' && cursor.accept('BTREE')) || cursor.key === 'INDEX') {
    cursor.expect('INDEX')
    return verb === 'CREATE' ? parseCreateIndex(cursor, method ?? 'range') : parseDrop(cursor, 'index')
  }
  if (cursor.accept('CONSTRAINT'))
    return verb === 'CREATE' ? parseCreateConstraint(cursor) : parseDrop(cursor, 'constraint')
  const objects = `${verb === 'CREATE' ? 'a pattern, ' : ''}CONSTRAINT, INDEX, NODE TYPE or EDGE TYPE`
  throw cursor.unexpected(objects, ['CONSTRAINT', 'INDEX', 'NODE', 'EDGE', 'FULLTEXT', 'VECTOR'])
}

function operandsOf(command: SchemaCommand): (ExpressionSyntax | undefined)[] {
  switch (command.kind) {
    case 'createConstraint':
    case 'drop':
      return [command.name]
    case 'createIndex':
      return [command.name, command.options]
    case 'createType':
      return command.properties.map((property) => property.default)
    case 'alterType':
      return command.add.map((property) => property.default)
    case 'dropType':
    case 'setMode':
      return []
  }
}
