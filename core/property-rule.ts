import type { RE2JS } from 're2js'
import { platform } from '#platform'
import { quote } from './arguments.ts'
import { compareScalars } from './scalars.ts'
import type { PropertyRule, PropertyType } from './schema-elements.ts'
import { keyForm } from './value-codec.ts'
import {
  describeValue,
  floatOf,
  isInteger,
  isList,
  isMap,
  isNumeric,
  magnitudeOf,
  Scalar,
  sameValue,
  typeOf,
  type Value,
} from './values.ts'

/** One way in which a value fails a rule. `demand` completes "It must ...". */
export interface Breach {
  readonly rule: string
  readonly demand: string
}

/** The T of `list<T>`. */
export function itemTypeOf(type: PropertyType): PropertyType | undefined {
  return type.startsWith('list<') ? (type.slice('list<'.length, -1) as PropertyType) : undefined
}

export function hasType(value: Value, type: PropertyType): boolean {
  if (type === 'any') return true
  const itemType = itemTypeOf(type)
  return itemType ? isList(value) && value.every((item) => hasType(item, itemType)) : typeOf(value) === type
}

/** Turns integers into floats where `type` asks for floats, if that loses nothing. */
export function widen(value: Value, type: PropertyType): Value {
  if (type === 'float')
    return isInteger(value) && BigInt(Number(value)) === BigInt(value) ? floatOf(Number(value)) : value
  const itemType = itemTypeOf(type)
  return itemType && isList(value) ? value.map((item) => widen(item, itemType)) : value
}

/** Every part of `rule` that a value other than null fails. */
export function breachesOf(value: Value, rule: PropertyRule): Breach[] {
  if (!hasType(value, rule.type)) return [{ rule: 'type', demand: `have the type ${rule.type}` }]
  const breaches: Breach[] = []
  const { minLength, maxLength } = rule
  if (minLength !== undefined || maxLength !== undefined) {
    const length = lengthOf(value)
    if (minLength !== undefined && !(length >= minLength)) {
      breaches.push({ rule: 'minLength', demand: `have a length of at least ${minLength}` })
    }
    if (maxLength !== undefined && !(length <= maxLength)) {
      breaches.push({ rule: 'maxLength', demand: `have a length of at most ${maxLength}` })
    }
  }
  for (const check of ITEM_CHECKS) {
    const operand = rule[check.rule]
    if (operand === undefined || everyItem(value, rule.type, (item) => check.holds(item, operand, rule))) continue
    breaches.push({ rule: check.rule, demand: `${check.demand} ${describeValue(operand)}` })
  }
  return breaches
}

interface ItemCheck {
  readonly rule: 'enum' | 'min' | 'max' | 'exclusiveMin' | 'exclusiveMax' | 'pattern'
  readonly demand: string
  holds(item: Value, operand: Value, rule: PropertyRule): boolean
}

const ITEM_CHECKS: readonly ItemCheck[] = [
  {
    rule: 'enum',
    demand: 'be one of',
    holds: (item, choices) => isList(choices) && choices.some((choice) => sameValue(keyForm(choice), keyForm(item))),
  },
  { rule: 'min', demand: 'be at least', holds: (item, bound) => compareToBound(item, bound) >= 0 },
  { rule: 'max', demand: 'be at most', holds: (item, bound) => compareToBound(item, bound) <= 0 },
  { rule: 'exclusiveMin', demand: 'be above', holds: (item, bound) => compareToBound(item, bound) > 0 },
  { rule: 'exclusiveMax', demand: 'be below', holds: (item, bound) => compareToBound(item, bound) < 0 },
  {
    rule: 'pattern',
    demand: 'match',
    holds: (item, _, rule) => typeof item === 'string' && patternOf(rule).matches(item),
  },
]

function everyItem(value: Value, type: PropertyType, holds: (item: Value) => boolean): boolean {
  const itemType = itemTypeOf(type)
  return itemType && isList(value) ? value.every((item) => everyItem(item, itemType, holds)) : holds(value)
}

/** NaN, which fails every comparison, if the two have no order. */
export function compareToBound(value: Value, bound: Value): number {
  if (value instanceof Scalar && bound instanceof Scalar) return compareScalars(value, bound) ?? Number.NaN
  if (!isNumeric(value) || !isNumeric(bound)) return Number.NaN
  const a = magnitudeOf(value)
  const b = magnitudeOf(bound)
  return a < b ? -1 : a > b ? 1 : a <= b ? 0 : Number.NaN
}

/** Strings count code points. NaN for what has no length. */
function lengthOf(value: Value): number {
  if (typeof value !== 'string')
    return isMap(value) ? value.size : isList(value) || value instanceof Uint8Array ? value.length : Number.NaN
  let length = 0
  for (const _ of value) length++
  return length
}

const patterns = new WeakMap<PropertyRule, RE2JS>()

/** Patterns come from peers, so they run on an engine that takes linear time. Throws if it doesn't compile. */
export function patternOf(rule: PropertyRule): RE2JS {
  let pattern = patterns.get(rule)
  if (!pattern) {
    pattern = platform.re2().compile(rule.pattern ?? '')
    patterns.set(rule, pattern)
  }
  return pattern
}

/** `Person.age`, as messages name a property. */
export function describeProperty(label: string, key: string): string {
  return quote(`${label}.${key}`)
}
