import { Option } from 'commander'
import { WeftError } from '../core/errors.ts'
import {
  type Chunk,
  type ResultFormat,
  ROW_FORMATS,
  type Rows,
  resultChunks,
  rowAsJson,
} from '../formats/results/formats.ts'
import { escapeControls } from '../formats/results/width.ts'
import type { Row } from '../query/execution.ts'
import type { Context } from './context.ts'

/** `--format`, for a command that prints data. The first choice is the default. */
export function formatOption(choices: readonly string[] = ROW_FORMATS, description = 'how to print'): Option {
  return new Option('-f, --format <format>', description).choices(choices).default(choices[0])
}

/** Rows may hold whatever a query returns, and dates. */
export function printRows(context: Context, rows: Rows, format: ResultFormat): Promise<void> {
  return printChunks(context, resultChunks(rows, format, context.host.stdout.terminal?.columns))
}

/** One object: in JSON an object, as a table a line for each key, and otherwise one row. */
export async function printRecord(context: Context, record: Row, format: ResultFormat): Promise<void> {
  const columns = Object.keys(record)
  if (format === 'json') return printChunks(context, [`${rowAsJson(record)}\n`])
  if (format !== 'table') return printRows(context, { columns, rows: [record] }, format)
  const width = Math.max(...columns.map((key) => key.length)) + 2
  for (const key of columns) {
    const lines = [record[key]].flat().map((value) => escapeControls(String(value ?? '-')))
    context.print(['dim', key.padEnd(width)], lines.join(`\n${' '.repeat(width)}`))
  }
}

/** Keeps pace with the reader, and stops when that has gone. */
export async function printChunks(context: Context, chunks: AsyncIterable<Chunk> | Iterable<Chunk>): Promise<void> {
  const { stdout } = context.host
  for await (const chunk of chunks) {
    if (stdout.closed) return
    if (context.signal.aborted) throw new WeftError('ABORTED', 'Stopped before all was printed.')
    if (!stdout.terminal) await stdout.write(chunk)
    else if (typeof chunk === 'string') await stdout.write(escapeControls(chunk, 'keep layout'))
    else throw new WeftError('INVALID_ARGUMENT', 'This format is binary. Send it to a file or a pipe, with > or |.')
  }
}
