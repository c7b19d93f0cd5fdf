import { compareText, fromUtf8, toUtf8 } from './bytes.ts'
import { readBytes, readInteger, type Wire, wireInteger } from './cbor.ts'
import { CborWriter } from './cbor-writer.ts'
import { malformed } from './errors.ts'
import { scalarFromFields } from './scalars.ts'
import {
  Float,
  floatOf,
  integerOf,
  isFloat,
  isIntegerNumber,
  isList,
  isMap,
  magnitudeOf,
  SCALAR_TYPES,
  type Scalar,
  type Value,
  type ValueMap,
} from './values.ts'

// The first item of an array says what it is. The scalar types take 8 to 14, in the order of SCALAR_TYPES.
const LIST = 0
const FLOAT = 1
const MAP = 2
const MARKED_TEXT = 3
const FIRST_SCALAR = 8

const NAN_HIGH = 0x7ff8_0000
const bits = new DataView(new ArrayBuffer(8))

export function valueToWire(value: Value): Wire {
  if (typeof value === 'string') return value.charCodeAt(0) === 0xfeff ? [MARKED_TEXT, toUtf8(value)] : value
  if (typeof value === 'number') return isIntegerNumber(value) ? wireInteger(value) : floatToWire(value)
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value
  if (value instanceof Float) return floatToWire(value.value)
  if (isList(value)) return tagged(LIST, value)
  if (isMap(value)) return tagged(MAP, sortedEntries(value).flat())
  return tagged(FIRST_SCALAR + SCALAR_TYPES.indexOf(value.type), value.fields())
}

function sortedEntries(map: ValueMap): [string, Value][] {
  return [...map].sort(([a], [b]) => compareText(a, b))
}

function tagged(tag: number, items: readonly Value[]): Wire {
  const wire: Wire[] = [tag]
  for (const item of items) wire.push(valueToWire(item))
  return wire
}

function floatToWire(value: number): Wire {
  // Engines differ in the NaN that their arithmetic gives.
  if (Number.isNaN(value)) return [FLOAT, NAN_HIGH, 0]
  bits.setFloat64(0, value)
  return [FLOAT, bits.getUint32(0), bits.getUint32(4)]
}

/** Accepts only the one form that `valueToWire` writes. Sizes are left to `checkValue`. */
export function valueFromWire(wire: Wire): Value {
  if (typeof wire === 'bigint') return integerOf(wire)
  if (typeof wire !== 'object' || wire === null) return wire
  if (wire instanceof Uint8Array) return new Uint8Array(wire)
  const tag = readInteger(wire[0], "a value's type")
  if (tag === FLOAT) return floatFromWire(wire)
  if (tag === MARKED_TEXT) return markedTextFromWire(wire)
  const items: Value[] = []
  for (let i = 1; i < wire.length; i++) items.push(valueFromWire(wire[i]))
  if (tag === LIST) return items
  if (tag === MAP) return mapFromItems(items)
  const type = SCALAR_TYPES[tag - FIRST_SCALAR]
  if (type === undefined) throw malformed(`no value has the type ${tag}`)
  return scalarFromFields(type, items)
}

function floatFromWire(wire: readonly Wire[]): Value {
  if (wire.length !== 3) throw malformed('a float should have two halves')
  const high = readInteger(wire[1], "a float's half", 0, 0xffff_ffff)
  const low = readInteger(wire[2], "a float's half", 0, 0xffff_ffff)
  bits.setUint32(0, high)
  bits.setUint32(4, low)
  const value = bits.getFloat64(0)
  if (Number.isNaN(value) && (high !== NAN_HIGH || low !== 0)) throw malformed('a NaN is not the standard one')
  return floatOf(value)
}

function markedTextFromWire(wire: readonly Wire[]): string {
  const bytes = readBytes(wire[1], 'a text with a byte-order mark')
  try {
    const text = fromUtf8(bytes)
    if (wire.length === 2 && text.charCodeAt(0) === 0xfeff) return text
  } catch {
    throw malformed('a text is not UTF-8')
  }
  throw malformed('a text without a byte-order mark is written as bytes')
}

function mapFromItems(items: readonly Value[]): ValueMap {
  const map = new Map<string, Value>()
  for (let i = 0; i < items.length; i += 2) {
    const key = items[i]
    if (typeof key !== 'string' || i + 1 === items.length) throw malformed('a map should hold pairs with text keys')
    if (i > 0 && compareText(items[i - 2] as string, key) >= 0) throw malformed("a map's keys are out of order")
    map.set(key, items[i + 1])
  }
  return map
}

/** Turns each float that equals a 64-bit integer into it, so that 5 and 5.0 make one key. */
export function keyForm(value: Value): Value {
  if (isFloat(value)) {
    const number = magnitudeOf(value) as number
    return Number.isInteger(number) && number >= -(2 ** 63) && number < 2 ** 63 ? integerOf(BigInt(number)) : value
  }
  if (isList(value)) return value.map(keyForm)
  return isMap(value) ? new Map(Array.from(value, ([key, item]) => [key, keyForm(item)])) : (value as Scalar)
}

const keyWriter = new CborWriter()

/** The bytes by which unique keys are compared and ids are derived. */
export function keyBytes(value: Value): Uint8Array {
  writeKey(value, keyWriter.begin())
  return keyWriter.take()
}

/** Writes `valueToWire(keyForm(value))` without making either, which took a fifth of a MERGE's time. */
function writeKey(value: Value, out: CborWriter): void {
  if (isList(value)) {
    out.array(1 + value.length)
    out.integer(LIST)
    for (const item of value) writeKey(item, out)
  } else if (isMap(value)) {
    out.array(1 + 2 * value.size)
    out.integer(MAP)
    for (const [key, item] of value.size > 1 ? sortedEntries(value) : value) {
      writeKey(key, out)
      writeKey(item, out)
    }
  } else out.item(valueToWire(keyForm(value)))
}
