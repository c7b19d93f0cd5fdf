import { didYouMean, quote } from './arguments.ts'
import { compareText } from './bytes.ts'
import type { EntityKind } from './entities.ts'
import type { DeclaredType, Ontology, UniqueRule } from './ontology.ts'
import { breachesOf, describeProperty, hasType, widen } from './property-rule.ts'
import type { ConstraintElement, PropertyElement, PropertyType } from './schema-elements.ts'
import { describeValue, type Value } from './values.ts'

/** A rule that is broken: its short name, and the problem as a sentence. */
export interface Broken {
  readonly rule: string
  readonly problem: string
}

const NOTHING: readonly Broken[] = []

/** All that the schema asks of an entity with one set of labels. */
export class Rules {
  /** With inherited ones, sorted. */
  readonly labels: readonly string[]
  /** Labels that no type declares. */
  readonly undeclared: readonly string[]
  /** Each required key, with the label that requires it. */
  readonly required = new Map<string, string>()
  readonly defaults = new Map<string, Value>()
  readonly uniques: readonly UniqueRule[]
  readonly #properties = new Map<string, PropertyElement[]>()
  readonly #typeConstraints = new Map<string, ConstraintElement[]>()
  /** A type that forbids further properties. A subtype's word counts, and not its ancestors'. */
  readonly #strictType: DeclaredType | undefined

  constructor(ontology: Ontology, entity: EntityKind, written: readonly string[]) {
    const types = ontology.types[entity]
    const lineages = written.map((label) => ontology.lineage(entity, label))
    const inherited = new Set(lineages.flatMap((lineage) => lineage.slice(1)))
    // Subtypes come before their ancestors, so that the nearest default wins.
    const leaves = lineages.filter(([label]) => !inherited.has(label))
    const labels = new Set(leaves.flat())
    this.labels = [...labels].sort(compareText)
    this.undeclared = written.filter((label) => !types.has(label))
    this.uniques = ontology.uniques.filter((rule) => rule.entity === entity && labels.has(rule.label))
    this.#strictType = leaves.map(([label]) => types.get(label)).find((type) => type && !type.header.additional)

    for (const label of labels) {
      for (const [key, rule] of types.get(label)?.properties ?? []) {
        append(this.#properties, key, rule)
        if (rule.required) this.required.set(key, label)
        if (rule.default !== undefined && !this.defaults.has(key)) this.defaults.set(key, rule.default)
      }
    }
    for (const constraint of ontology.constraints) {
      if (constraint.entity !== entity || !labels.has(constraint.label) || constraint.rule === 'unique') continue
      for (const key of constraint.keys) {
        if (constraint.rule === 'type') append(this.#typeConstraints, key, constraint)
        else this.required.set(key, constraint.label)
      }
    }
  }

  /** The rules that this value would break under this key. Clearing a property breaks none. */
  brokenBy(key: string, value: Value): readonly Broken[] {
    if (value === null) return NOTHING
    const rules = this.#properties.get(key)
    const constraints = this.#typeConstraints.get(key)
    if (!rules && !constraints && !this.#strictType) return NOTHING
    const broken: Broken[] = []
    const add = (rule: string, label: string, demand: string) =>
      broken.push({ rule, problem: `${describeProperty(label, key)} must ${demand}, but is ${describeValue(value)}.` })
    for (const rule of rules ?? [])
      for (const breach of breachesOf(value, rule)) add(breach.rule, rule.label, breach.demand)
    for (const { label, types = [] } of constraints ?? []) {
      if (!types.some((type) => hasType(value, type))) add('type', label, `have the type ${types.join(' or ')}`)
    }
    if (!rules && this.#strictType) {
      const problem = `${quote(this.#strictType.header.label)} takes no additional property such as ${quote(key)}.`
      broken.push({ rule: 'additional', problem: problem + didYouMean(key, this.#properties.keys()) })
    }
    return broken
  }

  /** The first type that is declared for the key. */
  typeOf(key: string): PropertyType | undefined {
    const declared = this.#properties.get(key)?.find(({ type }) => type !== 'any')
    return declared?.type ?? this.#typeConstraints.get(key)?.[0].types?.[0]
  }

  /** The value as a writer stores it: an integer becomes a float where one is declared. */
  conform(key: string, value: Value): Value {
    let conformed = value
    for (const { type } of this.#properties.get(key) ?? []) conformed = widen(conformed, type)
    for (const { types = [] } of this.#typeConstraints.get(key) ?? []) {
      if (!types.some((type) => hasType(conformed, type))) conformed = types.reduce(widen, conformed)
    }
    return conformed
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  lists.set(key, [...(lists.get(key) ?? []), item])
}
