import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { distance, withinBox } from '../../core/point.ts'
import {
  compareScalars,
  Duration,
  dateTimeFromDate,
  LocalDate,
  LocalDateTime,
  LocalTime,
  Point,
  parseScalar,
  scalarFromFields,
  ZonedDateTime,
  ZonedTime,
} from '../../core/scalars.ts'
import { valueFromWire, valueToWire } from '../../core/value-codec.ts'
import { Float, SCALAR_TYPES } from '../../core/values.ts'
import { dateParts, scalars } from './arbitraries.ts'

const failure = (code: string) => expect.objectContaining({ code })

test('every scalar comes back from its stored form, and from its text', () => {
  const roundTrip = fc.property(scalars, (scalar) => {
    expect(valueFromWire(valueToWire(scalar))).toStrictEqual(scalar)
    expect(parseScalar(scalar.type, String(scalar))).toStrictEqual(scalar)
    expect(Object.isFrozen(scalar)).toBe(true)
  })
  fc.assert(roundTrip, { numRuns: 3000 })
})

test('the calendar agrees with Date', () => {
  const agree = fc.property(fc.date({ noInvalidDate: true }), (date) => {
    const value = ZonedDateTime.fromDate(date)
    expect([value.year, value.month, value.day]).toEqual([
      date.getUTCFullYear(),
      date.getUTCMonth() + 1,
      date.getUTCDate(),
    ])
    expect([value.hour, value.nanosecond]).toEqual([date.getUTCHours(), date.getUTCMilliseconds() * 1e6])
    expect(value.toDate()).toEqual(date)
  })
  fc.assert(agree, { numRuns: 2000 })
})

test('a date keeps its parts in any year', () => {
  fc.assert(fc.property(dateParts, (parts) => void expect(new LocalDate(parts)).toMatchObject({ ...parts })))
})

test('the stored fields are those of the format', () => {
  expect(LocalDate.parse('1969-12-31').fields()).toEqual([-1])
  expect(LocalTime.parse('00:00:01.5').fields()).toEqual([1_500_000_000])
  expect(ZonedTime.parse('00:01-00:00').fields()).toEqual([60e9, 0])
  expect(LocalDateTime.parse('1970-01-03T00:00:02').fields()).toEqual([2, 2e9])
  expect(ZonedDateTime.parse('1970-01-01T00:00:00.25[Europe/Paris]').fields()).toEqual([
    -3600,
    25e7,
    3600,
    'Europe/Paris',
  ])
  expect(Duration.parse('P1Y2WT-0.25S').fields()).toEqual([12, 14, -1, 75e7])
  expect(new Point({ x: -0, y: 1.5 }).fields()).toEqual([7203, new Float(0), 1.5])
})

describe("a peer's fields", () => {
  test.each([
    ['date', []],
    ['date', [1, 2]],
    ['date', [-0]],
    ['date', [new Float(1)]],
    ['date', [4e11]],
    ['localtime', [86_400e9]],
    ['time', [0, 64_801]],
    ['datetime', [0, 1e9, 0, null]],
    ['datetime', [2n ** 62n, 0, 0, null]],
    ['datetime', [0, 0, 0, 'a]b']],
    ['datetime', [0, 0, 0]],
    ['duration', [0, 0, 0, -1]],
    ['point', [7203, 1, 2]],
    ['point', [7203, -0, 0.5]],
    ['point', [7203, Number.NaN, 0.5]],
    ['point', [9157, 0.5, 0.5]],
    ['point', [4326, 180.5, 0.5]],
    ['point', [4326, 0.5, 90.5]],
    ['point', [1, 0.5, 0.5]],
  ] as const)('are refused if out of range or not canonical: %s, case %#', (type, fields) => {
    expect(() => scalarFromFields(type, [...fields])).toThrow(failure('MALFORMED'))
  })

  test('give a value with the same fields, or MALFORMED, whatever they are', () => {
    const field = fc.oneof(
      fc.integer({ min: -5, max: 5 }),
      fc.constantFrom(7203, 0.5, null, 'UTC', [1], true),
      fc.double(),
    )
    const judged = fc.property(fc.constantFrom(...SCALAR_TYPES), fc.array(field, { maxLength: 5 }), (type, fields) => {
      let outcome: unknown
      try {
        outcome = scalarFromFields(type, fields).fields()
      } catch (error) {
        outcome = error
      }
      expect(outcome).toEqual(outcome instanceof Error ? failure('MALFORMED') : fields)
    })
    fc.assert(judged, { numRuns: 2000 })
  })

  test('may name a zone that this host has never heard of', () => {
    const value = scalarFromFields('datetime', [0, 0, 3600, 'Mars/Olympus'])
    expect(String(value)).toBe('1970-01-01T01:00+01:00[Mars/Olympus]')
    expect(parseScalar('datetime', String(value))).toEqual(value)
  })
})

describe('zones', () => {
  test.each([
    ['2024-03-31T02:30[Europe/Paris]', '2024-03-31T03:30+02:00[Europe/Paris]'],
    ['2024-10-27T02:30[Europe/Paris]', '2024-10-27T02:30+02:00[Europe/Paris]'],
    ['2024-10-27T02:30+01:00[Europe/Paris]', '2024-10-27T02:30+01:00[Europe/Paris]'],
    ['2011-12-30T12:00[Pacific/Apia]', '2011-12-31T12:00+14:00[Pacific/Apia]'],
    ['2024-01-01T00:00[Asia/Kolkata]', '2024-01-01T00:00+05:30[Asia/Kolkata]'],
    ['2024-01-01T00:00[america/new york]', '2024-01-01T00:00-05:00[America/New_York]'],
    ['+999999999-07-01T00:00[Europe/Paris]', '+999999999-07-01T00:00+02:00[Europe/Paris]'],
  ])('%s is %s', (text, expected) => {
    expect(String(ZonedDateTime.parse(text))).toBe(expected)
  })

  test('one instant in two zones is two values, ordered from west to east', () => {
    const [earlier, west, east] = ['T12:59+01:00', 'T12:00Z', 'T13:00+01:00'].map((time) =>
      ZonedDateTime.parse(`2024-01-01${time}`),
    )
    expect([compareScalars(earlier, west), compareScalars(east, west), compareScalars(west, west)]).toEqual([-1, 1, 0])
    expect(compareScalars(west, LocalDate.parse('2024'))).toBeUndefined()
    expect(compareScalars(Duration.parse('P1D'), Duration.parse('P2D'))).toBeUndefined()
  })
})

test.each([
  [() => LocalDate.parse('2023-02-29'), /'day' must be an integer from 1 to 28/],
  [() => LocalDate.parse('2023-W53'), /'week' must be an integer from 1 to 52/],
  [() => LocalDate.parse('29/02/2024'), /Write it like '2024-02-29'/],
  [() => LocalTime.parse('24:00'), /'hour'/],
  [() => LocalDateTime.parse('2024-01-01T10:00Z'), /Can't read/],
  [() => ZonedDateTime.parse('2024-01-01T10:00+05:00[Europe/Paris]'), /not the one that the zone had/],
  [() => ZonedDateTime.parse('2024-01-01T10:00[Nowhere/Land]'), /no time zone 'Nowhere\/Land'/],
  [() => ZonedTime.parse('10:00+19:00'), /-18:00 and \+18:00/],
  [() => new LocalDate({ year: 2024, day: 3 }), /'day' needs 'month'/],
  [() => new LocalDate({ year: 2024, month: 1, week: 3 }), /both/],
  [() => new LocalDate({ year: 2024, mnth: 1 } as never), /Did you mean 'month'/],
  [() => new LocalDate(2024 as never), /made from parts/],
  [() => new LocalTime({ hour: 1, millisecond: 1, microsecond: 1000 }), /from 0 to 999,/],
  [() => Duration.parse('P'), /Can't read/],
  [() => Duration.parse('P1DT'), /Can't read/],
  [() => new Duration({ days: Number.NaN }), /finite/],
  [() => new Duration({ years: 2n ** 62n }), /64 bits/],
  [() => new Point({ longitude: 0, latitude: 91 }), /-90 to 90/],
  [() => new Point({ x: 1, latitude: 2 }), /needs/],
  [() => new Point({ x: 1, y: 2, crs: 'wgs-84-3d' }), /3 coordinates/],
  [() => dateTimeFromDate(new Date(Number.NaN)), /invalid/],
  [() => ZonedDateTime.parse('+300000-01-01').toDate(), /range of a Date/],
])('what is no value is refused with its reason: %#', (make, reason) => {
  expect(make).toThrow(failure('INVALID_VALUE'))
  expect(make).toThrow(reason)
})

test('fractions of a duration are exact in decimal', () => {
  expect(String(new Duration({ seconds: 4.35 }))).toBe('PT4.35S')
  expect(String(new Duration({ hours: 0.1, days: -1.5 }))).toBe('P-1DT-11H-54M')
  expect(String(Duration.parse('-P1Y1,5D'))).toBe('P-1Y-1DT-12H')
})

test('points are measured in their own system', () => {
  const at = (longitude: number, latitude: number) => new Point({ longitude, latitude })
  expect(distance(new Point({ x: 0, y: 0, z: 0 }), new Point({ x: 2, y: 3, z: 6 }))).toBe(7)
  expect(distance(at(0, 0), at(0, 90))).toBeCloseTo((6_378_140 * Math.PI) / 2, 3)
  expect(distance(at(0, 0), new Point({ x: 0, y: 0 }))).toBeNull()
  expect(at(190, 0).longitude).toBe(-170)
  expect([179, -179, 0].map((x) => withinBox(at(x, 0), at(170, -1), at(-170, 1)))).toEqual([true, true, false])
})
