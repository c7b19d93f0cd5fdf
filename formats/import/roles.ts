import { didYouMean, quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import type { ImportOptions } from './options.ts'

/** Which plain columns, or keys of a record, hold the id and the ends. With both ends, a row is an edge. */
export interface PlainRoles {
  readonly id?: number
  readonly from?: number
  readonly to?: number
}

const END_NAMES = [
  ['source', 'target'],
  ['from', 'to'],
  ['src', 'dst'],
  ['sourceid', 'targetid'],
  ['fromid', 'toid'],
  ['startid', 'endid'],
  ['fromnodeid', 'tonodeid'],
]

/** Case, spaces and underscores make no difference to a name. */
export function folded(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '')
}

export function findColumn(names: readonly string[], name: string): number | undefined {
  const at = names.includes(name) ? names.indexOf(name) : names.findIndex((each) => folded(each) === folded(name))
  return at < 0 ? undefined : at
}

/** The label that LDBC's headings give an end: `Person.id`. */
export function labelInHeading(name: string): string | undefined {
  return /^(.+)\.id$/i.exec(name)?.[1]
}

export function plainRoles(names: readonly string[], label: string | undefined, options: ImportOptions): PlainRoles {
  const find = (name: string | undefined) => (name === undefined ? undefined : findColumn(names, name))
  const ends = [[options.from, options.to], ...END_NAMES.map(([from, to]) => [options.from ?? from, options.to ?? to])]
  const dotted = names.flatMap((name, at) => (labelInHeading(name) ? [at] : []))
  // With --id and --label, a table of mails with the columns From and To holds nodes.
  const areNodes = find(options.id) !== undefined && options.label && !options.type && !options.from && !options.to
  const pairs = areNodes ? [] : [...ends.map((pair) => pair.map(find)), dotted.length === 2 ? dotted : []]
  const [from, to] = pairs.find(([start, end]) => start !== undefined && end !== undefined) ?? []
  const ownId = from === undefined && label ? (find(`${label}id`) ?? find(`${label.replace(/s$/, '')}id`)) : undefined
  return { id: find(options.id) ?? find('id') ?? ownId, from, to }
}

/** Refuses an option that names a column which no file has. */
export function checkColumnsExist(options: ImportOptions, names: readonly string[]): void {
  const given = [options.id, options.from, options.to, ...Object.keys(options.columns ?? {})]
  const missing = given.find((name) => name !== undefined && findColumn(names, name) === undefined)
  if (missing === undefined) return
  const real = names.length > 0 ? `The columns are ${names.slice(0, 60).map(quote).join(', ')}.` : 'No file is a table.'
  throw new WeftError('BAD_FILE', `There is no column ${quote(missing)}.${didYouMean(missing, names)} ${real}`)
}
