import { floatOf, integerOf, isInteger, isNumeric, MAX_INTEGER, MIN_INTEGER } from '../../../core/values.ts'
import { checkListLength } from '../../values/budget.ts'
import { describeTyped, outOfRange } from '../../values/errors.ts'
import type { QueryValue } from '../../values/query-value.ts'
import { textOf } from '../../values/text.ts'
import { scalar } from './definition.ts'

/** Gives null for what it can't convert, and undefined for a number that is too large. */
type Conversion = (value: QueryValue) => QueryValue | undefined

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/

function toBoolean(value: QueryValue): boolean | null {
  if (typeof value === 'boolean') return value
  if (isInteger(value)) return value !== 0
  const word = typeof value === 'string' ? value.trim().toLowerCase() : ''
  return word === 'true' ? true : word === 'false' ? false : null
}

function toFloat(value: QueryValue): QueryValue {
  if (isNumeric(value)) return floatOf(Number(value))
  const text = typeof value === 'string' ? value.trim() : ''
  return DECIMAL.test(text) || /^(NaN|[+-]?Infinity)$/.test(text) ? floatOf(Number(text)) : null
}

function fitted(value: bigint): number | bigint | undefined {
  return value >= MIN_INTEGER && value <= MAX_INTEGER ? integerOf(value) : undefined
}

/** Moves the point in the text, since a float would lose the digits beyond 2^53. */
function parseInteger(text: string): QueryValue | undefined {
  if (/^-?\d{1,15}$/.test(text)) return Number(text) + 0
  const match = DECIMAL.exec(text)
  if (!match) return null
  const size = Math.abs(Number(text))
  if (size < 0.5 || size > 1e19) return size < 0.5 ? 0 : undefined
  const [, sign, whole, fraction = '', exponent = '0'] = match
  const wholeDigits = whole.length + Number(exponent)
  return fitted(BigInt(`${sign}0${(whole + fraction).padEnd(wholeDigits, '0').slice(0, wholeDigits)}`))
}

function toInteger(value: QueryValue): QueryValue | undefined {
  if (isInteger(value)) return value
  if (typeof value === 'string') return parseInteger(value.trim())
  if (typeof value !== 'boolean' && !isNumeric(value)) return null
  const whole = Math.trunc(Number(value)) + 0
  if (Number.isSafeInteger(whole)) return whole
  return Number.isNaN(whole) ? null : Number.isFinite(whole) ? fitted(BigInt(whole)) : undefined
}

/** `toX`, which refuses types other than `from`, and `toXOrNull` and `toXList`, which give null for them. */
function family(name: string, from: string, result: string, convert: Conversion) {
  const target = `${result === 'INTEGER' ? 'an' : 'a'} ${result.toLowerCase()}`
  const orNull = (value: QueryValue) => convert(value) ?? null
  const strictly = (value: QueryValue) => {
    const converted = convert(value)
    if (converted !== undefined) return converted
    throw outOfRange(`${name}() can't fit ${describeTyped(value)} in 64 bits. Use toFloat() or ${name}OrNull().`)
  }
  return [
    scalar(name, [`input: ${from}`], result, `As ${target}.`, strictly),
    scalar(`${name}OrNull`, ['input: ANY'], result, `As ${target}, or null if it can't be one.`, orNull),
    scalar(`${name}List`, ['input: LIST<ANY>'], `LIST<${result}>`, `Each item as ${target}, or null.`, (list) => {
      checkListLength(list.length, 'The list')
      return list.map(orNull)
    }),
  ]
}

export const CONVERSION_FUNCTIONS = [
  ...family('toBoolean', 'BOOLEAN | STRING | INTEGER', 'BOOLEAN', toBoolean),
  ...family('toInteger', 'BOOLEAN | STRING | NUMBER', 'INTEGER', toInteger),
  ...family('toFloat', 'STRING | NUMBER', 'FLOAT', toFloat),
  ...family('toString', 'BOOLEAN | STRING | NUMBER | INSTANT | DURATION | POINT', 'STRING', textOf),
]
