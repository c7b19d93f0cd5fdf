import { didYouMean, quote } from '../arguments.ts'
import {
  calendarDateOf,
  dayOfWeekOf,
  epochDayOf,
  floorMod,
  NANOS_PER_DAY,
  plusMonths,
  quarterOf,
  quarterStart,
  weekOf,
  weekYearStart,
} from './calendar.ts'
import { DAY, Span } from './duration.ts'
import { checkEpochDay, instantOf } from './instants.ts'
import { type Instant, type InstantType, Moment, SHAPES } from './moment.ts'
import { epochDayFromParts, invalidValue, nanoOfDayFromParts, readInstantParts, zoneFromParts } from './parts.ts'

/** Months and days move the calendar; the rest is time that passes. A type ignores the parts that it lacks. */
export function plusSpan(instant: Instant, { months, days, nanos }: Span): Instant {
  const { type } = instant
  const moment = instant.moment()
  if (!SHAPES[type].date) return instantOf(type, moment.plusNanos(nanos % DAY))
  const inMonth = checkEpochDay(plusMonths(moment.epochDay, Number(months)))
  if (type === 'date') return instantOf(type, new Moment(inMonth + Number(days + nanos / DAY)))
  return instantOf(type, moment.onDay(checkEpochDay(inMonth + Number(days))).plusNanos(nanos))
}

/** The instant, with the other's date and zone if it has none of its own. */
function completed(instant: Instant, other: Instant): Moment {
  const shape = SHAPES[instant.type]
  const own = instant.moment()
  if (shape.date && shape.zone) return own
  const { epochDay, zone } = other.moment()
  return Moment.at(shape.date ? own.epochDay : epochDay, own.nanoOfDay, shape.zone ? own.zone : zone)
}

/** The last day on which `start`'s time of day comes round before `end` is passed. */
function lastWholeDay(start: Moment, end: Moment): number {
  const { epochDay, nanoOfDay } = end.inZone(start.zone)
  if (epochDay > start.epochDay && nanoOfDay < start.nanoOfDay) return epochDay - 1
  return epochDay < start.epochDay && nanoOfDay > start.nanoOfDay ? epochDay + 1 : epochDay
}

function wholeMonths(start: Moment, end: Moment): number {
  const [a, b] = [start.epochDay, lastWholeDay(start, end)].map(calendarDateOf)
  return Math.trunc((((b.year - a.year) * 12 + b.month - a.month) * 32 + b.day - a.day) / 32)
}

/** From one instant to another: in whole months, whole days or time alone, or in `'all'` three, largest first. */
export function spanBetween(from: Instant, to: Instant, unit: 'all' | 'months' | 'days' | 'seconds'): Span {
  let start = completed(from, to)
  const end = completed(to, from)
  const counts = (own: typeof unit) =>
    (unit === own || unit === 'all') && SHAPES[from.type].date && SHAPES[to.type].date
  const months = counts('months') ? wholeMonths(start, end) : 0
  start = start.onDay(plusMonths(start.epochDay, months))
  const days = counts('days') ? lastWholeDay(start, end) - start.epochDay : 0
  start = start.onDay(start.epochDay + days)
  const nanos = unit === 'all' || unit === 'seconds' ? end.epochNanos() - start.epochNanos() : 0n
  return new Span(BigInt(months), BigInt(days), nanos)
}

function yearsStart(years: number): (epochDay: number) => number {
  return (epochDay) => {
    const { year } = calendarDateOf(epochDay)
    return epochDayOf(year - floorMod(year, years), 1, 1)
  }
}

/** The first day of the unit in which a day lies. */
const DATE_UNITS = new Map<string, (epochDay: number) => number>([
  ['millennium', yearsStart(1000)],
  ['century', yearsStart(100)],
  ['decade', yearsStart(10)],
  ['year', yearsStart(1)],
  ['weekyear', (epochDay) => weekYearStart(weekOf(epochDay).weekYear)],
  ['quarter', (epochDay) => quarterStart(calendarDateOf(epochDay).year, quarterOf(calendarDateOf(epochDay).month))],
  ['month', (epochDay) => epochDay - calendarDateOf(epochDay).day + 1],
  ['week', (epochDay) => epochDay - dayOfWeekOf(epochDay) + 1],
])

/** In nanoseconds. */
const TIME_UNITS = new Map([
  ['day', NANOS_PER_DAY],
  ['hour', 3600e9],
  ['minute', 60e9],
  ['second', 1e9],
  ['millisecond', 1e6],
  ['microsecond', 1e3],
])

/** Cuts an instant back to the start of a unit, then sets the given parts. A zone among them keeps the clock. */
export function truncate(type: InstantType, unit: string, instant: Instant, given: unknown, nowMs: number): Instant {
  const shape = SHAPES[type]
  const name = unit.toLowerCase()
  const units = [...(shape.date ? DATE_UNITS.keys() : []), ...(shape.time ? TIME_UNITS.keys() : ['day'])]
  if (!units.includes(name)) {
    const hint = didYouMean(name, units) || ` Use one of ${units.join(', ')}.`
    throw invalidValue(`A ${type} can't be truncated to ${quote(unit)}.${hint}`)
  }
  const unitNanos = TIME_UNITS.get(name) ?? NANOS_PER_DAY
  const needs =
    shape.date && !SHAPES[instant.type].date ? 'date' : !shape.date || unitNanos < NANOS_PER_DAY ? 'time' : null
  if (needs && !SHAPES[instant.type][needs]) {
    throw invalidValue(`${instant} can't be truncated to the ${name} of a ${type}, as it has no ${needs}.`)
  }
  const parts = readInstantParts(type, given)
  const other = ['date', 'time', 'datetime', 'epochSeconds', 'epochMillis'].find((key) => key in parts)
  if (other) throw invalidValue(`The part '${other}' can't be set while truncating. Give single parts, such as 'day'.`)

  const from = instant.moment()
  const cut = from.nanoOfDay - (from.nanoOfDay % unitNanos)
  // A fraction that was cut to milliseconds or microseconds stays, and smaller parts add to it.
  const kept = unitNanos < 1e9 ? { millisecond: Math.floor(cut / 1e6) % 1000 } : {}
  const keptMicros = unitNanos < 1e6 ? { microsecond: Math.floor(cut / 1e3) % 1000 } : {}
  const nanoOfDay = nanoOfDayFromParts({ ...kept, ...keptMicros, ...parts }, cut)
  const epochDay = epochDayFromParts(parts, DATE_UNITS.get(name)?.(from.epochDay) ?? from.epochDay)
  const zone = zoneFromParts(type, parts, nowMs) ?? (type === 'datetime' ? from.zone : from.offsetSeconds)
  return instantOf(type, Moment.at(epochDay, nanoOfDay, zone, from.offsetSeconds))
}
