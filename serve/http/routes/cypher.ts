import { toCell } from '../../../formats/cell.ts'
import { asWeftError } from '../../../query/cypher/run/statement.ts'
import type { Row } from '../../../query/execution.ts'
import type { Params } from '../../../replica/run.ts'
import type { RowStream, RunOptions } from '../../access/client.ts'
import { ResultSize } from '../../access/result-size.ts'
import { errorBody } from '../failures.ts'
import { amount, count, flag, type Given, required, text, values } from '../fields.ts'
import { JsonList, toJson } from '../json.ts'
import type { Reply } from '../reply.ts'
import { AT, type Call, route } from '../route.ts'
import { named } from '../schemas.ts'

export const JSON_LINES = 'application/x-ndjson'
const ACCEPTS_LINES = /\bapplication\/(x-)?(ndjson|jsonl|jsonlines)\b/i

/** What every route that runs a statement takes. */
export const RUN_FIELDS = {
  at: AT,
  timeout: amount("In ms. It can lower the server's limit, but not raise it."),
  limit: count('Give no more rows than this. A statement that writes still runs to its end.'),
  stream: flag(`Give JSON Lines, a row on each, as \`Accept: ${JSON_LINES}\` does.`),
  tagEntities: flag('Wrap each node, edge and path in $node, $edge or $path, so that no map can pass for one.'),
}

export const CYPHER_ROUTE = route({
  method: 'POST',
  path: '/cypher',
  id: 'query',
  summary: 'Runs one Cypher statement. To write it needs the role write, and to change the schema admin.',
  role: 'read',
  body: {
    query: required(text('It holds the Cypher text.')),
    params: values('The values of its parameters, by name.'),
    readOnly: flag('Refuse a statement that could write.'),
    message: text("The commit's message."),
    ...RUN_FIELDS,
  },
  gives: named('Result'),
  givesType: JSON_LINES,
  handle: (call) => answerStatement(call, call.body.query, call.body.params ?? {}, call.body),
})

/** Runs a statement, and gives its result whole or as JSON Lines. */
export async function answerStatement(
  { client, request, reply }: Pick<Call, 'client' | 'request' | 'reply'>,
  statement: string,
  params: Params,
  { limit, stream, tagEntities, ...rest }: Given<typeof RUN_FIELDS> & Pick<RunOptions, 'readOnly' | 'message'>,
): Promise<object | undefined> {
  const { at, timeout, readOnly, message } = rest
  // Only then is the float 2.0 still apart from the integer 2.
  const options: RunOptions = { at, timeout, readOnly, message, integers: 'bigint' }
  const columnsOf = (row: Row, columns: readonly string[]) =>
    new Map(columns.map((key) => [key, toCell(row[key], 'bigint')]))
  const speller = (columns: readonly string[]) => (row: Row) => toJson(columnsOf(row, columns), tagEntities)
  if (stream ?? ACCEPTS_LINES.test(request.headers.accept ?? '')) {
    const rows = client.stream(statement, params, options)
    await sendLines(reply, rows, speller(rows.columns), limit)
    return undefined
  }
  const { columns, rows, ...summary } =
    limit === undefined
      ? { ...(await client.run(statement, params, options)), truncated: false }
      : await firstRows(client.stream(statement, params, options), limit, new ResultSize(client.gate.limits))
  if (summary.commit) reply.headers['weft-commit'] = summary.commit
  return { columns, rows: new JsonList(rows, speller(columns)), ...summary }
}

async function firstRows(stream: RowStream, limit: number, size: ResultSize) {
  const rows: Row[] = []
  let truncated = false
  for await (const row of stream.rows) {
    truncated = rows.length === limit
    if (truncated) break
    rows.push(row)
    size.check(rows)
  }
  return { columns: stream.columns, rows, ...stream.summary(), truncated }
}

/** The status waits for the first row. A later failure is the last line. */
async function sendLines(
  reply: Reply,
  stream: RowStream,
  spell: (row: Row) => string,
  limit = Number.POSITIVE_INFINITY,
) {
  const { rows } = stream
  let next = await rows.next()
  const { commit } = stream.summary()
  if (commit) reply.headers['weft-commit'] = commit
  reply.start(JSON_LINES)
  try {
    for (let sent = 0; !next.done && sent < limit && !reply.gone; sent++) {
      const sending = reply.write(`${spell(next.value)}\n`)
      if (sending) await sending
      next = await rows.next()
    }
    reply.end()
  } catch (error) {
    reply.end(`{"$error":${toJson(errorBody(asWeftError(error)))}}\n`)
  } finally {
    await rows.return(undefined)
  }
}
