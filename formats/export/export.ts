import type { Version } from '../../audit/version.ts'
import { checkChoice, checkOptional, checkOptions } from '../../core/arguments.ts'
import { toUtf8 } from '../../core/bytes.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { NONE } from '../../core/key-table.ts'
import { fromProgram, toProgram } from '../../query/values/convert.ts'
import { graphAt } from '../../replica/audit.ts'
import type { Kernel } from '../../replica/kernel.ts'
import type { Reader } from '../../replica/readers.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Params, QueryResult } from '../../replica/run.ts'
import { type GraphNode, toCell } from '../cell.ts'
import { csvLines } from '../csv/writer.ts'
import { cypherLines } from '../cypher/writer.ts'
import { jsonlLines } from '../json/writer.ts'
import { checkReplica } from '../replica-argument.ts'
import { DRAWERS, notAGraph } from '../results/drawings.ts'
import {
  type Chunk,
  cellsOf,
  DRAWING_FORMATS,
  joined,
  type ResultFormat,
  ROW_FORMATS,
  resultChunks,
} from '../results/formats.ts'
import { type Contents, contentsOf, subgraphOf } from './contents.ts'

const GRAPH_FORMATS = ['jsonl', 'csv', 'tsv', 'cypher', ...DRAWING_FORMATS] as const
export const EXPORT_FORMATS = [...GRAPH_FORMATS, 'json', 'markdown', 'arrow'] as const
export type ExportFormat = (typeof EXPORT_FORMATS)[number]

export interface ExportOptions {
  /** Default `'jsonl'`, which loses nothing. `'json'`, `'markdown'` and `'arrow'` are for the rows of a query. */
  readonly format?: ExportFormat
  /** Export the graph as it was at this version. */
  readonly at?: Version
  /** Export this query's result: as a graph if it is all nodes, edges and paths, and otherwise as rows. */
  readonly query?: string
  readonly params?: Params
  /** For CSV and TSV: a table of just one kind. */
  readonly only?: EntityKind
}

/** The bytes of a file, piece by piece. They show one state of the graph, whatever is written meanwhile. */
export async function* exportGraph<S>(db: Replica<S>, options: ExportOptions = {}): AsyncGenerator<Uint8Array> {
  const replica = checkReplica(db, 'exportGraph')
  checkOptions(options, ['format', 'at', 'query', 'params', 'only'], 'exportGraph')
  checkChoice(options.format ?? 'jsonl', EXPORT_FORMATS, 'The option format')
  checkChoice(options.only ?? 'node', ['node', 'edge'], 'The option only')
  checkOptional(options.query, 'string', 'The option query')
  const run = async (query: string) => {
    const params = Object.entries(options.params ?? {}).map(([key, value]) => [key, withExactIntegers(value, replica)])
    return replica.query(query, Object.fromEntries(params), { at: options.at, readOnly: true, integers: 'bigint' })
  }
  for await (const chunk of exportChunks(replica, options, run)) yield typeof chunk === 'string' ? toUtf8(chunk) : chunk
}

/** The query runs with bigints, so that its floats stay floats. Its parameters must then come in that way too. */
function withExactIntegers(value: unknown, { kernel }: Replica): unknown {
  return toProgram(fromProgram(value, kernel.read(), kernel.integers), kernel.read(), 'bigint')
}

/** `run` runs the query, with `integers: 'bigint'`. */
export async function* exportChunks(
  db: Replica,
  { format = 'jsonl', at, query, only }: ExportOptions,
  run: (query: string) => Promise<QueryResult>,
): AsyncIterable<Chunk> {
  const write = writerOf(format, only)
  if (only && format !== 'csv' && format !== 'tsv')
    throw new WeftError('INVALID_ARGUMENT', 'Only CSV and TSV can hold just nodes or just edges.')
  if (query === undefined) {
    if (!write)
      throw new WeftError(
        'INVALID_ARGUMENT',
        `The format ${format} is for the rows of a query. For a whole graph, use jsonl.`,
      )
    if (at !== undefined) return yield* joined(write(contentsOf(await graphAt(db.kernel, at), format === 'jsonl')))
    return yield* whileUnchanged(db.kernel, () => joined(write(contentsOf(db.kernel.read(), format === 'jsonl'))))
  }
  const result = { ...(await run(query)), integers: 'bigint' as const }
  const graph = at === undefined ? db.kernel.read() : await graphAt(db.kernel, at)
  const subgraph = subgraphOf(cellsOf(result), (id) =>
    graph.nodes.find(id) === NONE
      ? undefined
      : (toCell(graph.toNode(graph.nodes.find(id), 'bigint'), 'bigint') as GraphNode),
  )
  const takesRows = (ROW_FORMATS as readonly string[]).includes(format)
  if (!write || (takesRows && (subgraph.hasValues || !subgraph.hasEntities)))
    return yield* resultChunks(result, format as ResultFormat)
  if (subgraph.hasValues && !subgraph.hasEntities) throw notAGraph(format)
  yield* joined(write(subgraph))
}

function writerOf(format: ExportFormat, only?: EntityKind): ((contents: Contents) => Iterable<string>) | undefined {
  if (format === 'csv' || format === 'tsv') return (contents) => csvLines(contents, format === 'csv' ? ',' : '\t', only)
  if (format === 'json' || format === 'markdown' || format === 'arrow') return undefined
  return { ...DRAWERS, jsonl: jsonlLines, cypher: cypherLines }[format]
}

/** Chunks are made as they are taken, until a writer needs the graph. The rest then waits in a buffer. */
async function* whileUnchanged(kernel: Kernel, start: () => Iterable<string>): AsyncIterable<string> {
  while (kernel.readers.draining) await kernel.readers.draining
  let chunks = start()[Symbol.iterator]()
  const reader: Reader = {
    async finish() {
      kernel.readers.running.delete(reader)
      kernel.readWhileClosing()
      chunks = Array.from({ [Symbol.iterator]: () => chunks }).values()
    },
  }
  kernel.readers.running.add(reader)
  try {
    while (true) {
      kernel.readWhileClosing()
      const next = chunks.next()
      if (next.done) return
      yield next.value
    }
  } finally {
    kernel.readers.running.delete(reader)
  }
}
