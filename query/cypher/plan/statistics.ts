import type { EntityKind } from '../../../core/entities.ts'
import type { Ontology } from '../../../core/ontology.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Label } from '../../../materialize/labels.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'
import { groupKey } from '../../values/keys.ts'

const SAMPLE_SIZE = 64
/** A label that fewer than 1 in this many slots have is sampled from its list, and not by probing the table. */
const RARE = 16

interface Counted {
  readonly count: number
}

/** Whether a count has moved far enough for another plan to be better. */
function hasDrifted(then: number, now: number): boolean {
  return Math.max(then, now) > 2 * Math.min(then, now) + 8
}

/** Samples outlive plans, so that a new query text doesn't pay for them again. */
const samples = new WeakMap<Counted, { count: number; slots: Slot[]; figures: Map<string, number> }>()

/** What one plan knows of a graph: exact counts, and samples for the rest. It can tell when that is out of date. */
export class Statistics {
  readonly ontology: Ontology
  readonly #seen = new Set<Counted>()
  readonly #counts: { readonly counted: Counted; readonly count: number }[] = []

  constructor(private readonly graph: Graph) {
    this.ontology = graph.ontology.value
  }

  get isStale(): boolean {
    for (const { counted, count } of this.#counts) if (hasDrifted(count, counted.count)) return true
    return this.ontology !== this.graph.ontology.value
  }

  count(kind: EntityKind, label: string | undefined): number {
    const table = this.graph.table(kind)
    const counted = label === undefined ? table : table.labels.intern(label)
    if (!this.#seen.has(counted)) this.#counts.push({ counted, count: counted.count })
    this.#seen.add(counted)
    return counted.count
  }

  /** The share of the edges of a type that have a node with this label at this end. */
  endShare(type: string | undefined, end: 'from' | 'to', label: string | undefined): number {
    if (label === undefined) return 1
    const { nodes, edges } = this.graph
    return this.#figure(edges, type, `${end} ${label}`, (slots) => {
      const hits = slots.filter((edge) => nodes.labelsOf(edges[end].values[edge]).names.includes(label))
      return (hits.length + 0.1) / (slots.length + 0.1)
    })
  }

  /** The share of a label's entities that have one given value for a key. */
  equalShare(kind: EntityKind, label: string | undefined, key: string): number {
    const table = this.graph.table(kind)
    const chance = this.#figure(table, label, `= ${key}`, (slots) => {
      const seen = new Map<unknown, number>()
      let equalPairs = 0
      for (const slot of slots) {
        const value = table.get(slot, key)
        if (value === null) continue
        const earlier = seen.get(groupKey(value)) ?? 0
        seen.set(groupKey(value), earlier + 1)
        equalPairs += earlier
      }
      return equalPairs === 0 ? 0 : (2 * equalPairs) / (slots.length * (slots.length - 1))
    })
    return Math.max(chance, 1 / Math.max(1, this.count(kind, label)))
  }

  #figure(table: Table, name: string | undefined, figure: string, compute: (slots: Slot[]) => number): number {
    const label = name === undefined ? undefined : table.labels.intern(name)
    const count = this.count(table.kind, name)
    let sample = samples.get(label ?? table)
    if (!sample || hasDrifted(sample.count, count)) {
      sample = { count, slots: sampleOf(table, label), figures: new Map() }
      samples.set(label ?? table, sample)
    }
    const value = sample.figures.get(figure) ?? compute(sample.slots.filter((slot) => table.isVisible(slot)))
    sample.figures.set(figure, value)
    return value
  }
}

/** Spread by the golden ratio: even, repeatable, and out of step with any period in the data. */
function sampleOf(table: Table, label: Label | undefined): Slot[] {
  const { count } = label ?? table
  const listed = count <= SAMPLE_SIZE || count * RARE < table.size
  const list = listed ? (label ? table.withLabel(label) : table.visible()).toArray() : undefined
  if (list && list.length <= SAMPLE_SIZE) return Array.from(list)
  const slots = new Set<Slot>()
  for (let i = 1; slots.size < SAMPLE_SIZE && i <= SAMPLE_SIZE * RARE; i++) {
    const position = Math.floor(((i * 0.618033988749895) % 1) * (list?.length ?? table.size))
    const slot = list ? list[position] : position
    if (label ? table.labelsOf(slot).labels.includes(label) : table.isVisible(slot)) slots.add(slot)
  }
  return [...slots]
}
