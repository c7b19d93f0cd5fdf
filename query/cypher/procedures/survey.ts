import { compareText } from '../../../core/bytes.ts'
import { isList, typeOf, type Value, type ValueType } from '../../../core/values.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { LabelSet } from '../../../materialize/labels.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Table } from '../../../materialize/table.ts'

// What the visible data holds, as opposed to what the schema declares. Each scan yields now and then, to pause.

type Scan<T> = Generator<undefined, T>

const SLOTS_PER_PAUSE = 4096

function* scan(table: Table, visit: (slot: Slot) => void): Scan<void> {
  for (let slot = 0; slot < table.size; slot++) {
    if (table.isVisible(slot)) visit(slot)
    if (slot % SLOTS_PER_PAUSE === SLOTS_PER_PAUSE - 1) yield
  }
}

/** The labels, or the edge types, that something has. Sorted. */
export function labelsInUse(table: Table): string[] {
  return table.labels.all.flatMap(({ name, count }) => (count > 0 ? [name] : [])).sort(compareText)
}

/** The entities that have one set of labels. */
export interface Kind {
  readonly labels: readonly string[]
  count: number
  readonly properties: Map<string, { count: number; readonly types: Set<string> }>
}

/** Sorted by labels. */
export function* kindsOf(table: Table, typeName: (value: Value) => string = neo4jTypeOf): Scan<Kind[]> {
  const kinds = new Map<LabelSet, Kind>()
  yield* scan(table, (slot) => {
    const labels = table.labelsOf(slot)
    const kind: Kind = kinds.get(labels) ?? { labels: labels.names, count: 0, properties: new Map() }
    if (kind.count++ === 0) kinds.set(labels, kind)
    for (const { name, shown } of table.shapeOf(slot).properties) {
      const value = shown.get(slot)
      if (value === null) continue
      const property = kind.properties.get(name) ?? { count: 0, types: new Set<string>() }
      if (property.count++ === 0) kind.properties.set(name, property)
      property.types.add(typeName(value))
    }
  })
  return [...kinds.values()].sort((a, b) => compareText(a.labels.join('\0'), b.labels.join('\0')))
}

/** The names that tools which read these procedures expect. */
const NEO4J_TYPES: Record<ValueType, string> = {
  null: 'Null',
  boolean: 'Boolean',
  integer: 'Long',
  float: 'Double',
  string: 'String',
  bytes: 'ByteArray',
  list: 'List',
  map: 'Map',
  date: 'Date',
  localtime: 'LocalTime',
  time: 'Time',
  localdatetime: 'LocalDateTime',
  datetime: 'DateTime',
  duration: 'Duration',
  point: 'Point',
}

function neo4jTypeOf(value: Value): string {
  if (!isList(value) || value.length === 0) return NEO4J_TYPES[typeOf(value)]
  const type = typeOf(value[0])
  return value.every((item) => typeOf(item) === type) ? `${NEO4J_TYPES[type]}Array` : 'List'
}

export type Connection = readonly [from: string, type: string, to: string]

/** Each label, edge type and label that some edge joins. Sorted. */
export function* connectionsOf({ nodes, edges }: Graph): Scan<Connection[]> {
  const seen = new Set<string>()
  const connections = new Map<string, Connection>()
  yield* scan(edges, (edge) => {
    const start = nodes.labelsOf(edges.from.values[edge])
    const end = nodes.labelsOf(edges.to.values[edge])
    const ids = `${start.id} ${edges.type.values[edge]} ${end.id}`
    if (seen.has(ids)) return
    seen.add(ids)
    const type = edges.typeOf(edge).name
    for (const from of start.names) {
      for (const to of end.names) connections.set(JSON.stringify([from, type, to]), [from, type, to])
    }
  })
  return [...connections].sort(([a], [b]) => compareText(a, b)).map(([, connection]) => connection)
}
