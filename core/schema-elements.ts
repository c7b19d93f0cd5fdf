import { platform } from '#platform'
import { toHex } from './bytes.ts'
import { encode } from './cbor.ts'
import type { EntityKind } from './entities.ts'
import { SCALAR_TYPES, type Value, type ValueMap } from './values.ts'

export const SCHEMA_MODES = ['open', 'closed', 'warn'] as const
export type SchemaMode = (typeof SCHEMA_MODES)[number]

export const BASE_TYPES = ['any', 'string', 'integer', 'float', 'boolean', 'bytes', 'map', ...SCALAR_TYPES] as const
export type BaseType = (typeof BASE_TYPES)[number]

/** A base type, or `list<T>` for any property type T. */
export type PropertyType = BaseType | `list<${string}>`

/** What one property of a type must satisfy. On a list, `enum`, the bounds and `pattern` apply to each item. */
export interface PropertyRule {
  readonly type: PropertyType
  readonly required?: boolean
  readonly default?: Value
  readonly enum?: readonly Value[]
  readonly min?: Value
  readonly max?: Value
  readonly exclusiveMin?: Value
  readonly exclusiveMax?: Value
  readonly minLength?: number
  readonly maxLength?: number
  /** RE2 syntax. It must match the whole string. */
  readonly pattern?: string
  readonly description?: string
}

export interface ModeElement {
  readonly kind: 'mode'
  readonly mode: SchemaMode
}

/** The header of a node type or an edge type. */
export interface TypeElement {
  readonly kind: 'type'
  readonly entity: EntityKind
  readonly label: string
  /** Whether it takes properties that it doesn't declare. */
  readonly additional: boolean
  /** Node types only. */
  readonly extends?: string
  /** Edge types only: the end must have one of these labels. */
  readonly from?: readonly string[]
  readonly to?: readonly string[]
  readonly description?: string
}

export interface PropertyElement extends PropertyRule {
  readonly kind: 'property'
  readonly entity: EntityKind
  readonly label: string
  readonly key: string
}

/** A `key` constraint is `unique` and `required` at once. */
export const CONSTRAINT_RULES = ['unique', 'key', 'required', 'type'] as const

export interface ConstraintElement {
  readonly kind: 'constraint'
  readonly name: string
  readonly entity: EntityKind
  readonly label: string
  readonly keys: readonly string[]
  readonly rule: (typeof CONSTRAINT_RULES)[number]
  /** With the rule `type` only: the value must have one of these types. */
  readonly types?: readonly PropertyType[]
}

export const INDEX_METHODS = ['range', 'text', 'point', 'fulltext', 'vector'] as const

export interface IndexElement {
  readonly kind: 'index'
  readonly name: string
  readonly entity: EntityKind
  /** Several only for a full-text index. */
  readonly labels: readonly string[]
  readonly keys: readonly string[]
  readonly method: (typeof INDEX_METHODS)[number]
  readonly options?: ValueMap
}

/** The unit in which a schema merges: each element is a register of its own. */
export type SchemaElement = ModeElement | TypeElement | PropertyElement | ConstraintElement | IndexElement

/** Names an element's register: `['property', 'node', 'Person', 'age']`. */
export type SchemaPath = readonly string[]

export function pathOf(element: SchemaElement): SchemaPath {
  switch (element.kind) {
    case 'mode':
      return ['mode']
    case 'type':
      return ['type', element.entity, element.label]
    case 'property':
      return ['property', element.entity, element.label, element.key]
    case 'constraint':
    case 'index':
      return [element.kind, element.name]
  }
}

/** Names a constraint or index that was given no name, so that two replicas that make it make one. */
export function derivedName(
  ruleOrMethod: string,
  entity: EntityKind,
  labels: readonly string[],
  keys: readonly string[],
): string {
  const hash = toHex(platform.sha256(encode([ruleOrMethod, entity, labels, keys]))).slice(0, 8)
  const readable = [ruleOrMethod, ...labels, ...keys].join('_').replace(/[^A-Za-z0-9_]/g, '')
  return `${readable.slice(0, 60)}_${hash}`
}
