import type { Version } from '../audit/version.ts'
import { invalidArgument } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { Hash } from '../core/ops.ts'
import { locateInScript, splitScript } from '../query/engine.ts'
import type { Row } from '../query/execution.ts'
import { graphAt } from './audit.ts'
import type { Kernel } from './kernel.ts'
import type { Reader } from './readers.ts'
import { type Params, type QueryResult, Run, STATEMENT_KEYS, type StatementOptions } from './run.ts'
import { checkNote, type Note } from './transaction.ts'

export interface QueryOptions extends StatementOptions, Note {
  /** Read the graph as it was at this version. */
  readonly at?: Version
}

const QUERY_KEYS = [...STATEMENT_KEYS, 'message', 'actor', 'at']

function prepare(kernel: Kernel, text: string, params: Params, options: QueryOptions): Run {
  kernel.checkOpen()
  const run = new Run(kernel, text, params, options, QUERY_KEYS)
  checkNote(options)
  if (run.query.writes && options.at !== undefined) {
    throw new WeftError('READ_ONLY', "A past version can't be written to. Leave out the option at, or use revert.")
  }
  return run
}

/** One statement as a transaction of its own. */
export async function query<R>(
  kernel: Kernel,
  text: string,
  params: Params,
  options: QueryOptions,
): Promise<QueryResult<R>> {
  const run = prepare(kernel, text, params, options)
  if (options.at !== undefined) return readPast(kernel, run, options.at)
  if (needsTurn(run)) return write(kernel, run, options)
  run.start(() => kernel.readWhileClosing())
  let step = run.step()
  if (step !== 'done') {
    // Joining the readers that a writer is waiting for could keep it waiting for ever.
    while (kernel.readers.draining) {
      const { draining } = kernel.readers
      while (step === 'paused' && !run.sliceIsOver) step = run.step()
      if (step === 'done') break
      await run.pause(draining)
      run.start(() => kernel.readWhileClosing())
      step = run.step()
    }
    const done = run.proceed(step).finally(() => kernel.readers.running.delete(reader))
    const reader: Reader = { finish: () => done.catch(() => {}) }
    kernel.readers.running.add(reader)
    await done
  }
  return run.result(null)
}

/** A query that awaits outside data takes the writer's turn too, since a writer could not run it to its end. */
function needsTurn({ query }: Run): boolean {
  return query.writes || query.awaits
}

async function readPast<R>(kernel: Kernel, run: Run, version: Version): Promise<QueryResult<R>> {
  const graph = await graphAt(kernel, version)
  run.start(() => graph)
  await run.proceed()
  return run.result(null)
}

async function write<R>(kernel: Kernel, run: Run, note: Note): Promise<QueryResult<R>> {
  let work = await kernel.begin(run.interrupt)
  let commit: Hash | null = null
  try {
    const { graph } = work.writer
    const access = () => {
      graph.journal.unpark()
      return graph
    }
    run.start(access, run.query.writes ? () => work.writer : undefined)
    while (true) {
      const step = await run.proceed()
      run.execution.warnings.push(...work.writer.warnings)
      commit = (await kernel.commit(work, { message: note.message, actor: note.actor })) ?? commit
      if (step === 'done') return run.result(commit)
      work = await kernel.begin(run.interrupt)
    }
  } catch (error) {
    run.execution?.cancel()
    kernel.rollBack(work)
    throw error
  }
}

/** Rows are computed as they are taken, until a writer needs the query to end. The rest then waits in a buffer. */
export async function* stream<R>(
  kernel: Kernel,
  text: string,
  params: Params,
  options: QueryOptions,
): AsyncGenerator<R> {
  const run = prepare(kernel, text, params, options)
  if (options.at === undefined && needsTurn(run)) return yield* (await write<R>(kernel, run, options)).rows
  const past = options.at === undefined ? undefined : await graphAt(kernel, options.at)
  // As in `query`, a short one needn't wait: it may be the TERMINATE that ends what the writer is waiting for.
  while (!past && kernel.readers.draining) {
    const { draining } = kernel.readers
    run.start(() => kernel.readWhileClosing())
    let step = run.step()
    while (step === 'paused' && !run.sliceIsOver) step = run.step()
    if (step === 'done') return yield* run.execution.rows as R[]
    await run.pause(draining)
  }
  run.start(() => past ?? kernel.readWhileClosing())

  let ended = false
  let failure: { error: unknown } | undefined
  let stepping: Promise<void> | undefined
  const end = () => {
    ended = true
    kernel.readers.running.delete(reader)
  }
  const stepOnce = async () => {
    try {
      const step = run.step()
      if (step === 'done' || step === 'commit') end()
      else await run.pause(step)
    } catch (error) {
      failure = { error }
      end()
    }
  }
  // The consumer and a writer may both ask for more, and must share one step.
  const advance = () => {
    stepping ??= stepOnce().finally(() => {
      stepping = undefined
    })
    return stepping
  }
  const reader: Reader = {
    async finish() {
      while (!ended) await advance()
    },
  }
  if (!past) kernel.readers.running.add(reader)
  const { rows } = run.execution
  try {
    while (!ended || rows.length > 0) {
      if (rows.length === 0) await advance()
      else yield* rows.splice(0) as R[]
    }
    if (failure) throw failure.error
  } finally {
    end()
    run.execution.cancel()
  }
}

/** Runs each statement through `runOne`, and stops at the first that fails, with its line in the script. */
export async function script(
  text: string,
  runOne: (statement: string) => Promise<QueryResult<Row>>,
): Promise<QueryResult[]> {
  if (typeof text !== 'string') throw invalidArgument('A script', 'a string', text)
  const results: QueryResult[] = []
  for (const statement of splitScript(text)) {
    try {
      results.push(await runOne(statement.text))
    } catch (error) {
      throw locateInScript(error, text, statement.start)
    }
  }
  return results
}
