import { Point } from '../../core/scalars.ts'
import type { ConstraintElement, IndexElement } from '../../core/schema-elements.ts'
import type { Scalar, Value } from '../../core/values.ts'
import { type Cell, toBase64 } from '../cell.ts'
import type { Contents } from '../export/contents.ts'
import { cypherName, cypherString, cypherText } from '../text.ts'
import { IMPORT_LABEL } from './session.ts'

// Cypher can't set an id, so edges find their ends by a label and a key that the script then removes, as APOC's do.
const LABEL = cypherName(IMPORT_LABEL)
const KEY = '`UNIQUE IMPORT ID`'
const HELPER = 'weft_import_id'
const BATCH = 500

/** A script for Weft or Neo4j 5. */
export function* cypherLines({ schema, nodes, edges }: Contents): Iterable<string> {
  yield `CREATE CONSTRAINT ${HELPER} IF NOT EXISTS FOR (n:${LABEL}) REQUIRE n.${KEY} IS UNIQUE;\n`
  yield* batches(nodes(), ({ id, labels, properties }) => [
    `CREATE (n:${LABEL}${labels.map((label) => `:${cypherName(label)}`).join('')} {${KEY}: row[0]}) SET n += row[1]`,
    [id, properties],
  ])
  const ends = `MATCH (a:${LABEL} {${KEY}: row[0]}), (b:${LABEL} {${KEY}: row[1]})`
  yield* batches(edges(), ({ type, from, to, properties }) => [
    `${ends} CREATE (a)-[r:${cypherName(type)}]->(b) SET r += row[2]`,
    [from, to, properties],
  ])
  yield `MATCH (n:${LABEL}) REMOVE n:${LABEL}, n.${KEY};\n`
  yield `DROP CONSTRAINT ${HELPER};\n`
  for (const element of schema) {
    if (element.kind === 'constraint') yield constraintLine(element)
    if (element.kind === 'index') yield indexLine(element)
  }
}

/** Gathers the rows that share their clauses into one statement. */
function* batches<T>(entities: Iterable<T>, describe: (entity: T) => [clauses: string, row: Cell]): Iterable<string> {
  const pending = new Map<string, string[]>()
  const statement = (clauses: string, rows: string[]) => `UNWIND [\n  ${rows.join(',\n  ')}\n] AS row\n${clauses};\n`
  for (const entity of entities) {
    const [clauses, row] = describe(entity)
    const rows = pending.get(clauses) ?? []
    pending.set(clauses, rows)
    if (rows.push(cypherText(row, expressionFor)) === BATCH) yield statement(clauses, rows.splice(0))
  }
  for (const [clauses, rows] of pending) if (rows.length > 0) yield statement(clauses, rows)
}

function expressionFor(value: Scalar | Uint8Array | number): string {
  if (typeof value === 'number') return Number.isNaN(value) ? '0.0/0.0' : `${Math.sign(value)}.0/0.0`
  if (value instanceof Uint8Array) return cypherString(toBase64(value))
  return value instanceof Point ? String(value) : `${value.type}(${cypherString(String(value))})`
}

function targetOf(entity: string, labels: readonly string[]): string {
  const inner = `x:${labels.map(cypherName).join('|')}`
  return entity === 'node' ? `(${inner})` : `()-[${inner}]-()`
}

function keysOf(keys: readonly string[]): string {
  return keys.map((key) => `x.${cypherName(key)}`).join(', ')
}

const CYPHER_TYPES: Record<string, string> = {
  localtime: 'LOCAL TIME',
  time: 'ZONED TIME',
  localdatetime: 'LOCAL DATETIME',
  datetime: 'ZONED DATETIME',
}

function constraintLine({ name, entity, label, keys, rule, types = [] }: ConstraintElement): string {
  const typeNames = types.map((type) => type.replace(/\w+/g, (word) => CYPHER_TYPES[word] ?? word.toUpperCase()))
  const demands = {
    unique: 'UNIQUE',
    key: entity === 'node' ? 'NODE KEY' : 'RELATIONSHIP KEY',
    required: 'NOT NULL',
    type: `:: ${typeNames.map((type) => type.replaceAll('>', ' NOT NULL>')).join(' | ')}`,
  }
  const start = `CREATE CONSTRAINT ${cypherName(name)} IF NOT EXISTS FOR ${targetOf(entity, [label])}`
  return `${start} REQUIRE (${keysOf(keys)}) IS ${demands[rule]};\n`
}

function indexLine({ name, entity, labels, keys, method, options }: IndexElement): string {
  const on = method === 'fulltext' ? `EACH [${keysOf(keys)}]` : `(${keysOf(keys)})`
  const settings = options ? ` OPTIONS ${cypherText(new Map<string, Value>([['indexConfig', options]]))}` : ''
  return `CREATE ${method.toUpperCase()} INDEX ${cypherName(name)} IF NOT EXISTS FOR ${targetOf(entity, labels)} ON ${on}${settings};\n`
}
