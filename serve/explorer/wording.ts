const NUMBERS = new Intl.NumberFormat('en')
const RELATIVE = new Intl.RelativeTimeFormat('en')
const UNITS = [
  ['year', 365 * 86_400],
  ['month', 30 * 86_400],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

export const digits = (count: number) => NUMBERS.format(count)

/** "1 node", "3,504 nodes". */
export const counted = (count: number, noun: string, plural = `${noun}s`) =>
  `${digits(count)} ${count === 1 ? noun : plural}`

/** Enough of a hash or a key to tell it apart. */
export const short = (hash: string) => hash.slice(0, 8)

export function relativeTime(timeMs: number, nowMs: number): string {
  const seconds = (timeMs - nowMs) / 1000
  const unit = UNITS.find(([, length]) => Math.abs(seconds) >= length)
  return unit ? RELATIVE.format(Math.trunc(seconds / unit[1]), unit[0]) : 'just now'
}
