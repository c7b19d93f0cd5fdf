import { type Command, InvalidArgumentError, Option } from 'commander'
import { sourcesOfPath } from '../../formats/import/files.ts'
import { importSources } from '../../formats/import/import.ts'
import {
  checkImportOptions,
  ID_SPACES,
  IMPORT_FORMATS,
  type ImportOptions,
  type ImportProgress,
} from '../../formats/import/options.ts'
import { describeBadRow, type ImportReport } from '../../formats/import/report.ts'
import type { ResultFormat } from '../../formats/results/formats.ts'
import { escapeControls, wrap } from '../../formats/results/width.ts'
import { DATE_ORDERS, DECIMAL_MARKS } from '../../formats/spellings.ts'
import { assignments, positiveInteger, repeated } from '../arguments.ts'
import type { Context, Part } from '../context.ts'
import { spoolInput } from '../input.ts'
import { withLocalFiles } from '../loading.ts'
import { formatOption, printRecord, printRows } from '../printing.ts'
import { counted } from '../statements.ts'

type Flags = Omit<ImportOptions, 'columns'> & {
  readonly column?: [string, string][]
  readonly format: ResultFormat
  readonly allowUrls?: boolean
}

export function importFiles(command: Command, context: Context): void {
  command
    .argument('[files...]', 'files or folders in any order, gzipped or not; - or none reads standard input')
    .option('--dry-run', 'say what would be made, and write nothing')
    .option('--skip-bad-rows', 'import the good rows, and list the others')
    .option('-m, --message <text>', "the commit's message")
    .option('--allow-urls', "let a script's LOAD CSV and LOAD JSON fetch URLs")
    .addOption(formatOption(undefined, 'how to print the report'))
    .optionsGroup('What the rows are:')
    .option('--label <label>', "for nodes that have none (default: a table's file name)")
    .option('--type <type>', "for edges that have none (default: a table's file name)")
    .option('--id <column>', 'the column of ids')
    .option('--from <column>', "the column of the edges' starts")
    .option('--to <column>', "the column of the edges' ends")
    .option('--from-label <label>', "the label of the edges' starts")
    .option('--to-label <label>', "the label of the edges' ends")
    .addOption(
      new Option('--id-spaces <kind>', 'whether ids are unique within a label, or shared by all').choices(ID_SPACES),
    )
    .option('--create-nodes', "make the nodes that edges name and that don't exist")
    .option('--append', 'an edge with no id and other properties is a further edge, not a change')
    .optionsGroup('How the files are written:')
    .addOption(new Option('--as <format>', 'their format (default: by name or content)').choices(IMPORT_FORMATS))
    .option('--column <name=type>', "a column's type, such as zip=string or notes=ignore; repeatable", assignments)
    .option('--null <text>', 'a text that means "no value"; repeatable', repeated)
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(DECIMAL_MARKS))
    .addOption(
      new Option('--date-order <order>', 'whether 03/04/2025 has the day or the month first').choices(DATE_ORDERS),
    )
    .option('--delimiter <character>', 'what parts the fields, or tab', delimiter)
    .option('--no-quotes', 'a quote is an ordinary character, even at the start of a field')
    .option('--header <names>', 'headings, parted by commas, for a table that has none', (text) => text.split(','))
    .option('--header-line <number>', 'the line that the header is on', positiveInteger)
    .option('--encoding <name>', 'such as windows-1251 or shift_jis')
    .action(async (files: string[], { column, format, allowUrls = false, ...flags }: Flags) => {
      if (files.length === 0 && context.host.stdin().isTTY) command.error("error: missing required argument 'files'")
      const progress = new Progress(context)
      const options: ImportOptions = {
        ...flags,
        columns: column && Object.fromEntries(column),
        signal: context.signal,
        onProgress: (update) => progress.show(update),
      }
      checkImportOptions(options)
      const openers = (files.length === 0 ? ['-'] : [...new Set(files)]).map(
        (file) => async () => (file === '-' ? [await spoolInput(context)] : sourcesOfPath(context.path(file), file)),
      )
      const report = await context.withReplica((db) =>
        withLocalFiles(context, db, allowUrls, () => importSources(db, openers, options)).finally(() =>
          progress.clear(),
        ),
      )
      for (const row of report.skipped) context.tell(['yellow', 'Skipped '], describeBadRow(row))
      await (format === 'json'
        ? printRecord(context, { ...report }, format)
        : printReport(context, report, format, options))
    })
}

function delimiter(text: string): string {
  if (text === '\\t' || text === 'tab') return '\t'
  if (/^[^"\r\n]$/.test(text)) return text
  throw new InvalidArgumentError('It must be one character, and no quote.')
}

/** One line that is redrawn on a terminal, and a line now and then in a log. A quick import shows none. */
class Progress {
  readonly #intervalMs: number
  #nextMs = performance.now() + 1000
  #isShown = false

  constructor(private readonly context: Context) {
    this.#intervalMs = context.host.stderr.terminal ? 100 : 3000
  }

  show({ phase, file, rows }: ImportProgress): void {
    if (rows === 0 || performance.now() < this.#nextMs) return
    this.#nextMs = performance.now() + this.#intervalMs
    const { stderr } = this.context.host
    const line = escapeControls(
      `${phase[0].toUpperCase()}${phase.slice(1)} row ${rows.toLocaleString('en-US')} of ${file}`,
    )
    this.#isShown = stderr.terminal !== undefined
    stderr.write(stderr.terminal ? `\r\x1b[K${wrap(line, stderr.terminal.columns - 1)[0]}` : `${line}\n`)
  }

  clear(): void {
    if (this.#isShown) this.context.host.stderr.write('\r\x1b[K')
  }
}

async function printReport(context: Context, report: ImportReport, format: ResultFormat, options: ImportOptions) {
  const { labels, types, files, skipped } = report
  // Any other format is for a program, which wants the counts alone on stdout.
  const say = (...parts: Part[]) => (format === 'table' ? context.print(...parts) : context.tell(...parts))
  for (const { name, types, notes } of files) {
    const columns = Object.entries(types).map(([key, type]) => `${key} (${type})`)
    if (columns.length > 0) say(['bold', `${name}: `], columns.join(', '))
    for (const note of notes) say(['yellow', 'Note on '], `${name}: ${note}`)
  }
  const rows = [
    ...Object.entries(labels).map(([name, counts]) => ({ kind: 'nodes', name: name || '(no label)', ...counts })),
    ...Object.entries(types).map(([name, counts]) => ({ kind: 'edges', name, ...counts })),
  ]
  if (rows.length > 0 || format !== 'table')
    await printRows(context, { columns: ['kind', 'name', 'added', 'changed', 'unchanged'], rows }, format)
  say(summaryOf(report, options.dryRun))
  if (skipped.length > 0) say(`${counted(skipped.length, 'bad row was', 'bad rows were')} skipped.`)
}

function summaryOf({ nodes, edges, commits, schemaChanges }: ImportReport, isDry = false): string {
  const both = (key: 'added' | 'changed') => `${counted(nodes[key], 'node')} and ${counted(edges[key], 'edge')}`
  const deeds = [
    nodes.added + edges.added > 0 && `${isDry ? 'add' : 'added'} ${both('added')}`,
    nodes.changed + edges.changed > 0 && `${isDry ? 'change' : 'changed'} ${both('changed')}`,
    schemaChanges > 0 && `${isDry ? 'define' : 'defined'} ${counted(schemaChanges, 'element')} of the schema`,
  ].filter(Boolean)
  if (deeds.length === 0) {
    const hasRows = nodes.unchanged + edges.unchanged > 0
    return `Nothing changed: ${hasRows ? 'the graph already holds all of it' : 'there are no nodes or edges to import'}.`
  }
  if (isDry) return `A dry run: nothing was written. It would ${deeds.join(', ')}.`
  const where = commits.length === 1 ? `commit ${commits[0].slice(0, 12)}` : counted(commits.length, 'commit')
  return `The import ${deeds.join(', ')}, in ${where}.`
}
