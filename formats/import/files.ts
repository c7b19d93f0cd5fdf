import { sourcesAt, spool } from '#sources'
import { invalidArgument } from '../../core/arguments.ts'
import { blobSource } from '../blob.ts'
import { withHeaderFiles } from '../csv/header-files.ts'
import type { Profile } from '../csv/inference.ts'
import { CsvFile } from '../csv/reader.ts'
import { ScriptedGraph } from '../cypher/reader.ts'
import { sampleOf } from '../decode.ts'
import { DotFile } from '../dot/reader.ts'
import { GraphmlFile } from '../graphml/reader.ts'
import { JsonFile } from '../json/reader.ts'
import { looksLikeJsonLines } from '../json/values.ts'
import { badFile, type Source } from '../source.ts'
import { formatOfName } from './file-name.ts'
import type { GraphFile, Setting } from './item.ts'
import type { ImportFormat } from './options.ts'

/** The path of a file or a folder, a browser's `File`, or content with a file name to go by. */
export type ImportInput =
  | string
  | File
  | { readonly name: string; readonly data: string | Uint8Array | Blob | AsyncIterable<Uint8Array | string> }

/** The caller must release them. */
export async function sourcesOf(input: ImportInput): Promise<Source[]> {
  if (typeof input === 'string' && input !== '') return sourcesOfPath(input, input)
  const { name, data } =
    input instanceof Blob
      ? { name: input.name ?? '', data: input }
      : { ...(input as Exclude<ImportInput, string | File>) }
  if (typeof name === 'string') {
    if (data instanceof Blob) return [blobSource(name, data)]
    if (typeof data === 'string') return [blobSource(name, new Blob([wellFormed(name, data)]))]
    if (data instanceof Uint8Array) return [blobSource(name, new Blob([data as BlobPart]))]
    if (data?.[Symbol.asyncIterator]) return [await spool(name, wellFormedChunks(name, data))]
  }
  throw invalidArgument('A file to import', 'a path, a File, or { name, data } with text, bytes or a stream', input)
}

/** Encoding would turn half of a pair into U+FFFD without a word. */
function wellFormed(name: string, text: string): string {
  if (text.isWellFormed()) return text
  throw badFile(name, 0, 'It holds half of a surrogate pair, which is no text.')
}

/** A pair may be cut in two by the end of a chunk. */
async function* wellFormedChunks(name: string, chunks: AsyncIterable<Uint8Array | string>) {
  let half = ''
  for await (const chunk of chunks) {
    const text = typeof chunk === 'string' ? half + chunk : half
    half = typeof chunk === 'string' && !text.isWellFormed() ? text.slice(-1) : ''
    yield wellFormed(name, text.slice(0, text.length - half.length))
    if (typeof chunk !== 'string') yield chunk
  }
  wellFormed(name, half)
}

/** Messages call it `name`. */
export async function sourcesOfPath(path: string, name: string): Promise<Source[]> {
  const sources = await sourcesAt(path, name, (each) => formatOfName(each) !== undefined)
  if (sources.length > 0) return sources
  throw badFile(name, 0, 'This folder holds no .csv, .tsv, .json, .jsonl, .graphml, .dot or .cypher file.')
}

const STARTS_SCRIPT =
  /^(\s|\/\/.*|\/\*[\s\S]*?\*\/)*(:(begin|param|use)\b|BEGIN\s*$|(CREATE|MERGE|MATCH)\s*\(|(CREATE|UNWIND|CALL)\s+[^,;\s])/im

function formatOf(name: string, sample: string, given: ImportFormat | undefined): ImportFormat {
  const format = given ?? formatOfName(name) ?? formatOfText(sample)
  if (format === 'json') return looksLikeJsonLines(sample) ? 'jsonl' : format
  // Also for an array, or objects set out over several lines, in a file called .jsonl.
  return format === 'jsonl' && /^\s*(\[|\{\s*[\r\n])/.test(sample) ? 'json' : format
}

function formatOfText(sample: string): ImportFormat {
  if (/^\s*(\{|\[\s*[{\]])/.test(sample)) return 'json'
  if (/^\s*</.test(sample)) return 'graphml'
  if (/^\s*(strict\s+)?(di)?graph\b[^,;{]*\{/i.test(sample)) return 'dot'
  return STARTS_SCRIPT.exec(sample)?.index === 0 ? 'cypher' : 'csv'
}

/** Gives each source its reader, and reads as much as it takes to settle the types. */
export async function openFiles(sources: readonly Source[], setting: Setting): Promise<GraphFile[]> {
  const { options } = setting
  const files: GraphFile[] = []
  const scripts: Source[] = []
  for (const [source, own] of await withHeaderFiles(sources, options)) {
    const sample = await sampleOf(source, options)
    if (sample.trim() === '') throw badFile(source.name, 0, 'It is empty.')
    const format = formatOf(source.name, sample, options.as)
    if (format === 'cypher') scripts.push(source)
    else if (format === 'dot') files.push(await DotFile.read(source, setting))
    else if (format === 'graphml') files.push(new GraphmlFile(source, setting))
    else if (format === 'json' || format === 'jsonl') files.push(new JsonFile(source, format, setting))
    else files.push(new CsvFile(source, sample, { ...setting, options: own }))
  }
  const tables = files.filter((file) => file instanceof CsvFile)
  const profiles = new Map<string, Profile>()
  for (const table of tables) await table.survey(profiles)
  for (const table of tables) table.settleTypes()
  return scripts.length === 0 ? files : [await ScriptedGraph.run(scripts, setting, files.length === 0), ...files]
}
