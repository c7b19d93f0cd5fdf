import { describeArgument, didYouMean, isPlainObject, quote } from './arguments.ts'
import { toValue } from './convert.ts'
import type { EntityKind } from './entities.ts'
import type { Ontology } from './ontology.ts'
import type { SettingOp } from './ops.ts'
import { describeProperty, itemTypeOf, widen } from './property-rule.ts'
import { parseScalar } from './scalars.ts'
import { elementFromValue, elementToValue, invalidSchema, RULE_KEYS } from './schema-codec.ts'
import {
  type ConstraintElement,
  derivedName,
  type PropertyType,
  pathOf,
  type SchemaElement,
} from './schema-elements.ts'
import { isList, SCALAR_TYPES, sameValue, type Value } from './values.ts'

type Fields = Record<string, unknown>

const TYPE_KEYS = ['properties', 'additional', 'unique', 'key', 'description']
const ENTITY_KEYS = { node: [...TYPE_KEYS, 'extends'], edge: [...TYPE_KEYS, 'from', 'to'] }

/** The ops that bring `current` in line with a `SchemaDefinition`. None, if it already is. Throws INVALID_SCHEMA. */
export function opsToDefine(definition: unknown, current: Ontology): SettingOp[] {
  const schema = fieldsOf(definition, 'the schema', ['mode', 'nodes', 'edges', 'constraints', 'indexes'])
  const wanted: SchemaElement[] = []
  const implied: ConstraintElement[] = []
  const unwanted: SchemaElement[] = []
  if (schema.mode !== undefined && schema.mode !== current.mode)
    wanted.push(element({ kind: 'mode', mode: schema.mode }))
  for (const entity of ['node', 'edge'] as const) {
    for (const [label, type] of entriesOf(schema[`${entity}s`], `${entity}s`)) {
      const fields = fieldsOf(type, `the ${entity} type ${quote(label)}`, ENTITY_KEYS[entity])
      wanted.push(header(entity, label, fields, current))
      implied.push(...typeConstraints(entity, label, fields))
      for (const [key, rule] of entriesOf(fields.properties, `the properties of ${quote(label)}`)) {
        const subject = `the rule for ${describeProperty(label, key)}`
        const { unique, ...rest } = fieldsOf(rule, subject, ['type', 'items', 'unique', ...RULE_KEYS])
        if (unique !== undefined && typeof unique !== 'boolean')
          throw invalidSchema(`in ${subject}, unique must be true or false.`)
        wanted.push(property(entity, label, key, rest))
        const own = constraint('unique', entity, label, [key])
        if (unique) implied.push(own)
        // Silence drops only what `unique: true` made, and leaves a constraint from Cypher alone.
        else unwanted.push(...(unique === false ? twinsOf(own, current) : [own]))
      }
    }
  }
  for (const [name, fields] of entriesOf(schema.constraints, 'constraints')) {
    const known = fieldsOf(fields, `the constraint ${quote(name)}`, ['entity', 'label', 'keys', 'rule', 'types'])
    const types = Array.isArray(known.types) ? known.types.map((type) => typeNamed(type)) : known.types
    wanted.push(element({ ...known, kind: 'constraint', name, types }))
  }
  for (const [name, fields] of entriesOf(schema.indexes, 'indexes')) {
    wanted.push(
      element({
        ...fieldsOf(fields, `the index ${quote(name)}`, ['entity', 'labels', 'keys', 'method', 'options']),
        kind: 'index',
        name,
      }),
    )
  }
  for (const next of implied) {
    const twins = twinsOf(next, current)
    // In front, so that what the definition says under a name has the last word.
    wanted.unshift(...twins)
    if (twins.length === 0) wanted.push(next)
  }
  checkInheritance(wanted, current)

  const stored = new Map(current.elements.map((known) => [registerOf(known), known]))
  const defined = new Map(wanted.map((next) => [registerOf(next), next]))
  const drops = unwanted.filter((old) => stored.has(registerOf(old)) && !defined.has(registerOf(old)))
  const changes = [...defined].filter(([register, next]) => !isSame(next, stored.get(register)))
  return [
    ...drops.map((old): SettingOp => ({ kind: 'dropSchema', path: pathOf(old) })),
    ...changes.map(([, next]): SettingOp => ({ kind: 'defineSchema', element: next })),
  ]
}

/** The constraints in force that ask the same as this one, under any name. */
function twinsOf(of: ConstraintElement, { constraints }: Ontology): ConstraintElement[] {
  return constraints.filter((other) => isSame({ ...of, name: other.name }, other))
}

function registerOf(of: SchemaElement): string {
  return JSON.stringify(pathOf(of))
}

function isSame(a: SchemaElement, b: SchemaElement | undefined): boolean {
  return b !== undefined && sameValue(elementToValue(a), elementToValue(b))
}

function fieldsOf(value: unknown, subject: string, known: readonly string[]): Fields {
  for (const [key] of entriesOf(value ?? null, subject)) {
    if (known.includes(key)) continue
    throw invalidSchema(`${subject} has no ${quote(key)}.${didYouMean(key, known) || ` It takes ${known.join(', ')}.`}`)
  }
  return value as Fields
}

function entriesOf(value: unknown, subject: string): [string, unknown][] {
  if (value === undefined) return []
  if (!isPlainObject(value)) throw invalidSchema(`${subject} must be an object, but is ${describeArgument(value)}.`)
  return Object.entries(value)
}

/** Null and undefined both leave a field out. */
function element(fields: Fields): SchemaElement {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined && value !== null)
  return elementFromValue(new Map(entries.map(([key, value]) => [key, toValue(value, 'auto')])))
}

/** What the definition doesn't mention stays as it is. */
function header(entity: EntityKind, label: string, fields: Fields, current: Ontology): SchemaElement {
  const merged: Fields = { kind: 'type', entity, label, additional: true, ...current.types[entity].get(label)?.header }
  for (const key of ['additional', 'extends', 'from', 'to', 'description'])
    if (fields[key] !== undefined) merged[key] = fields[key]
  return element(merged)
}

function typeConstraints(entity: EntityKind, label: string, { unique = [], key }: Fields): ConstraintElement[] {
  if (!Array.isArray(unique) || !unique.every(Array.isArray)) {
    throw invalidSchema(
      `in the ${entity} type ${quote(label)}, unique must be a list of lists of keys, such as [['a', 'b']].`,
    )
  }
  const constraints = unique.map((keys) => constraint('unique', entity, label, keys))
  return key === undefined ? constraints : [...constraints, constraint('key', entity, label, key)]
}

function constraint(
  rule: ConstraintElement['rule'],
  entity: EntityKind,
  label: string,
  keys: unknown,
): ConstraintElement {
  const checked = element({ kind: 'constraint', name: label, entity, label, keys, rule }) as ConstraintElement
  return { ...checked, name: derivedName(rule, entity, [label], checked.keys) }
}

function typeNamed(type: unknown = 'any', items?: unknown): unknown {
  if (items !== undefined && type !== 'list') throw invalidSchema("items goes with the type 'list'.")
  if (type !== 'list') return type
  const itemType = typeNamed(items)
  if (typeof itemType !== 'string') throw invalidSchema(`items must name a type, but is ${describeArgument(items)}.`)
  return `list<${itemType}>`
}

function property(
  entity: EntityKind,
  label: string,
  key: string,
  { type: name, items, required, ...rule }: Fields,
): SchemaElement {
  const named = { kind: 'property', entity, label, key, type: typeNamed(name, items) }
  const { type } = element(named) as { type: PropertyType }
  let itemType = type
  while (itemTypeOf(itemType)) itemType = itemTypeOf(itemType) as PropertyType
  // JSON can tell neither a float from an integer, nor a date from a string.
  const typed = (value: Value): Value => {
    const scalarType = SCALAR_TYPES.find((candidate) => candidate === itemType)
    if (isList(value) && itemType !== 'any') return value.map(typed)
    return scalarType && typeof value === 'string' ? parseScalar(scalarType, value) : widen(value, itemType)
  }
  const fields = new Map(Object.entries({ ...named, ...rule, required: required === false ? undefined : required }))
  const values = new Map<string, Value>()
  for (const [field, input] of fields) {
    if (input === undefined || input === null) continue
    if (input instanceof RegExp)
      throw invalidSchema(`in the rule for ${describeProperty(label, key)}, give ${field} as a string, not a RegExp.`)
    const value = toValue(input, 'auto')
    values.set(field, /^(default|enum|min|max|exclusiveM..)$/.test(field) ? typed(value) : value)
  }
  return elementFromValue(values)
}

/** After a merge these are ignored. Made locally, they are slips. */
function checkInheritance(wanted: readonly SchemaElement[], current: Ontology): void {
  const parents = new Map(Array.from(current.types.node, ([label, type]) => [label, type.header.extends]))
  const headers = wanted.filter((next) => next.kind === 'type').filter(({ entity }) => entity === 'node')
  for (const next of headers) parents.set(next.label, next.extends)
  for (const { label, extends: parent } of headers) {
    if (parent === undefined || parent === current.types.node.get(label)?.header.extends) continue
    if (!parents.has(parent)) {
      throw invalidSchema(
        `${quote(label)} extends ${quote(parent)}, which is not declared.${didYouMean(parent, parents.keys())}`,
      )
    }
    let ancestor: string | undefined = parent
    for (let steps = 0; ancestor !== undefined && steps < parents.size; steps++, ancestor = parents.get(ancestor)) {
      if (ancestor === label) throw invalidSchema(`${quote(label)} would extend itself, through ${quote(parent)}.`)
    }
  }
}
