import { WeftError } from '../../core/errors.ts'
import type { Execution } from '../../query/execution.ts'
import type { QueryOptions } from '../../replica/queries.ts'
import { type Params, SUPERVISOR } from '../../replica/run.ts'
import { Answer } from './answer.ts'
import { ONLY_READS, type Tool, type ToolCall, type Workplace } from './tool.ts'

const STATEMENT = {
  query: { type: 'string', description: 'One Cypher statement, in the dialect of Neo4j 5. Use $name for values.' },
  params: { type: 'object', description: 'The value of each $name.' },
} as const

export const read: Tool = {
  name: 'read',
  description:
    'Runs a Cypher query that only reads, and gives its rows. Search a full-text index with ' +
    'CALL db.index.fulltext.queryNodes(index, words) YIELD node, score, and a vector index with ' +
    'CALL db.index.vector.queryNodes(index, count, vector) YIELD node, score.',
  parameters: {
    ...STATEMENT,
    at: { type: 'string', description: "Read the graph as it was then: a commit's hash, a tag or an ISO 8601 time." },
  },
  required: ['query'],
  hints: ONLY_READS,
  async run(call, workplace) {
    try {
      return await answerQuery(call, workplace, { readOnly: true, at: call.args.at as string | undefined })
    } catch (error) {
      if (!(error instanceof WeftError && error.code === 'READ_ONLY')) throw error
      const remedy = call.terms.write ? 'Use the tool write.' : 'The server was started without --write.'
      throw new WeftError('READ_ONLY', `${error.message} ${remedy}`)
    }
  },
}

export const write: Tool = {
  name: 'write',
  description:
    'Runs a Cypher statement that changes the data or the schema, as one commit under your name. Prefer MERGE on a ' +
    'key to CREATE: agents that MERGE the same key apart end with one node. Of two values written apart to one ' +
    'property only one shows, so give each observation a node of its own.',
  parameters: { ...STATEMENT, message: { type: 'string', description: 'Why, for whoever reads the history.' } },
  required: ['query'],
  hints: { readOnlyHint: false, destructiveHint: true, openWorldHint: false },
  isOffered: (terms) => terms.write,
  run: (call, workplace) =>
    answerQuery(call, workplace, { actor: call.actor, message: call.args.message as string | undefined }),
}

/** Keeps only the rows that fit. A read stops there, and a write goes on to its end. */
async function answerQuery(
  { args, terms }: ToolCall,
  { db, signal }: Workplace,
  options: QueryOptions,
): Promise<string> {
  let answer = new Answer(terms.maxLength)
  let running: Execution | undefined
  const afterStep = (execution: Execution) => {
    // A read starts again if a writer overtakes it.
    if (execution !== running) [running, answer] = [execution, new Answer(terms.maxLength)]
    for (const row of execution.rows.splice(0)) answer.addRow(row)
    if (answer.isFull && options.readOnly) execution.cancel()
  }
  const { columns, stats, commit, warnings, plan } = await db.query(args.query as string, args.params as Params, {
    ...options,
    signal,
    timeout: terms.timeoutMs,
    integers: 'auto',
    [SUPERVISOR]: { afterStep },
  })
  const counts = Object.entries(stats).filter(([, count]) => count > 0)
  const written = options.readOnly ? {} : { commit, stats: Object.fromEntries(counts) }
  return answer.text({ ...written, columns, warnings: warnings.length > 0 ? warnings : undefined, plan }, 'rows')
}
