import { unsupported } from '../errors.ts'
import { parseYield } from './calls.ts'
import { parseClauses } from './clauses.ts'
import type { Cursor } from './cursor.ts'
import { END } from './lexer.ts'
import { parseProjection } from './projection.ts'
import type { ClauseSyntax, Listing, QuerySyntax } from './syntax.ts'

const LISTINGS = new Map<string, Listing>([
  ['CONSTRAINT', 'constraints'],
  ['CONSTRAINTS', 'constraints'],
  ['INDEX', 'indexes'],
  ['INDEXES', 'indexes'],
  ['FUNCTION', 'functions'],
  ['FUNCTIONS', 'functions'],
  ['PROCEDURE', 'procedures'],
  ['PROCEDURES', 'procedures'],
])

const CONSTRAINT_FILTERS = Object.entries({
  UNIQUE: 'UNIQUENESS',
  UNIQUENESS: 'UNIQUENESS',
  'PROPERTY UNIQUE': 'UNIQUENESS',
  'PROPERTY UNIQUENESS': 'UNIQUENESS',
  KEY: 'KEY',
  EXIST: 'PROPERTY_EXISTENCE',
  EXISTENCE: 'PROPERTY_EXISTENCE',
  'PROPERTY EXIST': 'PROPERTY_EXISTENCE',
  'PROPERTY EXISTENCE': 'PROPERTY_EXISTENCE',
  'PROPERTY TYPE': 'PROPERTY_TYPE',
}).flatMap(([words, rule]): [string, string[]][] => {
  const node = rule === 'UNIQUENESS' ? rule : `NODE_${rule}`
  const edge = `RELATIONSHIP_${rule}`
  return [
    [words, [node, edge]],
    [`NODE ${words}`, [node]],
    [`REL ${words}`, [edge]],
    [`RELATIONSHIP ${words}`, [edge]],
  ]
})

/** The words that may stand before each listing's name, and the types of row that they keep. */
const FILTERS: Record<Listing, Map<string, string[]>> = {
  constraints: new Map(CONSTRAINT_FILTERS),
  indexes: new Map(['RANGE', 'TEXT', 'POINT', 'FULLTEXT', 'VECTOR', 'LOOKUP'].map((type) => [type, [type]])),
  functions: new Map(['BUILT IN', 'USER DEFINED'].map((type) => [type, [type]])),
  procedures: new Map(),
}

/** SHOW is a query whose first clause gives the rows of a listing. */
export function parseShow(cursor: Cursor): QuerySyntax | undefined {
  const { at } = cursor
  if (!cursor.accept('SHOW')) return undefined
  const words: string[] = []
  while (cursor.isName() && !LISTINGS.has(cursor.key) && words.length < 3) words.push(cursor.next())
  const listing = LISTINGS.get(cursor.next())
  const filter = words.join(' ')
  const types = listing && FILTERS[listing].get(filter)
  if (!listing || (!types && filter !== '' && filter !== 'ALL')) {
    const feature = ['SHOW', ...words.slice(0, listing ? 3 : 1), listing?.toUpperCase() ?? ''].join(' ').trim()
    throw unsupported(
      feature.slice(0, 80),
      'It can SHOW CONSTRAINTS, INDEXES, FUNCTIONS, PROCEDURES and TRANSACTIONS.',
      at,
    )
  }
  if (cursor.accept('EXECUTABLE') && cursor.key === 'BY' && !cursor.acceptAll('BY', 'CURRENT', 'USER')) {
    throw unsupported('EXECUTABLE BY a user', 'Everyone may call every function and procedure.', cursor.at)
  }
  const clauses: ClauseSyntax[] = [{ kind: 'show', listing, types, all: cursor.key === 'YIELD', at }]
  parseTail(cursor, clauses, at)
  return { kind: 'query', branches: [clauses], distinct: false }
}

/** SHOW and TERMINATE TRANSACTIONS. One may follow another, and take the ids that it yields. */
export function parseTransactions(cursor: Cursor): QuerySyntax | undefined {
  const clauses: ClauseSyntax[] = []
  while (startsTransactions(cursor)) {
    const { at } = cursor
    const terminates = cursor.next() === 'TERMINATE'
    cursor.expectAny('TRANSACTIONS', 'TRANSACTION')
    const hasIds = terminates || ![END, ';', 'YIELD', 'WHERE'].includes(cursor.key)
    const ids = hasIds ? cursor.list(() => cursor.expression()) : []
    // As after CALL, a later one's YIELD leaves the earlier variables in scope.
    const yields = clauses.length > 0 && cursor.accept('YIELD') ? cursor.list(parseYield) : undefined
    clauses.push({ kind: 'transactions', terminates, ids, yields, all: cursor.key === 'YIELD', at })
    parseTail(cursor, clauses, at)
    if (yields && !startsTransactions(cursor)) parseClauses(cursor, clauses)
  }
  return clauses.length === 0 ? undefined : { kind: 'query', branches: [clauses], distinct: false }
}

function startsTransactions(cursor: Cursor): boolean {
  return cursor.key === 'TERMINATE' || (cursor.key === 'SHOW' && /^TRANSACTIONS?$/.test(cursor.peek(1)))
}

function parseTail(cursor: Cursor, clauses: ClauseSyntax[], at: number): void {
  if (cursor.key === 'YIELD') {
    clauses.push(parseProjection(cursor))
    if (!startsTransactions(cursor)) parseClauses(cursor, clauses)
  } else if (cursor.accept('WHERE')) clauses.push({ kind: 'filter', where: cursor.expression(), at })
}
