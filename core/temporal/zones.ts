import { quote } from '../arguments.ts'
import { WeftError } from '../errors.ts'
import { DAYS_PER_ERA, epochDayOf, floorMod, SECONDS_PER_DAY } from './calendar.ts'

/** A fixed offset in seconds east of UTC, or an IANA name. */
export type Zone = number | string

export const MAX_OFFSET_SECONDS = 18 * 3600

/** Whether a name has the form of a zone's. Whether the zone exists depends on the host. */
export function isZoneName(name: string): boolean {
  return /^[A-Za-z][\w+./-]{0,63}$/.test(name)
}

/** Reads `Z`, `+01`, `+0130`, `+01:30` or `+01:30:15`. */
export function parseOffset(text: string): number | undefined {
  if (text === 'Z' || text === 'z') return 0
  const match = /^([+-])(\d\d)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text)
  if (!match) return undefined
  const seconds = Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0)
  if (seconds > MAX_OFFSET_SECONDS) {
    throw new WeftError('INVALID_VALUE', `An offset must be between -18:00 and +18:00, but is ${text}.`)
  }
  return match[1] === '-' ? 0 - seconds : seconds
}

export function parseZone(text: string): Zone {
  const offset = parseOffset(text)
  if (offset !== undefined) return offset
  const name = text.replaceAll(' ', '_')
  const { resolvedName } = rulesOf(name)
  // Mends the case only: Intl also turns current names into old ones, such as Kolkata into Calcutta.
  return resolvedName.toLowerCase() === name.toLowerCase() ? resolvedName : name
}

interface Rules {
  readonly resolvedName: string
  readonly format: Intl.DateTimeFormat
}

const rulesByName = new Map<string, Rules>()

function rulesOf(name: string): Rules {
  const key = name.toLowerCase()
  let rules = rulesByName.get(key)
  if (!rules) {
    const format = isZoneName(name) ? offsetFormat(name) : undefined
    if (!format) {
      const remedy = "Use an offset such as '+01:00', or a name such as 'Europe/Paris'."
      throw new WeftError('INVALID_VALUE', `There is no time zone ${quote(name)}. ${remedy}`)
    }
    rules = { resolvedName: format.resolvedOptions().timeZone, format }
    rulesByName.set(key, rules)
  }
  return rules
}

function offsetFormat(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', timeZoneName: 'longOffset' })
  } catch {
    return undefined
  }
}

// Intl covers fewer years than Cypher. Before the first no zone's offset changes; after the last the rules repeat.
const FIRST_RULED_DAY = epochDayOf(1600, 1, 1)
const LAST_RULED_DAY = epochDayOf(2400, 1, 1)

/** The zone's offset at an instant in UTC. `second` may lie outside its day. */
export function offsetAt(zone: Zone, epochDay: number, second: number): number {
  if (typeof zone === 'number') return zone
  const day =
    epochDay > LAST_RULED_DAY
      ? LAST_RULED_DAY + floorMod(epochDay - LAST_RULED_DAY, DAYS_PER_ERA)
      : Math.max(epochDay, FIRST_RULED_DAY)
  const text = rulesOf(zone).format.format((day * SECONDS_PER_DAY + second) * 1000)
  return parseOffset(text.slice(text.indexOf('GMT') + 3)) ?? 0
}
