import { TYPE_NAMES, type TypeTerm } from '../../values/types.ts'
import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { isBarOfExpression } from './lookahead.ts'

type Spelling = readonly [words: string, name: TypeTerm['name']]

const SYNONYMS: Spelling[] = [
  ['ANY', 'ANY'],
  ['ANY VALUE', 'ANY'],
  ['NOTHING', 'NOTHING'],
  ['PROPERTY VALUE', 'PROPERTY VALUE'],
  ['ANY PROPERTY VALUE', 'PROPERTY VALUE'],
  ['BOOL', 'BOOLEAN'],
  ['VARCHAR', 'STRING'],
  ['INT', 'INTEGER'],
  ['SIGNED INTEGER', 'INTEGER'],
  ['DOUBLE', 'FLOAT'],
  ['LOCALTIME', 'LOCAL TIME'],
  ['TIME', 'ZONED TIME'],
  ['LOCALDATETIME', 'LOCAL DATETIME'],
  ['DATETIME', 'ZONED DATETIME'],
  ...['TIME ZONE', 'TIMEZONE'].flatMap((zone): Spelling[] => [
    [`TIME WITHOUT ${zone}`, 'LOCAL TIME'],
    [`TIME WITH ${zone}`, 'ZONED TIME'],
    [`TIMESTAMP WITHOUT ${zone}`, 'LOCAL DATETIME'],
    [`TIMESTAMP WITH ${zone}`, 'ZONED DATETIME'],
  ]),
  ['VERTEX', 'NODE'],
  ['ANY NODE', 'NODE'],
  ['ANY VERTEX', 'NODE'],
  ['EDGE', 'RELATIONSHIP'],
  ['ANY RELATIONSHIP', 'RELATIONSHIP'],
  ['ANY EDGE', 'RELATIONSHIP'],
  ['ANY MAP', 'MAP'],
  ['ARRAY', 'LIST'],
]

/** The longest first, so that ANY NODE is not read as ANY. */
const SPELLINGS = [...TYPE_NAMES.map((name): Spelling => [name, name]), ...SYNONYMS]
  .map(([text, name]) => ({ words: text.split(' '), name }))
  .sort((a, b) => b.words.length - a.words.length)

const ANY: readonly TypeTerm[] = [{ name: 'ANY', notNull: false }]

/** A type such as `INTEGER NOT NULL` or `STRING | LIST<STRING>`. */
export function parseType(cursor: Cursor): TypeTerm[] {
  const { at } = cursor
  const terms = parseOption(cursor)
  while (cursor.key === '|' && !isBarOfExpression(cursor)) {
    cursor.next()
    for (const term of parseOption(cursor)) terms.push(term)
  }
  if (terms.some(({ notNull }) => notNull !== terms[0].notNull)) {
    throw syntaxError('UnexpectedSyntax', 'In a union of types, all or none must be NOT NULL.', at)
  }
  return terms
}

function parseOption(cursor: Cursor): TypeTerm[] {
  return withSuffixes(cursor, parseBase(cursor))
}

/** NOT NULL, and LIST as in `INTEGER LIST`. */
function withSuffixes(cursor: Cursor, base: TypeTerm[]): TypeTerm[] {
  const notNull = cursor.acceptAll('NOT', 'NULL') || cursor.accept('!')
  if (!notNull) cursor.accept('?')
  const items = notNull ? base.map((term) => ({ ...term, notNull })) : base
  if (!cursor.acceptAny('LIST', 'ARRAY')) return items
  return cursor.nested(() => withSuffixes(cursor, [{ name: 'LIST', notNull: false, items }]))
}

function parseBase(cursor: Cursor): TypeTerm[] {
  if (cursor.accept('NUMBER')) return (['INTEGER', 'FLOAT'] as const).map((name) => ({ name, notNull: false }))
  const name = SPELLINGS.find(({ words }) => cursor.acceptAll(...words))?.name
  if (name === undefined) throw cursor.unexpected('a type, such as STRING or LIST<INTEGER>', TYPE_NAMES)
  if (name !== 'LIST' && name !== 'ANY') return [{ name, notNull: false }]
  let inner: TypeTerm[] | undefined
  if (cursor.accept('<')) {
    inner = cursor.nested(parseType)
    cursor.expect('>')
  } else if (name === 'LIST' && cursor.accept('OF')) inner = cursor.nested(parseOption)
  return name === 'LIST' ? [{ name, notNull: false, items: inner ?? ANY }] : (inner ?? [...ANY])
}

/** The opposite of `parseType`. */
export function typeText(type: readonly TypeTerm[]): string {
  const termText = ({ name, notNull, items }: TypeTerm) =>
    `${name}${items ? `<${typeText(items)}>` : ''}${notNull ? ' NOT NULL' : ''}`
  return type.map(termText).join(' | ')
}
