import { didYouMean, quote } from '../../core/arguments.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { itemTypeOf } from '../../core/property-rule.ts'
import type { Graph } from '../../materialize/graph.ts'
import { edgesOfName } from '../import/file-name.ts'
import type { Setting } from '../import/item.ts'
import type { ImportOptions } from '../import/options.ts'
import { findColumn, labelInHeading, plainRoles } from '../import/roles.ts'
import { TYPE_NAMES, typeNamed } from '../typed-text.ts'
import { type Column, parseHeader, parseHeading } from './header.ts'

/** What each column is for, by its heading and the options. Throws a bare problem, for the caller to place. */
export function columnsOf(headings: readonly string[], label: string | undefined, options: ImportOptions): Column[] {
  if (headings.every((heading) => /^-?[\d.]+( +-?[\d.]+)*$/.test(heading))) {
    const spaces = headings[0]?.includes(' ') ? " --delimiter ' '" : ''
    const remedy = `Name the columns with --header, as in --header from,to${spaces}.`
    throw new WeftError('BAD_FILE', `The first row holds numbers and no headings. ${remedy}`)
  }
  const columns = parseHeader(headings.map((heading, at) => (heading.trim() === '' ? `column${at + 1}` : heading)))
  const names = columns.map(({ key }) => key)
  for (const [name, type] of Object.entries(options.columns ?? {})) {
    const at = findColumn(names, name)
    if (at !== undefined) columns[at] = retyped(columns[at], type)
  }
  const has = (role: string) => columns.some((column) => column.role === role)
  // Where the header marks a role, only an option gives one to a plain column.
  const isPlain = !has('id') && !has('from') && !has('to')
  const { id, from, to } = plainRoles(names, label, options)
  if (id !== undefined && (isPlain || (options.id && findColumn(names, options.id) === id))) {
    const marked = columns.find(({ role }, at) => role === 'id' && at !== id)
    if (marked) throw new WeftError('BAD_FILE', `The header has its ids in ${quote(marked.heading)}. Leave out --id.`)
    columns[id].role = 'id'
    if (isPlain && names[id].toLowerCase() === 'id') columns[id].key = 'id'
  }
  if (from !== undefined && to !== undefined && (isPlain || (!has('from') && (options.from || options.to)))) {
    columns[from] = { heading: names[from], key: '', role: 'from', space: labelInHeading(names[from]) }
    columns[to] = { heading: names[to], key: '', role: 'to', space: labelInHeading(names[to]) }
  }
  if (has('from') !== has('to')) {
    throw new WeftError(
      'BAD_FILE',
      `The header has a column for only one end of an edge: ${headings.map(quote).join(', ')}.`,
    )
  }
  checkRepeats(columns)
  return columns
}

/** Where the file's name says that it holds edges and its header doesn't. Returns a note, or throws a bare problem. */
export function endsByFileName(columns: Column[], file: string, { options, labels }: Setting): string | undefined {
  if (options.label || columns.some(({ role }) => role === 'from')) return undefined
  const { from = '', to = '' } = edgesOfName(file, labels)
  const [start, end] = columns.filter(({ role }) => !role)
  if (end && labels.includes(from) && labels.includes(to)) {
    Object.assign(start, { key: '', role: 'from' })
    Object.assign(end, { key: '', role: 'to' })
    return `The ends are taken from ${quote(start.heading)} and ${quote(end.heading)}. If that is wrong, pass --from and --to.`
  }
  if (!/(^|[\\/_.-])(edges|relationships)\.[\w.]+$/i.test(file)) return undefined
  const names = columns.map(({ heading }) => quote(heading)).join(', ')
  const remedy = 'Name them with --from and --to, or pass --label if the rows are nodes.'
  throw new WeftError('BAD_FILE', `Which of ${names} are the ends of its edges? ${remedy}`)
}

function retyped({ heading, key, role, space }: Column, type: string): Column {
  const given = parseHeading(`${key}:${typeNamed(type) ? type : type.replace(/^\w+/, (word) => word.toUpperCase())}`)
  if (given.role || given.type) return { role, space, ...given, heading }
  const known = [...TYPE_NAMES, 'ignore', 'label', 'type']
  const hint = didYouMean(type, known) || ` The types are ${known.join(', ')}.`
  throw new WeftError('INVALID_ARGUMENT', `${quote(type)} is no type for the column ${quote(heading)}.${hint}`)
}

/** One key may have a column for each of its types. Any other repeat would lose a value. */
function checkRepeats(columns: readonly Column[]): void {
  const seen = new Set<string>()
  for (const { heading, key, type, role } of columns) {
    if (role === 'ignore' || role === 'label') continue
    const identity = role && !key ? role : JSON.stringify([key, type])
    if (seen.has(identity)) throw new WeftError('BAD_FILE', `Two columns are called ${quote(heading)}. Rename one.`)
    seen.add(identity)
  }
}

const SAMPLED_ENTITIES = 100

/** Gives plain columns the spelling that the label's properties already have, and the types that its schema declares. */
export function conformColumns(columns: Column[], graph: Graph, kind: EntityKind, label: string): void {
  const ontology = graph.ontology.value
  const rules = ontology
    .lineage(kind, label)
    .flatMap((each) => [...(ontology.types[kind].get(each)?.properties.values() ?? [])])
  const known = new Set(rules.map(({ key }) => key))
  const table = graph.table(kind)
  const interned = table.labels.all.find(({ name }) => name === label)
  for (const slot of interned ? table.withLabel(interned).toArray().subarray(0, SAMPLED_ENTITIES) : [])
    for (const key of table.propertiesOf(slot).keys()) known.add(key)
  for (const column of columns) {
    if (column.type || !column.key) continue
    const twin = [...known].find((key) => key.toLowerCase() === column.key.toLowerCase())
    if (twin && !known.has(column.key) && !columns.some(({ key }) => key === twin)) column.key = twin
    const declared =
      rules.find(({ key }) => key === column.key)?.type ??
      ontology.constraints.find(
        (each) => each.label === label && each.keys[0] === column.key && each.types?.length === 1,
      )?.types?.[0]
    if (declared === undefined || declared === 'any') continue
    const itemType = itemTypeOf(declared)
    column.type = typeNamed(itemType ? `${itemType}[]` : declared) ?? 'json'
  }
}
