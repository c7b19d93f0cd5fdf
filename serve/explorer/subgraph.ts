import { entitiesIn, type GraphEdge, type GraphNode, type Value } from './values.ts'

/** Nodes and edges by id. An edge's ends may be missing. */
export interface Subgraph {
  readonly nodes: ReadonlyMap<string, GraphNode>
  readonly edges: ReadonlyMap<string, GraphEdge>
}

/** Every node and edge in the values, however deep. */
export function subgraphOf(values: Value): Subgraph {
  const nodes = new Map<string, GraphNode>()
  const edges = new Map<string, GraphEdge>()
  for (const entity of entitiesIn(values)) {
    if (entity.kind === 'node') nodes.set(entity.id, entity)
    else edges.set(entity.id, entity)
  }
  return { nodes, edges }
}

export function missingEnds({ nodes, edges }: Subgraph): string[] {
  return [...new Set([...edges.values()].flatMap(({ from, to }) => [from, to]))].filter((id) => !nodes.has(id))
}

/** How often each name occurs, the commonest first. */
export function tally(names: Iterable<string>): [name: string, count: number][] {
  const counts = new Map<string, number>()
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1)
  return [...counts].sort(([, a], [, b]) => b - a)
}
