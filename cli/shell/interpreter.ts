import { checkChoice } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { Session } from '../../formats/cypher/session.ts'
import { placeInScript, type ScriptStep, stepsOf } from '../../formats/cypher/splitter.ts'
import { textOf } from '../../formats/decode.ts'
import { RESULT_FORMATS, type ResultFormat } from '../../formats/results/formats.ts'
import type { Source } from '../../formats/source.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { QueryStats } from '../../query/execution.ts'
import { graphAt } from '../../replica/audit.ts'
import type { QueryResult } from '../../replica/run.ts'
import { Context } from '../context.ts'
import { printRows } from '../printing.ts'
import { counted, describeChanges, printResult } from '../statements.ts'
import { outlineOf } from './outline.ts'

/** Each command of the shell, with its argument and what it does. */
export const SHELL_COMMANDS: Record<string, [argument: string, summary: string]> = {
  help: ['', 'Show this list'],
  schema: ['', 'Show the labels, types, keys, constraints and indexes'],
  param: ['[name => value]', 'Set a parameter, list them, or with `clear` drop all'],
  format: ['[name]', 'Choose how results are printed, or list the formats'],
  at: ['[version]', 'Read at a commit, a tag or a date; with none, at now'],
  begin: ['', 'Start a transaction'],
  commit: ['', 'Make it one commit'],
  rollback: ['', 'Undo it'],
  exit: ['', 'Leave, as Ctrl-D does'],
}

export interface Outcome {
  /** After a statement. */
  readonly result?: QueryResult
  readonly timeMs?: number
  readonly commit?: Hash | null
  /** What a person who typed the command is told. */
  readonly reply?: string
  readonly ends?: boolean
}

/** Carries out statements and commands, whether they are typed or come from a script. */
export class Interpreter {
  constructor(
    private readonly context: Context,
    readonly session: Session,
    private format: ResultFormat,
  ) {}

  /** `signal` stops this step only. */
  async take({ directive, text }: ScriptStep, signal = this.context.signal): Promise<Outcome> {
    const context = new Context({ ...this.context.host, signal }, this.context.runCommand)
    if (directive !== undefined) return this.#obey(directive, text, context)
    const startMs = performance.now()
    const result = await this.session.query(text, signal)
    const timeMs = performance.now() - startMs
    if (result.columns.length > 0 || result.plan !== undefined) await printResult(context, result, this.format)
    else for (const warning of result.warnings) context.warn(warning)
    return { result, timeMs, commit: result.commit }
  }

  /** Stops at the first failure. The commits before it stay, and the error says so. */
  async runScript(source: Source): Promise<void> {
    const { context, session } = this
    let stats: QueryStats | undefined
    let uncommitted: QueryStats | undefined
    let commits = 0
    try {
      for await (const step of stepsOf(textOf(source, { note: context.warn }))) {
        const { result, commit, ends } = await this.take(step).catch((error) => {
          throw placeInScript(error, step)
        })
        uncommitted = sum(uncommitted, result?.stats)
        if (commit) {
          commits++
          stats = sum(stats, uncommitted)
        }
        if (!session.transaction) uncommitted = undefined
        if (ends) break
      }
      if (session.transaction)
        throw new WeftError(
          'BAD_FILE',
          'The script ends inside a transaction, which was rolled back. End it with :commit.',
        )
    } catch (error) {
      if (!(error instanceof WeftError)) throw error
      const kept = commits > 0 ? `\nThe statements before it stay, in ${counted(commits, 'commit')}.` : ''
      const place = error.message.startsWith(source.name) ? '' : `${source.name}: `
      throw new WeftError(error.code, place + error.message + kept, { cause: error })
    } finally {
      await session.close()
    }
    if (stats)
      context.tell(
        `${describeChanges({ stats, commit: null }) || 'Changed the schema'}, in ${counted(commits, 'commit')}.`,
      )
  }

  async #obey(directive: string, text: string, context: Context): Promise<Outcome> {
    const { session } = this
    if (directive === 'exit' || directive === 'quit' || directive === 'q') return { ends: true }
    if (directive === 'at') return { reply: await this.#travel(text) }
    if (directive === 'format') {
      if (text !== '') this.format = checkChoice(text.toLowerCase(), RESULT_FORMATS, 'The format')
      return { reply: `The format is ${this.format}.${text === '' ? ` There are ${RESULT_FORMATS.join(', ')}.` : ''}` }
    }
    if (directive === 'help' || directive === '?') printHelp(context)
    else if (directive === 'schema') await printRows(context, outlineOf(await graphOf(session)), 'table')
    else if (/^params?$/.test(directive) && text === '') {
      const rows = Array.from(session.params, ([name, value]) => ({ name, value }))
      await printRows(context, { columns: ['name', 'value'], rows, integers: 'bigint' }, 'table')
    } else {
      const commit = await session.obey(directive, text, Object.keys(SHELL_COMMANDS))
      if (directive === 'rollback') return { reply: 'Rolled back.' }
      if (directive === 'commit')
        return { commit, reply: commit ? `Made commit ${commit.slice(0, 12)}.` : 'There was nothing to commit.' }
    }
    return {}
  }

  async #travel(version: string): Promise<string> {
    const { session } = this
    if (session.transaction)
      throw new WeftError('INVALID_ARGUMENT', 'A transaction is open. :commit or :rollback it first.')
    const at = version === '' || version === 'now' ? undefined : version
    if (at !== undefined) await session.db.at(at)
    session.options = { ...session.options, at }
    return at === undefined ? 'Back in the present.' : `Reading the graph at ${at}. A bare :at returns to the present.`
  }
}

/** The graph that the session's next statement would see. */
async function graphOf({ db, transaction, options }: Session): Promise<Graph> {
  if (transaction) return transaction.writer.graph
  return options.at === undefined ? db.kernel.read() : graphAt(db.kernel, options.at)
}

function printHelp(context: Context): void {
  context.print("End each statement with ';'. Tab completes a word. Ctrl-C stops a query.")
  context.print('For example: MATCH (n) RETURN n LIMIT 5;\n')
  for (const [name, [argument, summary]] of Object.entries(SHELL_COMMANDS))
    context.print(['bold', `  :${name} ${argument}`.padEnd(26)], summary)
}

function sum(a: QueryStats | undefined, b: QueryStats | undefined): QueryStats | undefined {
  if (!a || !b) return a ?? b
  const total = { ...a }
  for (const key of Object.keys(total) as (keyof QueryStats)[]) total[key] += b[key]
  return total
}
