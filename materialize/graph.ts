import { fromValue, type Integers, type Properties, setOwn } from '../core/convert.ts'
import { Edge, type EntityKind, Node } from '../core/entities.ts'
import { Ontology } from '../core/ontology.ts'
import { EdgeTable } from './edge-table.ts'
import { Indexes } from './indexes/indexes.ts'
import { Journal, Journaled } from './journal.ts'
import type { Slot } from './slots.ts'
import { Table } from './table.ts'

/** The graph in memory, as queries read it. Only ops change it: see `Materializer` and `Writer`. */
export class Graph {
  readonly journal = new Journal()
  readonly nodes = new Table('node', this.journal)
  readonly edges = new EdgeTable(this.journal, this.nodes)
  /** Holds another object after each change to the schema. */
  readonly ontology = new Journaled(this.journal, new Ontology([]))
  readonly indexes: Indexes = new Indexes(this)

  table(kind: EntityKind): Table {
    return kind === 'node' ? this.nodes : this.edges
  }

  /** A visible node, as a program gets it. */
  toNode(slot: Slot, integers: Integers): Node {
    const { nodes } = this
    return new Node(nodes.idOf(slot), nodes.labelsOf(slot).names.slice(), propertiesOf(nodes, slot, integers))
  }

  toEdge(slot: Slot, integers: Integers): Edge {
    const { nodes, edges } = this
    const from = nodes.idOf(edges.from.values[slot])
    const to = nodes.idOf(edges.to.values[slot])
    return new Edge(edges.idOf(slot), edges.typeOf(slot).name, from, to, propertiesOf(edges, slot, integers))
  }
}

/** Gives the graph in the state that its holder may see. Call it again after any `await` or `yield`. */
export type GraphAccess = () => Graph

function propertiesOf(table: Table, slot: Slot, integers: Integers): Properties {
  const properties: Properties = {}
  for (const { name, shown } of table.shapeOf(slot).properties) {
    const value = shown.get(slot)
    if (value !== null) setOwn(properties, name, fromValue(value, integers))
  }
  return properties
}
