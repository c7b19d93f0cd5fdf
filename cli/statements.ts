import type { Command } from 'commander'
import { fromValue } from '../core/convert.ts'
import { Session } from '../formats/cypher/session.ts'
import { RESULT_FORMATS, type ResultFormat } from '../formats/results/formats.ts'
import type { QueryStats } from '../query/execution.ts'
import type { Replica } from '../replica/replica.ts'
import type { QueryResult } from '../replica/run.ts'
import { assignments, positiveInteger } from './arguments.ts'
import type { Context } from './context.ts'
import { formatOption, printRows } from './printing.ts'

// What the commands that run Cypher have in common.

export interface StatementFlags {
  readonly param?: [string, string][]
  readonly at?: string
  readonly message?: string
  readonly timeout?: number
  readonly readOnly?: boolean
  readonly allowUrls?: boolean
}

export function parameterOption(command: Command): Command {
  return command.option(
    '-p, --param <name=value>',
    'a parameter: JSON if it reads as JSON, and otherwise text',
    assignments,
  )
}

export function statementOptions(command: Command): Command {
  return parameterOption(command)
    .addOption(formatOption(RESULT_FORMATS))
    .option('--at <version>', 'read the graph as it was at a commit, a tag or a date')
    .option('-m, --message <text>', 'the message of each commit')
    .option('--timeout <ms>', 'stop a statement that takes longer', positiveInteger)
    .option('--read-only', 'refuse a statement that writes')
    .option('--allow-urls', 'let LOAD CSV and LOAD JSON fetch URLs')
}

/** A session whose LOAD reads the user's files. */
export class LocalSession extends Session {
  private constructor(
    private readonly context: Context,
    db: Replica,
    private readonly flags: StatementFlags,
  ) {
    const { at, message, timeout, readOnly } = flags
    super(db, { at, message, timeout, readOnly, signal: context.signal })
  }

  static async start(context: Context, db: Replica, flags: StatementFlags): Promise<LocalSession> {
    const session = new LocalSession(context, db, flags)
    for (const [name, text] of flags.param ?? []) session.params.set(name, await parameterValue(text))
    return session
  }

  override async query(text: string, signal?: AbortSignal): Promise<QueryResult> {
    if (!/\bLOAD\b/i.test(text)) return super.query(text, signal)
    const { withLocalFiles } = await import('./loading.ts')
    return withLocalFiles(this.context, this.db, this.flags.allowUrls ?? false, () => super.query(text, signal))
  }
}

async function parameterValue(text: string): Promise<unknown> {
  try {
    JSON.parse(text)
  } catch {
    return text
  }
  const { parseJson } = await import('../formats/json/parser.ts')
  return fromValue(parseJson(text), 'bigint')
}

/** The rows, or a plan, go to stdout, and warnings to stderr. */
export async function printResult(context: Context, result: QueryResult, format: ResultFormat): Promise<void> {
  const { columns, rows, plan, warnings } = result
  for (const warning of warnings) context.warn(warning)
  const isPlanOnly = plan !== undefined && rows.length === 0
  if (!isPlanOnly && (columns.length > 0 || format === 'json'))
    await printRows(context, { columns, rows, integers: 'bigint' }, format)
  if (plan !== undefined && (isPlanOnly || format === 'table')) await context.print(plan)
  else if (plan !== undefined) context.tell(plan)
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`
}

const CHANGES: Record<keyof QueryStats, [verb: string, noun: string, plural?: string]> = {
  nodesCreated: ['added', 'node'],
  relationshipsCreated: ['added', 'edge'],
  labelsAdded: ['added', 'label'],
  propertiesSet: ['set', 'property', 'properties'],
  labelsRemoved: ['removed', 'label'],
  nodesDeleted: ['deleted', 'node'],
  relationshipsDeleted: ['deleted', 'edge'],
}

/** "Added 1 node, set 2 properties, in commit 3f9a1c0b77e2". Empty if nothing was written. */
export function describeChanges({ stats, commit }: Pick<QueryResult, 'stats' | 'commit'>): string {
  const parts = Object.entries(CHANGES).flatMap(([key, [verb, ...nouns]]) => {
    const count = stats[key as keyof QueryStats]
    return count > 0 ? [`${verb} ${counted(count, ...nouns)}`] : []
  })
  if (commit) parts.push(`${parts.length > 0 ? 'in' : 'made'} commit ${commit.slice(0, 12)}`)
  return parts.join(', ').replace(/^./, (first) => first.toUpperCase())
}
