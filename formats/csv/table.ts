import { type Decoding, textOf } from '../decode.ts'
import type { Source } from '../source.ts'
import { unguard } from './field.ts'
import type { Layout } from './layout.ts'
import { type CsvRecord, type Dialect, recordsOf, skipLines } from './records.ts'

/** The records from the header on, less empty rows and the headers of files that were joined end to end. */
export async function* tableRecords(
  source: Source,
  { delimiter, headerLine }: Layout,
  decoding: Decoding,
  { trim = true, quotes }: Partial<Dialect>,
): AsyncGenerator<CsvRecord[]> {
  const texts = skipLines(textOf(source, decoding), headerLine - 1)
  let header: CsvRecord | undefined
  for await (const records of recordsOf(texts, source.name, { delimiter, trim, quotes }, headerLine)) {
    yield records.filter((record) => {
      const { fields } = record
      if (fields.every((field) => !field) || (fields.length === 1 && /^(```)?\s*$/.test(fields[0] ?? ''))) return false
      header ??= record
      return record === header || fields.length < 2 || !header.fields.every((heading, i) => heading === fields[i])
    })
  }
}

/** A header that is also a comment loses its `#`. */
export function headingsOf({ fields }: CsvRecord): string[] {
  return fields.map((field, i) => unguard(i === 0 ? (field ?? '').replace(/^#\s*(?=\S)/, '') : (field ?? '')))
}
