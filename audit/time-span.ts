import { invalidArgument } from '../core/arguments.ts'

/** The first and the last ms that a written time covers: a whole day for `2026-03-01`, a minute for `2026-03-01 09:30`. */
export interface TimeSpan {
  readonly firstMs: number
  readonly lastMs: number
}

const UNIT_MS = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000, week: 604_800_000 }
const ABSOLUTE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d{1,9})? ?(Z|UTC|[+-]\d\d:\d\d)?)?$/
const RELATIVE = /^(\d{1,9}) (second|minute|hour|day|week)s? ago$/

/** Reads an ISO 8601 date or time, in UTC unless it has an offset, or text such as `3 days ago`. */
export function parseTimeSpan(text: string): TimeSpan | undefined {
  const relative = RELATIVE.exec(text)
  if (relative) return instant(Date.now() - Number(relative[1]) * UNIT_MS[relative[2] as keyof typeof UNIT_MS])
  const [, day, minute, second, fraction, zone = 'Z'] = ABSOLUTE.exec(text) ?? []
  // Date.parse takes 30 February for a day in March.
  if (!day || new Date(day).getUTCDate() !== Number(day.slice(-2))) return undefined
  const firstMs = Date.parse(
    `${day}T${minute ?? '00:00'}${second ?? ':00'}${fraction ?? ''}${zone.replace('UTC', 'Z')}`,
  )
  const lengthMs = fraction ? 1 : second ? UNIT_MS.second : minute ? UNIT_MS.minute : UNIT_MS.day
  return Number.isNaN(firstMs) ? undefined : { firstMs, lastMs: firstMs + lengthMs - 1 }
}

/** Takes a `Date`, ms since 1970, `today`, `yesterday`, or text that `parseTimeSpan` reads. */
export function checkTimeSpan(time: unknown, subject: string): TimeSpan {
  const span =
    typeof time === 'string'
      ? (parseTimeSpan(time) ?? namedDay(time))
      : (time instanceof Date || typeof time === 'number') && instant(Number(time))
  if (span && !Number.isNaN(span.firstMs)) return span
  throw invalidArgument(subject, "a time such as '2026-03-01', '2026-03-01 09:30' or '3 days ago'", time)
}

/** Not among the versions, where these words are free for tags. */
function namedDay(word: string): TimeSpan | undefined {
  const daysBack = ['today', 'yesterday'].indexOf(word)
  const firstMs = (Math.floor(Date.now() / UNIT_MS.day) - daysBack) * UNIT_MS.day
  return daysBack < 0 ? undefined : { firstMs, lastMs: firstMs + UNIT_MS.day - 1 }
}

function instant(timeMs: number): TimeSpan {
  return { firstMs: timeMs, lastMs: timeMs }
}
