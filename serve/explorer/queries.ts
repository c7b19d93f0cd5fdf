import { cypherName, cypherString } from '../../formats/text.ts'
import type { Survey } from './api/survey.ts'

// The queries that the page writes for the user to read, run and change.

export interface Suggestion {
  readonly title: string
  readonly text: string
}

const SMALL_GRAPH = { nodes: 300, edges: 600 }

const WHOLE_GRAPH = `// The whole graph
MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN n, r`

const HUBS = `// The best-connected nodes, each with some of its neighbours
MATCH (hub) WITH hub LIMIT 100000 WITH hub ORDER BY COUNT { (hub)--() } DESC LIMIT 14
CALL (hub) { OPTIONAL MATCH (hub)-[r]-(n) RETURN r, n LIMIT 12 } RETURN hub, r, n`

const LATEST = `// What the latest commits touched
CALL weft.log({limit: 10}) YIELD message, nodes, edges
RETURN message, nodes[..10] AS nodes, edges[..10] AS edges`

export const FIRST_WRITE = `CREATE (ada:Person {name: 'Ada'})-[:WROTE]->(notes:Paper {title: 'Notes', year: 1843}),
  (notes)-[:DESCRIBES]->(engine:Machine {name: 'Analytical Engine'}),
  (charles:Person {name: 'Charles'})-[:DESIGNED]->(engine), (ada)-[:KNOWS]->(charles)`

export function overview({ nodes, edges }: { nodes: number; edges: number }): string {
  return nodes <= SMALL_GRAPH.nodes && edges <= SMALL_GRAPH.edges ? WHOLE_GRAPH : HUBS
}

export const nodesLabelled = (label: string) => `MATCH (n:${cypherName(label)}) RETURN n LIMIT 50`

export const edgesTyped = (type: string) => `MATCH path = ()-[:${cypherName(type)}]->() RETURN path LIMIT 100`

export function entityWithId(kind: 'node' | 'edge', id: string): string {
  return kind === 'node'
    ? `MATCH (n) WHERE elementId(n) = ${cypherString(id)}\nOPTIONAL MATCH (n)-[r]-(m) RETURN n, r, m LIMIT 50`
    : `MATCH (a)-[r]->(b) WHERE elementId(r) = ${cypherString(id)} RETURN a, r, b`
}

export function suggestions(size: { nodes: number; edges: number }, survey: Survey | undefined): Suggestion[] {
  return [
    { title: 'Overview', text: overview(size) },
    { title: 'Latest changes', text: LATEST },
    ...(survey?.labels ?? []).slice(0, 6).map(({ name }) => ({ title: `(:${name})`, text: nodesLabelled(name) })),
    ...(survey?.types ?? []).slice(0, 4).map(({ name }) => ({ title: `[:${name}]`, text: edgesTyped(name) })),
  ]
}
