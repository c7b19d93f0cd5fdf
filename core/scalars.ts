import { compareText } from './bytes.ts'
import { malformed, WeftError } from './errors.ts'
import { Point } from './point.ts'
import { MAX_EPOCH_DAY, MIN_EPOCH_DAY, NANOS_PER_DAY, NANOS_PER_SECOND } from './temporal/calendar.ts'
import { Duration, Span } from './temporal/duration.ts'
import { instantOf, ZonedDateTime } from './temporal/instants.ts'
import { parseMoment } from './temporal/iso-text.ts'
import { Instant, Moment } from './temporal/moment.ts'
import { isZoneName, MAX_OFFSET_SECONDS } from './temporal/zones.ts'
import { isInteger, MAX_INTEGER, MIN_INTEGER, type Scalar, type ScalarType, sameValue, type Value } from './values.ts'

export { Point, type PointParts } from './point.ts'
export { Duration, type DurationParts } from './temporal/duration.ts'
export { LocalDate, LocalDateTime, LocalTime, ZonedDateTime, ZonedTime } from './temporal/instants.ts'
export type { DateParts, TimeParts, ZoneParts } from './temporal/parts.ts'

/**
 * The inverse of `fields()`, for stored bytes and peers'. Refuses any other spelling of a value, and consults
 * no zone data, clock or locale, so that every replica gives the same verdict.
 */
export function scalarFromFields(type: ScalarType, fields: Value[]): Scalar {
  let scalar: Scalar
  try {
    scalar = build(type, fields)
  } catch (error) {
    throw error instanceof WeftError && error.code === 'INVALID_VALUE' ? malformed(`a ${type} is out of range`) : error
  }
  if (!sameValue(scalar.fields(), fields)) throw malformed(`a ${type} is not in its standard form`)
  return scalar
}

function build(type: ScalarType, fields: readonly Value[]): Scalar {
  const integer = (i: number, min: number | bigint, max: number | bigint) => {
    const value = fields[i]
    if (isInteger(value) && value >= min && value <= max) return value
    throw malformed(`field ${i} of a ${type} should be an integer from ${min} to ${max}`)
  }
  const long = (i: number) => BigInt(integer(i, MIN_INTEGER, MAX_INTEGER))
  const day = (i: number) => Number(integer(i, MIN_EPOCH_DAY, MAX_EPOCH_DAY))
  const time = (i: number) => Number(integer(i, 0, NANOS_PER_DAY - 1))
  const offset = (i: number) => Number(integer(i, -MAX_OFFSET_SECONDS, MAX_OFFSET_SECONDS))
  const nanos = (i: number) => long(i) * BigInt(NANOS_PER_SECOND) + BigInt(integer(i + 1, 0, NANOS_PER_SECOND - 1))
  switch (type) {
    case 'date':
      return instantOf(type, new Moment(day(0)))
    case 'localtime':
      return instantOf(type, new Moment(0, time(0)))
    case 'time':
      return instantOf(type, new Moment(0, time(0), offset(1)))
    case 'localdatetime':
      return instantOf(type, new Moment(day(0), time(1)))
    case 'datetime': {
      const name = fields[3]
      if (name !== null && (typeof name !== 'string' || !isZoneName(name))) throw malformed("a zone's name is not one")
      return instantOf(type, Moment.ofEpochNanos(nanos(0)).withOffset(offset(2), name))
    }
    case 'duration':
      return new Duration(new Span(long(0), long(1), nanos(2)))
    case 'point': {
      const [x, y, z] = fields.slice(1) as number[]
      return new Point({ srid: Number(integer(0, 0, 9999)), x, y, z })
    }
  }
}

/** In UTC. Throws INVALID_VALUE for an invalid `Date`. */
export function dateTimeFromDate(date: Date): Scalar {
  return ZonedDateTime.fromDate(date)
}

/** The inverse of `toString()`, which also reads ISO 8601's other forms. Throws INVALID_VALUE. */
export function parseScalar(type: ScalarType, text: string): Scalar {
  if (type === 'duration') return Duration.parse(text)
  return type === 'point' ? Point.parse(text) : instantOf(type, parseMoment(type, text, Date.now(), true))
}

/**
 * Orders two instants of one type, and gives undefined for anything else. Zero means the same value:
 * one instant shown in two zones is ordered from west to east, then by the zones' names.
 */
export function compareScalars(a: Scalar, b: Scalar): number | undefined {
  if (a.type !== b.type || !(a instanceof Instant) || !(b instanceof Instant)) return undefined
  const x = a.moment()
  const y = b.moment()
  const east = x.offsetSeconds - y.offsetSeconds
  // Inexact only when the days lie so far apart that they decide alone.
  const nanos = (x.epochDay - y.epochDay) * NANOS_PER_DAY + (x.nanoOfDay - y.nanoOfDay - east * NANOS_PER_SECOND)
  return Math.sign(nanos || east || compareText(x.zoneName ?? '', y.zoneName ?? ''))
}
