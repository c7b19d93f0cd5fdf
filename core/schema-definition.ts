import { fromValue, type InputValue } from './convert.ts'
import type { EntityKind } from './entities.ts'
import type { Ontology } from './ontology.ts'
import {
  type BaseType,
  type ConstraintElement,
  derivedName,
  type IndexElement,
  type SchemaMode,
} from './schema-elements.ts'

/** A base type, `'list'` (with `items`), or `'list<T>'`. */
export type TypeName = BaseType | 'list' | `list<${string}>`

/** The rule for one property. On a list, `enum`, the bounds and `pattern` apply to each item. */
export interface PropertyDefinition {
  /** `'any'` if left out. */
  readonly type?: TypeName
  /** With the type `'list'`: the type of its items. */
  readonly items?: TypeName
  readonly required?: boolean
  /** `false` also drops a unique constraint on this property that was made under a name or by Cypher. */
  readonly unique?: boolean
  /** Filled in by the writer when an entity gets this type and has no such property. */
  readonly default?: InputValue
  readonly enum?: readonly InputValue[]
  readonly min?: InputValue
  readonly max?: InputValue
  readonly exclusiveMin?: InputValue
  readonly exclusiveMax?: InputValue
  readonly minLength?: number
  readonly maxLength?: number
  /** RE2 syntax. It must match the whole string. */
  readonly pattern?: string
  readonly description?: string
}

interface TypeDefinition {
  readonly properties?: { readonly [key: string]: PropertyDefinition }
  /** False forbids properties that the type doesn't declare. */
  readonly additional?: boolean
  /** Groups of keys that are unique together. */
  readonly unique?: readonly (readonly string[])[]
  /** Keys that are required, and unique together. */
  readonly key?: readonly string[]
  readonly description?: string | null
}

export interface NodeTypeDefinition extends TypeDefinition {
  readonly extends?: string | null
}

export interface EdgeTypeDefinition extends TypeDefinition {
  /** The start must have one of these labels. Null allows any. */
  readonly from?: readonly string[] | null
  readonly to?: readonly string[] | null
}

export interface ConstraintDefinition {
  readonly entity: EntityKind
  readonly label: string
  readonly keys: readonly string[]
  readonly rule: ConstraintElement['rule']
  /** With the rule `'type'`: the types that are allowed. */
  readonly types?: readonly TypeName[]
}

export interface IndexDefinition {
  readonly entity: EntityKind
  readonly labels: readonly string[]
  readonly keys: readonly string[]
  readonly method: IndexElement['method']
  readonly options?: { readonly [key: string]: InputValue }
}

/** What `db.defineSchema` takes and `db.schema()` returns. */
export interface SchemaDefinition {
  readonly mode?: SchemaMode
  readonly nodes?: { readonly [label: string]: NodeTypeDefinition }
  readonly edges?: { readonly [type: string]: EdgeTypeDefinition }
  /** By name. */
  readonly constraints?: { readonly [name: string]: ConstraintDefinition }
  readonly indexes?: { readonly [name: string]: IndexDefinition }
}

/** The schema in force, in the form that would define it. */
export function definitionOf(ontology: Ontology): Required<SchemaDefinition> {
  const shown = (fields: object) => fromValue(new Map(Object.entries(fields)), 'auto') as object
  // A constraint that `unique: true` made goes back to its property.
  const constraints = new Map(ontology.constraints.map(({ kind, name, ...rest }) => [name, shown(rest)]))
  const typesOf = (of: EntityKind) =>
    Array.from(
      ontology.types[of].values(),
      ({ header: { kind, entity, label, additional, ...header }, properties }) => {
        const rules = Array.from(properties.values(), ({ kind, entity, label, key, ...rule }) => {
          const unique = constraints.delete(derivedName('unique', entity, [label], [key]))
          return [key, shown(unique ? { ...rule, unique } : rule)]
        })
        return [
          label,
          { ...shown(additional ? header : { ...header, additional }), properties: Object.fromEntries(rules) },
        ]
      },
    )
  return {
    mode: ontology.mode,
    nodes: Object.fromEntries(typesOf('node')),
    edges: Object.fromEntries(typesOf('edge')),
    constraints: Object.fromEntries(constraints) as Record<string, ConstraintDefinition>,
    indexes: Object.fromEntries(
      ontology.indexes.map(({ kind, name, ...rest }) => [name, shown(rest) as IndexDefinition]),
    ),
  }
}
