import { quote } from '../../core/arguments.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import type { Value } from '../../core/values.ts'
import { edgesOfName, labelOfName } from '../import/file-name.ts'
import type { BadItem, End, GraphFile, Item, Setting } from '../import/item.ts'
import { badFile, type Source } from '../source.ts'
import { type Conventions, DATE_ORDERS, DECIMAL_MARKS } from '../spellings.ts'
import { describeType, type FieldType, labelsIn, readTyped } from '../typed-text.ts'
import { columnsOf, conformColumns, endsByFileName } from './columns.ts'
import { unguard } from './field.ts'
import { type Column, type ColumnRole, withDefault } from './header.ts'
import { Profile } from './inference.ts'
import { findLayout, type Layout } from './layout.ts'
import type { CsvRecord } from './records.ts'
import { headingsOf, tableRecords } from './table.ts'

/** A column that fills a property. */
interface Field {
  readonly at: number
  readonly column: Column
  /** Its place among the row's keys. */
  readonly slot: number
  /** For a column with no declared type, or one whose values may show how the file writes numbers or dates. */
  profile?: Profile
  type: FieldType
  conventions: Conventions
}

/** A CSV or TSV file of nodes, of edges, or of both. Call `survey` on all of an import's files before `settleTypes`. */
export class CsvFile implements GraphFile {
  readonly isTable = true
  readonly types = new Map<string, string>()
  readonly notes = new Set<string>()
  readonly name: string
  readonly format: 'csv' | 'tsv'
  holds = { node: false, edge: false }
  columns: Column[] = []
  readonly #layout: Layout
  /** Whether the file was written by a program, so that its text is kept to the letter. */
  #exact = false
  readonly #endsLinesWithCr: boolean
  #fields: Field[] = []
  #keys: string[] = []
  #roles: Partial<Record<ColumnRole, number>> = {}
  #labelColumns: number[] = []
  #width = 0

  constructor(
    private readonly source: Source,
    sample: string,
    private readonly setting: Setting,
  ) {
    const { options } = setting
    this.name = source.name
    const delimiter = options.delimiter ?? (options.as === 'tsv' ? '\t' : undefined)
    this.#layout = findLayout(sample, { delimiter, headerLine: options.headerLine })
    this.format = this.#layout.delimiter === '\t' ? 'tsv' : 'csv'
    this.#endsLinesWithCr = /^[^\n]*\r/.test(sample)
    const { title, headerLine } = this.#layout
    if (title === undefined) return
    const remedy = 'If that is wrong, pass --header-line.'
    this.notes.add(`The header is on line ${headerLine}, and ${quote(title)} above it was passed over. ${remedy}`)
  }

  get mayHaveLabelKey(): boolean {
    return this.#labelColumns.length === 0
  }

  get namesEnds(): boolean {
    return this.columns.filter(({ role, space }) => space && role !== 'id').length === 2
  }

  /** Reads the header, and the rows too if they have something to tell. Files of one label share their `profiles`. */
  async survey(profiles: Map<string, Profile>): Promise<void> {
    const { header } = this.setting.options
    if (header) this.#readHeader([...header], profiles)
    let rows = 0
    for await (const records of this.#records()) {
      if (this.columns.length === 0 && records.length > 0)
        this.#readHeader(headingsOf(records.shift() as CsvRecord), profiles)
      const profiled = this.#fields.filter(({ profile }) => profile)
      if (this.columns.length > 0 && profiled.length === 0) return
      for (const record of records) {
        if (this.#widthProblem(record)) continue
        for (const { at, profile } of profiled) {
          const text = record.fields[at]?.trim()
          if (text && !this.setting.options.null?.includes(text)) profile?.add(text, record.line)
        }
      }
      rows += records.length
      this.setting.advance({ phase: 'reading', file: this.name, rows })
    }
    if (this.columns.length === 0) throw badFile(this.name, 0, 'It has no header and no rows.')
  }

  settleTypes(): void {
    const { options } = this.setting
    const agreed = <K extends keyof Conventions>(key: K) => {
      const [first, second] = new Set(this.#fields.flatMap(({ profile }) => profile?.evidence[key] ?? []))
      return options[key] ?? (second === undefined ? first : undefined)
    }
    const known = { decimal: agreed('decimal'), dateOrder: agreed('dateOrder') } as Conventions
    for (const field of this.#fields) {
      const { key, heading } = field.column
      const verdict = field.column.type ? undefined : field.profile?.verdict(known, this.#layout.delimiter)
      // Between commas, "1,2" is as likely to be a list.
      const mayBeList =
        verdict?.decimal === 'comma' &&
        this.#layout.delimiter === ',' &&
        !options.decimal &&
        field.profile?.evidence.decimal
      const note = mayBeList ? 'stays text. If its commas mark decimals, pass --decimal comma.' : verdict?.note
      if (note && field.column.role !== 'id') this.notes.add(`The column ${quote(heading)} ${note}`)
      if (verdict && !mayBeList) field.type = verdict.type
      field.conventions = verdict ?? {
        ...known,
        decimal: this.#layout.delimiter === ',' ? options.decimal : known.decimal,
      }
      const other = this.types.get(key)
      this.types.set(key, other ? `${other} or ${field.type}` : field.type)
    }
  }

  async *items(kind: EntityKind): AsyncIterable<Item[]> {
    let last: CsvRecord | undefined
    let headerIsToCome = !this.setting.options.header
    for await (const records of this.#records()) {
      if (headerIsToCome && records.shift()) headerIsToCome = false
      last = records.at(-1) ?? last
      const wanted =
        this.holds.node && this.holds.edge ? records.filter((record) => this.#kindOf(record) === kind) : records
      yield wanted.map((record) => this.#widthProblem(record) ?? this.#item(record, kind))
    }
    if (last?.fields.some((field) => /^((grand )?totals?|sum):?$/i.test(field ?? '')))
      this.notes.add(`Line ${last.line} looks like a row of totals. It counts as data: delete it if it is none.`)
  }

  #records(): AsyncIterable<CsvRecord[]> {
    const { encoding, quotes, header } = this.setting.options
    const decoding = { encoding, note: (message: string) => this.notes.add(message) }
    return tableRecords(this.source, this.#layout, decoding, { quotes }, header)
  }

  #readHeader(headings: string[], profiles: Map<string, Profile>): void {
    const { options, labels } = this.setting
    const nodeLabel = options.label ?? labelOfName(this.name)
    const naming = edgesOfName(this.name, labels)
    try {
      this.columns = columnsOf(headings, nodeLabel, options)
      const note = endsByFileName(this.columns, this.name, this.setting)
      if (note) this.notes.add(note)
    } catch (error) {
      throw error instanceof WeftError && error.code === 'BAD_FILE'
        ? badFile(this.name, this.#layout.headerLine, error.message)
        : error
    }
    const { columns } = this
    this.#exact = columns.some(({ heading }) => /^~id$/.test(heading))
    this.#width = headings.findLastIndex((heading) => heading.trim() !== '') + 1
    for (const [at, { role }] of columns.entries()) if (role) this.#roles[role] = at
    this.#labelColumns = columns.flatMap(({ role }, at) => (role === 'label' ? [at] : []))
    const { from, to, id, label } = this.#roles
    // APOC's export and ours put nodes and edges in one table, where a node is a row with no ends.
    this.holds = { edge: from !== undefined, node: from === undefined || (id !== undefined && label !== undefined) }
    if (from !== undefined && to !== undefined) {
      columns[from].space = options.fromLabel ?? columns[from].space ?? naming.from
      columns[to].space = options.toLabel ?? columns[to].space ?? naming.to
    }
    const [kind, owner] = this.holds.edge
      ? (['edge', options.type ?? naming.type] as const)
      : (['node', nodeLabel] as const)
    if (owner !== undefined) conformColumns(columns, this.setting.graph(), kind, owner)
    this.#keys = [...new Set(columns.map(({ key }) => key).filter(Boolean))]
    for (const [at, column] of columns.entries()) {
      if (!column.key) continue
      const shared = JSON.stringify([kind, owner, column.key])
      const isTelling = column.type === 'date' || (column.type === 'float' && this.#layout.delimiter !== ',')
      if (!column.type && !profiles.has(shared)) profiles.set(shared, new Profile())
      const profile = isTelling ? new Profile() : column.type ? undefined : profiles.get(shared)
      const slot = this.#keys.indexOf(column.key)
      this.#fields.push({ at, column, slot, profile, type: column.type ?? 'string', conventions: {} })
    }
  }

  #kindOf({ fields }: CsvRecord): EntityKind {
    const { from = -1, to = -1 } = this.#roles
    return fields[from] || fields[to] ? 'edge' : 'node'
  }

  #widthProblem({ line, fields }: CsvRecord): BadItem | undefined {
    const { length } = this.columns
    if (fields.length >= this.#width && (fields.length <= length || !fields.slice(length).some(Boolean)))
      return undefined
    const counts = `The row has ${fields.length} ${fields.length === 1 ? 'field' : 'fields'}, and the header has ${length}.`
    const hint = fields.length > length ? ` Put a value that holds ${quote(this.#layout.delimiter)} in quotes.` : ''
    const value = fields.join(this.#layout.delimiter)
    return { kind: 'bad', line, value, problem: `${counts} It reads ${quote(value)}.${hint}` }
  }

  #item({ line, fields }: CsvRecord, kind: EntityKind): Item {
    const keys = this.#keys
    const values: Value[] = keys.map(() => null)
    for (const field of this.#fields) {
      const text = fields[field.at] ?? null
      const value = text === null ? null : this.#valueOf(field, text)
      if (value === undefined) return badValue(line, field, text as string)
      values[field.slot] ??= value
    }
    const { id: idAt = -1, from = -1, to = -1, type, label = -1 } = this.#roles
    const id = this.#name(fields, idAt)
    if (kind === 'node') {
      if (id === undefined && idAt >= 0) return this.#missing(line, idAt, 'id')
      const labels = label < 0 ? undefined : this.#labelColumns.flatMap((at) => labelsIn(this.#name(fields, at) ?? ''))
      return { kind, line, id, space: idAt < 0 ? undefined : this.columns[idAt].space, labels, keys, values }
    }
    const start = this.#end(fields, from)
    const end = this.#end(fields, to)
    if (!start.id || !end.id) return this.#missing(line, start.id ? to : from, 'id of this end')
    return { kind, line, id, type: this.#name(fields, type ?? label), from: start, to: end, keys, values }
  }

  #name(fields: CsvRecord['fields'], at: number): string | undefined {
    return at < 0 ? undefined : this.#text(fields[at] ?? '') || undefined
  }

  #end(fields: CsvRecord['fields'], at: number): End {
    const { space, heading } = this.columns[at]
    return { id: this.#name(fields, at) ?? '', space, column: heading }
  }

  #missing(line: number, at: number, what: string): BadItem {
    return { kind: 'bad', line, column: this.columns[at].heading, value: '', problem: `The ${what} is empty.` }
  }

  #valueOf({ type, conventions, column }: Field, text: string): Value | undefined {
    if (this.setting.options.null?.includes(text.trim())) return null
    if (text === '' && column.quotesNull) return null
    if (type === 'string') return column.type ? unguard(text) : this.#text(text)
    if (text.trim() === '' && type !== 'bytes' && !type.endsWith('[]')) return null
    return readTyped(type, withDefault(column, unguard(text)), conventions)
  }

  /** Undoes what a system does to text unasked: macOS parts accents from letters, and Windows changes line ends. */
  #text(field: string): string {
    const text = unguard(field)
    if (this.#exact || !/\r|[\u0300-\u036f]/.test(text)) return text
    const composed = text.replace(/.[\u0300-\u036f]+/gu, (accented) => accented.normalize())
    return this.#endsLinesWithCr ? composed.replace(/\r\n?/g, '\n') : composed
  }
}

function badValue(line: number, { column, type }: Field, value: string): BadItem {
  const reads = (conventions: Conventions) => readTyped(type, value, conventions) !== undefined
  let problem = `${quote(value)} is not ${describeType(type)}.`
  if (DATE_ORDERS.every((dateOrder) => reads({ dateOrder })) && type === 'date')
    problem = `${quote(value)} may have the day or the month first. Pass --date-order dmy or --date-order mdy.`
  else if (DECIMAL_MARKS.some((decimal) => reads({ decimal }))) problem += ' Name the decimal mark with --decimal.'
  return { kind: 'bad', line, column: column.key, value, problem }
}
