import { mkdir, realpath, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline, Readable } from 'node:stream'
import { createGzip } from 'node:zlib'
import { type Command, Option } from 'commander'
import { messageOf, WeftError } from '../../core/errors.ts'
import { EXPORT_FORMATS, type ExportFormat, type ExportOptions, exportChunks } from '../../formats/export/export.ts'
import { formatOfName } from '../../formats/import/file-name.ts'
import type { Chunk } from '../../formats/results/formats.ts'
import { writeWhole } from '../../oplog/whole-file.node.ts'
import type { Context } from '../context.ts'
import { printChunks } from '../printing.ts'
import { LocalSession, parameterOption, type StatementFlags } from '../statements.ts'

const EXTENSIONS = new Map<string, ExportFormat>([
  ['xml', 'graphml'],
  ['mmd', 'mermaid'],
  ['puml', 'plantuml'],
  ['cyjs', 'cytoscape'],
  ['md', 'markdown'],
  ['arrow', 'arrow'],
  ['arrows', 'arrow'],
])

export function exportFile(command: Command, context: Context): void {
  parameterOption(command)
    .argument(
      '[file]',
      'where to write (default: standard output). A folder gets nodes.csv and edges.csv; a name that ends in .gz is gzipped',
    )
    .addOption(
      new Option('-f, --format <format>', "(default: by the file's name, or else jsonl)").choices(EXPORT_FORMATS),
    )
    .option('--at <version>', 'export the graph as it was at a commit, a tag or a date')
    .option('-q, --query <text>', "export this query's result")
    .action(async (file: string = '-', flags: ExportOptions & StatementFlags) => {
      const path = context.path(file)
      const isFolder = file !== '-' && (/[\\/]$/.test(file) || (await stat(path).catch(() => {}))?.isDirectory())
      const format = flags.format ?? (isFolder ? 'csv' : formatOfFile(file, flags.query !== undefined))
      if (isFolder && format !== 'csv' && format !== 'tsv')
        command.error(`error: '${file}' is a folder, which takes csv or tsv. Name a file`)
      await context.withReplica(async (db) => {
        const session = await LocalSession.start(context, db, { ...flags, readOnly: true })
        const chunks = (only?: ExportOptions['only']) =>
          exportChunks(db, { ...flags, format, only }, (text) => session.query(text))
        if (file === '-') return printChunks(context, chunks())
        if (!isFolder) return save(context, file, format, chunks())
        await mkdir(path, { recursive: true })
        for (const kind of ['node', 'edge'] as const)
          await save(context, join(file, `${kind}s.${format}`), format, chunks(kind))
      })
    })
}

function formatOfFile(file: string, hasQuery: boolean): ExportFormat {
  const format = EXTENSIONS.get(/\.(\w+)(\.gz)?$/i.exec(file)?.[1].toLowerCase() ?? '') ?? formatOfName(file) ?? 'jsonl'
  if (format !== 'json' || hasQuery) return format
  throw new WeftError(
    'INVALID_ARGUMENT',
    'A whole graph is JSON Lines. Name the file .jsonl, or pass --format jsonl or --format cytoscape.',
  )
}

/** A file is replaced whole or not at all. */
async function save(context: Context, file: string, format: ExportFormat, chunks: AsyncIterable<Chunk>): Promise<void> {
  async function* untilStopped() {
    for await (const chunk of chunks) {
      if (context.signal.aborted) throw new WeftError('ABORTED', `The export was stopped, and '${file}' is as it was.`)
      yield chunk
    }
  }
  // A failure destroys the gzip stream with its error, and so reaches the reader.
  const content = /\.gz$/i.test(file) ? pipeline(Readable.from(untilStopped()), createGzip(), () => {}) : untilStopped()
  const path = context.path(file)
  const present = await stat(path).catch(() => undefined)
  try {
    if (present && !present.isFile()) await writeFile(path, content)
    else await writeWhole(present ? await realpath(path) : path, content, present?.mode ?? 0o666)
  } catch (cause) {
    if (cause instanceof WeftError) throw cause
    const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT'
    throw new WeftError(
      'BAD_FILE',
      `'${file}' could not be written: ${isMissing ? "its folder doesn't exist." : messageOf(cause)}`,
      { cause },
    )
  }
  context.tell(`Wrote ${file}, as ${format}.`)
}
