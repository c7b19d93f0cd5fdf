import { didYouMean, quote } from './arguments.ts'
import { messageOf, WeftError } from './errors.ts'
import { LIMITS } from './limits.ts'
import { breachesOf, compareToBound, describeProperty, hasType, itemTypeOf, patternOf } from './property-rule.ts'
import type { PropertyElement, PropertyType, SchemaElement, SchemaPath } from './schema-elements.ts'
import { BASE_TYPES, CONSTRAINT_RULES, INDEX_METHODS, SCHEMA_MODES } from './schema-elements.ts'
import { checkName, checkValue, describeValue, isList, isMap, type Value, type ValueMap } from './values.ts'

// An element is stored as a map value. One table of its fields checks local definitions and peers' commits alike.

/** Returns what the value should have been, if it is wrong. */
type Field = (value: Value) => string | undefined

const oneOf =
  (choices: readonly string[]): Field =>
  (value) => {
    if (choices.includes(value as string)) return undefined
    return `one of ${choices.join(', ')}.${typeof value === 'string' ? didYouMean(value, choices) : ''}`
  }

const listOf =
  (item: Field): Field =>
  (value) => {
    if (!isList(value) || value.length === 0) return 'a list of one or more.'
    return value.map(item).find(Boolean) ?? (new Set(value).size < value.length ? 'a list without repeats.' : undefined)
  }

const name: Field = (value) => {
  if (typeof value !== 'string' || value === '') return 'a name.'
  checkName(value, 'A name in the schema')
  return undefined
}

const propertyType: Field = (value) => {
  let type = value
  for (let depth = 0; depth < LIMITS.valueNesting && typeof type === 'string' && type.endsWith('>'); depth++) {
    type = itemTypeOf(type as PropertyType) ?? null
  }
  return oneOf([...BASE_TYPES, 'list'])(type === 'list' ? null : type)
}

const text: Field = (value) => (typeof value === 'string' ? undefined : 'a string.')
const flag: Field = (value) => (typeof value === 'boolean' ? undefined : 'true or false.')
const count: Field = (value) => (Number.isSafeInteger(value) && Number(value) >= 0 ? undefined : 'a count.')
const anything: Field = (value) => (value === null ? 'a value other than null.' : undefined)
const bound: Field = (value) => (compareToBound(value, value) === 0 ? undefined : 'a number, a date or a time.')
const map: Field = (value) => (isMap(value) ? undefined : 'a map.')
const entity = oneOf(['node', 'edge'])

const RULE_FIELDS = {
  required: flag,
  default: anything,
  enum: listOf(anything),
  min: bound,
  max: bound,
  exclusiveMin: bound,
  exclusiveMax: bound,
  minLength: count,
  maxLength: count,
  pattern: text,
  description: text,
}

/** The optional parts of a property's rule. */
export const RULE_KEYS = Object.keys(RULE_FIELDS) as (keyof typeof RULE_FIELDS)[]

const FIELDS: Record<SchemaElement['kind'], Record<'required' | 'optional', Record<string, Field>>> = {
  mode: { required: { mode: oneOf(SCHEMA_MODES) }, optional: {} },
  type: {
    required: { entity, label: name, additional: flag },
    optional: { extends: name, from: listOf(name), to: listOf(name), description: text },
  },
  property: { required: { entity, label: name, key: name, type: propertyType }, optional: RULE_FIELDS },
  constraint: {
    required: { name, entity, label: name, keys: listOf(name), rule: oneOf(CONSTRAINT_RULES) },
    optional: { types: listOf(propertyType) },
  },
  index: {
    required: { name, entity, labels: listOf(name), keys: listOf(name), method: oneOf(INDEX_METHODS) },
    optional: { options: map },
  },
}

export function invalidSchema(problem: string): WeftError {
  return new WeftError('INVALID_SCHEMA', `The schema is not valid: ${problem}`)
}

export function elementToValue(element: SchemaElement): ValueMap {
  return new Map(Object.entries(element).filter(([, value]) => value !== undefined))
}

/** Throws INVALID_SCHEMA for anything but a well-formed element. */
export function elementFromValue(value: Value): SchemaElement {
  const kind = isMap(value) ? value.get('kind') : undefined
  if (!isMap(value) || typeof kind !== 'string' || !Object.hasOwn(FIELDS, kind))
    throw invalidSchema('an element has no known kind.')
  const { required, optional } = FIELDS[kind as SchemaElement['kind']]
  const fields = new Map(Object.entries({ kind: text, ...required, ...optional }))
  const element = Object.fromEntries(value) as unknown as SchemaElement
  for (const key of new Set([...Object.keys(required), ...value.keys()])) {
    const item = value.get(key) ?? null
    checkValue(item)
    const field = fields.get(key)
    if (!field) throw invalidSchema(`${describeElement(element)} has no ${quote(key)}.`)
    const expected = field(item)
    if (expected)
      throw invalidSchema(`in ${describeElement(element)}, ${key} is ${describeValue(item)} but must be ${expected}`)
  }
  const problem = inconsistencyOf(element)
  if (problem) throw invalidSchema(`in ${describeElement(element)}, ${problem}.`)
  return element
}

export function describeElement(element: SchemaElement): string {
  switch (element.kind) {
    case 'mode':
      return 'the mode'
    case 'type':
      return `the ${element.entity === 'edge' ? 'edge' : 'node'} type ${quote(String(element.label))}`
    case 'property':
      return `the rule for ${describeProperty(element.label, element.key)}`
    case 'constraint':
    case 'index':
      return `the ${element.kind} ${quote(String(element.name))}`
  }
}

function inconsistencyOf(element: SchemaElement): string | undefined {
  if (element.kind === 'property') return ruleInconsistency(element)
  if (element.kind === 'type' && element.entity === 'node' && (element.from || element.to))
    return 'from and to are for edge types'
  if (element.kind === 'type' && element.entity === 'edge' && element.extends) return 'extends is for node types'
  if (element.kind === 'constraint' && (element.rule === 'type') !== (element.types !== undefined)) {
    return 'types go with the rule type, and only with it'
  }
  return undefined
}

function ruleInconsistency(rule: PropertyElement): string | undefined {
  let itemType = rule.type
  while (itemTypeOf(itemType)) itemType = itemTypeOf(itemType) as PropertyType
  const numeric = itemType === 'integer' || itemType === 'float'
  for (const key of ['min', 'max', 'exclusiveMin', 'exclusiveMax'] as const) {
    const limit = rule[key]
    if (limit === undefined || hasType(limit, itemType) || (numeric && compareToBound(limit, 0) > -2)) continue
    return `${key} can't be ${describeValue(limit)} for the type ${rule.type}`
  }
  if (compareToBound(rule.min ?? rule.exclusiveMin ?? null, rule.max ?? rule.exclusiveMax ?? null) > 0)
    return 'min is above max'
  if ((rule.minLength ?? 0) > (rule.maxLength ?? Number.POSITIVE_INFINITY)) return 'minLength is above maxLength'
  const hasLength = itemType !== rule.type || ['any', 'string', 'bytes', 'map'].includes(rule.type)
  if (!hasLength && (rule.minLength ?? rule.maxLength) !== undefined) return `the type ${rule.type} has no length`
  if (rule.enum?.some((choice) => !hasType(choice, itemType)))
    return `each choice in enum must have the type ${itemType}`
  if (rule.pattern !== undefined) {
    if (itemType !== 'string' && itemType !== 'any') return 'pattern is for strings'
    try {
      patternOf(rule)
    } catch (error) {
      return `the pattern doesn't compile (${messageOf(error)}). Patterns are RE2: no look-around or back-references`
    }
  }
  const [breach] = rule.default === undefined ? [] : breachesOf(rule.default, rule)
  return breach && `the default must ${breach.demand}`
}

const PATH_FIELDS: Record<SchemaElement['kind'], readonly Field[]> = {
  mode: [],
  type: [entity, name],
  property: [entity, name, name],
  constraint: [name],
  index: [name],
}

export function pathFromValue(value: Value): SchemaPath {
  const [kind, ...rest] = isList(value) ? value : []
  const fields =
    typeof kind === 'string' && Object.hasOwn(PATH_FIELDS, kind) && PATH_FIELDS[kind as SchemaElement['kind']]
  if (fields && fields.length === rest.length && !fields.some((field, i) => field(rest[i]))) return value as SchemaPath
  throw invalidSchema(`${describeValue(value)} names no element.`)
}
