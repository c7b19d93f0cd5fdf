import type { Integers } from '../../core/convert.ts'
import type { Row } from '../../query/execution.ts'
import { type Cell, toCell } from '../cell.ts'
import { csvLine } from '../csv/field.ts'
import { jsonText } from '../text.ts'
import { markdownLines, tableLines } from './table.ts'

export const ROW_FORMATS = ['table', 'csv', 'tsv', 'json', 'jsonl', 'markdown', 'arrow'] as const
/** These draw the nodes, edges and paths in a result, and leave its other values out. */
export const DRAWING_FORMATS = ['dot', 'mermaid', 'plantuml', 'graphml', 'cytoscape'] as const
export const RESULT_FORMATS = [...ROW_FORMATS, ...DRAWING_FORMATS] as const

export type DrawingFormat = (typeof DRAWING_FORMATS)[number]
export type ResultFormat = (typeof RESULT_FORMATS)[number]

/** A piece of output. Only Arrow's are bytes. */
export type Chunk = string | Uint8Array

export interface Rows {
  readonly columns: readonly string[]
  readonly rows: readonly object[]
  /** As the query was run. With `'bigint'`, the float 2.0 can be told from the integer 2, and is printed as such. */
  readonly integers?: Integers
}

const CHUNK_LENGTH = 64 * 1024

/** `width` is the most columns that a table may fill. */
export async function* resultChunks(result: Rows, format: ResultFormat, width?: number): AsyncIterable<Chunk> {
  const columns = [...result.columns]
  const rows = cellsOf(result)
  const object = (row: Cell[]) => jsonText(new Map(columns.map((column, i) => [column, row[i]])))
  switch (format) {
    case 'table':
      return yield* joined(tableLines(columns, rows, width))
    case 'markdown':
      return yield* joined(markdownLines(columns, rows))
    case 'csv':
    case 'tsv':
      return yield* joined([columns, ...rows].map((row) => csvLine(row, format === 'csv' ? ',' : '\t')))
    case 'jsonl':
      return yield* joined(rows.map((row) => `${object(row)}\n`))
    case 'json':
      yield* joined(rows.map((row, i) => `${i === 0 ? '[' : ','}\n  ${object(row)}`))
      return yield rows.length === 0 ? '[]\n' : '\n]\n'
    case 'arrow':
      return yield await (await import('./arrow.ts')).arrowBytes(columns, rows)
    default:
      return yield* joined((await import('./drawings.ts')).drawRows(rows, format))
  }
}

export function cellsOf({ columns, rows, integers = 'auto' }: Rows): Cell[][] {
  return rows.map((row) => columns.map((key) => (Object.hasOwn(row, key) ? toCell((row as Row)[key], integers) : null)))
}

export function rowAsJson(row: Row): string {
  return jsonText(toCell(row, 'auto'))
}

/** Joins lines into pieces that are worth a write. */
export function* joined(lines: Iterable<string>): Iterable<string> {
  let chunk = ''
  for (const line of lines) {
    chunk += line
    if (chunk.length < CHUNK_LENGTH) continue
    yield chunk
    chunk = ''
  }
  if (chunk !== '') yield chunk
}
