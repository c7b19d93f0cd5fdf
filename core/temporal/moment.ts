import { Scalar, type ScalarType } from '../values.ts'
import { floorMod, NANOS_PER_DAY, NANOS_PER_SECOND, SECONDS_PER_DAY } from './calendar.ts'
import { offsetAt, type Zone } from './zones.ts'

export type InstantType = Exclude<ScalarType, 'duration' | 'point'>

/** Which parts each type has. */
export const SHAPES: Record<InstantType, { date: boolean; time: boolean; zone: boolean }> = {
  date: { date: true, time: false, zone: false },
  localtime: { date: false, time: true, zone: false },
  time: { date: false, time: true, zone: true },
  localdatetime: { date: true, time: true, zone: false },
  datetime: { date: true, time: true, zone: true },
}

/**
 * What a wall clock shows, and where. All five instant types are calculated in this one form:
 * a part that a type lacks reads as 1970-01-01, midnight or UTC.
 */
export class Moment {
  constructor(
    readonly epochDay: number,
    readonly nanoOfDay = 0,
    readonly offsetSeconds = 0,
    readonly zoneName: string | null = null,
  ) {}

  get zone(): Zone {
    return this.zoneName ?? this.offsetSeconds
  }

  static ofEpochMillis(timeMs: number): Moment {
    const millisPerDay = SECONDS_PER_DAY * 1000
    return new Moment(Math.floor(timeMs / millisPerDay) + 0, floorMod(Math.floor(timeMs), millisPerDay) * 1e6)
  }

  static ofEpochNanos(nanos: bigint): Moment {
    return new Moment(0).plusNanos(nanos)
  }

  /**
   * A wall-clock reading in a zone. One that the clocks skipped moves on by the length of the gap.
   * One that they showed twice takes the `preferred` offset if it can, and otherwise the earlier.
   */
  static at(epochDay: number, nanoOfDay: number, zone: Zone, preferred?: number): Moment {
    if (typeof zone === 'number') return new Moment(epochDay, nanoOfDay, zone)
    const second = Math.floor(nanoOfDay / NANOS_PER_SECOND)
    const before = offsetAt(zone, epochDay - 1, second)
    for (const offset of [preferred ?? before, before, offsetAt(zone, epochDay + 1, second)]) {
      if (offsetAt(zone, epochDay, second - offset) === offset) return new Moment(epochDay, nanoOfDay, offset, zone)
    }
    return new Moment(epochDay, nanoOfDay, before).inZone(zone)
  }

  /** The same instant on another zone's clocks. */
  inZone(zone: Zone): Moment {
    const offset = offsetAt(zone, this.epochDay, Math.floor(this.nanoOfDay / NANOS_PER_SECOND) - this.offsetSeconds)
    return this.withOffset(offset, typeof zone === 'string' ? zone : null)
  }

  /** The same instant at a known offset. Consults no zone's rules. */
  withOffset(offsetSeconds: number, zoneName: string | null): Moment {
    const nanos = this.nanoOfDay + (offsetSeconds - this.offsetSeconds) * NANOS_PER_SECOND
    const epochDay = this.epochDay + Math.floor(nanos / NANOS_PER_DAY)
    return new Moment(epochDay, floorMod(nanos, NANOS_PER_DAY), offsetSeconds, zoneName)
  }

  /** The same time on another day's clocks. */
  onDay(epochDay: number): Moment {
    return epochDay === this.epochDay ? this : Moment.at(epochDay, this.nanoOfDay, this.zone, this.offsetSeconds)
  }

  /** After this much time has passed, whatever the clocks did meanwhile. */
  plusNanos(nanos: bigint): Moment {
    const epochDay = this.epochDay + Number(nanos / BigInt(NANOS_PER_DAY))
    const nanoOfDay = this.nanoOfDay + Number(nanos % BigInt(NANOS_PER_DAY))
    return new Moment(epochDay, nanoOfDay, this.offsetSeconds).inZone(this.zone)
  }

  epochNanos(): bigint {
    return (
      BigInt(this.epochDay) * BigInt(NANOS_PER_DAY) + BigInt(this.nanoOfDay - this.offsetSeconds * NANOS_PER_SECOND)
    )
  }

  /** Whole units since 1970, rounded down. */
  epochUnits(nanosPerUnit: number): bigint {
    const nanos = this.nanoOfDay - this.offsetSeconds * NANOS_PER_SECOND
    return BigInt(this.epochDay) * BigInt(NANOS_PER_DAY / nanosPerUnit) + BigInt(Math.floor(nanos / nanosPerUnit))
  }
}

/** A date, a time of day, or both. */
export abstract class Instant extends Scalar {
  abstract override readonly type: InstantType
  /** @internal */
  abstract moment(): Moment
}
