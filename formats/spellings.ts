import { parseScalar } from '../core/scalars.ts'
import { floatOf, integerOf, MAX_INTEGER, MIN_INTEGER, type Value } from '../core/values.ts'

// Numbers, dates and truth values as people write them. Each reader gives undefined for other text.

export const DECIMAL_MARKS = ['point', 'comma'] as const
export const DATE_ORDERS = ['dmy', 'mdy'] as const

/** What is left out is not known, and text that depends on it is not read. */
export interface Conventions {
  readonly decimal?: (typeof DECIMAL_MARKS)[number]
  readonly dateOrder?: (typeof DATE_ORDERS)[number]
}

const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i
const GROUPED = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}([,'’\xa0\u202f]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}([.'’\xa0\u202f]\d{3})+|[1-9]\d{0,2}( \d{3})+(?=,))(,\d+)?(e[+-]?\d+)?$/i,
}

/** The number as a program would write it. */
export function plainNumber(written: string, decimal: Conventions['decimal']): string | undefined {
  if (decimal !== 'comma' && PLAIN_NUMBER.test(written)) return written
  if (!decimal) return unambiguous(plainNumber(written, 'point'), plainNumber(written, 'comma'))
  const text = written.replace('\u2212', '-')
  if (!GROUPED[decimal].test(text)) return undefined
  const plain = decimal === 'point' ? text.replace(/[^\w.+-]/g, '') : text.replace(/[^\w,+-]/g, '').replace(',', '.')
  return PLAIN_NUMBER.test(plain) ? plain : undefined
}

function unambiguous(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || b === undefined || a === b ? (a ?? b) : undefined
}

export function readInteger(text: string, { decimal }: Conventions): Value | undefined {
  // Adding zero turns -0, which would be a float, into 0.
  if (/^-?\d{1,15}$/.test(text)) return Number(text) + 0
  // Twelve, or twelve thousand?
  if (!decimal && /^[+-]?[1-9]\d{0,2}\.000$/.test(text)) return undefined
  const parts = /^([+-]?\d{1,40})(?:\.(\d{0,40}))?(?:e\+?(\d+))?$/i.exec(plainNumber(text, decimal) ?? '')
  if (!parts) return undefined
  const [, whole, fraction = '', exponent = '0'] = parts
  // 1.23457E+11 is what a spreadsheet leaves of a longer number.
  if (fraction.length < Number(exponent) || /[1-9]/.test(fraction.slice(Number(exponent)))) return undefined
  const value = BigInt(whole + fraction.slice(0, Number(exponent)))
  return value >= MIN_INTEGER && value <= MAX_INTEGER ? integerOf(value) : undefined
}

export function readFloat(text: string, { decimal }: Conventions): Value | undefined {
  const value = Number(plainNumber(text, decimal))
  if (Number.isFinite(value)) return floatOf(value)
  if (/^nan$/i.test(text)) return Number.NaN
  return /^[+-]?inf(inity)?$/i.test(text) ? (text[0] === '-' ? -Infinity : Infinity) : undefined
}

/** Whether a float keeps every digit of this plain number. */
export function fitsFloat(plain: string): boolean {
  if (plain.length <= 15 && !/e/i.test(plain)) return true
  const digitsOf = (text: string) => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')
  const digits = digitsOf(plain)
  const value = Number(plain)
  if (!Number.isFinite(value) || digits.length > 21) return false
  if (/^-?\d+$/.test(plain)) return Number.isSafeInteger(value)
  return digits === digitsOf(String(value)) || digits === digitsOf(value.toPrecision(digits.length || 1))
}

export function readBoolean(text: string): boolean | undefined {
  return /^(true|t|yes|y|1)$/i.test(text) ? true : /^(false|f|no|n|0)$/i.test(text) ? false : undefined
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ')

export function readDate(text: string, { dateOrder }: Conventions): Value | undefined {
  const iso = dateOrder ? isoDate(text, dateOrder) : unambiguous(isoDate(text, 'dmy'), isoDate(text, 'mdy'))
  return iso === undefined ? undefined : parseScalar('date', iso)
}

/** Only with a year of four digits. */
function isoDate(text: string, order: 'dmy' | 'mdy'): string | undefined {
  const [, first, mark, second, third] = /^(\w{1,9})([-/. ])(\w{1,9})(?:\2|, )(\d{1,4})$/.exec(text) ?? []
  if (first === undefined) return undefined
  const monthNamed = (name: string) =>
    MONTHS.findIndex((month) => [month, month.slice(0, 3)].includes(name.toLowerCase())) + 1
  if (/^\d{4}$/.test(first)) return mark === '-' || mark === '/' ? checkedDate(first, second, third) : undefined
  if (third.length !== 4) return undefined
  if (monthNamed(second)) return checkedDate(third, String(monthNamed(second)), first)
  if (monthNamed(first)) return checkedDate(third, String(monthNamed(first)), second)
  if (mark === ' ') return undefined
  return order === 'dmy' || mark === '.' ? checkedDate(third, second, first) : checkedDate(third, first, second)
}

function checkedDate(year: string, month: string, day: string): string | undefined {
  const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`
  const timeMs = /^\d{4}-\d\d-\d\d$/.test(iso) ? Date.parse(iso) : Number.NaN
  return !Number.isNaN(timeMs) && new Date(timeMs).toISOString().startsWith(iso) ? iso : undefined
}
