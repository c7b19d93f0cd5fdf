import { CsvParser } from '#sources'
import { LIMITS } from '../../core/limits.ts'
import { resumed } from '../decode.ts'
import { badFile, countLineBreaks } from '../source.ts'

export interface CsvRecord {
  /** Where it starts, counted from 1. */
  readonly line: number
  /** Null for a bare empty field, as against `""`. */
  readonly fields: (string | null)[]
}

export interface Dialect {
  readonly delimiter: string
  /** Whether to drop the blanks around a field. Those inside quotes always stay. */
  readonly trim: boolean
  /** False makes a quote an ordinary character everywhere. */
  readonly quotes?: boolean
}

const QUOTING_RULE =
  'A field in quotes ends at the next quote, and a quote inside it is written twice (""). Import a file that quotes nothing with --no-quotes.'

const LONGEST_SPLIT_LINE = 1024 * 1024

/** RFC 4180, with any line ends. A quote inside a bare field is an ordinary character, and so is a backslash. */
export async function* recordsOf(
  texts: AsyncIterable<string>,
  file: string,
  dialect: Dialect,
  firstLine = 1,
): AsyncGenerator<CsvRecord[]> {
  // Up to the first quote a record is just a line. Most edge files have none, and are split five times as fast.
  let line = firstLine
  let unfinished = ''
  const split = (text: string) => ({ line: line++, fields: splitLine(text, dialect) })
  const iterator = texts[Symbol.asyncIterator]()
  try {
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
      const text = unfinished + next.value
      if (dialect.quotes !== false && (text.includes('"') || unfinished.length > LONGEST_SPLIT_LINE))
        return yield* parsedRecords(resumed(text, iterator), file, dialect, line)
      const lines = text.split(/\r\n?|\n/)
      unfinished = lines.pop() as string
      yield lines.map(split)
    }
    if (unfinished !== '') yield [split(unfinished)]
  } finally {
    await iterator.return?.()
  }
}

function splitLine(text: string, { delimiter, trim }: Dialect): (string | null)[] {
  const fields: (string | null)[] = text.split(delimiter)
  for (let at = 0; at < fields.length; at++) fields[at] = (trim ? fields[at]?.trim() : fields[at]) || null
  return fields
}

async function* parsedRecords(
  texts: AsyncIterable<string>,
  file: string,
  dialect: Dialect,
  firstLine: number,
): AsyncGenerator<CsvRecord[]> {
  // The raw text tells lines and quotes at a fraction of the cost of the parser's `cast` and `info`.
  const parser = new CsvParser({
    delimiter: dialect.delimiter,
    trim: dialect.trim,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    raw: true,
    max_record_size: 4 * LIMITS.valueBytes,
  })
  const parsed: { record: string[]; raw: string }[] = []
  parser.on('data', (record) => parsed.push(record))
  const ended = new Promise((resolve) => parser.on('end', resolve).on('error', resolve))
  let line = firstLine
  const take = (failure: unknown): CsvRecord[] => {
    const records = parsed.splice(0).map(({ record, raw }) => {
      const hasQuotes = raw.includes('"')
      const fields = hasQuotes ? readQuoting(record, raw, dialect) : record.map((field) => field || null)
      if (!fields) throw badFile(file, line, `A quote in this row is out of place. ${QUOTING_RULE}`)
      const start = line
      line += hasQuotes ? countLineBreaks(raw) : 1
      return { line: start, fields }
    })
    if (!failure) return records
    throw badFile(file, line, `A quote in this row is never closed, or has text after it. ${QUOTING_RULE}`, failure)
  }
  for await (const text of texts) {
    if (text !== '') yield take(await new Promise((resolve) => parser.write(text, resolve)))
  }
  parser.end()
  yield take(await ended)
}

/** Tells `""` from a bare empty field. Undefined if a field opens a quote and doesn't close it properly. */
function readQuoting(record: string[], raw: string, { trim, delimiter }: Dialect): (string | null)[] | undefined {
  const fields: (string | null)[] = []
  let at = 0
  const skipBlanks = () => {
    while (trim && raw[at] !== delimiter && /\s/.test(raw[at] ?? '')) at++
  }
  for (const field of record) {
    skipBlanks()
    const quoted = raw[at] === '"'
    const written = quoted ? `"${field.replaceAll('"', '""')}"` : field
    if (quoted && !raw.startsWith(written, at)) return undefined
    fields.push(quoted ? field : field || null)
    at += written.length
    skipBlanks()
    at++
  }
  return fields
}

export async function* skipLines(texts: AsyncIterable<string>, count: number): AsyncIterable<string> {
  let left = count
  for await (const text of texts) {
    const lineEnd = /\r\n?|\n/g
    while (left > 0 && lineEnd.test(text)) left--
    if (left === 0) yield text.slice(lineEnd.lastIndex)
  }
}
