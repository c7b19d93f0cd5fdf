import fc from 'fast-check'
import { Duration, LocalDate, LocalDateTime, LocalTime, Point, ZonedDateTime, ZonedTime } from '../../core/scalars.ts'
import { floatOf, integerOf, MAX_INTEGER, MIN_INTEGER, type Scalar } from '../../core/values.ts'
import { EdgeRef, NodeRef, PathRef, type QueryValue } from '../../query/values/query-value.ts'

const between = (min: number, max: number) => fc.integer({ min, max })

export const dateParts = fc.record({
  year: fc.oneof(between(1800, 2100), between(-999_999_999, 999_999_999)),
  month: between(1, 12),
  day: between(1, 28),
})

const timeParts = fc.record({
  hour: between(0, 23),
  minute: between(0, 59),
  second: between(0, 59),
  nanosecond: fc.oneof(fc.constantFrom(0, 5e8, 1000), between(0, 999_999_999)),
})

const zoneParts = fc.record({
  timezone: fc.constantFrom(
    'Z',
    '-00:00',
    '+18:00',
    '-18:00',
    '-02:05:07',
    'UTC',
    'Europe/Paris',
    'Australia/Lord_Howe',
  ),
})

const longs = fc.bigInt(MIN_INTEGER, MAX_INTEGER)
const finite = fc.double({ noNaN: true, noDefaultInfinity: true })

export const scalars: fc.Arbitrary<Scalar> = fc.oneof(
  dateParts.map((date) => new LocalDate(date)),
  timeParts.map((time) => new LocalTime(time)),
  fc.tuple(timeParts, zoneParts).map(([time, zone]) => new ZonedTime({ ...time, ...zone })),
  fc.tuple(dateParts, timeParts).map(([date, time]) => new LocalDateTime({ ...date, ...time })),
  fc
    .tuple(dateParts, timeParts, zoneParts)
    .map(([date, time, zone]) => new ZonedDateTime({ ...date, ...time, ...zone })),
  fc
    .record({ months: longs, days: longs, seconds: longs, nanoseconds: between(0, 999_999_999) })
    .map((parts) => new Duration(parts)),
  fc
    .record({ weeks: fc.float({ min: -9, max: 9, noNaN: true }), milliseconds: fc.integer() })
    .map((parts) => new Duration(parts)),
  fc.record({ x: finite, y: finite, z: finite }, { requiredKeys: ['x', 'y'] }).map((parts) => new Point(parts)),
  fc
    .record({ longitude: finite, latitude: fc.double({ min: -90, max: 90, noNaN: true }) })
    .map((parts) => new Point(parts)),
)

/** Mostly where the representation changes. */
export const integers = fc.oneof(
  longs,
  fc.bigInt(-5n, 5n),
  fc.bigInt(-(2n ** 32n), 2n ** 32n),
  fc
    .tuple(fc.constantFrom(2n ** 53n, -(2n ** 53n), MAX_INTEGER - 3n, MIN_INTEGER + 3n), fc.bigInt(-3n, 3n))
    .map(([a, b]) => a + b),
)

/** From few enough leaves that equal and nearly equal values are common. */
export const { values } = fc.letrec<{ values: QueryValue }>((tie) => ({
  values: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom<QueryValue[]>(
      ...[null, true, false, 0, 1, 0.5, -0, Number.NaN, Infinity, 2 ** 60, 2 ** 63, floatOf(0), floatOf(1)],
      ...[2n ** 60n, 2n ** 60n + 1n, MAX_INTEGER].map(integerOf),
      ...['', '1', '1,', 'null', '\0', '\0(0,', '\u{1F41D}', '\uFFFD', new Uint8Array([1]), new Uint8Array()],
      ...[new NodeRef(0), new NodeRef(1), new EdgeRef(0), new PathRef([0], []), new PathRef([0, 1], [0])],
      ...['P1D', 'PT24H'].map(Duration.parse),
      ...['12:00Z', '13:00+01:00'].map(ZonedTime.parse),
      ...[LocalDate.parse('1970'), LocalTime.parse('00:00'), new Point({ x: 0, y: 1 })],
    ),
    fc.array(tie('values'), { maxLength: 2 }),
    fc
      .array(fc.tuple(fc.constantFrom('a', '__proto__'), tie('values')), { maxLength: 2 })
      .map((pairs) => new Map(pairs)),
  ),
}))
