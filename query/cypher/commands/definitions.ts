import type { EntityKind } from '../../../core/entities.ts'
import type { Ontology } from '../../../core/ontology.ts'
import { itemTypeOf } from '../../../core/property-rule.ts'
import type { BaseType, ConstraintElement, IndexElement, PropertyType } from '../../../core/schema-elements.ts'
import { describeValue } from '../../../core/values.ts'
import { CYPHER_TYPES } from '../parse/schema-types.ts'

// Constraints and indexes, put back into Cypher's words.

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``
}

/** Every index, with those through which unique and key constraints are looked up. */
export function indexesOf({ indexes, constraints }: Ontology): { index: IndexElement; owner?: ConstraintElement }[] {
  const owned = constraints.filter(ownsIndex).map((owner) => {
    const { name, entity, label, keys } = owner
    return { index: { kind: 'index', name, entity, labels: [label], keys, method: 'range' } as const, owner }
  })
  return [...indexes.map((index) => ({ index })), ...owned]
}

export function ownsIndex({ rule }: ConstraintElement): boolean {
  return rule === 'unique' || rule === 'key'
}

export function entityWord(entity: EntityKind): string {
  return entity === 'node' ? 'NODE' : 'RELATIONSHIP'
}

export function propertyTypesText(types: readonly PropertyType[]): string {
  const text = (type: PropertyType): string => {
    const item = itemTypeOf(type)
    return item ? `LIST<${text(item)} NOT NULL>` : CYPHER_TYPES[type as BaseType]
  }
  return types.map(text).join(' | ')
}

function target(entity: EntityKind, labels: readonly string[], keys: readonly string[]) {
  const element = `${entity === 'node' ? 'n' : 'r'}:${labels.map(quoteName).join('|')}`
  const properties = keys.map((key) => `${element[0]}.${quoteName(key)}`).join(', ')
  return { pattern: entity === 'node' ? `(${element})` : `()-[${element}]-()`, properties }
}

export function constraintStatement({ name, entity, label, keys, rule, types = [] }: ConstraintElement): string {
  const { pattern, properties } = target(entity, [label], keys)
  const demands = {
    unique: 'UNIQUE',
    key: `${entityWord(entity)} KEY`,
    required: 'NOT NULL',
    type: `:: ${propertyTypesText(types)}`,
  }
  return `CREATE CONSTRAINT ${quoteName(name)} FOR ${pattern} REQUIRE (${properties}) IS ${demands[rule]}`
}

export function indexStatement({ name, entity, labels, keys, method, options }: IndexElement): string {
  const { pattern, properties } = target(entity, labels, keys)
  const on = method === 'fulltext' ? `EACH [${properties}]` : `(${properties})`
  const config = [...(options ?? [])].map(([key, value]) => `${quoteName(key)}: ${describeValue(value)}`).join(', ')
  const statement = `CREATE ${method.toUpperCase()} INDEX ${quoteName(name)} FOR ${pattern} ON ${on}`
  return config ? `${statement} OPTIONS {indexConfig: {${config}}}` : statement
}
