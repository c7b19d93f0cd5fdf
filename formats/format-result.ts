import { checkChoice, checkOptions, invalidArgument } from '../core/arguments.ts'
import { INTEGER_MODES, type Integers } from '../core/convert.ts'
import { RESULT_FORMATS, type ResultFormat, type Rows, resultChunks } from './results/formats.ts'

export interface FormatOptions {
  /** The most columns that a table may fill. */
  readonly width?: number
  /** As the query was run. With `'bigint'`, the float 2.0 can be told from the integer 2, and is written as such. */
  readonly integers?: Integers
}

type Result = Pick<Rows, 'columns' | 'rows'>

/** A query's result as `weft query --format` prints it. Arrow is bytes, and needs the package `apache-arrow`. */
export function formatResult(result: Result, format: 'arrow', options?: FormatOptions): Promise<Uint8Array>
export function formatResult(
  result: Result,
  format?: Exclude<ResultFormat, 'arrow'>,
  options?: FormatOptions,
): Promise<string>
export function formatResult(
  result: Result,
  format: ResultFormat,
  options?: FormatOptions,
): Promise<string | Uint8Array>
export async function formatResult(result: Result, format: ResultFormat = 'table', options: FormatOptions = {}) {
  if (!Array.isArray(result?.columns) || !Array.isArray(result.rows))
    throw invalidArgument('A result', 'what `await db.query()` gives', result)
  checkChoice(format, RESULT_FORMATS, 'The format')
  checkOptions(options, ['width', 'integers'], 'formatResult')
  const { width, integers = 'auto' } = options
  checkChoice(integers, INTEGER_MODES, 'The option integers')
  if (width !== undefined && !(Number.isInteger(width) && width > 0))
    throw invalidArgument('The option width', 'a whole number above 0', width)
  let text = ''
  for await (const chunk of resultChunks({ columns: result.columns, rows: result.rows, integers }, format, width)) {
    if (typeof chunk !== 'string') return chunk
    text += chunk
  }
  return text
}
