import { quote } from '../../../core/arguments.ts'
import { floatOf, integerOf, MAX_INTEGER, MIN_INTEGER, type Value } from '../../../core/values.ts'
import type { Parameter } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { NUMBER, STRING } from './lexer.ts'

const SMALL_INTEGER = /^(?:0|[1-9]\d{0,14})$/
const INTEGER = /^(?:0|[1-9]\d*|0x[\da-f]+|0o[0-7]+)$/i
const FLOAT = /^(?:\d*\.\d+(?:e[+-]?\d+)?|\d+e[+-]?\d+)$/i

/** The sign comes with the digits, as the least integer has no positive twin. */
export function parseNumber(cursor: Cursor, negative: boolean): Value {
  const { text, at } = cursor
  cursor.next()
  if (SMALL_INTEGER.test(text)) return negative ? 0 - Number(text) : Number(text)
  const digits = text.replace(/(?<=[\da-fox])_(?=[\da-f])/gi, '')
  if (FLOAT.test(digits)) {
    const value = Number(digits)
    if (Number.isFinite(value)) return floatOf(negative ? -value : value)
    throw syntaxError('FloatingPointOverflow', `${quote(text)} is too large for a float, which ends near 1.8e308.`, at)
  }
  if (!INTEGER.test(digits)) {
    const hint = /^0\d+$/.test(digits)
      ? 'Drop the leading zeros, or write an octal number as 0o17.'
      : 'A name that starts with a digit needs backticks.'
    throw syntaxError('InvalidNumberLiteral', `${quote(text)} is not a number. ${hint}`, at)
  }
  // BigInt is slow on millions of digits.
  if (Number(digits) < 2 ** 64) {
    const value = negative ? -BigInt(digits) : BigInt(digits)
    if (value >= MIN_INTEGER && value <= MAX_INTEGER) return integerOf(value)
  }
  throw syntaxError('IntegerOverflow', `${quote(text)} doesn't fit in a 64-bit integer. Use a float or a string.`, at)
}

/** A bound or a count. */
export function parseWholeNumber(cursor: Cursor): number {
  if (cursor.key !== NUMBER || /^[\d_]*[.e]/i.test(cursor.text)) throw cursor.unexpected('a whole number')
  return Number(parseNumber(cursor, false))
}

const ESCAPE = /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|.)|''|""/gs
const ESCAPES = new Map(Object.entries({ t: '\t', b: '\b', n: '\n', r: '\r', f: '\f', "'": "'", '"': '"', '\\': '\\' }))

export function parseString(cursor: Cursor): string {
  if (cursor.key !== STRING) throw cursor.unexpected('a string')
  const start = cursor.at + 1
  const [mark, body] = [cursor.text[0], cursor.text.slice(1, -1)]
  cursor.next()
  if (!body.includes('\\') && !body.includes(mark)) return body
  return body.replace(ESCAPE, (written, code: string | undefined, offset) => {
    if (code === undefined) return written[0] === mark ? mark : written
    if (code.length > 1) return String.fromCodePoint(Number.parseInt(code.slice(1), 16))
    if (code === 'u') {
      const message = 'Four hexadecimal digits must follow \\u. For a backslash itself, write \\\\.'
      throw syntaxError('InvalidUnicodeLiteral', message, start + offset)
    }
    // As in Neo4j, any other backslash stays, so that '\d+' works as a regular expression.
    return ESCAPES.get(code) ?? written
  })
}

export function parseParameter(cursor: Cursor): Parameter {
  const { at } = cursor
  cursor.expect('$')
  if (cursor.key !== NUMBER) return { kind: 'parameter', name: cursor.name("a parameter's name"), at }
  const name = cursor.text
  cursor.next()
  return { kind: 'parameter', name, at }
}
