import { compareText } from '../../core/bytes.ts'
import { typeOf } from '../../core/values.ts'
import type { Rows } from '../../formats/results/formats.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Table } from '../../materialize/table.ts'

const SAMPLED_ENTITIES = 10_000

/** What a person needs to write a query: what the data holds, and what the schema declares. */
export function outlineOf(graph: Graph): Rows {
  const { constraints, indexes, types } = graph.ontology.value
  const labels = [graph.nodes, graph.edges].flatMap((table) => {
    const used = table.labels.all.filter(({ count }) => count > 0).map(({ name }) => name)
    return [...new Set([...used, ...types[table.kind].keys()])].sort(compareText).map((name) => ({
      kind: table.kind,
      name,
      count: table.labels.find(name)?.count ?? 0,
      detail: detailOf(graph, table, name),
    }))
  })
  const rules = [...constraints, ...indexes].map((element) => {
    const [how, on] =
      element.kind === 'index' ? [element.method, element.labels.join('|')] : [element.rule, element.label]
    return {
      kind: element.kind,
      name: element.name,
      count: null,
      detail: `${how} on ${on}(${element.keys.join(', ')})`,
    }
  })
  return { columns: ['kind', 'name', 'count', 'detail'], rows: [...labels, ...rules] }
}

function detailOf({ nodes, edges, ontology }: Graph, table: Table, name: string): string {
  const declared = ontology.value.types[table.kind].get(name)?.properties.values() ?? []
  const types = new Map<string, Set<string>>(Array.from(declared, ({ key, type }) => [key, new Set([type])]))
  const declaredKeys = new Set(types.keys())
  const routes = new Set<string>()
  const labelsAt = (node: number) =>
    `(${nodes
      .labelsOf(node)
      .names.map((label) => `:${label}`)
      .join('')})`
  const label = table.labels.find(name)
  for (const slot of label ? table.withLabel(label).toArray().subarray(0, SAMPLED_ENTITIES) : []) {
    if (table === edges) routes.add(`${labelsAt(edges.from.values[slot])}->${labelsAt(edges.to.values[slot])}`)
    for (const [key, value] of table.propertiesOf(slot))
      if (!declaredKeys.has(key)) types.set(key, (types.get(key) ?? new Set<string>()).add(typeOf(value)))
  }
  const properties = Array.from(types, ([key, found]) => `${key}: ${[...found].join(' or ')}`).sort(compareText)
  return [...routes, ...properties].join(', ')
}
