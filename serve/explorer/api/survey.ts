import type { EdgeTypeDefinition, NodeTypeDefinition, SchemaDefinition } from '../../../index.ts'
import { hueOf } from '../hues.ts'
import { get, type Reading } from './client.ts'
import { select } from './cypher.ts'

export interface KeyInUse {
  readonly key: string
  readonly types: string[]
  readonly count: number
}

/** A label or an edge type: what the schema declares of it, and what the data holds. */
export interface Kind {
  readonly name: string
  readonly count: number
  readonly keys: ReadonlyMap<string, KeyInUse>
  readonly declared?: NodeTypeDefinition & EdgeTypeDefinition
}

export interface Connection {
  readonly from: string | null
  readonly type: string
  readonly to: string | null
}

export interface Survey extends Pick<SchemaDefinition, 'mode' | 'constraints' | 'indexes'> {
  /** The commonest first. */
  readonly labels: Kind[]
  readonly types: Kind[]
  readonly unlabelled: number
  readonly connections: Connection[]
}

type InUse = { count: number; properties: KeyInUse[] }

interface SentSchema extends SchemaDefinition {
  readonly inferred: {
    nodes: (InUse & { label: string | null })[]
    edges: (InUse & { type: string })[]
    connections: Connection[]
  }
}

export async function readSurvey(reading: Reading): Promise<Survey> {
  const { nodes, edges, inferred, ...rest } = await get<SentSchema>('schema', reading)
  const labels = kindsOf(
    nodes,
    new Map(inferred.nodes.flatMap((use) => (use.label === null ? [] : [[use.label, use]]))),
  )
  // The commonest labels get the first hues, which are the easiest to tell apart.
  for (const { name } of labels) hueOf(name)
  return {
    ...rest,
    labels,
    types: kindsOf(edges, new Map(inferred.edges.map((use) => [use.type, use]))),
    unlabelled: inferred.nodes.find(({ label }) => label === null)?.count ?? 0,
    connections: inferred.connections,
  }
}

function kindsOf(definitions: Record<string, Kind['declared']> | undefined, used: Map<string, InUse>): Kind[] {
  const declared = new Map(Object.entries(definitions ?? {}))
  return Array.from(new Set([...declared.keys(), ...used.keys()]), (name) => ({
    name,
    count: used.get(name)?.count ?? 0,
    keys: new Map(used.get(name)?.properties.map((use) => [use.key, use])),
    declared: declared.get(name),
  })).sort((a, b) => b.count - a.count)
}

/** The names of the functions and procedures. */
export async function readCallables(signal: AbortSignal): Promise<string[]> {
  const lists = ['FUNCTIONS', 'PROCEDURES'].map((what) => select<[string]>(`SHOW ${what} YIELD name`, {}, { signal }))
  return [...new Set((await Promise.all(lists)).flat(2))]
}
