import { EARTH_RADIUS_METERS, Point } from '../../core/point.ts'
import { isNumeric, type Value } from '../../core/values.ts'
import type { Column } from '../column.ts'
import type { Slot } from '../slots.ts'
import { ascending, type Contents, LiveIndex, NO_SLOTS, type Slots } from './live-index.ts'
import { SlotMap } from './slot-map.ts'
import { SortedList } from './sorted-list.ts'

/** Covers the rounding of a distance. */
const SLACK = 1 + 1e-9
const DEGREES = 180 / Math.PI

/** Finds the points in a rectangle around what is asked for, so it finds a few too many. */
export class PointIndex extends LiveIndex<Places> {
  withinDistance(center: Value, distance: Value): Slots {
    if (!(center instanceof Point) || !isNumeric(distance) || !(Number(distance) >= 0)) return NO_SLOTS
    const places = this.current()
    const { srid, x, y } = center
    const reach = Number(distance) * SLACK
    if (!center.geographic) {
      const margin = reach + (Math.abs(x) + Math.abs(y)) * Number.EPSILON
      return places.find(srid, y - margin, y + margin, (other) => Math.abs(other - x) <= margin)
    }
    // Below the surface an angle is a shorter way.
    const radius = EARTH_RADIUS_METERS + Math.min(places.lowest, center.z ?? 0)
    const angle = radius > 0 ? reach / radius + 1e-12 : Math.PI
    const holdsPole = Math.abs(y) + angle * DEGREES >= 90
    const width = holdsPole ? 180 : Math.asin(Math.min(1, Math.sin(angle) / Math.cos(y / DEGREES))) * DEGREES
    const isNear = (other: number) => Math.min(Math.abs(other - x), 360 - Math.abs(other - x)) <= width
    return places.find(srid, y - angle * DEGREES, y + angle * DEGREES, isNear)
  }

  withinBox(lowerLeft: Value, upperRight: Value): Slots {
    if (!(lowerLeft instanceof Point && upperRight instanceof Point)) return NO_SLOTS
    const [west, east] = [lowerLeft.x, upperRight.x]
    // A box whose west is past its east crosses the 180th meridian.
    const isInside = (x: number) => (west <= east ? x >= west && x <= east : x >= west || x <= east)
    return this.current().find(lowerLeft.srid, lowerLeft.y, upperRight.y, isInside)
  }

  protected create(): Places {
    return new Places(this.coverage.columns[0])
  }
}

interface Place {
  readonly slot: Slot
  readonly point: Point
}

/** Sorted by y: a search cuts out a band, and sifts it by x. */
class Places implements Contents {
  /** No point has lain further down than this. */
  lowest = 0
  readonly #sorted = new SortedList<Place>(
    (a, b) => a.point.srid - b.point.srid || a.point.y - b.point.y || a.slot - b.slot,
  )
  readonly #bySlot = new SlotMap<Place>()

  constructor(private readonly column: Column) {}

  add(slot: Slot): void {
    const point = this.column.get(slot)
    if (!(point instanceof Point)) return
    if (point.geographic) this.lowest = Math.min(this.lowest, point.z ?? 0)
    const place = { slot, point }
    this.#bySlot.set(slot, place)
    this.#sorted.add(place)
  }

  remove(slot: Slot): void {
    const place = this.#bySlot.take(slot)
    if (place) this.#sorted.remove(place)
  }

  find(srid: number, south: number, north: number, acceptsX: (x: number) => boolean): Slots {
    const band = this.#sorted.slice(
      ({ point }) => point.srid - srid || (point.y < south ? -1 : Number(point.y > north)),
    )
    return ascending(band.filter(({ point }) => acceptsX(point.x)).map(({ slot }) => slot))
  }
}
