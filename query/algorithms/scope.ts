import { quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { NONE } from '../../core/key-table.ts'
import { describeValue, isNumeric } from '../../core/values.ts'
import { type Adjacency, ANY_TYPE } from '../../materialize/adjacency.ts'
import type { Column } from '../../materialize/column.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Label } from '../../materialize/labels.ts'
import type { Slot, SlotSet } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import type { AlgorithmOptions, Direction } from './options.ts'

export const OPPOSITE = { out: 'in', in: 'out', both: 'both' } as const

/** The part of a graph that the options select. */
export class Scope {
  readonly weighted: boolean
  readonly #types: readonly number[]
  readonly #labelled: readonly SlotSet[] | undefined
  readonly #weights: Column | undefined

  constructor(
    readonly graph: Graph,
    private readonly options: AlgorithmOptions,
    /** Nodes that are in it whatever their labels. */
    private readonly named: readonly Slot[] = [],
  ) {
    const { nodes, edges } = graph
    const { label, type, weight } = options
    this.#types = type === undefined ? [ANY_TYPE] : labelsNamed(edges, type).map(({ id }) => id)
    this.#labelled = label === undefined ? undefined : labelsNamed(nodes, label).map((one) => nodes.withLabel(one))
    this.weighted = weight !== undefined
    this.#weights = weight === undefined ? undefined : edges.properties.get(weight)?.shown
  }

  /** Orders nodes by id. Slots differ between replicas, so no result may depend on their order. */
  readonly byId = (a: Slot, b: Slot): number => this.graph.nodes.ids.compare(a, b)

  nodes(): Int32Array {
    const labelled = this.#labelled
    if (labelled?.length === 1) return labelled[0].toArray()
    const all = this.graph.nodes.visible().toArray()
    return labelled ? all.filter((node) => this.#includes(node)) : all
  }

  /** Visits each edge that leads from the node to another in scope, and returns how many it looked at. */
  forEachEdge(node: Slot, direction: Direction, visit: (edge: Slot, neighbor: Slot) => void): number {
    const { outgoing, incoming } = this.graph.edges
    const ahead = direction === 'in' ? 0 : this.#scan(outgoing, node, visit)
    return ahead + (direction === 'out' ? 0 : this.#scan(incoming, node, visit))
  }

  /** 1 if no weight was asked for. */
  weightOf(edge: Slot): number {
    if (!this.weighted) return 1
    const value = this.#weights?.get(edge) ?? this.options.defaultWeight ?? null
    const weight = isNumeric(value) ? Number(value) : Number.NaN
    if (weight >= 0 && weight < Infinity) return weight
    const subject = `The edge ${quote(this.graph.edges.idOf(edge))}`
    const key = quote(this.options.weight ?? '')
    const problem =
      value === null
        ? `has no ${key} to use as its weight. Give the option defaultWeight, or leave such edges out by type.`
        : `has ${describeValue(value)} as its ${key}, but a weight must be a finite number, 0 or more.`
    throw new WeftError('INVALID_VALUE', `${subject} ${problem}`)
  }

  #scan(adjacency: Adjacency, node: Slot, visit: (edge: Slot, neighbor: Slot) => void): number {
    let count = 0
    for (const type of this.#types) {
      const start = adjacency.seek(node, type)
      const { end, edges, targets } = adjacency
      for (let i = start; i < end; i++) if (this.#includes(targets[i])) visit(edges[i], targets[i])
      count += end - start
    }
    return count
  }

  #includes(node: Slot): boolean {
    if (!this.#labelled) return true
    for (const slots of this.#labelled) if (slots.has(node)) return true
    return this.named.includes(node)
  }
}

function labelsNamed(table: Table, names: string | readonly string[]): Label[] {
  const labels: Label[] = []
  for (const name of typeof names === 'string' ? [names] : names) {
    const label = table.labels.find(name)
    if (label && !labels.includes(label)) labels.push(label)
  }
  return labels
}

/** Throws NOT_FOUND unless the node is visible. */
export function nodeWithId(graph: Graph, id: string): Slot {
  const slot = graph.nodes.find(id)
  if (slot === NONE) throw new WeftError('NOT_FOUND', `There is no node with the id ${quote(id)}.`)
  return slot
}
