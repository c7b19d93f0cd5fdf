import { spanBetween, truncate } from '../../../core/temporal/arithmetic.ts'
import { Duration, type DurationParts } from '../../../core/temporal/duration.ts'
import { instantOf } from '../../../core/temporal/instants.ts'
import { parseMoment } from '../../../core/temporal/iso-text.ts'
import { Instant, type InstantType, Moment, SHAPES } from '../../../core/temporal/moment.ts'
import { momentFromParts, readInstantParts, zoneFromParts } from '../../../core/temporal/parts.ts'
import { inCypher } from '../../values/errors.ts'
import type { QueryMap } from '../../values/query-value.ts'
import { contextual, scalar } from './definition.ts'

const RESULTS: Record<InstantType, string> = {
  date: 'DATE',
  localtime: 'LOCAL TIME',
  time: 'ZONED TIME',
  localdatetime: 'LOCAL DATETIME',
  datetime: 'ZONED DATETIME',
}

/** The clock in a zone, which is given alone or as `{timezone: ...}`. The host's own zone is never used. */
function now(type: InstantType, timeMs: number, timezone: string | QueryMap = 'Z'): Instant {
  const parts = typeof timezone === 'string' ? { timezone } : readInstantParts('datetime', timezone)
  return instantOf(type, Moment.ofEpochMillis(timeMs).inZone(zoneFromParts(type, parts, timeMs) ?? 0))
}

function construct(type: InstantType, timeMs: number, input: string | QueryMap | Instant | undefined): Instant {
  if (input === undefined) return now(type, timeMs)
  if (typeof input === 'string') return instantOf(type, parseMoment(type, input, timeMs))
  if (!(input instanceof Instant)) {
    const onlyZone = input.size === 1 && [...input.keys()][0].toLowerCase() === 'timezone'
    return onlyZone ? now(type, timeMs, input) : instantOf(type, momentFromParts(type, input, timeMs))
  }
  if (input.type === type) return input
  const { date, time } = SHAPES[type]
  const parts = { ...(date && { date: input }), ...(time && (!date || SHAPES[input.type].time) && { time: input }) }
  return instantOf(type, momentFromParts(type, parts, timeMs))
}

function instantFunctions(type: InstantType) {
  const result = RESULTS[type]
  const clock = (name: string, description: string, live: boolean) =>
    contextual(
      live ? 'chance' : 'statement',
      `${type}.${name}`,
      ['timezone?: STRING | MAP'],
      result,
      description,
      (context, zone) => inCypher(() => now(type, live ? Date.now() : context.timeMs, zone)),
    )
  return [
    contextual(
      'statement',
      type,
      ['input?: STRING | MAP | INSTANT'],
      result,
      'From text, parts or another temporal value. Without an argument, now.',
      ({ timeMs }, input) => inCypher(() => construct(type, timeMs, input)),
    ),
    clock('statement', "The statement's time.", false),
    clock('transaction', "The statement's time.", false),
    clock('realtime', 'The time of the call.', true),
    contextual(
      'statement',
      `${type}.truncate`,
      ['unit: STRING', 'input?: INSTANT', 'parts?: MAP'],
      result,
      'Cut back to the start of a unit, then with these parts set.',
      ({ timeMs }, unit, input = now('datetime', timeMs), parts = new Map()) =>
        inCypher(() => truncate(type, unit, input, parts, timeMs)),
    ),
  ]
}

function between(name: string, unit: Parameters<typeof spanBetween>[2], description: string) {
  return scalar(`duration.${name}`, ['from: INSTANT', 'to: INSTANT'], 'DURATION', description, (from, to) =>
    inCypher(() => new Duration(spanBetween(from, to, unit))),
  )
}

function fromEpoch(nanos: bigint): Instant {
  return inCypher(() => instantOf('datetime', Moment.ofEpochNanos(nanos)))
}

export const TEMPORAL_FUNCTIONS = [
  ...(Object.keys(RESULTS) as InstantType[]).flatMap(instantFunctions),
  scalar(
    'datetime.fromEpoch',
    ['seconds: INTEGER', 'nanoseconds: INTEGER'],
    'ZONED DATETIME',
    'This long after the start of 1970, in UTC.',
    (seconds, nanos) => fromEpoch(BigInt(seconds) * 1_000_000_000n + BigInt(nanos)),
  ),
  scalar(
    'datetime.fromEpochMillis',
    ['milliseconds: INTEGER'],
    'ZONED DATETIME',
    'This long after the start of 1970, in UTC.',
    (millis) => fromEpoch(BigInt(millis) * 1_000_000n),
  ),
  scalar('duration', ['input: STRING | MAP | DURATION'], 'DURATION', 'From text or amounts.', (input) => {
    if (input instanceof Duration) return input
    return inCypher(() => (typeof input === 'string' ? Duration.parse(input) : new Duration(input as DurationParts)))
  }),
  between('between', 'all', 'From one to the other, in months, days and time.'),
  between('inMonths', 'months', 'From one to the other, in whole months.'),
  between('inDays', 'days', 'From one to the other, in whole days.'),
  between('inSeconds', 'seconds', 'From one to the other, in time alone.'),
]
