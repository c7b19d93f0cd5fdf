// The proleptic Gregorian calendar with ISO 8601 weeks. `Date` won't do: Cypher's years have nine digits.

export const MAX_YEAR = 999_999_999
export const SECONDS_PER_DAY = 86_400
export const NANOS_PER_SECOND = 1e9
export const NANOS_PER_DAY = SECONDS_PER_DAY * NANOS_PER_SECOND
/** The calendar repeats after 400 years. */
export const DAYS_PER_ERA = 146_097
/** From 0000-03-01 to 1970-01-01. Years are counted from March, which puts the leap day last. */
const DAYS_BEFORE_EPOCH = 719_468

export interface CalendarDate {
  readonly year: number
  readonly month: number
  readonly day: number
}

/** The remainder with the sign of the divisor, and never -0. */
export function floorMod(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor
}

function daysBeforeYear(yearOfEra: number): number {
  return yearOfEra * 365 + Math.floor(yearOfEra / 4) - Math.floor(yearOfEra / 100) + Math.floor(yearOfEra / 400)
}

function daysBeforeMonth(monthsSinceMarch: number): number {
  return Math.floor((153 * monthsSinceMarch + 2) / 5)
}

/** Days since 1970-01-01. A month or day beyond its range carries over. */
export function epochDayOf(year: number, month: number, day: number): number {
  const months = year * 12 + month - 3
  return daysBeforeYear(Math.floor(months / 12)) + daysBeforeMonth(floorMod(months, 12)) + day - 1 - DAYS_BEFORE_EPOCH
}

export function calendarDateOf(epochDay: number): CalendarDate {
  const days = epochDay + DAYS_BEFORE_EPOCH
  let year = Math.floor((days * 400) / DAYS_PER_ERA) + 1
  while (daysBeforeYear(year) > days) year--
  const dayOfYear = days - daysBeforeYear(year)
  const months = Math.floor((5 * dayOfYear + 2) / 153)
  const day = dayOfYear - daysBeforeMonth(months) + 1
  return months < 10 ? { year, month: months + 3, day } : { year: year + 1, month: months - 9, day }
}

export const MIN_EPOCH_DAY = epochDayOf(-MAX_YEAR, 1, 1)
export const MAX_EPOCH_DAY = epochDayOf(MAX_YEAR, 12, 31)

/** How many days `count` months have, starting with this one. */
export function daysInMonths(year: number, month: number, count = 1): number {
  return epochDayOf(year, month + count, 1) - epochDayOf(year, month, 1)
}

/** A day that the new month lacks becomes its last. */
export function plusMonths(epochDay: number, months: number): number {
  const { year, month, day } = calendarDateOf(epochDay)
  return epochDayOf(year, month + months, Math.min(day, daysInMonths(year, month + months)))
}

/** 1 for Monday, 7 for Sunday. */
export function dayOfWeekOf(epochDay: number): number {
  return floorMod(epochDay + 3, 7) + 1
}

/** The Monday of week 1, which is the week of 4 January. */
export function weekYearStart(weekYear: number): number {
  const fourth = epochDayOf(weekYear, 1, 4)
  return fourth - dayOfWeekOf(fourth) + 1
}

/** A week belongs to the year of its Thursday. */
export function weekOf(epochDay: number): { weekYear: number; week: number } {
  const weekYear = calendarDateOf(epochDay - dayOfWeekOf(epochDay) + 4).year
  return { weekYear, week: Math.floor((epochDay - weekYearStart(weekYear)) / 7) + 1 }
}

export function quarterOf(month: number): number {
  return Math.ceil(month / 3)
}

export function quarterStart(year: number, quarter: number): number {
  return epochDayOf(year, quarter * 3 - 2, 1)
}
