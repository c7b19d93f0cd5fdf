import { quote } from '../../../core/arguments.ts'
import { checkListLength, checkStringLength, spend } from '../../values/budget.ts'
import { badArgument, outOfRange, wrongType } from '../../values/errors.ts'
import type { QueryList } from '../../values/query-value.ts'
import { advance, codePointCount, NORMAL_FORMS, rewritten, textOf } from '../../values/text.ts'
import { TYPES } from '../../values/types.ts'
import { alias, scalar } from './definition.ts'

/** A position or a length, in code points. */
function count(value: number | bigint | null, subject: string): number {
  if (value === null) throw wrongType(subject, TYPES.INTEGER, value, 'InvalidArgumentValue')
  if (value < 0) throw outOfRange(`${subject} can't be negative, but is ${value}.`)
  return Number(value)
}

function trimStart(text: string, characters: string | undefined): string {
  if (characters === undefined) return text.trimStart()
  const unwanted = new Set(characters)
  let start = 0
  for (const character of text) {
    if (!unwanted.has(character)) break
    start += character.length
    spend(1)
  }
  return text.slice(start)
}

function trimEnd(text: string, characters: string | undefined): string {
  if (characters === undefined) return text.trimEnd()
  const unwanted = new Set(characters)
  let end = text.length
  while (end > 0) {
    const start = end - ((text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1)
    if (!unwanted.has(text.slice(start, end))) break
    end = start
    spend(1)
  }
  return text.slice(0, end)
}

/** Cuts at the earliest delimiter each time, and at most `limit` times. An empty one cuts between code points. */
function split(text: string, delimiters: readonly string[], limit = Infinity): string[] {
  const pieces: string[] = []
  const next = delimiters.map(() => -1)
  let start = 0
  while (pieces.length < limit) {
    let first = -1
    for (let i = 0; i < delimiters.length; i++) {
      if (delimiters[i] === '') next[i] = advance(text, start, 1)
      else if (next[i] < start) next[i] = (text.indexOf(delimiters[i], start) + 1 || Infinity) - 1
      if (next[i] < (first < 0 ? text.length : next[first])) first = i
    }
    if (first < 0) break
    pieces.push(text.slice(start, next[first]))
    start = next[first] + delimiters[first].length
    spend(delimiters.length)
    if (pieces.length % 2 ** 20 === 0) checkListLength(pieces.length + 1, 'The list of pieces')
  }
  pieces.push(text.slice(start))
  return pieces
}

export function joined(pieces: readonly string[], separator: string): string {
  const length = pieces.reduce((sum, piece) => sum + piece.length + separator.length, 0)
  checkStringLength(length, 'The string')
  return pieces.join(separator)
}

function replace(text: string, search: string, replacement: string, limit: number): string {
  if (search !== '') return joined(split(text, [search], limit), replacement)
  // The empty string is found before each code point, and at the end.
  const pieces = text === '' ? ['', ''] : ['', ...split(text, ['']), '']
  return joined(pieces.slice(0, limit + 1), replacement) + pieces.slice(limit + 1).join('')
}

export function reverseText(text: string): string {
  return split(text, ['']).reverse().join('')
}

function join(list: QueryList, separator = ''): string {
  const pieces = list
    .filter((item) => item !== null)
    .map((item) => {
      spend(4)
      return textOf(item) as string
    })
  return joined(pieces, separator)
}

const toLower = scalar('toLower', ['input: STRING'], 'STRING', 'In lower case.', (text) =>
  rewritten(text, (piece) => piece.toLowerCase()),
)
const toUpper = scalar('toUpper', ['input: STRING'], 'STRING', 'In upper case.', (text) =>
  rewritten(text, (piece) => piece.toUpperCase()),
)
const TRIM = ['input: STRING', 'characters?: STRING'] as const
const trim = scalar('trim', TRIM, 'STRING', 'Without white space, or these characters, at both ends.', (text, cut) =>
  trimEnd(trimStart(text, cut), cut),
)
const charLength = scalar('char_length', ['input: STRING'], 'INTEGER', 'The number of code points.', codePointCount)

export const STRING_FUNCTIONS = [
  toLower,
  toUpper,
  trim,
  charLength,
  alias('lower', toLower),
  alias('upper', toUpper),
  alias('btrim', trim),
  alias('character_length', charLength),
  scalar('ltrim', TRIM, 'STRING', 'Without white space, or these characters, at the start.', trimStart),
  scalar('rtrim', TRIM, 'STRING', 'Without white space, or these characters, at the end.', trimEnd),
  scalar('left', ['input: STRING', 'length: INTEGER | NULL'], 'STRING', 'The first characters.', (text, length) =>
    text.slice(0, advance(text, 0, count(length, 'The length of left()'))),
  ),
  scalar('right', ['input: STRING', 'length: INTEGER | NULL'], 'STRING', 'The last characters.', (text, length) =>
    text.slice(advance(text, 0, codePointCount(text) - count(length, 'The length of right()'))),
  ),
  scalar(
    'substring',
    ['input: STRING', 'start: INTEGER | NULL', 'length?: INTEGER | NULL'],
    'STRING',
    'The characters from a position, counted from 0.',
    (text, start, length) => {
      const from = advance(text, 0, count(start, 'The start of substring()'))
      if (length === undefined) return text.slice(from)
      return text.slice(from, advance(text, from, count(length, 'The length of substring()')))
    },
  ),
  scalar(
    'replace',
    ['input: STRING', 'search: STRING', 'replacement: STRING', 'limit?: INTEGER'],
    'STRING',
    'With each occurrence of a string replaced, or only the first few.',
    (text, search, replacement, limit = Infinity) =>
      replace(text, search, replacement, count(limit, 'The limit of replace()')),
  ),
  scalar(
    'split',
    ['input: STRING', 'delimiters: STRING | LIST<STRING>'],
    'LIST<STRING>',
    'The pieces between delimiters.',
    (text, delimiters) => {
      if (typeof delimiters === 'string') return split(text, [delimiters])
      return delimiters.includes(null) ? null : split(text, delimiters as string[])
    },
  ),
  scalar(
    'join',
    ['list: LIST<STRING | NUMBER | BOOLEAN | INSTANT | DURATION | POINT>', 'separator?: STRING'],
    'STRING',
    'The items as one string. Nulls are left out.',
    join,
  ),
  scalar(
    'normalize',
    ['input: STRING', 'form?: STRING'],
    'STRING',
    'In a Unicode normal form.',
    (text, form = 'NFC') => {
      if (NORMAL_FORMS.includes(form)) return rewritten(text, (piece) => piece.normalize(form))
      throw badArgument(`There is no normal form ${quote(form)}. Use one of ${NORMAL_FORMS.join(', ')}.`)
    },
  ),
]
