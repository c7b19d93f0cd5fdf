import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { parseScalar } from '../../core/scalars.ts'
import { isList, isMap, SCALAR_TYPES, Scalar, type Value, type ValueMap } from '../../core/values.ts'
import { fromBase64, toBase64 } from '../cell.ts'
import { readInteger } from '../spellings.ts'
import { jsonText } from '../text.ts'

// JSON that loses nothing. What it has no type for is an object with one key: {"$date": "2025-03-04"}.

export function taggedText(value: Value): string {
  return jsonText(tag(value))
}

function tag(value: Value): Value {
  const tagged = (name: string, inner: Value) => new Map([[`$${name}`, inner]])
  if (typeof value === 'number' && !Number.isFinite(value)) return tagged('float', String(value))
  if (value instanceof Scalar) return tagged(value.type, String(value))
  if (value instanceof Uint8Array) return tagged('bytes', toBase64(value))
  if (isList(value)) return value.map(tag)
  if (!isMap(value)) return value
  return tagOf(value) === undefined ? mapValues(value, tag) : tagged('map', mapValues(value, tag))
}

/** Throws INVALID_VALUE if a tag's text is no value of its type. */
export function untag(value: Value): Value {
  if (isList(value)) return value.map(untag)
  if (!isMap(value)) return value
  const name = tagOf(value)
  const inner = value.get(`$${name}`)
  if (name === 'map' && isMap(inner)) return mapValues(inner, untag)
  if (name === undefined || typeof inner !== 'string') return mapValues(value, untag)
  const scalarType = SCALAR_TYPES.find((type) => type === name)
  if (scalarType) return parseScalar(scalarType, inner)
  if (name === 'float' && /^(NaN|-?Infinity)$/.test(inner)) return Number(inner)
  const integer = name === 'integer' ? readInteger(inner, {}) : undefined
  if (integer !== undefined) return integer
  const bytes = name === 'bytes' ? fromBase64(inner) : undefined
  if (bytes) return bytes
  throw new WeftError('INVALID_VALUE', `${quote(inner)} is no value for the tag $${name}.`)
}

export const TAGS = ['integer', 'float', 'bytes', 'map', ...SCALAR_TYPES]

function tagOf(map: ValueMap): string | undefined {
  return map.size === 1 ? TAGS.find((name) => map.has(`$${name}`)) : undefined
}

export function mapValues(map: ValueMap, change: (value: Value) => Value): Map<string, Value> {
  return new Map(Array.from(map, ([key, value]) => [key, change(value)]))
}
