import { describeArgument } from '../../core/arguments.ts'
import { Edge, Node, Path } from '../../core/entities.ts'
import { assert, WeftError } from '../../core/errors.ts'
import { Point, scalarFromFields, ZonedDateTime } from '../../core/scalars.ts'
import { NANOS_PER_SECOND, SECONDS_PER_DAY } from '../../core/temporal/calendar.ts'
import { Duration, Span } from '../../core/temporal/duration.ts'
import { checkEpochDay } from '../../core/temporal/instants.ts'
import { Moment } from '../../core/temporal/moment.ts'
import { parseZone } from '../../core/temporal/zones.ts'
import { integerOf, Scalar, type ScalarType } from '../../core/values.ts'
import * as Marker from './packstream.ts'
import { Structure } from './packstream.ts'

// Weft's values as Bolt's structures: https://neo4j.com/docs/bolt/current/bolt/structure-semantics/

/** What differs between the versions. Both hold from 5.0 on, and a 4.x client can ask for `utc`. */
export interface Dialect {
  readonly elementIds: boolean
  /** Whether a datetime counts its seconds in UTC, and not on its own wall clock. */
  readonly utc: boolean
}

/** Each tag is a letter. */
const structure = (tag: string, ...fields: unknown[]) => new Structure(tag.charCodeAt(0), fields)

const SECOND = BigInt(NANOS_PER_SECOND)

/** For the objects in a result that are not lists, maps or bytes. */
export function structureOf(value: object, { elementIds, utc }: Dialect): Structure {
  const named = (...ids: string[]) => (elementIds ? ids : [])
  if (value instanceof Node) {
    return structure('N', numberFor(value.id), value.labels, value.properties, ...named(value.id))
  }
  if (value instanceof Edge) {
    const ids = [value.id, value.from, value.to]
    return structure('R', ...ids.map(numberFor), value.type, value.properties, ...named(...ids))
  }
  if (value instanceof Path) {
    const [nodes, edges] = [distinct(value.nodes), distinct(value.edges)]
    // Edges count from 1, and are negative where the path runs against them.
    const steps = value.edges.flatMap(({ id, from }, i) => [
      BigInt(edges.indexOf(id) + 1) * (from === value.nodes[i].id ? 1n : -1n),
      BigInt(nodes.indexOf(value.nodes[i + 1].id)),
    ])
    const unbound = edges.all.map(({ id, type, properties }) =>
      structure('r', numberFor(id), type, properties, ...named(id)),
    )
    return structure('P', nodes.all, unbound, steps)
  }
  assert(value instanceof Scalar, `a value of a query, and not ${describeArgument(value)}`)
  return scalarStructure(value, utc)
}

function distinct<T extends Node | Edge>(entities: readonly T[]) {
  const all = [...new Map(entities.map((entity) => [entity.id, entity])).values()]
  const indexes = new Map(all.map(({ id }, i) => [id, i]))
  return { all, indexOf: (id: string) => indexes.get(id) as number }
}

/** Bolt gives each entity an integer too. This is a hash of the id in 53 bits, so every replica gives the same. */
function numberFor(id: string): bigint {
  let [low, high] = [0x811c9dc5, 0x9e3779b9]
  for (let i = 0; i < id.length + 2; i++) {
    // The two rounds past the end spread the last character.
    low = Math.imul(low ^ (high >>> 15) ^ (id.charCodeAt(i) || 0), 0x85ebca6b)
    high = Math.imul(high ^ (low >>> 13) ^ (low << 19), 0xc2b2ae35)
  }
  return BigInt((high >>> 11) * 2 ** 32 + (low >>> 0))
}

function scalarStructure(value: Scalar, utc: boolean): Structure {
  const fields = value.fields()
  const integer = (i: number) => BigInt(fields[i] as number | bigint)
  switch (value.type) {
    case 'date':
      return structure('D', integer(0))
    case 'localtime':
      return structure('t', integer(0))
    case 'time':
      return structure('T', integer(0), integer(1))
    case 'localdatetime':
      return structure('d', integer(0) * BigInt(SECONDS_PER_DAY) + integer(1) / SECOND, integer(1) % SECOND)
    case 'datetime': {
      const seconds = utc ? integer(0) : integer(0) + integer(2)
      const [withOffset, withName] = utc ? 'Ii' : 'Ff'
      return structure(fields[3] === null ? withOffset : withName, seconds, integer(1), fields[3] ?? integer(2))
    }
    case 'duration':
      return structure('E', integer(0), integer(1), integer(2), integer(3))
    case 'point':
      return structure(fields.length === 3 ? 'X' : 'Y', integer(0), ...fields.slice(1).map(Number))
  }
}

/** The JavaScript type of each field, and how to make the value from fields that have those types. */
type Reader = readonly [types: string, read: (...fields: never[]) => unknown]

const stored =
  (type: ScalarType) =>
  (...fields: bigint[]) =>
    scalarFromFields(type, fields.map(integerOf))

/** Seconds and nanoseconds since 1970, as a reading of a clock. */
function momentAt(seconds: bigint, nanos: bigint): Moment {
  const moment = Moment.ofEpochNanos(seconds * SECOND + nanos)
  checkEpochDay(moment.epochDay)
  return moment
}

const withOffset = (seconds: bigint, nanos: bigint, offset: bigint) =>
  scalarFromFields('datetime', [...[seconds, nanos, offset].map(integerOf), null])

const READERS: Record<string, Reader> = {
  D: ['bigint', stored('date')],
  t: ['bigint', stored('localtime')],
  T: ['bigint bigint', stored('time')],
  d: [
    'bigint bigint',
    (seconds: bigint, nanos: bigint) => {
      const { epochDay, nanoOfDay } = momentAt(seconds, nanos)
      return scalarFromFields('localdatetime', [epochDay, nanoOfDay])
    },
  ],
  I: ['bigint bigint bigint', withOffset],
  F: [
    'bigint bigint bigint',
    (seconds: bigint, nanos: bigint, offset: bigint) => withOffset(seconds - offset, nanos, offset),
  ],
  i: [
    'bigint bigint string',
    (seconds: bigint, nanos: bigint, zone: string) =>
      new ZonedDateTime(momentAt(seconds, nanos).inZone(parseZone(zone))),
  ],
  f: [
    'bigint bigint string',
    (seconds: bigint, nanos: bigint, zone: string) => {
      const { epochDay, nanoOfDay } = momentAt(seconds, nanos)
      return new ZonedDateTime(Moment.at(epochDay, nanoOfDay, parseZone(zone)))
    },
  ],
  E: [
    'bigint bigint bigint bigint',
    (months: bigint, days: bigint, seconds: bigint, nanos: bigint) =>
      new Duration(new Span(months, days, seconds * SECOND + nanos)),
  ],
  X: ['bigint number number', (srid: bigint, x: number, y: number) => new Point({ srid: Number(srid), x, y })],
  Y: [
    'bigint number number number',
    (srid: bigint, x: number, y: number, z: number) => new Point({ srid: Number(srid), x, y, z }),
  ],
  V: ['bytes bytes', vectorItems],
}

/** A parameter's structure as a value. Throws a WeftError for one that is no value of Weft's. */
export function valueFor({ tag, fields }: Structure): unknown {
  const letter = String.fromCharCode(tag)
  const [types, read] = READERS[letter] ?? []
  const given = fields.map((field) => (field instanceof Uint8Array ? 'bytes' : typeof field)).join(' ')
  try {
    if (read && given === types) return read(...(fields as never[]))
  } catch (cause) {
    // A value out of range is the program's mistake, and no breach of the protocol.
    const isMalformed = cause instanceof WeftError && cause.code === 'MALFORMED'
    throw isMalformed ? new WeftError('INVALID_VALUE', cause.message, { cause }) : cause
  }
  const problem = 'NRrP'.includes(letter)
    ? "A node, a relationship or a path can't be a parameter. Pass its element id."
    : `A parameter holds a structure with the tag 0x${tag.toString(16)} and fields that no value has.`
  throw new WeftError('INVALID_VALUE', problem)
}

const FLOAT_32 = 0xc6

/** By the marker that names the type of a vector's items. */
const VECTOR_TYPES: Record<number, readonly [widthBytes: number, read: (data: Buffer, at: number) => number | bigint]> =
  {
    [Marker.INTEGER]: [1, (data, at) => BigInt(data.readInt8(at))],
    [Marker.INTEGER + 1]: [2, (data, at) => BigInt(data.readInt16BE(at))],
    [Marker.INTEGER + 2]: [4, (data, at) => BigInt(data.readInt32BE(at))],
    [Marker.INTEGER + 3]: [8, (data, at) => data.readBigInt64BE(at)],
    [FLOAT_32]: [4, (data, at) => data.readFloatBE(at)],
    [Marker.FLOAT]: [8, (data, at) => data.readDoubleBE(at)],
  }

/** Weft's vectors are lists of numbers. */
function vectorItems(type: Uint8Array, bytes: Uint8Array): (number | bigint)[] {
  const [widthBytes, read] = VECTOR_TYPES[type[0]] ?? []
  if (!read || bytes.length % widthBytes !== 0) {
    throw new WeftError('INVALID_VALUE', "A vector's bytes don't fit the type of its items.")
  }
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  return Array.from({ length: bytes.length / widthBytes }, (_, i) => read(data, i * widthBytes))
}
