import { checkOptional, checkOptions, invalidArgument, quote } from '../core/arguments.ts'
import type { Integers } from '../core/convert.ts'
import { messageOf, type WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { Scalar, sameValue, type Value } from '../core/values.ts'
import type { Change, Kernel } from './kernel.ts'
import { query } from './queries.ts'
import { type Params, type QueryResult, Run, STATEMENT_KEYS } from './run.ts'

export interface WatchOptions {
  /** In ms, for each run of the query. */
  readonly timeout?: number
  readonly integers?: Integers
  /** Told when a run of the query fails. The watch goes on. By default, the replica's `onWarning` is told. */
  readonly onError?: (error: WeftError) => unknown
}

export function subscribe(kernel: Kernel, listener: (change: Change) => unknown): () => void {
  kernel.checkOpen()
  if (typeof listener !== 'function') throw invalidArgument('A listener', 'a function', listener)
  // A batch can be visible before it is announced. That one is not news to this listener.
  const lastSeen = kernel.heads[kernel.heads.length - 1]
  const tell = (change: Change) => {
    const lists = [change.nodes, change.edges].flatMap(Object.values)
    if (lists.every((ids) => ids.length === 0) || kernel.log.dag.find(change.commits[0]) <= lastSeen) return
    callListener(kernel, listener, structuredClone(change), 'A listener of subscribe')
  }
  kernel.changeListeners.add(tell)
  return () => void kernel.changeListeners.delete(tell)
}

export function watch<R>(
  kernel: Kernel,
  text: string,
  params: Params,
  listener: (result: QueryResult<R>) => unknown,
  options: WatchOptions,
): () => void {
  kernel.checkOpen()
  checkOptions(options, ['timeout', 'integers', 'onError'], 'watch')
  const { onError, ...rest } = options
  checkOptional(onError, 'function', 'The option onError')
  const stopped = new AbortController()
  const queryOptions = { ...rest, readOnly: true, signal: stopped.signal }
  // Made only for its checks, so that a query that can never run is refused to the caller.
  new Run(kernel, text, params, queryOptions, STATEMENT_KEYS)
  if (typeof listener !== 'function') throw invalidArgument('A listener', 'a function', listener)
  const fixedParams = { ...params }
  const subject = `the watch on ${quote(text)}`

  let shown: Value | undefined
  const runOnce = async () => {
    try {
      const result = await query<R>(kernel, text, fixedParams, queryOptions)
      const rows = comparable(result.rows)
      if (stopped.signal.aborted || (shown !== undefined && sameValue(shown, rows))) return
      shown = rows
      callListener(kernel, listener, result, `The listener of ${subject}`)
    } catch (error) {
      if (stopped.signal.aborted) return
      shown = undefined
      if (onError) callListener(kernel, onError, error as WeftError, `The onError of ${subject}`)
      else kernel.warn(`A run of ${subject} failed: ${messageOf(error)}`, error)
    }
  }

  // One run at a time keeps results in order. The batches that land during a run share the next.
  let running = false
  let ranAt: readonly CommitIndex[] | undefined
  const refresh = async () => {
    if (running) return
    running = true
    while (ranAt !== kernel.heads && !stopped.signal.aborted) {
      ranAt = kernel.heads
      await runOnce()
    }
    running = false
  }
  const stop = () => {
    stopped.abort()
    kernel.commitListeners.delete(refresh)
    kernel.closeListeners.delete(stop)
  }
  kernel.commitListeners.add(refresh)
  kernel.closeListeners.add(stop)
  void refresh()
  return stop
}

/** Whatever the listener throws, now or later, harms neither the write nor the other listeners. */
function callListener<T>(kernel: Kernel, listener: (value: T) => unknown, value: T, subject: string): void {
  const call = async () => listener(value)
  call().catch((error) => kernel.warn(`${subject} threw: ${messageOf(error)}`, error))
}

/** A copy of a result for `sameValue`. The listener is free to change the result itself. */
function comparable(item: unknown): Value {
  if (typeof item !== 'object' || item === null || item instanceof Scalar) return item as Value
  if (item instanceof Uint8Array) return new Uint8Array(item)
  if (Array.isArray(item)) return item.map(comparable)
  return new Map(Object.entries(item).map(([key, field]) => [key, comparable(field)]))
}
