import { missingEnds, type Subgraph, subgraphOf } from '../subgraph.ts'
import type { Entity, GraphNode, Value } from '../values.ts'
import { get, type Reading } from './client.ts'
import { select } from './cypher.ts'

/** A node's edges: all of them, or those of one type in one direction. */
export interface Expansion {
  readonly id: string
  readonly type: string | null
  readonly outgoing: boolean | null
}

export const EXPANSION_EDGES = 100
const JOINING_EDGES = 4000
/** One row can hold a list of the whole graph. */
const MOST_DRAWN = 10_000

const EXPAND = `UNWIND $expansions AS wanted MATCH (n) WHERE elementId(n) = wanted.id
CALL (n, wanted) {
  MATCH (n)-[r]-(m) WHERE wanted.type IS NULL OR (type(r) = wanted.type AND (startNode(r) = n) = wanted.outgoing)
  RETURN r, m LIMIT ${EXPANSION_EDGES}
} RETURN n, r, m`
const NODES = 'UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id RETURN n'
const JOINING = `UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id
CALL (n) { MATCH (n)-[r]->(m) WHERE elementId(m) IN $ids RETURN r LIMIT $share + 1 } WITH n, collect(r) AS edges RETURN edges`

export async function readNodes(ids: readonly string[], reading: Reading): Promise<GraphNode[]> {
  return ids.length > 0 ? (await select<[GraphNode]>(NODES, { ids }, reading)).flat() : []
}

/** What to draw for a result: its own nodes and edges, the ends of those edges, and what the user has expanded. */
export async function completeGraph(result: Subgraph, expansions: readonly Expansion[], reading: Reading) {
  const own = subgraphOf([result.nodes, result.edges].map((entities) => [...entities.values()].slice(0, MOST_DRAWN)))
  // A result of nodes alone would be a heap of dots.
  const joins = own.edges.size === 0 && own.nodes.size > 0
  // Each node gets a share, or a few hubs would take all the edges and leave the rest looking unconnected.
  const share = Math.ceil(JOINING_EDGES / own.nodes.size)
  const [joining, found, expanded] = await Promise.all([
    joins ? select<[Entity[]]>(JOINING, { ids: [...own.nodes.keys()], share }, reading) : [],
    readNodes(missingEnds(own), reading),
    expansions.length > 0 ? select(EXPAND, { expansions }, reading) : [],
  ])
  const joined = joining.map(([edges]) => edges.slice(0, share))
  const subgraph = subgraphOf([[...own.nodes.values(), ...own.edges.values()], joined, found, expanded])
  let note: string | undefined
  if (joining.some(([edges]) => edges.length > share)) note = 'Only some of the edges between these nodes are drawn.'
  if (Math.max(result.nodes.size, result.edges.size) > MOST_DRAWN) note = 'Only the start of this result is drawn.'
  return { subgraph, note }
}

export interface Blame {
  readonly key: string
  readonly actor: string | null
  readonly commit: string
  readonly author: string
  readonly authorName: string | null
  readonly time: string
}

export interface Details {
  /** Undefined if this version of the graph doesn't have it. */
  readonly entity: Entity | undefined
  readonly blame: ReadonlyMap<string, Blame>
  readonly edges: readonly { type: string; outgoing: boolean; count: number }[]
}

const matchOf = (kind: Entity['kind']) => `MATCH ${kind === 'node' ? '(x)' : '()-[x]->()'} WHERE elementId(x) = $id`

async function readBlame({ kind, id }: Entity, reading: Reading): Promise<Blame[]> {
  if (id !== '.' && id !== '..')
    return (await get<{ blame: Blame[] }>(`${kind}s/${encodeURIComponent(id)}/blame`, reading)).blame
  // No URL can hold these two ids. The procedure tells the same, but for the actor.
  const rows = await select<[string, string, string, string | null, string]>(
    `${matchOf(kind)} CALL weft.blame(x) YIELD key, commit, author, authorName, time
    RETURN key, commit, author, authorName, toString(time)`,
    { id },
    reading,
  )
  return rows.map(([key, commit, author, authorName, time]) => ({ key, commit, author, authorName, time, actor: null }))
}

export async function readDetails({ kind, id }: Entity, reading: Reading): Promise<Details> {
  const ask = <Row extends Value[]>(rest: string) => select<Row>(`${matchOf(kind)} ${rest}`, { id }, reading)
  const [found, edges] = await Promise.all([
    ask<[Entity]>('RETURN x'),
    kind === 'node'
      ? ask<[string, boolean, number]>(
          'MATCH (x)-[r]-() RETURN type(r), startNode(r) = x, count(*) AS n ORDER BY n DESC',
        )
      : [],
  ])
  const entity = found[0]?.[0]
  const blame = entity ? await readBlame(entity, reading) : []
  return {
    entity,
    blame: new Map(blame.map((write) => [write.key, write])),
    edges: edges.map(([type, outgoing, count]) => ({ type, outgoing, count })),
  }
}
