import { describeArgument } from '../arguments.ts'
import { integerOf, type Value } from '../values.ts'
import { calendarDateOf, MAX_EPOCH_DAY, MAX_YEAR, MIN_EPOCH_DAY, NANOS_PER_SECOND } from './calendar.ts'
import { dateText, offsetText, parseMoment, timeText } from './iso-text.ts'
import { Instant, type InstantType, Moment } from './moment.ts'
import { clockOf, type DateParts, invalidValue, momentFromParts, type TimeParts, type ZoneParts } from './parts.ts'
import { parseZone } from './zones.ts'

/** Programs construct from parts; Weft's own code passes a `Moment` that it has already worked out. */
function momentOf(type: InstantType, from: unknown): Moment {
  return from instanceof Moment ? from : momentFromParts(type, from, Date.now())
}

export function checkEpochDay(epochDay: number): number {
  if (epochDay >= MIN_EPOCH_DAY && epochDay <= MAX_EPOCH_DAY) return epochDay
  throw invalidValue(`The date is out of range: years run from -${MAX_YEAR} to ${MAX_YEAR}.`)
}

abstract class Dated extends Instant {
  /** @internal */
  readonly epochDay: number

  /** @internal */
  constructor({ epochDay }: Moment) {
    super()
    this.epochDay = checkEpochDay(epochDay)
  }

  get year(): number {
    return calendarDateOf(this.epochDay).year
  }

  /** From 1 to 12. */
  get month(): number {
    return calendarDateOf(this.epochDay).month
  }

  get day(): number {
    return calendarDateOf(this.epochDay).day
  }
}

abstract class Timed extends Instant {
  /** @internal */
  readonly nanoOfDay: number

  /** @internal */
  constructor({ nanoOfDay }: Moment) {
    super()
    this.nanoOfDay = nanoOfDay
  }

  get hour(): number {
    return clockOf(this.nanoOfDay).hour
  }

  get minute(): number {
    return clockOf(this.nanoOfDay).minute
  }

  get second(): number {
    return clockOf(this.nanoOfDay).second
  }

  /** The whole fraction of the second, up to 999,999,999. */
  get nanosecond(): number {
    return this.nanoOfDay % NANOS_PER_SECOND
  }
}

abstract class DatedAndTimed extends Timed {
  /** @internal */
  readonly epochDay: number

  /** @internal */
  constructor(moment: Moment) {
    super(moment)
    this.epochDay = checkEpochDay(moment.epochDay)
  }

  get year(): number {
    return calendarDateOf(this.epochDay).year
  }

  /** From 1 to 12. */
  get month(): number {
    return calendarDateOf(this.epochDay).month
  }

  get day(): number {
    return calendarDateOf(this.epochDay).day
  }
}

/** Cypher's DATE: a day in the calendar, in no zone. Making one that doesn't exist throws INVALID_VALUE. */
export class LocalDate extends Dated {
  readonly type = 'date'

  /** `new LocalDate({ year: 2024, month: 2, day: 29 })` */
  constructor(parts: DateParts)
  /** @internal */
  constructor(moment: Moment)
  constructor(from: unknown) {
    super(momentOf('date', from))
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `2024-02-29` or `2024-W09-4`. */
  static parse(text: string): LocalDate {
    return new LocalDate(parseMoment('date', text, 0))
  }

  /** @internal */
  moment(): Moment {
    return new Moment(this.epochDay)
  }

  /** @internal */
  fields(): Value[] {
    return [this.epochDay]
  }

  toString(): string {
    return dateText(this.epochDay)
  }
}

/** Cypher's LOCAL TIME: a time of day, in no zone. */
export class LocalTime extends Timed {
  readonly type = 'localtime'

  /** `new LocalTime({ hour: 13, minute: 45 })` */
  constructor(parts: TimeParts)
  /** @internal */
  constructor(moment: Moment)
  constructor(from: unknown) {
    super(momentOf('localtime', from))
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `13:45:30.5`. */
  static parse(text: string): LocalTime {
    return new LocalTime(parseMoment('localtime', text, 0))
  }

  /** @internal */
  moment(): Moment {
    return new Moment(0, this.nanoOfDay)
  }

  /** @internal */
  fields(): Value[] {
    return [this.nanoOfDay]
  }

  toString(): string {
    return timeText(this.nanoOfDay)
  }
}

/** Cypher's ZONED TIME: a time of day with an offset from UTC. */
export class ZonedTime extends Timed {
  readonly type = 'time'
  /** East of UTC. */
  readonly offsetSeconds: number

  /** `new ZonedTime({ hour: 13, minute: 45, timezone: '+01:00' })`. A zone's name gives its offset of today. */
  constructor(parts: TimeParts & ZoneParts)
  /** @internal */
  constructor(moment: Moment)
  constructor(from: unknown) {
    const moment = momentOf('time', from)
    super(moment)
    this.offsetSeconds = moment.offsetSeconds
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `13:45:30+01:00`. Without an offset, the time is in UTC. */
  static parse(text: string): ZonedTime {
    return new ZonedTime(parseMoment('time', text, Date.now()))
  }

  /** @internal */
  moment(): Moment {
    return new Moment(0, this.nanoOfDay, this.offsetSeconds)
  }

  /** @internal */
  fields(): Value[] {
    return [this.nanoOfDay, this.offsetSeconds]
  }

  toString(): string {
    return timeText(this.nanoOfDay) + offsetText(this.offsetSeconds)
  }
}

/** Cypher's LOCAL DATETIME: a date and a time of day, in no zone. */
export class LocalDateTime extends DatedAndTimed {
  readonly type = 'localdatetime'

  /** `new LocalDateTime({ year: 2024, month: 2, day: 29, hour: 13 })` */
  constructor(parts: DateParts & TimeParts)
  /** @internal */
  constructor(moment: Moment)
  constructor(from: unknown) {
    super(momentOf('localdatetime', from))
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `2024-02-29T13:45:30`. */
  static parse(text: string): LocalDateTime {
    return new LocalDateTime(parseMoment('localdatetime', text, 0))
  }

  /** @internal */
  moment(): Moment {
    return new Moment(this.epochDay, this.nanoOfDay)
  }

  /** @internal */
  fields(): Value[] {
    return [this.epochDay, this.nanoOfDay]
  }

  toString(): string {
    return `${dateText(this.epochDay)}T${timeText(this.nanoOfDay)}`
  }
}

/** Cypher's ZONED DATETIME: an instant, with the offset and perhaps the zone in which it is shown. */
export class ZonedDateTime extends DatedAndTimed {
  readonly type = 'datetime'
  /** East of UTC. */
  readonly offsetSeconds: number
  /** Such as `Europe/Paris`, or null if there is only an offset. */
  readonly zoneName: string | null

  /** `new ZonedDateTime({ year: 2024, month: 2, day: 29, hour: 13, timezone: 'Europe/Paris' })` */
  constructor(parts: DateParts & TimeParts & ZoneParts)
  /** @internal */
  constructor(moment: Moment)
  constructor(from: unknown) {
    const moment = momentOf('datetime', from)
    super(moment)
    this.offsetSeconds = moment.offsetSeconds
    this.zoneName = moment.zoneName
    Object.freeze(this)
  }

  /** Reads ISO 8601, such as `2024-02-29T13:45+01:00` or `2024-02-29T13:45[Europe/Paris]`. The default is UTC. */
  static parse(text: string): ZonedDateTime {
    return new ZonedDateTime(parseMoment('datetime', text, 0))
  }

  /** The instant of a `Date`, shown in a zone. Throws INVALID_VALUE for an invalid `Date`. */
  static fromDate(date: Date, timezone = 'Z'): ZonedDateTime {
    if (!(date instanceof Date)) throw invalidValue(`A datetime can't be made from ${describeArgument(date)}.`)
    if (Number.isNaN(date.getTime())) throw invalidValue('The Date is invalid. Check what it was made from.')
    return new ZonedDateTime(Moment.ofEpochMillis(date.getTime()).inZone(parseZone(String(timezone))))
  }

  /** The instant, cut to milliseconds. Throws INVALID_VALUE beyond the years that a `Date` can hold. */
  toDate(): Date {
    const date = new Date(Number(this.moment().epochUnits(1e6)))
    if (Number.isNaN(date.getTime())) throw invalidValue(`${this} is beyond the range of a Date.`)
    return date
  }

  /** @internal */
  moment(): Moment {
    return new Moment(this.epochDay, this.nanoOfDay, this.offsetSeconds, this.zoneName)
  }

  /** @internal */
  fields(): Value[] {
    return [integerOf(this.moment().epochUnits(NANOS_PER_SECOND)), this.nanosecond, this.offsetSeconds, this.zoneName]
  }

  toString(): string {
    const zone = this.zoneName === null ? '' : `[${this.zoneName}]`
    return `${dateText(this.epochDay)}T${timeText(this.nanoOfDay)}${offsetText(this.offsetSeconds)}${zone}`
  }
}

const CLASSES: Record<InstantType, new (moment: Moment) => Instant> = {
  date: LocalDate,
  localtime: LocalTime,
  time: ZonedTime,
  localdatetime: LocalDateTime,
  datetime: ZonedDateTime,
}

/** Keeps the parts of the moment that the type has. */
export function instantOf(type: InstantType, moment: Moment): Instant {
  return new CLASSES[type](moment)
}
