import { describeArgument, quote } from './arguments.ts'
import { compareText, equalBytes, longerThan } from './bytes.ts'
import { WeftError } from './errors.ts'
import { LIMITS, overLimit } from './limits.ts'

/** A float, whatever its value: a plain `2` would be an integer. Made by `float(2)`. */
export class Float {
  constructor(readonly value: number) {}

  valueOf(): number {
    return this.value
  }

  toJSON(): number {
    return this.value
  }
}

export const SCALAR_TYPES = ['date', 'localtime', 'time', 'localdatetime', 'datetime', 'duration', 'point'] as const
export type ScalarType = (typeof SCALAR_TYPES)[number]

/** A temporal value or a point. Immutable, so one object serves inside Weft and in results. */
export abstract class Scalar {
  abstract readonly type: ScalarType
  /** @internal What is stored, as docs/format.md lists it. Equal fields mean the same value. */
  abstract fields(): Value[]
  /** Cypher's text form. */
  abstract toString(): string

  toJSON(): string {
    return this.toString()
  }
}

/**
 * A value inside Weft. Never mutated, and each has one representation:
 * - An integer is a `number` if it is safe, and a `bigint` if not. Build one with `integerOf`.
 * - A float is a `number` unless that would read as an integer, and then a `Float`. Build one with `floatOf`.
 */
export type Value =
  null | boolean | number | bigint | Float | string | Uint8Array | Scalar | readonly Value[] | ValueMap

export type ValueMap = ReadonlyMap<string, Value>

export type ValueType = 'null' | 'boolean' | 'integer' | 'float' | 'string' | 'bytes' | 'list' | 'map' | ScalarType

export const MAX_INTEGER = 2n ** 63n - 1n
export const MIN_INTEGER = -(2n ** 63n)

/** Whether a plain number stands for an integer. -0 is a float. */
export function isIntegerNumber(value: number): boolean {
  return Number.isSafeInteger(value) && (value !== 0 || 1 / value > 0)
}

export function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'number' ? isIntegerNumber(value) : typeof value === 'bigint'
}

export function isFloat(value: unknown): value is number | Float {
  return typeof value === 'number' ? !isIntegerNumber(value) : value instanceof Float
}

export function isNumeric(value: unknown): value is number | bigint | Float {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Float
}

export function isList(value: unknown): value is readonly Value[] {
  return Array.isArray(value)
}

export function isMap(value: unknown): value is ValueMap {
  return value instanceof Map
}

export function floatOf(value: number): number | Float {
  return isIntegerNumber(value) ? new Float(value) : value
}

/** The caller has checked that `value` fits in 64 bits. */
export function integerOf(value: bigint): number | bigint {
  return value >= Number.MIN_SAFE_INTEGER && value <= Number.MAX_SAFE_INTEGER ? Number(value) : value
}

/** Unwraps a `Float`. JavaScript compares what is left exactly, a bigint with a number too. */
export function magnitudeOf(value: number | bigint | Float): number | bigint {
  return value instanceof Float ? value.value : value
}

export function typeOf(value: Value): ValueType {
  if (value === null) return 'null'
  if (typeof value === 'string') return 'string'
  if (typeof value === 'boolean') return 'boolean'
  if (isNumeric(value)) return isInteger(value) ? 'integer' : 'float'
  if (value instanceof Scalar) return value.type
  if (value instanceof Uint8Array) return 'bytes'
  return isList(value) ? 'list' : 'map'
}

/** Whether two values are stored alike. Unlike Cypher's `=`, 1 differs from 1.0 and NaN equals NaN. */
export function sameValue(a: Value, b: Value): boolean {
  if (typeof a !== 'object' || a === null) return Object.is(a, b)
  if (a instanceof Float) return b instanceof Float && a.value === b.value
  if (a instanceof Uint8Array) return b instanceof Uint8Array && equalBytes(a, b)
  if (a instanceof Scalar) return b instanceof Scalar && a.type === b.type && sameValue(a.fields(), b.fields())
  if (isList(a)) return isList(b) && a.length === b.length && a.every((item, i) => sameValue(item, b[i]))
  if (!isMap(b) || a.size !== b.size) return false
  for (const [key, item] of a) if (!b.has(key) || !sameValue(item, b.get(key) ?? null)) return false
  return true
}

/** Refuses what can't be an id, label, type, key or name. `subject` starts the sentence: "A label". */
export function checkName(name: unknown, subject: string): asserts name is string {
  if (typeof name !== 'string' || name === '') {
    throw new WeftError('INVALID_VALUE', `${subject} must be a non-empty string, but is ${describeArgument(name)}.`)
  }
  checkText(name, subject, 'nameBytes')
  // Some CBOR decoders drop it, and replicas would then disagree about the name.
  if (name.charCodeAt(0) === 0xfeff) {
    throw new WeftError('INVALID_VALUE', `${subject} can't start with a byte-order mark (U+FEFF): ${quote(name)}.`)
  }
}

export function checkText(text: string, subject: string, limit: 'nameBytes' | 'valueBytes' | 'messageBytes'): void {
  if (!text.isWellFormed()) {
    throw new WeftError('INVALID_VALUE', `${subject} holds half of a surrogate pair, which is no text: ${quote(text)}.`)
  }
  if (longerThan(text, LIMITS[limit])) throw overLimit(subject, limit)
}

/** Refuses what a property can't hold. Local writes and peers' commits both pass through here. */
export function checkValue(value: unknown, depth = 0): asserts value is Value {
  if (typeof value === 'string') checkText(value, 'A string', 'valueBytes')
  else if (value === null || typeof value === 'boolean' || isNumeric(value) || value instanceof Scalar) return
  else if (value instanceof Uint8Array) {
    if (value.length > LIMITS.valueBytes) throw overLimit('A byte array', 'valueBytes')
  } else if (isList(value) || isMap(value)) {
    if (depth >= LIMITS.valueNesting) throw overLimit("A value's nesting", 'valueNesting')
    if (isMap(value)) for (const key of value.keys()) checkText(key, "A map's key", 'nameBytes')
    for (const item of value.values()) checkValue(item, depth + 1)
  } else throw new WeftError('INVALID_VALUE', `A property can't hold ${describeArgument(value)}.`)
}

/** Cypher's text for a float: always with a point or an exponent, so that it never reads as an integer. */
export function floatText(value: number): string {
  if (!Number.isFinite(value)) return String(value)
  const text = Object.is(value, -0) ? '-0' : String(value)
  return /[.e]/.test(text) ? text : `${text}.0`
}

/** A value as it is shown in a message, cut short. */
export function describeValue(value: Value): string {
  if (typeof value === 'string') return quote(value)
  if (isFloat(value)) return floatText(Number(value))
  if (value instanceof Uint8Array) return `${value.length} bytes`
  if (!isList(value) && !isMap(value)) return String(value)
  const parts: string[] = []
  for (const [key, item] of value.entries()) {
    if (parts.length === 5) {
      parts.push('...')
      break
    }
    parts.push(typeof key === 'string' ? `${quote(key)}: ${describeValue(item)}` : describeValue(item))
  }
  return isList(value) ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`
}

/** The value with its maps in the order of the log, so that its writer reads what every other replica does. */
export function withSortedKeys(value: Value): Value {
  if (isList(value)) return value.some(isContainer) ? value.map(withSortedKeys) : value
  if (!isMap(value)) return value
  return new Map([...value].sort(([a], [b]) => compareText(a, b)).map(([key, item]) => [key, withSortedKeys(item)]))
}

export function isContainer(value: Value): boolean {
  return typeof value === 'object' && (isList(value) || isMap(value))
}
