import type { EntityKind } from '../core/entities.ts'
import type { Ontology } from '../core/ontology.ts'
import type { Rules } from '../core/rules.ts'
import { ANY_TYPE } from './adjacency.ts'
import type { Graph } from './graph.ts'
import { INVISIBLE, type LabelSet } from './labels.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/**
 * Keeps what shows in step with the registers, op by op. It takes each entity to be as valid as it was,
 * and notes it for the judge, since the schema is applied only at the end of a commit.
 */
export class Visibility {
  readonly unjudged: Record<EntityKind, Set<Slot>> = { node: new Set(), edge: new Set() }
  /** Edges that were out of sight until an end came back. */
  readonly surfaced = new Set<Slot>()
  readonly #unlabelled: LabelSet
  readonly #withInherited = new WeakMap<Rules, LabelSet>()

  constructor(private readonly graph: Graph) {
    this.#unlabelled = graph.nodes.labels.setOf([])
  }

  /** The labels that were written, without inherited ones. For an edge, its type. */
  writtenLabels(table: Table, slot: Slot): LabelSet {
    const { nodes, edges } = this.graph
    if (table === edges) return edges.labels.single(edges.typeOf(slot))
    let set = this.#unlabelled
    for (const { name, shown } of nodes.shapeOf(slot).labels)
      if (shown.get(slot) === true) set = nodes.labels.with(set, name)
    return set
  }

  rulesOf(table: Table, slot: Slot): Rules {
    return this.graph.ontology.value.rulesFor(table.kind, this.writtenLabels(table, slot).names)
  }

  /** Whether the entity would show if no rule applied to it. */
  isPresent(table: Table, slot: Slot): boolean {
    const { nodes, edges } = this.graph
    if (!table.exists(slot)) return false
    return table === nodes || (nodes.isVisible(edges.from.values[slot]) && nodes.isVisible(edges.to.values[slot]))
  }

  /** After a write that can't change whether the entity shows, unless by a rule. */
  note(table: Table, slot: Slot): void {
    if (this.graph.ontology.value.hasRules) this.unjudged[table.kind].add(slot)
  }

  /** After any other write. */
  update(table: Table, slot: Slot): void {
    this.note(table, slot)
    this.refresh(table, slot)
  }

  refresh(table: Table, slot: Slot): void {
    const present = this.isPresent(table, slot)
    if (!present) table.hidden.set(slot, undefined)
    const visible = present && table.hidden.get(slot) === undefined
    if (table.kind === 'node') this.#showNode(slot, visible)
    else this.#showEdge(slot, visible)
  }

  /** Puts a new schema in force. The cost is that of the labels whose rules differ, and of what is hidden. */
  changeOntology(next: Ontology): void {
    const { graph } = this
    const previous = graph.ontology.value
    graph.ontology.set(next)
    for (const table of [graph.nodes, graph.edges]) {
      const unjudged = this.unjudged[table.kind]
      for (const slot of table.hidden.entries.keys()) unjudged.add(slot)
      const named = labelsNamedByChange(previous, next, table.kind)
      for (const label of table.labels.all) {
        if (label.count === 0 || !(named.has(label.name) || treatsDifferently(previous, next, table.kind, label.name)))
          continue
        for (const slot of table.withLabel(label).toArray()) {
          unjudged.add(slot)
          this.refresh(table, slot)
        }
      }
    }
  }

  /** The node's visible edges. A loop is listed once. */
  visibleEdgesOf(node: Slot): Slot[] {
    const { edges } = this.graph
    const slots: Slot[] = []
    if (edges.count === 0) return slots
    for (const adjacency of [edges.outgoing, edges.incoming]) {
      for (let i = adjacency.seek(node, ANY_TYPE); i < adjacency.end; i++) {
        if (adjacency === edges.outgoing || adjacency.targets[i] !== node) slots.push(adjacency.edges[i])
      }
    }
    return slots
  }

  /** The node's dormant and hidden edges. */
  unseenEdgesOf(node: Slot): Slot[] {
    return [...(this.graph.edges.unseen.byNode.get(node) ?? [])]
  }

  reset(): void {
    // Clearing allocates, even when there is nothing to clear.
    const { unjudged, surfaced } = this
    if (unjudged.node.size + unjudged.edge.size + surfaced.size === 0) return
    for (const set of [unjudged.node, unjudged.edge, surfaced]) set.clear()
  }

  #showNode(node: Slot, visible: boolean): void {
    const { nodes, edges, ontology } = this.graph
    const before = nodes.labelsOf(node).id
    const after = visible ? this.#shownLabels(node).id : INVISIBLE
    if (after === before) return
    nodes.show(node, after)
    if (before === INVISIBLE) {
      if (!edges.unseen.byNode.has(node)) return
      for (const edge of this.unseenEdgesOf(node)) {
        this.surfaced.add(edge)
        this.update(edges, edge)
      }
    } else if (after === INVISIBLE || ontology.value.limitsEnds) {
      for (const edge of this.visibleEdgesOf(node).concat(this.unseenEdgesOf(node))) this.update(edges, edge)
    }
  }

  #showEdge(edge: Slot, visible: boolean): void {
    const { edges } = this.graph
    edges.show(edge, visible ? this.writtenLabels(edges, edge).id : INVISIBLE)
    if (visible || !edges.exists(edge)) edges.unseen.set(edge, undefined)
    else if (!edges.unseen.get(edge)) edges.unseen.set(edge, edges.endsOf(edge))
  }

  #shownLabels(node: Slot): LabelSet {
    const { nodes, ontology } = this.graph
    if (ontology.value.types.node.size === 0) return this.writtenLabels(nodes, node)
    const rules = this.rulesOf(nodes, node)
    let set = this.#withInherited.get(rules)
    if (!set) {
      set = nodes.labels.setOf(rules.labels)
      this.#withInherited.set(rules, set)
    }
    return set
  }
}

/** The labels named by an element that only one of the two has. */
function labelsNamedByChange(previous: Ontology, next: Ontology, entity: EntityKind): Set<string> {
  const before = new Set(previous.elements)
  const after = new Set(next.elements)
  const changed = [...before, ...after].filter((element) => before.has(element) !== after.has(element))
  return new Set(changed.flatMap((element) => ('label' in element && element.entity === entity ? [element.label] : [])))
}

/** A change can reach a label without naming it: by closing the schema, or by declaring its missing parent. */
function treatsDifferently(previous: Ontology, next: Ontology, entity: EntityKind, label: string): boolean {
  const type = next.types[entity].get(label)
  if (!type) return next.mode === 'closed' && previous.mode !== 'closed'
  return type.parent?.header.label !== previous.types[entity].get(label)?.parent?.header.label
}
