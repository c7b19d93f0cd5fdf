import { didYouMean, quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { type FieldType, TYPE_NAMES, typeNamed } from '../typed-text.ts'

export type ColumnRole = 'id' | 'label' | 'from' | 'to' | 'type' | 'ignore'

export interface Column {
  /** As the file has it. */
  readonly heading: string
  /** The property that it fills, or '' for none. */
  key: string
  role?: ColumnRole
  /** The id space of an id or an end. */
  space?: string
  /** Left out where the values must tell. */
  type?: FieldType
  /** The time zone or the coordinate system of values that name none. */
  readonly fallback?: string
  /** APOC writes `""` for each property that a row lacks. */
  quotesNull?: boolean
}

const GREMLIN_ROLES = new Map<string, ColumnRole>([
  ['~id', 'id'],
  ['~label', 'label'],
  ['~from', 'from'],
  ['~to', 'to'],
])

const NEO4J_ROLES = new Map<string, ColumnRole>([
  ['id', 'id'],
  ['label', 'label'],
  ['start_id', 'from'],
  ['end_id', 'to'],
  ['type', 'type'],
  ['ignore', 'ignore'],
])

const APOC_ROLES = new Map<string, ColumnRole>([
  ['_id', 'id'],
  ['_labels', 'label'],
  ['_start', 'from'],
  ['_end', 'to'],
  ['_type', 'type'],
])

// name:type(space or cardinality)[]{options}
const ANNOTATED = /^(.*):\s*(\w+)(?:\(([^()]*)\))?(\[\])?(?:\{([^{}]*)\})?\s*$/s

/** Reads one heading in Gremlin's or Neo4j's style. Any other is a plain name. */
export function parseHeading(heading: string): Column {
  const gremlinRole = GREMLIN_ROLES.get(heading.trim().toLowerCase())
  if (gremlinRole) return { heading, key: '', role: gremlinRole }
  const [, key, word = '', space, list, options = ''] =
    ANNOTATED.exec(heading.replace(/:\s*(start|end) id\b/i, ':$1_id')) ?? []
  const role = NEO4J_ROLES.get(word.toLowerCase())
  if (role === 'id') {
    const type = /id-type\s*:\s*(int|long)/i.test(options) ? 'integer' : 'string'
    return { heading, key, role, space: space || undefined, type }
  }
  // `rdf:type` and `rdfs:label` are names.
  if (role && (key === '' || word !== word.toLowerCase())) return { heading, key: '', role, space: space || undefined }
  const type = typeNamed(word + (list ?? ''))
  if (!type || key === '') return { heading, key: heading.trim().normalize() }
  return { heading, key, type, fallback: /(?:timezone|crs)\s*:\s*['"]?([^\s,'"]+)/i.exec(options)?.[1] }
}

/** A field with what its heading says for it, as in `at:datetime{timezone:Europe/Oslo}` or `at:point{crs:WGS-84}`. */
export function withDefault({ type, fallback }: Column, text: string): string {
  if (fallback === undefined) return text
  if (type === 'point') return /crs|srid/i.test(text) ? text : text.replace('}', `, crs: '${fallback.toLowerCase()}'}`)
  const lacksZone = (type === 'datetime' || type === 'time') && /(^|[T ])[\d:.]+$/.test(text.trim())
  return lacksZone ? text.trim() + (/^(Z$|[+-])/.test(fallback) ? fallback : `[${fallback}]`) : text
}

/** Whether a cell can hardly be anything but a heading. */
export function namesRole(cell: string): boolean {
  return parseHeading(cell).role !== undefined || /^(id|source|target)$/i.test(cell)
}

/** Reads a whole header. Throws BAD_FILE with a bare problem, for the caller to place. */
export function parseHeader(headings: readonly string[]): Column[] {
  const columns = headings.map(parseHeading)
  if (headings.includes('_labels') || headings.includes('_start')) {
    for (const column of columns) {
      const role = APOC_ROLES.get(column.heading)
      Object.assign(column, role ? { role, key: '' } : { quotesNull: true })
    }
  }
  // Where some headings have types, `age:itn` is a slip and no name.
  if (columns.some(({ role, type }) => role ?? type)) {
    for (const { heading } of columns.filter(({ role, type }) => !role && !type)) {
      const word = ANNOTATED.exec(heading)?.[2]
      const hint = word && !NEO4J_ROLES.has(word) && didYouMean(word, TYPE_NAMES)
      if (!hint) continue
      const remedy = `If it is all a name, write ${quote(`${heading}:string`)}.`
      throw new WeftError('BAD_FILE', `The heading ${quote(heading)} names no known type.${hint} ${remedy}`)
    }
  }
  return columns
}
