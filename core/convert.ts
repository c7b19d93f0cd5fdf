import { describeArgument, invalidArgument, isPlainObject } from './arguments.ts'
import { WeftError } from './errors.ts'
import { LIMITS, overLimit } from './limits.ts'
import { dateTimeFromDate } from './scalars.ts'
import {
  Float,
  floatOf,
  integerOf,
  isIntegerNumber,
  isList,
  isMap,
  MAX_INTEGER,
  MIN_INTEGER,
  Scalar,
  type Value,
} from './values.ts'

/** With `'bigint'`, every integer comes out as a bigint, and every number that goes in is a float. */
export type Integers = 'auto' | 'bigint'
export const INTEGER_MODES: readonly Integers[] = ['auto', 'bigint']

/** What a program may write to a property. */
export type InputValue =
  | null
  | undefined
  | boolean
  | number
  | bigint
  | Float
  | string
  | Uint8Array
  | Date
  | Scalar
  | readonly InputValue[]
  | { readonly [key: string]: InputValue }

/** What a program reads from a property. */
export type PropertyValue =
  null | boolean | number | bigint | string | Uint8Array | Scalar | PropertyValue[] | { [key: string]: PropertyValue }

export type Properties = Record<string, PropertyValue>

/** Marks a number as a float, so that `float(2)` is stored as 2.0 and not as the integer 2. */
export function float(value: number): Float {
  if (typeof value !== 'number') throw invalidArgument('The argument of float', 'a number', value)
  return new Float(value)
}

/** Copies a program's value into Weft's form. `undefined` is null in a list, and left out of a map. */
export function toValue(input: unknown, integers: Integers, depth = 0): Value {
  if (typeof input === 'string' || typeof input === 'boolean') return input
  if (typeof input === 'number') return integers === 'bigint' ? floatOf(input) : input
  if (input === null || input === undefined) return null
  if (typeof input === 'bigint') {
    if (input >= MIN_INTEGER && input <= MAX_INTEGER) return integerOf(input)
    throw new WeftError('INVALID_VALUE', `The integer ${input} doesn't fit in 64 bits. Store it as a string.`)
  }
  if (input instanceof Float) return floatOf(input.value)
  if (input instanceof Scalar) return input
  if (input instanceof Uint8Array) return new Uint8Array(input)
  if (input instanceof Date) return dateTimeFromDate(input)
  if (depth >= LIMITS.valueNesting) throw overLimit("A value's nesting", 'valueNesting')
  if (Array.isArray(input)) return Array.from(input, (item) => toValue(item, integers, depth + 1))
  if (!isPlainObject(input)) {
    const kinds = 'a string, number, bigint, boolean, null, Uint8Array, Date, array or plain object'
    throw new WeftError('INVALID_VALUE', `Weft has no value for ${describeArgument(input)}. Use ${kinds}.`)
  }
  const map = new Map<string, Value>()
  for (const key in input) if (input[key] !== undefined) map.set(key, toValue(input[key], integers, depth + 1))
  return map
}

/** Copies a value out for a program, which may then change it freely. */
export function fromValue(value: Value, integers: Integers): PropertyValue {
  if (typeof value === 'number') return integers === 'bigint' && isIntegerNumber(value) ? BigInt(value) : value
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Float) return value.value
  if (isList(value)) return value.map((item) => fromValue(item, integers))
  if (!isMap(value)) return value instanceof Uint8Array ? new Uint8Array(value) : value
  const object: Properties = {}
  for (const [key, item] of value) setOwn(object, key, fromValue(item, integers))
  return object
}

/** Assigns a user's key. A plain assignment to `__proto__` would change the prototype instead. */
export function setOwn<T>(object: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') object[key] = value
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true })
}
