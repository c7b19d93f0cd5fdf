import { compareText } from './bytes.ts'
import type { EntityKind } from './entities.ts'
import { Rules } from './rules.ts'
import type {
  ConstraintElement,
  IndexElement,
  PropertyElement,
  SchemaElement,
  SchemaMode,
  TypeElement,
} from './schema-elements.ts'

/** A declared node type or edge type. */
export interface DeclaredType {
  readonly header: TypeElement
  /** Its own, without inherited ones. */
  readonly properties: ReadonlyMap<string, PropertyElement>
  /** Undefined also when `extends` dangles or lies on a cycle. */
  readonly parent?: DeclaredType
}

/** No two entities with `label` may agree in all of `keys`. */
export interface UniqueRule {
  /** The same for equal rules, whatever their constraints are called. */
  readonly signature: string
  readonly entity: EntityKind
  readonly label: string
  /** Sorted. */
  readonly keys: readonly string[]
}

/** The schema in force: its elements, arranged for use. Immutable. */
export class Ontology {
  readonly mode: SchemaMode = 'open'
  readonly types: Readonly<Record<EntityKind, ReadonlyMap<string, DeclaredType>>>
  readonly constraints: readonly ConstraintElement[]
  readonly indexes: readonly IndexElement[]
  /** By label, then by keys: the order in which they are tried for deriving an id. */
  readonly uniques: readonly UniqueRule[]
  /** Whether any entity could break it. */
  readonly hasRules: boolean
  /** Whether an edge's validity can depend on the labels of its ends. */
  readonly limitsEnds: boolean
  readonly #rules = { node: new WeakMap<readonly string[], Rules>(), edge: new WeakMap<readonly string[], Rules>() }

  /** `elements` is sorted by path, so that every replica lists them alike. */
  constructor(readonly elements: readonly SchemaElement[]) {
    for (const element of elements) if (element.kind === 'mode') this.mode = element.mode
    this.types = { node: declaredTypes(elements, 'node'), edge: declaredTypes(elements, 'edge') }
    this.constraints = elements.filter((element) => element.kind === 'constraint')
    this.indexes = elements.filter((element) => element.kind === 'index')
    this.uniques = uniqueRules(this.constraints)
    this.hasRules = this.mode === 'closed' || this.types.node.size + this.types.edge.size + this.constraints.length > 0
    this.limitsEnds = [...this.types.edge.values()].some(({ header }) => header.from || header.to)
  }

  /** The label and its ancestors, nearest first. */
  lineage(entity: EntityKind, label: string): string[] {
    const labels = [label]
    for (let type = this.types[entity].get(label)?.parent; type; type = type.parent) labels.push(type.header.label)
    return labels
  }

  /** The types whose `extends` is ignored. */
  orphans(): TypeElement[] {
    return [...this.types.node.values()]
      .filter(({ header, parent }) => header.extends && !parent)
      .map(({ header }) => header)
  }

  /** What holds for an entity written with these labels. Cached by the array's identity, so pass an interned one. */
  rulesFor(entity: EntityKind, labels: readonly string[]): Rules {
    let rules = this.#rules[entity].get(labels)
    if (!rules) {
      rules = new Rules(this, entity, labels)
      this.#rules[entity].set(labels, rules)
    }
    return rules
  }
}

function declaredTypes(elements: readonly SchemaElement[], entity: EntityKind): Map<string, DeclaredType> {
  const types = new Map<
    string,
    { header: TypeElement; properties: Map<string, PropertyElement>; parent?: DeclaredType }
  >()
  for (const header of elements) {
    if (header.kind === 'type' && header.entity === entity) types.set(header.label, { header, properties: new Map() })
  }
  // A rule that outlives its type, by being added while the type was dropped, has no effect.
  for (const rule of elements) {
    if (rule.kind === 'property' && rule.entity === entity) types.get(rule.label)?.properties.set(rule.key, rule)
  }
  const declaredParent = (type?: DeclaredType) => types.get(type?.header.extends ?? '')
  for (const type of types.values()) {
    let ancestor = declaredParent(type)
    for (let steps = 0; ancestor && ancestor !== type && steps < types.size; steps++)
      ancestor = declaredParent(ancestor)
    if (ancestor !== type) type.parent = declaredParent(type)
  }
  return types
}

function uniqueRules(constraints: readonly ConstraintElement[]): UniqueRule[] {
  const rules = new Map<string, UniqueRule>()
  for (const { rule, entity, label, keys } of constraints) {
    if (rule !== 'unique' && rule !== 'key') continue
    const sorted = keys.toSorted(compareText)
    const signature = JSON.stringify([entity, label, sorted])
    rules.set(signature, { signature, entity, label, keys: sorted })
  }
  return [...rules.values()].sort((a, b) => compareNames([a.label, ...a.keys], [b.label, ...b.keys]))
}

/** Orders lists of names item by item, a prefix first. */
export function compareNames(a: readonly string[], b: readonly string[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return compareText(a[i], b[i])
  return a.length - b.length
}
