import { type Decoding, textOf } from '../decode.ts'
import type { Source } from '../source.ts'
import { unguard } from './field.ts'
import type { Layout } from './layout.ts'
import { type CsvRecord, type Dialect, recordsOf, skipLines } from './records.ts'

// A code fence, or the Ctrl-Z with which DOS ends a file.
const NO_ROW = ['', '```', '\x1a']

/**
 * The records from the header on, less empty rows and the headers of files that were joined end to end.
 * With `headings`, the first record is a row like any other.
 */
export async function* tableRecords(
  source: Source,
  { delimiter, headerLine }: Layout,
  decoding: Decoding,
  { trim = true, quotes }: Partial<Dialect>,
  headings?: readonly string[],
): AsyncGenerator<CsvRecord[]> {
  const texts = skipLines(textOf(source, decoding), headerLine - 1)
  let header: readonly (string | null)[] | undefined = headings
  for await (const records of recordsOf(texts, source.name, { delimiter, trim, quotes }, headerLine)) {
    yield records.filter((record) => {
      const { fields } = record
      if (fields.every((field) => !field) || (fields.length === 1 && NO_ROW.includes(fields[0]?.trim() ?? '')))
        return false
      header ??= fields
      return fields === header || fields.length < 2 || !header.every((heading, i) => heading === fields[i])
    })
  }
}

/** A header that is also a comment loses its `#`. */
export function headingsOf({ fields }: CsvRecord): string[] {
  return fields.map((field, i) => unguard(i === 0 ? (field ?? '').replace(/^#\s*(?=\S)/, '') : (field ?? '')))
}
