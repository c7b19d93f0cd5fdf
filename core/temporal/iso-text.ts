import { describeArgument, quote } from '../arguments.ts'
import { calendarDateOf } from './calendar.ts'
import { type InstantType, Moment, SHAPES } from './moment.ts'
import { clockOf, epochDayFromParts, invalidValue, nanoOfDayFromParts, type Parts } from './parts.ts'
import { isZoneName, offsetAt, parseOffset, parseZone } from './zones.ts'

function pad(value: number, digits = 2): string {
  return String(value).padStart(digits, '0')
}

export function dateText(epochDay: number): string {
  const { year, month, day } = calendarDateOf(epochDay)
  const sign = year < 0 ? '-' : year > 9999 ? '+' : ''
  return `${sign}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}`
}

/** Leaves out seconds that are zero, and writes a fraction with 3, 6 or 9 digits. */
export function timeText(nanoOfDay: number): string {
  const { hour, minute, second, nanosecond } = clockOf(nanoOfDay)
  const fraction = nanosecond === 0 ? '' : `.${pad(nanosecond, 9).replace(/(000)+$/, '')}`
  return `${pad(hour)}:${pad(minute)}${second === 0 && nanosecond === 0 ? '' : `:${pad(second)}${fraction}`}`
}

export function offsetText(offsetSeconds: number): string {
  return offsetSeconds === 0 ? 'Z' : (offsetSeconds < 0 ? '-' : '+') + timeText(Math.abs(offsetSeconds) * 1e9)
}

// The forms of ISO 8601, with and without separators. The groups are named for the parts that they give.
const LONG_DATE =
  /^(?<year>\d{4}|[+-]\d{1,9})(?:-(?:(?<ordinalDay>\d{3})|(?<month>\d\d?)(?:-(?<day>\d\d?))?)|-?W(?<week>\d\d?)(?:-(?<dayOfWeek>\d))?|-?Q(?<quarter>\d)(?:-(?<dayOfQuarter>\d\d?))?)?$/
const SHORT_DATE =
  /^(?<year>\d{4})(?:(?<ordinalDay>\d{3})|(?<month>\d\d)(?<day>\d\d)?|W(?<week>\d\d)(?<dayOfWeek>\d)|Q(?<quarter>\d)(?<dayOfQuarter>\d\d))$/
const LONG_TIME = /^(?<hour>\d\d?)(?::(?<minute>\d\d?)(?::(?<second>\d\d?)(?:[.,](?<nanosecond>\d{1,9}))?)?)?$/
const SHORT_TIME = /^(?<hour>\d\d)(?<minute>\d\d)(?:(?<second>\d\d)(?:[.,](?<nanosecond>\d{1,9}))?)?$/
const ZONED_TIME = /^([\d:.,]*)([Zz]|[+-][\d:]+)?(?:\[([^\]]+)\])?$/

const EXAMPLES: Record<InstantType, string> = {
  date: '2024-02-29',
  localtime: '13:45:30.5',
  time: '13:45:30+01:00',
  localdatetime: '2024-02-29T13:45:30',
  datetime: '2024-02-29T13:45:30+01:00',
}

function matchParts(text: string, long: RegExp, short: RegExp): Parts | undefined {
  const groups = (long.exec(text) ?? short.exec(text))?.groups
  if (!groups) return undefined
  const parts: Record<string, number> = {}
  for (const key in groups) {
    const digits = groups[key]
    if (digits !== undefined) parts[key] = Number(key === 'nanosecond' ? digits.padEnd(9, '0') : digits)
  }
  return parts
}

export function unreadable(type: string, text: unknown, example: string): Error {
  return invalidValue(`Can't read ${describeArgument(text)} as a ${type}. Write it like ${quote(example)}.`)
}

/** The texts of the date and of the time, each undefined if absent. */
function splitText(type: InstantType, text: string): [date: string | undefined, time: string | undefined] {
  if (!SHAPES[type].date) return [undefined, text.replace(/^T/, '')]
  const at = SHAPES[type].time ? text.search(/[Tt ]/) : -1
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)]
}

/**
 * Reads an instant as Cypher's `date('...')` and its kin do. An offset beside a zone's name must agree with the
 * zone's rules, unless it is `trusted`: stored values keep their offset when the rules change.
 */
export function parseMoment(type: InstantType, text: unknown, nowMs: number, trusted = false): Moment {
  const refusal = () => unreadable(type, text, EXAMPLES[type])
  if (typeof text !== 'string') throw refusal()
  const [date, zonedTime = '0'] = splitText(type, text)
  const [, time = '', offsetPart, name] = ZONED_TIME.exec(zonedTime) ?? []
  const dateParts = matchParts(date ?? '1970', LONG_DATE, SHORT_DATE)
  const timeParts = matchParts(time, LONG_TIME, SHORT_TIME)
  const offset = offsetPart === undefined ? undefined : parseOffset(offsetPart)
  if (!dateParts || !timeParts || (offsetPart && offset === undefined)) throw refusal()
  if (!SHAPES[type].zone && (offsetPart || name)) throw refusal()

  const epochDay = epochDayFromParts(dateParts)
  const nanoOfDay = nanoOfDayFromParts(timeParts)
  if (name === undefined) return new Moment(epochDay, nanoOfDay, offset)
  if (trusted && offset !== undefined && isZoneName(name)) return new Moment(epochDay, nanoOfDay, offset, name)
  const zone = parseZone(name)
  if (type === 'time') return new Moment(0, nanoOfDay, offset ?? offsetAt(zone, 0, Math.floor(nowMs / 1000)))
  const moment = Moment.at(epochDay, nanoOfDay, zone, offset)
  if (offset === undefined || (moment.offsetSeconds === offset && moment.nanoOfDay === nanoOfDay)) return moment
  throw invalidValue(`The offset in ${quote(text)} is not the one that the zone had then. Leave out one of the two.`)
}
