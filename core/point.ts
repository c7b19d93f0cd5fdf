import { didYouMean, quote } from './arguments.ts'
import { unreadable } from './temporal/iso-text.ts'
import { invalidPart, invalidValue, type Parts, readParts } from './temporal/parts.ts'
import { floatOf, floatText, isNumeric, Scalar, type Value } from './values.ts'

/** The coordinate reference systems that Cypher has. */
const SYSTEMS = [
  { srid: 7203, crs: 'cartesian', geographic: false, dimensions: 2 },
  { srid: 9157, crs: 'cartesian-3d', geographic: false, dimensions: 3 },
  { srid: 4326, crs: 'wgs-84', geographic: true, dimensions: 2 },
  { srid: 4979, crs: 'wgs-84-3d', geographic: true, dimensions: 3 },
] as const

type System = (typeof SYSTEMS)[number]

/** The radius of the sphere on which geographic distances are measured, as in Neo4j. */
export const EARTH_RADIUS_METERS = 6_378_140

/** `x` and `y`, or `longitude` and `latitude`, with a third coordinate if wanted. These decide the default system. */
export interface PointParts {
  x?: number
  y?: number
  z?: number
  longitude?: number
  latitude?: number
  height?: number
  crs?: 'cartesian' | 'cartesian-3d' | 'wgs-84' | 'wgs-84-3d'
  srid?: number
}

export const POINT_KEYS = ['x', 'y', 'z', 'longitude', 'latitude', 'height', 'crs', 'srid']

function coordinate(parts: Parts, key: string, otherKey: string): number | undefined {
  if (key in parts && otherKey in parts) throw invalidValue(`Give a point either '${key}' or '${otherKey}', not both.`)
  const name = key in parts ? key : otherKey
  const value = parts[name]
  if (value === undefined) return undefined
  if (!isNumeric(value) || !Number.isFinite(Number(value))) throw invalidPart(name, 'a finite number', value)
  // Adding zero turns -0 into 0, so that equal points are stored alike.
  return Number(value) + 0
}

function namedSystem({ crs, srid }: Parts): System | undefined {
  if (crs === undefined && srid === undefined) return undefined
  const system = SYSTEMS.find(
    (known) =>
      (crs === undefined || known.crs === String(crs).toLowerCase()) &&
      (srid === undefined || (isNumeric(srid) && known.srid === Number(srid))),
  )
  if (system) return system
  const named = [crs, srid].filter((name) => name !== undefined).map((name) => quote(String(name)))
  const known = SYSTEMS.map(({ crs, srid }) => `${crs} (${srid})`).join(', ')
  const hint = didYouMean(
    String(crs),
    SYSTEMS.map(({ crs }) => crs),
  )
  throw invalidValue(`There is no coordinate system ${named.join(' with the srid ')}.${hint || ` There are ${known}.`}`)
}

function systemOf(parts: Parts, dimensions: number): System {
  const geographic = 'longitude' in parts || 'latitude' in parts
  const system = namedSystem(parts) ?? SYSTEMS[(geographic ? 2 : 0) + dimensions - 2]
  if (geographic && !system.geographic)
    throw invalidValue(`A ${system.crs} point has x and y, not longitude and latitude.`)
  if (system.dimensions !== dimensions) {
    throw invalidValue(`A ${system.crs} point has ${system.dimensions} coordinates, but ${dimensions} were given.`)
  }
  return system
}

/** Cypher's POINT. In a geographic one, `x` is the longitude and `y` the latitude, in degrees, and `z` is in meters. */
export class Point extends Scalar {
  readonly type = 'point'
  readonly srid: number
  readonly crs: NonNullable<PointParts['crs']>
  readonly x: number
  readonly y: number
  readonly z: number | undefined

  /** `new Point({ x: 1, y: 2 })` or `new Point({ longitude: 2.35, latitude: 48.86 })`. Throws INVALID_VALUE. */
  constructor(parts: PointParts) {
    super()
    const given = readParts('point', parts, POINT_KEYS)
    const x = coordinate(given, 'x', 'longitude')
    const y = coordinate(given, 'y', 'latitude')
    const z = coordinate(given, 'z', 'height')
    if (x === undefined || y === undefined || 'x' in given !== 'y' in given) {
      throw invalidValue("A point needs 'x' and 'y', or 'longitude' and 'latitude'.")
    }
    const { srid, crs, geographic } = systemOf(given, z === undefined ? 2 : 3)
    if (geographic && Math.abs(y) > 90) throw invalidPart('latitude', 'from -90 to 90', y)
    this.srid = srid
    this.crs = crs
    this.x = geographic && Math.abs(x) > 180 ? ((((x + 180) % 360) + 360) % 360) - 180 : x
    this.y = y
    this.z = z
    Object.freeze(this)
  }

  /** Reads what `toString` writes, such as `point({x: 1, y: 2})`, or the map alone. */
  static parse(text: string): Point {
    const refusal = () => unreadable('point', text, 'point({x: 1.5, y: 2})')
    const match = typeof text === 'string' ? /^(?:point\s*\(\s*\{(.*)\}\s*\)|\{(.*)\})$/is.exec(text.trim()) : null
    if (!match) throw refusal()
    const entries = (match[1] ?? match[2]).split(',').map((entry) => {
      const [key, value, more] = entry.split(':').map((side) => side.trim().replace(/^(['"])(.*)\1$/, '$2'))
      if (!value || more !== undefined) throw refusal()
      return [key, key.toLowerCase() === 'crs' ? value : Number(value)]
    })
    return new Point(Object.fromEntries(entries))
  }

  /** Whether the point is on the Earth, and not in a plane or in space. */
  get geographic(): boolean {
    return this.crs.startsWith('wgs')
  }

  /** `x`, if the point is geographic. */
  get longitude(): number | undefined {
    return this.geographic ? this.x : undefined
  }

  /** `y`, if the point is geographic. */
  get latitude(): number | undefined {
    return this.geographic ? this.y : undefined
  }

  /** `z`, if the point is geographic. */
  get height(): number | undefined {
    return this.geographic ? this.z : undefined
  }

  /** @internal */
  fields(): Value[] {
    const { srid, x, y, z } = this
    return z === undefined ? [srid, floatOf(x), floatOf(y)] : [srid, floatOf(x), floatOf(y), floatOf(z)]
  }

  toString(): string {
    const z = this.z === undefined ? '' : `, z: ${floatText(this.z)}`
    return `point({x: ${floatText(this.x)}, y: ${floatText(this.y)}${z}, crs: '${this.crs}'})`
  }
}

/** In meters along a great circle for geographic points. Null if the two are in different systems. */
export function distance(a: Point, b: Point): number | null {
  if (a.srid !== b.srid) return null
  const rise = (a.z ?? 0) - (b.z ?? 0)
  if (!a.geographic) return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + rise ** 2)
  const radians = Math.PI / 180
  const haversine = (degrees: number) => Math.sin((degrees * radians) / 2) ** 2
  const h = haversine(a.y - b.y) + Math.cos(a.y * radians) * Math.cos(b.y * radians) * haversine(a.x - b.x)
  const angle = 2 * Math.atan2(Math.sqrt(h), Math.sqrt(Math.max(1 - h, 0)))
  const along = angle * (EARTH_RADIUS_METERS + ((a.z ?? 0) + (b.z ?? 0)) / 2)
  return rise === 0 ? along : Math.sqrt(along ** 2 + rise ** 2)
}

/** Edges count as inside. A geographic box may cross the date line. Null if the systems differ. */
export function withinBox(point: Point, lowerLeft: Point, upperRight: Point): boolean | null {
  if (point.srid !== lowerLeft.srid || point.srid !== upperRight.srid) return null
  const { x, y, z = 0 } = point
  const wraps = point.geographic && lowerLeft.x > upperRight.x
  const across = wraps ? x >= lowerLeft.x || x <= upperRight.x : x >= lowerLeft.x && x <= upperRight.x
  return across && y >= lowerLeft.y && y <= upperRight.y && z >= (lowerLeft.z ?? 0) && z <= (upperRight.z ?? 0)
}
