import { compareText } from '../core/bytes.ts'
import { type PropertyValue, setOwn } from '../core/convert.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import { compareNames } from '../core/ontology.ts'
import { decodeOps } from '../core/op-codec.ts'
import { entityOf, isEntityOp } from '../core/ops.ts'
import { elementToValue } from '../core/schema-codec.ts'
import { pathOf, type SchemaPath } from '../core/schema-elements.ts'
import { sameValue, type Value, type ValueMap } from '../core/values.ts'
import type { Materializer } from '../materialize/materializer.ts'
import { groupByEntity } from './entity-ops.ts'
import { type EntityState, visibleState, writtenState } from './entity-state.ts'
import { Excerpt } from './excerpt.ts'
import { commitsBetween, type Ledger, publishedGraph, type Revision, scopeOf } from './ledger.ts'
import { type LogEntry, logEntry, readCommit } from './log.ts'
import { borrowRevision } from './time-travel.ts'

interface Differing<Kind, State> {
  readonly kind: Kind
  /** For a schema element, its path with spaces between: `property node Person age`. */
  readonly id: string
  readonly change: 'added' | 'removed' | 'changed'
  /** Null if it was added. */
  readonly before: State | null
  /** Null if it was removed. */
  readonly after: State | null
  /** The properties that differ, sorted. Labels and ends may differ too. */
  readonly keys: string[]
}

/** One node, edge or schema element that two versions don't agree on. An element's properties are its definition. */
export type Difference<V = PropertyValue> =
  | Differing<'node', { labels: string[]; properties: Record<string, V> }>
  | Differing<'edge', { type: string; from: string; to: string; properties: Record<string, V> }>
  | Differing<'schema', { path: string[]; properties: Record<string, V> }>

/** A commit, and what it changed in the graph that its author saw. */
export interface ShownCommit<V = PropertyValue> extends LogEntry<V> {
  readonly changes: Difference<V>[]
}

const KINDS = ['node', 'edge'] as const

/** How the visible graph of `to` differs from that of `from`: schema, nodes, then edges, each by id. Nobody may write meanwhile. */
export async function diff<V>(
  ledger: Ledger<V>,
  from: readonly CommitIndex[],
  to: readonly CommitIndex[],
): Promise<Difference<V>[]> {
  const before = await borrowRevision(ledger, from)
  const after = await borrowRevision(ledger, to)
  publishedGraph(ledger)
  const schema = schemaDifferences(ledger, before.state, after.state)
  const ids = schema.length > 0 ? everyId([before, after]) : await idsInQuestion(ledger, before, after)
  publishedGraph(ledger)
  return schema.concat(entityDifferences(ledger, ids, [before.state, after.state], visibleState))
}

/** Reads only the histories of what the commit touches. */
export async function showCommit<V>(ledger: Ledger<V>, index: CommitIndex): Promise<ShownCommit<V>> {
  const { log } = ledger
  const commit = await readCommit(log, index)
  const touched = groupByEntity(decodeOps(commit.body, true))
  const ids = { node: new Set(touched.node.keys()), edge: new Set(touched.edge.keys()) }
  const excerpt = await Excerpt.read(ledger, ids)
  const before = await excerpt.replay(scopeOf(log, log.dag.parentsOf(index)).counts)
  const after = await excerpt.replay(scopeOf(log, [index]).counts)
  const entities = entityDifferences(ledger, ids, [before, after], writtenState)
  return { ...logEntry(ledger, index, commit), changes: schemaDifferences(ledger, before, after).concat(entities) }
}

/** The keys whose values differ, sorted. */
function differingKeys(a: ValueMap | undefined, b: ValueMap | undefined): string[] {
  const keys = new Set([...(a?.keys() ?? []), ...(b?.keys() ?? [])])
  return [...keys].filter((key) => !sameValue(a?.get(key) ?? null, b?.get(key) ?? null)).sort(compareText)
}

type IdSets = Record<EntityKind, Set<string>>

function everyId(revisions: readonly Revision[]): IdSets {
  const ids: IdSets = { node: new Set(), edge: new Set() }
  for (const { state } of revisions) {
    for (const table of [state.graph.nodes, state.graph.edges])
      for (const slot of table.visible().toArray()) ids[table.kind].add(table.idOf(slot))
  }
  return ids
}

/** Under one schema, an entity that no commit in between touches can differ only by being out of sight on one side. */
async function idsInQuestion(ledger: Ledger, before: Revision, after: Revision): Promise<IdSets> {
  const ids: IdSets = { node: new Set(), edge: new Set() }
  for await (const [, ops] of ledger.log.opsOf(commitsBetween(ledger.log, before, after))) {
    for (const op of ops) if (isEntityOp(op)) ids[entityOf(op)].add(op.id)
  }
  for (const { nodes, edges } of [before, after].map(publishedGraph)) {
    for (const slot of nodes.hidden.entries.keys()) ids.node.add(nodes.idOf(slot))
    for (const slot of edges.unseen.entries.keys()) ids.edge.add(edges.idOf(slot))
  }
  return ids
}

function entityDifferences<V>(
  ledger: Ledger<V>,
  ids: IdSets,
  states: readonly Materializer[],
  stateOf: typeof visibleState,
): Difference<V>[] {
  const presented = (state: EntityState | undefined) => {
    if (!state) return null
    const { labels, ends } = state
    const properties = presentProperties(ledger, state.properties)
    return ends ? { type: ends[0], from: ends[1], to: ends[2], properties } : { labels: [...labels], properties }
  }
  return KINDS.flatMap((kind) => {
    const differences: Difference<V>[] = []
    for (const id of ids[kind]) {
      const [before, after] = states.map((state) => stateOf(state, kind, id))
      const keys = differingKeys(before?.properties, after?.properties)
      const frames = [before, after].map((state) => (state ? [state.labels, state.ends] : null))
      if (keys.length === 0 && sameValue(frames[0], frames[1])) continue
      const change = changeOf(before, after)
      differences.push({ kind, id, change, before: presented(before), after: presented(after), keys } as Difference<V>)
    }
    return differences.sort((a, b) => compareText(a.id, b.id))
  })
}

function schemaDifferences<V>(ledger: Ledger<V>, ...states: Materializer[]): Difference<V>[] {
  const paths = new Map<string, SchemaPath>()
  const [older, newer] = states.map(({ graph }) => {
    const definitions = new Map<string, ValueMap>()
    for (const element of graph.ontology.value.elements) {
      const path = pathOf(element)
      paths.set(JSON.stringify(path), path)
      definitions.set(JSON.stringify(path), elementToValue(element))
    }
    return definitions
  })
  return [...paths]
    .sort(([, a], [, b]) => compareNames(a, b))
    .flatMap(([name, path]): Difference<V>[] => {
      const [before, after] = [older.get(name), newer.get(name)]
      const keys = differingKeys(before, after)
      if (keys.length === 0) return []
      const [was, is] = [before, after].map((fields) =>
        fields ? { path: [...path], properties: presentProperties(ledger, fields) } : null,
      )
      return [{ kind: 'schema', id: path.join(' '), change: changeOf(before, after), before: was, after: is, keys }]
    })
}

function changeOf(before: object | undefined, after: object | undefined): Difference['change'] {
  return !before ? 'added' : !after ? 'removed' : 'changed'
}

function presentProperties<V>({ present }: Ledger<V>, values: ReadonlyMap<string, Value>): Record<string, V> {
  const properties: Record<string, V> = {}
  for (const [key, value] of values) setOwn(properties, key, present(value))
  return properties
}
