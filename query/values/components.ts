import { didYouMean, quote } from '../../core/arguments.ts'
import { Point } from '../../core/point.ts'
import {
  calendarDateOf,
  dayOfWeekOf,
  epochDayOf,
  quarterOf,
  quarterStart,
  weekOf,
} from '../../core/temporal/calendar.ts'
import { Duration } from '../../core/temporal/duration.ts'
import { offsetText } from '../../core/temporal/iso-text.ts'
import { type Instant, type InstantType, type Moment, SHAPES } from '../../core/temporal/moment.ts'
import { clockOf } from '../../core/temporal/parts.ts'
import { floatOf, integerOf, MAX_INTEGER, MIN_INTEGER, type Scalar, type Value } from '../../core/values.ts'
import { badArgument, describeTyped, integerOverflow } from './errors.ts'

/** Each gives undefined if the value lacks the component. */
type Readers<T> = Record<string, (value: T) => Value | undefined>

const date = ({ epochDay }: Moment) => calendarDateOf(epochDay)
const dayOfQuarter = (at: Moment) => at.epochDay - quarterStart(date(at).year, quarterOf(date(at).month)) + 1

const OF_DATE: Readers<Moment> = {
  year: (at) => date(at).year,
  quarter: (at) => quarterOf(date(at).month),
  month: (at) => date(at).month,
  week: (at) => weekOf(at.epochDay).week,
  weekYear: (at) => weekOf(at.epochDay).weekYear,
  day: (at) => date(at).day,
  ordinalDay: (at) => at.epochDay - epochDayOf(date(at).year, 1, 0),
  dayOfWeek: (at) => dayOfWeekOf(at.epochDay),
  weekDay: (at) => dayOfWeekOf(at.epochDay),
  dayOfQuarter,
  quarterDay: dayOfQuarter,
}

const OF_TIME: Readers<Moment> = {
  hour: (at) => clockOf(at.nanoOfDay).hour,
  minute: (at) => clockOf(at.nanoOfDay).minute,
  second: (at) => clockOf(at.nanoOfDay).second,
  millisecond: (at) => Math.floor(clockOf(at.nanoOfDay).nanosecond / 1e6),
  microsecond: (at) => Math.floor(clockOf(at.nanoOfDay).nanosecond / 1e3),
  nanosecond: (at) => clockOf(at.nanoOfDay).nanosecond,
}

const OF_ZONE: Readers<Moment> = {
  timezone: (at) => at.zoneName ?? offsetText(at.offsetSeconds),
  offset: (at) => offsetText(at.offsetSeconds),
  offsetMinutes: (at) => Math.trunc(at.offsetSeconds / 60) + 0,
  offsetSeconds: (at) => at.offsetSeconds,
}

const OF_EPOCH: Readers<Moment> = {
  epochSeconds: (at) => at.epochUnits(1e9),
  epochMillis: (at) => at.epochUnits(1e6),
}

const OF_DURATION: Readers<Duration> = {
  years: ({ months }) => BigInt(months) / 12n,
  quarters: ({ months }) => BigInt(months) / 3n,
  months: ({ months }) => months,
  weeks: ({ days }) => BigInt(days) / 7n,
  days: ({ days }) => days,
  hours: ({ seconds }) => BigInt(seconds) / 3600n,
  minutes: ({ seconds }) => BigInt(seconds) / 60n,
  seconds: ({ seconds }) => seconds,
  milliseconds: ({ seconds, nanoseconds }) => BigInt(seconds) * 1000n + BigInt(nanoseconds) / 1_000_000n,
  microseconds: ({ seconds, nanoseconds }) => BigInt(seconds) * 1_000_000n + BigInt(nanoseconds) / 1000n,
  nanoseconds: (duration) => duration.span().nanos,
  quartersOfYear: ({ months }) => (BigInt(months) / 3n) % 4n,
  monthsOfYear: ({ months }) => BigInt(months) % 12n,
  monthsOfQuarter: ({ months }) => BigInt(months) % 3n,
  daysOfWeek: ({ days }) => BigInt(days) % 7n,
  minutesOfHour: ({ seconds }) => (BigInt(seconds) / 60n) % 60n,
  secondsOfMinute: ({ seconds }) => BigInt(seconds) % 60n,
  millisecondsOfSecond: ({ nanoseconds }) => Math.floor(nanoseconds / 1e6),
  microsecondsOfSecond: ({ nanoseconds }) => Math.floor(nanoseconds / 1e3),
  nanosecondsOfSecond: ({ nanoseconds }) => nanoseconds,
}

const coordinate = (value: number | undefined) => (value === undefined ? undefined : floatOf(value))

const OF_POINT: Readers<Point> = {
  x: ({ x }) => coordinate(x),
  y: ({ y }) => coordinate(y),
  z: ({ z }) => coordinate(z),
  longitude: ({ longitude }) => coordinate(longitude),
  latitude: ({ latitude }) => coordinate(latitude),
  height: ({ height }) => coordinate(height),
  crs: ({ crs }) => crs,
  srid: ({ srid }) => srid,
}

const OF_INSTANT = Object.fromEntries(
  Object.entries(SHAPES).map(([type, { date, time, zone }]) => [
    type,
    { ...(date && OF_DATE), ...(time && OF_TIME), ...(zone && OF_ZONE), ...(date && zone && OF_EPOCH) },
  ]),
) as Record<InstantType, Readers<Moment>>

/** `value.key` for a temporal value or a point. The key's case is ignored. */
export function componentOf(value: Scalar, key: string): Value {
  if (value instanceof Point) return read(value, OF_POINT, value, key)
  if (value instanceof Duration) return read(value, OF_DURATION, value, key)
  const instant = value as Instant
  return read(value, OF_INSTANT[instant.type], instant.moment(), key)
}

function read<T>(value: Scalar, readers: Readers<T>, subject: T, key: string): Value {
  const name = Object.hasOwn(readers, key)
    ? key
    : Object.keys(readers).find((n) => n.toLowerCase() === key.toLowerCase())
  const component = name === undefined ? undefined : readers[name](subject)
  if (component === undefined) {
    const known = Object.keys(readers).filter((other) => readers[other](subject) !== undefined)
    const hint = didYouMean(key, known) || ` It has ${known.join(', ')}.`
    throw badArgument(`There is no component ${quote(key)} in ${describeTyped(value)}.${hint}`)
  }
  if (typeof component !== 'bigint') return component
  if (component < MIN_INTEGER || component > MAX_INTEGER) throw integerOverflow(`The number of ${name} in ${value}`)
  return integerOf(component)
}
