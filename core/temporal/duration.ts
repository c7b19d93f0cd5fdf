import { integerOf, isNumeric, MAX_INTEGER, MIN_INTEGER, magnitudeOf, Scalar, type Value } from '../values.ts'
import { unreadable } from './iso-text.ts'
import { invalidPart, invalidValue, readParts } from './parts.ts'

const SECOND = 1_000_000_000n
const MINUTE = 60n * SECOND
const HOUR = 60n * MINUTE
export const DAY = 24n * HOUR
/** A twelfth of the Gregorian year. */
const AVERAGE_MONTH = 2_629_746n * SECOND

/** A duration's three amounts, which don't convert into each other: months and days vary in length. */
export class Span {
  constructor(
    readonly months: bigint,
    readonly days: bigint,
    readonly nanos: bigint,
  ) {}

  plus(other: Span): Span {
    return new Span(this.months + other.months, this.days + other.days, this.nanos + other.nanos)
  }

  times(factor: bigint): Span {
    return new Span(this.months * factor, this.days * factor, this.nanos * factor)
  }

  /** What is left of a month becomes days, at their average, and what is left of a day becomes time. */
  dividedBy(divisor: bigint): Span {
    const dayNanos = this.days * DAY + (this.months % divisor) * AVERAGE_MONTH
    const nanos = this.nanos + (dayNanos % (divisor * DAY))
    return new Span(this.months / divisor, dayNanos / (divisor * DAY), nanos / divisor)
  }

  /** With months and days at their average. */
  averageNanos(): bigint {
    return this.months * AVERAGE_MONTH + this.days * DAY + this.nanos
  }
}

export type Ratio = readonly [numerator: bigint, denominator: bigint]

/** A finite number as its decimal text says: 0.1 is a tenth, not the float nearest to that. */
export function ratioOf(value: number | bigint | string): Ratio {
  const [mantissa, exponent = '0'] = String(value).split('e')
  const [whole, fraction = ''] = mantissa.split(/[.,]/)
  const digits = BigInt(whole + fraction)
  const power = Number(exponent) - fraction.length
  return power >= 0 ? [digits * 10n ** BigInt(power), 1n] : [digits, 10n ** BigInt(-power)]
}

const UNITS = {
  years: new Span(12n, 0n, 0n),
  quarters: new Span(3n, 0n, 0n),
  months: new Span(1n, 0n, 0n),
  weeks: new Span(0n, 7n, 0n),
  days: new Span(0n, 1n, 0n),
  hours: new Span(0n, 0n, HOUR),
  minutes: new Span(0n, 0n, MINUTE),
  seconds: new Span(0n, 0n, SECOND),
  milliseconds: new Span(0n, 0n, 1_000_000n),
  microseconds: new Span(0n, 0n, 1000n),
  nanoseconds: new Span(0n, 0n, 1n),
}

type Unit = keyof typeof UNITS

/** Each amount may be negative or have a fraction. */
export interface DurationParts {
  years?: number | bigint
  quarters?: number | bigint
  months?: number | bigint
  weeks?: number | bigint
  days?: number | bigint
  hours?: number | bigint
  minutes?: number | bigint
  seconds?: number | bigint
  milliseconds?: number | bigint
  microseconds?: number | bigint
  nanoseconds?: number | bigint
}

function sumOf(amounts: readonly (readonly [unit: string, amount: Ratio])[]): Span {
  const scale = amounts.reduce((product, [, [, denominator]]) => product * denominator, 1n)
  let sum = new Span(0n, 0n, 0n)
  for (const [unit, [numerator, denominator]] of amounts) {
    sum = sum.plus(UNITS[unit as Unit].times((numerator * scale) / denominator))
  }
  return sum.dividedBy(scale)
}

function spanFromParts(input: unknown): Span {
  const amounts = Object.entries(readParts('duration', input, Object.keys(UNITS))).map(([unit, value]) => {
    if (!isNumeric(value) || !Number.isFinite(Number(value))) throw invalidPart(unit, 'a finite number', value)
    return [unit, ratioOf(magnitudeOf(value))] as const
  })
  return sumOf(amounts)
}

function amount(unit: Unit, letter: string): string {
  return `(?:(?<${unit}>[+-]?\\d{1,30}(?:[.,]\\d{1,30})?)${letter})?`
}

const DATE_AMOUNTS = amount('years', 'Y') + amount('months', 'M') + amount('weeks', 'W') + amount('days', 'D')
const TIME_AMOUNTS = amount('hours', 'H') + amount('minutes', 'M') + amount('seconds', 'S')
const UNIT_FORM = new RegExp(`^[+-]?P(?=.)${DATE_AMOUNTS}(?:T(?=.)${TIME_AMOUNTS})?$`, 'i')
const CLOCK_FORM =
  /^[+-]?P(?=.)(?:(?<years>\d{4})-?(?<months>0\d|1[0-2])-?(?<days>[0-2]\d|3[01]))?(?:T(?<hours>[01]\d|2[0-4]):?(?<minutes>[0-5]\d)(?::?(?<seconds>[0-5]\d(?:[.,]\d{1,9})?))?)?$/i

function parseSpan(text: string): Span {
  const groups = typeof text === 'string' ? (UNIT_FORM.exec(text) ?? CLOCK_FORM.exec(text))?.groups : undefined
  if (!groups) throw unreadable('duration', text, 'P1Y2M3DT4H5M6.5S')
  const given = Object.entries(groups).filter(([, digits]) => digits !== undefined)
  return sumOf(given.map(([unit, digits]) => [unit, ratioOf(digits)])).times(text.startsWith('-') ? -1n : 1n)
}

function checkAmount(value: bigint, unit: Unit): number | bigint {
  if (value >= MIN_INTEGER && value <= MAX_INTEGER) return integerOf(value)
  throw invalidValue(`The duration is too long: its ${unit} don't fit in 64 bits.`)
}

function amountText(value: bigint, letter: string): string {
  return value === 0n ? '' : `${value}${letter}`
}

function secondsText(nanos: bigint): string {
  if (nanos === 0n) return ''
  const size = nanos < 0n ? -nanos : nanos
  const fraction = `.${String(size % SECOND).padStart(9, '0')}`.replace(/\.?0+$/, '')
  return `${nanos < 0n ? '-' : ''}${size / SECOND}${fraction}S`
}

/** Cypher's DURATION. Months, days and seconds are kept apart, each a `bigint` only if it is beyond 2^53. */
export class Duration extends Scalar {
  readonly type = 'duration'
  /** With twelve for each year. */
  readonly months: number | bigint
  /** With seven for each week. */
  readonly days: number | bigint
  /** With the hours and minutes. Rounded down, so that `nanoseconds` is never negative. */
  readonly seconds: number | bigint
  /** From 0 to 999,999,999. */
  readonly nanoseconds: number

  /** `new Duration({ days: 1, hours: 1.5 })`. Throws INVALID_VALUE for an unknown unit. */
  constructor(parts: DurationParts)
  /** @internal */
  constructor(span: Span)
  constructor(from: unknown) {
    super()
    const { months, days, nanos } = from instanceof Span ? from : spanFromParts(from)
    const fraction = ((nanos % SECOND) + SECOND) % SECOND
    this.months = checkAmount(months, 'months')
    this.days = checkAmount(days, 'days')
    this.seconds = checkAmount((nanos - fraction) / SECOND, 'seconds')
    this.nanoseconds = Number(fraction)
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `P1Y2M3DT4H5M6.5S`. */
  static parse(text: string): Duration {
    return new Duration(parseSpan(text))
  }

  /** @internal */
  span(): Span {
    return new Span(BigInt(this.months), BigInt(this.days), BigInt(this.seconds) * SECOND + BigInt(this.nanoseconds))
  }

  /** @internal */
  fields(): Value[] {
    return [this.months, this.days, this.seconds, this.nanoseconds]
  }

  toString(): string {
    const { months, days, nanos } = this.span()
    const date = amountText(months / 12n, 'Y') + amountText(months % 12n, 'M') + amountText(days, 'D')
    const time = amountText(nanos / HOUR, 'H') + amountText((nanos % HOUR) / MINUTE, 'M') + secondsText(nanos % MINUTE)
    return time || !date ? `P${date}T${time || '0S'}` : `P${date}`
  }
}
