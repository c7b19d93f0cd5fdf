import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { FORMAT, formatTooNew } from '../../core/limits.ts'
import { elementFromValue } from '../../core/schema-codec.ts'
import { describeValue, isList, isMap, isNumeric, type Value, type ValueMap } from '../../core/values.ts'
import { textOf } from '../decode.ts'
import { type EdgeNaming, edgesOfName, labelOfName } from '../import/file-name.ts'
import type { EdgeItem, End, GraphFile, Item, NodeItem, Setting } from '../import/item.ts'
import { type PlainRoles, plainRoles } from '../import/roles.ts'
import type { Source } from '../source.ts'
import { jsonText } from '../text.ts'
import { ADJACENCY, COLLECTIONS, recordsIn } from './shapes.ts'
import { mapValues, untag } from './tagged.ts'
import { type JsonEntry, jsonEntries, jsonLines } from './values.ts'

const NO_PROPERTIES: ValueMap = new Map()

/** JSON and JSON Lines: Weft's, APOC's, node-link, graphology's, Cytoscape's, and plain records. */
export class JsonFile implements GraphFile {
  readonly types = new Map<string, string>()
  readonly notes = new Set<string>()
  readonly name: string
  /** Every key of a plain record. */
  readonly columnNames = new Set<string>()
  holds = { node: true, edge: true }
  isTable = false
  mayHaveLabelKey = true
  readonly #naming: EdgeNaming
  /** D3's links may name a node by its position. */
  #idsByPosition: string[] = []
  #hasNumericIds = false
  #isUndirected = false
  #lastRoles: { keys: string[]; roles: PlainRoles } | undefined

  constructor(
    private readonly source: Source,
    readonly format: 'json' | 'jsonl',
    private readonly setting: Setting,
  ) {
    this.name = source.name
    const { fromLabel, toLabel } = setting.options
    const { type, from, to } = edgesOfName(this.name, setting.labels)
    this.#naming = { type, from: fromLabel ?? from, to: toLabel ?? to }
  }

  get namesEnds(): boolean {
    return this.isTable && this.#naming.from !== undefined && this.#naming.to !== undefined
  }

  async *items(kind: EntityKind): AsyncIterable<Item[]> {
    const texts = textOf(this.source, { encoding: this.setting.options.encoding, note: (note) => this.notes.add(note) })
    let isDocument = false
    let hasEdges = false
    let position = 0
    const streams = (path: string) => {
      isDocument ||= COLLECTIONS.has(path) && path !== ''
      return COLLECTIONS.has(path)
    }
    if (kind === 'node') this.#idsByPosition = []
    for await (const entries of this.format === 'jsonl'
      ? jsonLines(texts, `${kind}s`)
      : jsonEntries(texts, this.name, streams)) {
      const items: Item[] = []
      for (const entry of entries) {
        let records = [entry]
        if (entry.path === ADJACENCY) records = this.#neighbors(entry, position++)
        else if (entry.path === undefined && this.format === 'json') {
          records = recordsIn(entry, isDocument)
          if (isMap(entry.value) && entry.value.get('directed') === false) this.#isUndirected = true
        }
        for (const each of records) {
          const place = COLLECTIONS.get(each.path ?? '')
          const item = place && place !== kind ? undefined : this.#itemOrProblem(each, place)
          const itsKind = place ?? (item?.kind === 'edge' ? 'edge' : 'node')
          hasEdges ||= itsKind === 'edge'
          if (item && itsKind === kind) items.push(item)
        }
      }
      yield items
    }
    this.holds.edge = hasEdges
  }

  /** The edges of the node at this position. An undirected graph lists each edge at both its ends. */
  #neighbors(entry: JsonEntry, position: number): JsonEntry[] {
    if (!isList(entry.value) || !entry.value.every(isMap)) return [entry]
    const source = this.#idsByPosition[position] ?? ''
    return entry.value.flatMap((neighbor) => {
      const target = idText(neighbor.get('id')) ?? ''
      const value = new Map(neighbor).set('source', source).set('target', target)
      value.delete('id')
      return this.#isUndirected && target < source ? [] : [{ ...entry, value }]
    })
  }

  #itemOrProblem({ line, value, problem }: JsonEntry, place: EntityKind | undefined): Item | undefined {
    if (problem !== undefined) return { kind: 'bad', line, problem }
    if (!isMap(value))
      return { kind: 'bad', line, value: jsonText(value), problem: `${describeValue(value)} is not an object.` }
    try {
      return this.#item(value, line, place)
    } catch (error) {
      if (!(error instanceof WeftError) || error.code === 'FORMAT_TOO_NEW') throw error
      return { kind: 'bad', line, problem: error.message }
    }
  }

  #item(record: ValueMap, line: number, place: EntityKind | undefined): Item | undefined {
    const [kind, type, data, attributes] = ['kind', 'type', 'data', 'attributes'].map((key) => record.get(key))
    if (kind === 'weft' && record.has('format')) {
      if (Number(record.get('format')) > FORMAT) throw formatTooNew(this.name, Number(record.get('format')))
      return undefined
    }
    if (kind === 'schema' && record.has('element'))
      return { kind, line, element: elementFromValue(untag(record.get('element') ?? null)) }
    const properties = record.get('properties')
    if (isMap(properties) && (kind === 'node' || kind === 'edge'))
      return Object.assign(this.#entity(kind, record, mapValues(properties, untag), line), { complete: true })
    if (type === 'node' && (record.has('labels') || isMap(properties) || record.size === 2))
      return this.#entity(type, record, isMap(properties) ? properties : NO_PROPERTIES, line, [])
    if (type === 'relationship' && record.has('start'))
      return this.#entity('edge', record, isMap(properties) ? properties : NO_PROPERTIES, line)
    const isElement = isMap(data) && [...record.keys()].every((key) => CYTOSCAPE_KEYS.includes(key))
    if (isElement || (place && isMap(attributes))) this.mayHaveLabelKey = false
    if (isElement) return this.#flat(place ?? (data.has('source') && data.has('target') ? 'edge' : 'node'), data, line)
    if (!place) return this.#row(record, line)
    if (isMap(properties)) return this.#entity(place, record, properties, line)
    const isGraphology = isMap(attributes) || (record.has('key') && record.size === 1)
    if (!isGraphology) return this.#flat(place, record, line)
    const named = new Map(record).set('id', record.get('key') ?? record.get('id') ?? null)
    return this.#entity(place, named, isMap(attributes) ? attributes : NO_PROPERTIES, line)
  }

  /** A node or an edge whose properties lie beside its id and ends. */
  #flat(kind: EntityKind, record: ValueMap, line: number): Item {
    const ends = record.has('source') ? ['source', 'target'] : ['from', 'to']
    const taken = kind === 'node' ? ['id', isList(record.get('labels')) ? 'labels' : 'id'] : ['id', ...ends]
    const own = new Map([...record].filter(([key]) => taken.includes(key)))
    if (kind === 'node' && !own.has('id')) own.set('id', record.get('name') ?? String(this.#idsByPosition.length))
    return this.#entity(kind, own, new Map([...record].filter(([key]) => !taken.includes(key))), line)
  }

  #entity(
    kind: EntityKind,
    record: ValueMap,
    properties: ValueMap,
    line: number,
    noLabels?: string[],
  ): NodeItem | EdgeItem {
    const first = (...names: string[]) => names.find((name) => record.has(name)) ?? names[0]
    const id = idText(record.get('id'))
    const keys = [...properties.keys()]
    const values = [...properties.values()]
    if (kind === 'node') {
      this.#hasNumericIds ||= isNumeric(record.get('id'))
      this.#idsByPosition.push(id ?? '')
      const labels = record.get(first('labels', 'label')) ?? noLabels
      return { kind, line, id, keys, values, labels: labels === undefined ? undefined : ([labels].flat() as string[]) }
    }
    const type = record.get(
      record.get('type') === 'relationship' && record.has('label') ? 'label' : first('type', 'label'),
    )
    const from = this.#end(record, first('source', 'from', 'start', 'startNode', 'fromId'))
    const to = this.#end(record, first('target', 'to', 'end', 'endNode', 'toId'))
    return { kind, line, id, type: idText(type), from, to, keys, values }
  }

  #end(record: ValueMap, column: string): End {
    const given = record.get(column)
    // APOC writes the whole node there, and so does D3 once it has run a layout.
    const value = isMap(given) ? (given.get('id') ?? given.get('name') ?? given.get('index')) : given
    const byPosition = typeof value === 'number' && !this.#hasNumericIds ? this.#idsByPosition[value] : undefined
    return { id: byPosition ?? idText(value) ?? '', column }
  }

  /** A plain record is read as a row of a table is. */
  #row(record: ValueMap, line: number): Item {
    this.isTable = true
    const keys = [...record.keys()]
    const values = [...record.values()]
    const { id, from, to } = this.#rolesOf(keys)
    const idValue = id === undefined ? undefined : idText(values[id])
    if (from === undefined || to === undefined) {
      const labels = record.get('labels')
      if (!isList(labels)) return { kind: 'node', line, id: idValue, keys, values }
      const isKept = (_: unknown, at: number) => keys[at] !== 'labels'
      return {
        kind: 'node',
        line,
        id: idValue,
        labels: labels as string[],
        keys: keys.filter(isKept),
        values: values.filter(isKept),
      }
    }
    const end = (at: number, space?: string) => ({ id: idText(values[at]) ?? '', space, column: keys[at] })
    const isKept = (_: unknown, at: number) => at !== from && at !== to
    const ends = { from: end(from, this.#naming.from), to: end(to, this.#naming.to) }
    return { kind: 'edge', line, id: idValue, ...ends, keys: keys.filter(isKept), values: values.filter(isKept) }
  }

  /** Most records have the keys of the one before. */
  #rolesOf(keys: string[]): PlainRoles {
    const last = this.#lastRoles
    if (last?.keys.length === keys.length && last.keys.every((key, at) => key === keys[at])) return last.roles
    const { options } = this.setting
    for (const key of keys) this.columnNames.add(key)
    this.#lastRoles = { keys, roles: plainRoles(keys, options.label ?? labelOfName(this.name), options) }
    return this.#lastRoles.roles
  }
}

const CYTOSCAPE_KEYS = [
  'data',
  'group',
  'position',
  'classes',
  'style',
  'scratch',
  'selected',
  'selectable',
  'locked',
  'grabbable',
  'pannable',
  'removed',
]

/** NetworkX names nodes by numbers and tuples too, and pandas turns the id 1 into 1.0. */
function idText(value: Value | undefined): string | undefined {
  if (value === undefined || value === null) return undefined
  return typeof value === 'string' ? value : jsonText(value).replace(/^(-?\d+)\.0$/, '$1')
}
