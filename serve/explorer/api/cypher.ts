import type { QueryStats } from '../../../query/execution.ts'
import type { Located } from '../editor/problems.ts'
import type { Value } from '../values.ts'
import { ApiError, type Reading, request } from './client.ts'
import { decodeMap, type JsonObject, parseJson } from './json.ts'

export interface Answer {
  readonly columns: string[]
  /** A value for each column. */
  readonly rows: Value[][]
  readonly stats: QueryStats
  readonly commit: string | null
  readonly warnings: string[]
  readonly plan?: string
  readonly truncated: boolean
  readonly tookMs: number
}

interface Options extends Partial<Reading> {
  /** As JSON text, in which a number keeps all its digits. */
  readonly params: string
  readonly readOnly?: boolean
  readonly limit?: number
}

export async function runCypher(query: string, { params, signal, ...options }: Options): Promise<Answer> {
  const startMs = performance.now()
  const body = `{"params":${params},${JSON.stringify({ query, tagEntities: true, ...options }).slice(1)}`
  const text = await (await request('cypher', { method: 'POST', body, signal })).text()
  const tookMs = performance.now() - startMs
  const answer = parseJson(text) as Omit<Answer, 'rows'> & { rows: JsonObject[] }
  const rows = answer.rows.map(decodeMap).map((row) => answer.columns.map((column) => row.get(column) ?? null))
  return { ...answer, rows, tookMs }
}

/** Runs one of the page's own queries. */
export async function select<Row extends Value[]>(query: string, params: object, reading: Reading): Promise<Row[]> {
  return (await runCypher(query, { ...reading, params: JSON.stringify(params), readOnly: true })).rows as Row[]
}

/** What the engine's compiler finds wrong, short of the query not being finished yet. Nothing is run. */
export async function checkCypher(query: string): Promise<Located | undefined> {
  try {
    await runCypher(`EXPLAIN\n${query}`, { params: '{}', readOnly: true })
    return undefined
  } catch (cause) {
    const { type, message, line, column } = ApiError.from(cause)
    if (type !== 'SyntaxError' || line === undefined || message.includes('found the end of the query')) return undefined
    return { message, line: line - 1, column }
  }
}
