import { sampleOf } from '../decode.ts'
import { labelOfName } from '../import/file-name.ts'
import type { ImportOptions } from '../import/options.ts'
import type { Source } from '../source.ts'
import { findLayout } from './layout.ts'
import { headingsOf, tableRecords } from './table.ts'

const HEADER_MARK = /[-_.]headers?(?=[-_.][^\\/]*$)/i

/**
 * Neo4j's importer takes a header in a file of its own: `movies_header.csv` for `movies.csv` or `movies-part1.csv`.
 * Gives the sources that hold rows, each with the options to read it by.
 */
export async function withHeaderFiles(
  sources: readonly Source[],
  options: ImportOptions,
): Promise<Map<Source, ImportOptions>> {
  const tables = new Map(sources.map((source) => [source, options]))
  for (const source of options.header ? [] : sources.filter(({ name }) => HEADER_MARK.test(name))) {
    const stem = labelOfName(source.name.replace(HEADER_MARK, '')) ?? source.name.replace(HEADER_MARK, '')
    const parts = sources.filter(({ name }) => !HEADER_MARK.test(name) && (labelOfName(name) ?? name) === stem)
    const sample = await sampleOf(source, options)
    if (parts.length === 0 || !/^.+$/.test(sample.trim())) continue
    const layout = findLayout(sample, { delimiter: options.delimiter, headerLine: 1 })
    for await (const [record] of tableRecords(source, layout, options, { quotes: options.quotes })) {
      if (!record) continue
      for (const part of parts) tables.set(part, { ...options, ...layout, header: headingsOf(record) })
      tables.delete(source)
    }
  }
  return tables
}
