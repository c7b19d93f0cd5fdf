import { WeftError } from '../core/errors.ts'
import { parseScalar } from '../core/scalars.ts'
import { floatText, isFloat, isList, SCALAR_TYPES, type ScalarType, typeOf, type Value } from '../core/values.ts'
import { fromBase64 } from './cell.ts'
import { parseJson } from './json/parser.ts'
import { taggedText, untag } from './json/tagged.ts'
import { type Conventions, readBoolean, readDate, readFloat, readInteger } from './spellings.ts'
import { plainText } from './text.ts'

// Values as CSV and GraphML hold them: text, whose type is declared somewhere else.

type ItemType = 'string' | 'integer' | 'float' | 'boolean' | 'bytes' | ScalarType
export type FieldType = ItemType | `${ItemType}[]` | 'json'

const ITEM_TYPES = new Map<string, ItemType>([
  ...['string', 'char', 'text'].map((name) => [name, 'string'] as const),
  ...['integer', 'int', 'long', 'short', 'byte'].map((name) => [name, 'integer'] as const),
  ...['float', 'double'].map((name) => [name, 'float'] as const),
  ...['boolean', 'bool'].map((name) => [name, 'boolean'] as const),
  ...(['bytes', ...SCALAR_TYPES] as const).map((name) => [name, name] as const),
])

export const TYPE_NAMES = [...ITEM_TYPES.keys(), 'json']

/** Knows the names that Neo4j, Neptune and GraphML use, in any case. */
export function typeNamed(name: string): FieldType | undefined {
  const lower = name.toLowerCase()
  if (lower === 'json') return lower
  const itemType = ITEM_TYPES.get(lower.replace(/\[\]$/, ''))
  return itemType && lower.endsWith('[]') ? `${itemType}[]` : itemType
}

/** Undefined if the text is no value of the type. */
export function readTyped(type: FieldType, text: string, conventions: Conventions = {}): Value | undefined {
  if (type === 'string') return text
  if (type === 'integer') return readInteger(text.trim(), conventions)
  if (type === 'float') return readFloat(text.trim(), conventions)
  if (type === 'boolean') return readBoolean(text.trim())
  if (type === 'bytes') return fromBase64(text)
  if (type === 'json') return orUndefined(() => untag(parseJson(text)))
  if (!type.endsWith('[]')) return readScalar(type as ScalarType, text.trim(), conventions)
  const items = splitList(text).map((item) => readTyped(type.slice(0, -2) as ItemType, item, conventions))
  return items.includes(undefined) ? undefined : (items as Value[])
}

function readScalar(type: ScalarType, text: string, conventions: Conventions): Value | undefined {
  const iso = text.replace(/^(\d{4}-\d\d-\d\d) (?=\d)/, '$1T')
  // Neptune's `Date` may have a time of day, which must not be lost.
  if (type === 'date' && iso.includes('T')) return orUndefined(() => parseScalar('datetime', iso))
  return (type === 'date' ? readDate(text, conventions) : undefined) ?? orUndefined(() => parseScalar(type, iso))
}

/** Items parted by `;`, or a JSON array. */
function splitList(text: string): string[] {
  const array = text.startsWith('[') ? orUndefined(() => parseJson(text)) : undefined
  if (isList(array)) return array.map(plainText)
  return text === '' ? [] : text.split(/(?<!\\);/).map((item) => item.replaceAll('\\;', ';').trim())
}

/** APOC writes `:Person:Author`, and the others `Person;Author`. */
export function labelsIn(text: string): string[] {
  return (text.startsWith(':') ? text.split(':') : splitList(text)).filter(Boolean)
}

/** The inverse of `splitList`, and of `labelsIn`. */
export function joinList(items: readonly string[]): string {
  return items.every(isPlainItem) ? items.join(';') : JSON.stringify(items)
}

function isPlainItem(text: string): boolean {
  return /^[^\s[:;\\]([^;\\]*[^\s;\\])?$/.test(text)
}

/** The type under which `writeTyped` loses nothing. */
export function fieldTypeOf(value: Value): FieldType {
  const type = typeOf(value)
  if (type === 'map' || type === 'null') return 'json'
  if (type !== 'list') return type
  const [itemType, other] = new Set((value as Value[]).map(fieldTypeOf))
  return itemType && !other && itemType !== 'json' && !itemType.endsWith('[]') ? `${itemType as ItemType}[]` : 'json'
}

export function writeTyped(type: FieldType, value: Value): string {
  if (type === 'json') return taggedText(value)
  if (isList(value)) return joinList(value.map(plainText))
  return isFloat(value) ? floatText(Number(value)) : plainText(value)
}

/** Completes "... is not". */
export function describeType(type: FieldType): string {
  if (type === 'json') return 'JSON'
  if (type === 'bytes') return 'base64'
  if (type.endsWith('[]')) return `a list of ${type.slice(0, -2)} values`
  return type === 'integer' ? 'an integer' : `a ${type}`
}

function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof WeftError) return undefined
    throw error
  }
}
