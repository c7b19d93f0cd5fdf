import { describeArgument, didYouMean, isPlainObject, quote } from '../arguments.ts'
import { WeftError } from '../errors.ts'
import { describeValue, Float, Scalar } from '../values.ts'
import {
  calendarDateOf,
  dayOfWeekOf,
  daysInMonths,
  epochDayOf,
  MAX_YEAR,
  NANOS_PER_SECOND,
  plusMonths,
  quarterOf,
  quarterStart,
  weekOf,
  weekYearStart,
} from './calendar.ts'
import { Instant, type InstantType, Moment, SHAPES } from './moment.ts'
import { offsetAt, parseZone, type Zone } from './zones.ts'

/** A year and one way to name a day in it: by month, week, quarter or ordinal. What is left out is the first. */
export interface DateParts {
  year?: number
  month?: number
  day?: number
  week?: number
  /** 1 for Monday. */
  dayOfWeek?: number
  quarter?: number
  dayOfQuarter?: number
  ordinalDay?: number
  /** Another value, which supplies the parts that are left out. */
  date?: Instant
}

/** What is left out is zero. The three fractions of a second add up. */
export interface TimeParts {
  hour?: number
  minute?: number
  second?: number
  millisecond?: number
  microsecond?: number
  nanosecond?: number
  /** Another value, which supplies the parts that are left out. */
  time?: Instant
}

export interface ZoneParts {
  /** An offset such as `'+01:00'`, or a name such as `'Europe/Paris'`. UTC if left out. */
  timezone?: string
}

export type Parts = Readonly<Record<string, unknown>>

/** Each way to name a day, from the larger part to the smaller. */
const DATE_FORMS = [['month', 'day'], ['week', 'dayOfWeek'], ['quarter', 'dayOfQuarter'], ['ordinalDay']]
const DATE_KEYS = ['year', ...DATE_FORMS.flat(), 'date']
const TIME_KEYS = ['hour', 'minute', 'second', 'millisecond', 'microsecond', 'nanosecond', 'time']

const KEYS: Record<InstantType, readonly string[]> = {
  date: [...DATE_KEYS, 'datetime'],
  localtime: [...TIME_KEYS, 'datetime'],
  time: [...TIME_KEYS, 'datetime', 'timezone'],
  localdatetime: [...DATE_KEYS, ...TIME_KEYS, 'datetime'],
  datetime: [...DATE_KEYS, ...TIME_KEYS, 'datetime', 'timezone', 'epochSeconds', 'epochMillis'],
}

export function invalidValue(message: string): WeftError {
  return new WeftError('INVALID_VALUE', message)
}

export function invalidPart(key: string, expected: string, value: unknown): WeftError {
  const shown = value instanceof Float || value instanceof Scalar ? describeValue(value) : describeArgument(value)
  return invalidValue(`The part ${quote(key)} must be ${expected}, but is ${shown}.`)
}

/** Checks the keys of a value's parts, and gives them the case that `known` has. */
export function readParts(type: string, input: unknown, known: readonly string[]): Parts {
  if (!(input instanceof Map) && !isPlainObject(input)) {
    const example = `{ ${known[0]}, ${known[1]} }`
    throw invalidValue(`A ${type} is made from parts such as ${example}, not from ${describeArgument(input)}.`)
  }
  const parts: Record<string, unknown> = {}
  for (const [key, value] of input instanceof Map ? input : Object.entries(input)) {
    const name = known.includes(key) ? key : known.find((name) => name.toLowerCase() === key.toLowerCase())
    if (name === undefined) {
      throw invalidValue(
        `A ${type} has no part ${quote(key)}.${didYouMean(key, known) || ` It has ${known.join(', ')}.`}`,
      )
    }
    if (value !== undefined) parts[name] = value
  }
  return parts
}

export function readInstantParts(type: InstantType, input: unknown): Parts {
  return readParts(type, input, KEYS[type])
}

function integer(parts: Parts, key: string, min: number, max: number): number | undefined {
  const value = typeof parts[key] === 'bigint' ? Number(parts[key]) : parts[key]
  if (value === undefined) return undefined
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value + 0
  throw invalidPart(key, `an integer from ${min} to ${max}`, parts[key])
}

/** The value from which the date or the time is taken, if one is given. */
function source(parts: Parts, part: 'date' | 'time'): Instant | undefined {
  if (part in parts && 'datetime' in parts) throw invalidValue(`Give either '${part}' or 'datetime', not both.`)
  const key = part in parts ? part : 'datetime'
  const value = parts[key]
  if (value === undefined || (value instanceof Instant && SHAPES[value.type][part])) return value
  throw invalidPart(key, `a value that has a ${part}`, value)
}

/** Refuses a smaller part whose larger one is missing. */
function requireInOrder(parts: Parts, keys: readonly string[]): void {
  if (!(keys[0] in parts)) throw invalidValue(`The part '${keys[0]}' is missing.`)
  for (let i = 2; i < keys.length; i++) {
    if (keys[i] in parts && !(keys[i - 1] in parts)) throw invalidValue(`The part '${keys[i]}' needs '${keys[i - 1]}'.`)
  }
}

export function epochDayFromParts(parts: Parts, base?: number): number {
  const [form = DATE_FORMS[0], clash] = DATE_FORMS.filter((keys) => keys.some((key) => key in parts))
  if (clash) throw invalidValue(`A date can't be given by both ${form.join('/')} and ${clash.join('/')}.`)
  if (base === undefined) requireInOrder(parts, ['year', ...form])
  const givenYear = integer(parts, 'year', -MAX_YEAR, MAX_YEAR)

  if (form[0] === 'week') {
    const from = base ?? weekYearStart(1970)
    const { weekYear, week } = weekOf(from)
    const start = weekYearStart(givenYear ?? weekYear)
    const weeks = (weekYearStart((givenYear ?? weekYear) + 1) - start) / 7
    const weeksBefore = (integer(parts, 'week', 1, weeks) ?? Math.min(week, weeks)) - 1
    return start + weeksBefore * 7 + (integer(parts, 'dayOfWeek', 1, 7) ?? dayOfWeekOf(from)) - 1
  }

  const from = calendarDateOf(base ?? 0)
  const year = givenYear ?? from.year
  const inMonth = (month: number) => plusMonths(base ?? 0, (year - from.year) * 12 + month - from.month)
  if (form[0] === 'ordinalDay')
    return epochDayOf(year, 1, integer(parts, 'ordinalDay', 1, daysInMonths(year, 1, 12)) ?? 1)
  if (form[0] === 'quarter') {
    const quarter = integer(parts, 'quarter', 1, 4) ?? quarterOf(from.month)
    const day = integer(parts, 'dayOfQuarter', 1, daysInMonths(year, quarter * 3 - 2, 3))
    if (day !== undefined) return quarterStart(year, quarter) + day - 1
    return inMonth(from.month + (quarter - quarterOf(from.month)) * 3)
  }
  const month = integer(parts, 'month', 1, 12) ?? from.month
  const day = integer(parts, 'day', 1, daysInMonths(year, month))
  return day === undefined ? inMonth(month) : epochDayOf(year, month, day)
}

/** Each fraction may be as large as the larger ones that are given leave room for. */
function nanoOfSecond(parts: Parts): number | undefined {
  const milli = integer(parts, 'millisecond', 0, 999)
  const micro = integer(parts, 'microsecond', 0, milli === undefined ? 999_999 : 999)
  const nano = integer(parts, 'nanosecond', 0, micro !== undefined ? 999 : milli !== undefined ? 999_999 : 999_999_999)
  return (milli ?? micro ?? nano) === undefined ? undefined : (milli ?? 0) * 1e6 + (micro ?? 0) * 1e3 + (nano ?? 0)
}

export function nanoOfDayFromParts(parts: Parts, base?: number): number {
  if (base === undefined) requireInOrder(parts, ['hour', 'minute', 'second'])
  const from = clockOf(base ?? 0)
  const minutes = (integer(parts, 'hour', 0, 23) ?? from.hour) * 60 + (integer(parts, 'minute', 0, 59) ?? from.minute)
  const seconds = minutes * 60 + (integer(parts, 'second', 0, 59) ?? from.second)
  return seconds * NANOS_PER_SECOND + (nanoOfSecond(parts) ?? from.nanosecond)
}

export function clockOf(nanoOfDay: number): { hour: number; minute: number; second: number; nanosecond: number } {
  const seconds = Math.floor(nanoOfDay / NANOS_PER_SECOND)
  return {
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    nanosecond: nanoOfDay % NANOS_PER_SECOND,
  }
}

/** The zone that the parts name. A time without a date takes the offset that the zone has at `nowMs`. */
export function zoneFromParts(type: InstantType, { timezone }: Parts, nowMs: number): Zone | undefined {
  if (timezone === undefined) return undefined
  if (typeof timezone !== 'string') throw invalidPart('timezone', 'a string', timezone)
  const zone = parseZone(timezone)
  return type === 'time' ? offsetAt(zone, 0, Math.floor(nowMs / 1000)) : zone
}

function epochFromParts(parts: Parts): Moment | undefined {
  const keys = ['epochSeconds', 'epochMillis', 'datetime', 'date', 'time'].filter((key) => key in parts)
  const [key] = keys
  if (!key?.startsWith('epoch')) return undefined
  if (keys.length > 1) throw invalidValue(`Give either '${key}' or '${keys[1]}', not both.`)
  const value = parts[key]
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) throw invalidPart(key, 'an integer', value)
  return Moment.ofEpochNanos(BigInt(value as number) * (key === 'epochSeconds' ? 1_000_000_000n : 1_000_000n))
}

/** Builds an instant as Cypher's `date({...})` and its kin do. */
export function momentFromParts(type: InstantType, input: unknown, nowMs: number): Moment {
  const shape = SHAPES[type]
  const parts = readInstantParts(type, input)
  const zone = zoneFromParts(type, parts, nowMs)
  const epoch = epochFromParts(parts)?.inZone(zone ?? 0)
  const date = shape.date ? (epoch ?? source(parts, 'date')?.moment()) : undefined
  const timeSource = shape.time ? source(parts, 'time') : undefined
  const time = epoch ?? timeSource?.moment()

  const epochDay = shape.date ? epochDayFromParts(parts, date?.epochDay) : 0
  const hasTime = !shape.date || time !== undefined || TIME_KEYS.some((key) => key in parts)
  const nanoOfDay = shape.time && hasTime ? nanoOfDayFromParts(parts, time?.nanoOfDay) : 0
  if (!shape.zone) return new Moment(epochDay, nanoOfDay)
  if (!time || (timeSource && !SHAPES[timeSource.type].zone)) return Moment.at(epochDay, nanoOfDay, zone ?? 0)
  // A time that comes with a zone is read in that zone, and only then moved to the one asked for.
  const moment = Moment.at(epochDay, nanoOfDay, shape.date ? time.zone : time.offsetSeconds, time.offsetSeconds)
  return zone === undefined ? moment : moment.inZone(zone)
}
