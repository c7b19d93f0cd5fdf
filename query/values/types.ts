import { assert } from '../../core/errors.ts'
import { Float, isIntegerNumber, Scalar, type ScalarType } from '../../core/values.ts'
import { spend } from './budget.ts'
import { EdgeRef, isQueryList, isQueryMap, NodeRef, type QueryValue } from './query-value.ts'

/** Each value has exactly one of these types. */
export const TYPE_NAMES = [
  'NULL',
  'BOOLEAN',
  'STRING',
  'INTEGER',
  'FLOAT',
  'DATE',
  'LOCAL TIME',
  'ZONED TIME',
  'LOCAL DATETIME',
  'ZONED DATETIME',
  'DURATION',
  'POINT',
  'BYTES',
  'NODE',
  'RELATIONSHIP',
  'MAP',
  'LIST',
  'PATH',
] as const

export type TypeName = (typeof TYPE_NAMES)[number]

/** A set of types, one bit each. */
export type TypeMask = number

const BITS = Object.fromEntries(TYPE_NAMES.map((name, i) => [name, 1 << i])) as Record<TypeName, TypeMask>

/** The mask of each type, and of the unions that signatures name. */
export const TYPES = {
  ...BITS,
  ANY: (1 << TYPE_NAMES.length) - 1,
  NUMBER: BITS.INTEGER | BITS.FLOAT,
  INSTANT: BITS.DATE | BITS['LOCAL TIME'] | BITS['ZONED TIME'] | BITS['LOCAL DATETIME'] | BITS['ZONED DATETIME'],
}

const SCALAR_MASKS: Record<ScalarType, TypeMask> = {
  date: TYPES.DATE,
  localtime: TYPES['LOCAL TIME'],
  time: TYPES['ZONED TIME'],
  localdatetime: TYPES['LOCAL DATETIME'],
  datetime: TYPES['ZONED DATETIME'],
  duration: TYPES.DURATION,
  point: TYPES.POINT,
}

export function maskOf(value: QueryValue): TypeMask {
  if (typeof value === 'string') return TYPES.STRING
  if (typeof value === 'number') return isIntegerNumber(value) ? TYPES.INTEGER : TYPES.FLOAT
  if (typeof value === 'boolean') return TYPES.BOOLEAN
  if (typeof value === 'bigint') return TYPES.INTEGER
  if (value === null) return TYPES.NULL
  if (isQueryList(value)) return TYPES.LIST
  if (value instanceof NodeRef) return TYPES.NODE
  if (value instanceof EdgeRef) return TYPES.RELATIONSHIP
  if (value instanceof Float) return TYPES.FLOAT
  if (isQueryMap(value)) return TYPES.MAP
  if (value instanceof Scalar) return SCALAR_MASKS[value.type]
  return value instanceof Uint8Array ? TYPES.BYTES : TYPES.PATH
}

export function typeNameOf(value: QueryValue): TypeName {
  return TYPE_NAMES[31 - Math.clz32(maskOf(value))]
}

export function namesOfMask(mask: TypeMask): TypeName[] {
  return TYPE_NAMES.filter((name) => mask & TYPES[name])
}

/** A type in a signature, such as `STRING | LIST<NODE>`. Null belongs to each. */
export interface DeclaredType {
  /** As `SHOW FUNCTIONS` prints it. */
  readonly text: string
  readonly mask: TypeMask
  /** What a list's items may be. */
  readonly itemMask: TypeMask
}

export function declaredType(text: string): DeclaredType {
  const item = /<(.*)>/.exec(text)?.[1]
  let mask = 0
  for (const name of text.replace(/<.*>/, '').split(' | ')) {
    assert(Object.hasOwn(TYPES, name), `${name} to be a type`)
    mask |= TYPES[name as keyof typeof TYPES]
  }
  return {
    text: text.replace(/NUMBER|INSTANT/g, (name) => namesOfMask(TYPES[name as 'NUMBER' | 'INSTANT']).join(' | ')),
    mask,
    itemMask: item === undefined ? TYPES.ANY : declaredType(item).mask,
  }
}

/** One alternative of the type in `IS :: TYPE`. A whole type is a list of them: a union. */
export interface TypeTerm {
  readonly name: TypeName | 'ANY' | 'NOTHING' | 'PROPERTY VALUE'
  readonly notNull: boolean
  /** The type of a LIST's items. */
  readonly items?: readonly TypeTerm[]
}

const GRAPH_TYPES = TYPES.NODE | TYPES.RELATIONSHIP | TYPES.PATH

/** `value IS :: type`. */
export function hasType(value: QueryValue, type: readonly TypeTerm[]): boolean {
  spend(1)
  return type.some(({ name, notNull, items }) => {
    if (name === 'NOTHING') return false
    if (value === null) return !notNull
    if (name === 'PROPERTY VALUE') return isStorable(value)
    if (!(maskOf(value) & TYPES[name])) return false
    return items === undefined || !isQueryList(value) || value.every((item) => hasType(item, items))
  })
}

/** Whether a property can hold the value: it has no node, edge or path in it. */
export function isStorable(value: QueryValue): boolean {
  if (typeof value !== 'object' || value === null) return true
  if (!isQueryList(value) && !isQueryMap(value)) return !(maskOf(value) & GRAPH_TYPES)
  for (const item of value.values()) {
    spend(1)
    if (!isStorable(item)) return false
  }
  return true
}
