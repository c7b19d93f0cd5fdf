import type { EntityKind } from '../../core/entities.ts'
import { isList, isMap, type Value, type ValueMap } from '../../core/values.ts'
import type { JsonEntry } from './values.ts'

// Where a JSON document keeps its records.

/** NetworkX's list of each node's neighbours, in the order of the nodes. */
export const ADJACENCY = 'adjacency'

/** The places in a document that hold a graph, and the kind of their items where the place tells it. */
export const COLLECTIONS = new Map<string, EntityKind | undefined>([
  ['', undefined],
  ['elements', undefined],
  [ADJACENCY, 'edge'],
  ...['', 'elements.', 'graph.'].flatMap((outer) => [
    ...['nodes', 'vertices'].map((key) => [outer + key, 'node'] as const),
    ...['edges', 'links', 'relationships', 'rels'].map((key) => [outer + key, 'edge'] as const),
  ]),
])

/** The records of a whole value at the top. With `isGraph`, its arrays of nodes or edges were taken out already. */
export function recordsIn(entry: JsonEntry, isGraph: boolean): JsonEntry[] {
  const { value, line } = entry
  if (!isMap(value)) return [entry]
  const keyed = keyedCollections(value, line)
  // What else a graph's document holds describes the whole graph.
  if (isGraph || keyed.some(({ path = '' }) => COLLECTIONS.get(path) === 'node')) return keyed
  const rows = frameRows(value)
  if (rows) return rows.map((row) => ({ value: row, line }))
  if (value.has('id')) return [entry]
  // An API's answer wraps its records: `{ "count": 2, "results": [{...}, {...}] }`.
  const lists = [...value.values()].filter(isList).filter((list) => list.length > 0 && list.every(isMap))
  const problem = 'It holds several lists of records. Put each in a file of its own, or read it with LOAD JSON.'
  if (lists.length > 1) return [{ value, line, problem }]
  return lists.length === 1 ? lists[0].map((record) => ({ value: record, line })) : [entry]
}

/** APOC and the JSON Graph Format may keep nodes and edges in an object, under their ids. */
function keyedCollections(document: ValueMap, line: number): JsonEntry[] {
  return [...COLLECTIONS].flatMap(([path, kind]) => {
    let found: Value | undefined = document
    for (const key of path.split('.')) found = isMap(found) ? found.get(key) : undefined
    if (!kind || !isMapOfMaps(found)) return []
    return Array.from(found, ([id, record]) => ({ line, path, value: new Map([['id', id], ...record]) }))
  })
}

/** The rows of a data frame, as pandas writes it by `columns` (its default), by `index` or `split`. */
function frameRows(frame: ValueMap): ValueMap[] | undefined {
  const [columns, data, index] = ['columns', 'data', 'index'].map((key) => frame.get(key))
  if (isList(columns) && isList(data) && data.every((row) => isList(row) && row.length === columns.length)) {
    const rows = data.map((row) => new Map((row as Value[]).map((cell, at) => [String(columns[at]), cell])))
    return isList(index) ? indexed(rows, index) : rows
  }
  if (!isMapOfMaps(frame)) return undefined
  const positions = [...new Set([...frame.values()].flatMap((column) => [...column.keys()]))]
  if (arePositions(positions) && [...frame.values()].every(({ size }) => size === positions.length)) {
    const rowAt = (at: string) => new Map(Array.from(frame, ([name, column]) => [name, column.get(at) ?? null]))
    return indexed(positions.map(rowAt), positions.map(Number))
  }
  const keys = [...frame.keys()]
  return arePositions(keys) ? indexed([...frame.values()], keys.map(Number)) : undefined
}

/** An index that does more than count the rows is data. */
function indexed(rows: ValueMap[], index: readonly Value[]): ValueMap[] {
  if (index.every((name, at) => name === at)) return rows
  return rows.map((row, at) => new Map([['index', index[at] ?? null], ...row]))
}

function arePositions(keys: readonly string[]): boolean {
  return keys.length > 0 && keys.every((key) => /^(0|[1-9]\d{0,14})$/.test(key))
}

function isMapOfMaps(value: Value | undefined): value is ReadonlyMap<string, ValueMap> {
  return isMap(value) && value.size > 0 && [...value.values()].every(isMap)
}
