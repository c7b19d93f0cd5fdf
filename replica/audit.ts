import { type Authored, blame as blameEntity } from '../audit/blame.ts'
import { type Conflict, listConflicts } from '../audit/conflicts.ts'
import { type Difference, diff as diffVersions, type ShownCommit, showCommit } from '../audit/diff.ts'
import { history as entityHistory, type HistoryEntry } from '../audit/history.ts'
import { type Ledger, scopeOf } from '../audit/ledger.ts'
import { type FeedEntry, type LogEntry, type LogOptions, readFeed, readLog } from '../audit/log.ts'
import { FILTER_KEYS, type LogFilter } from '../audit/log-filter.ts'
import { checkSubject, type Subject } from '../audit/subject.ts'
import { revisionAt } from '../audit/time-travel.ts'
import { commitOf, headsOf, type Version } from '../audit/version.ts'
import { checkOptional, checkOptions, invalidArgument } from '../core/arguments.ts'
import { fromValue, type PropertyValue } from '../core/convert.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import type { Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Kernel } from './kernel.ts'
import { nameOf } from './members.ts'
import type { Interrupt } from './turn.ts'

// Reading history. All of it works beside an open transaction, and inside one.

export interface FeedOptions extends LogFilter {
  /** An entry's `cursor`, or any other version. By default the feed starts with the first commit. */
  readonly after?: Version
  /** Wait for more commits, until the signal fires or the replica closes. */
  readonly follow?: boolean
  /** Ends the feed, with no error. */
  readonly signal?: AbortSignal
}

export interface ConflictOptions {
  /** Only those in which a commit outside this version has a part: `db.heads` from before a sync, say. */
  readonly since?: Version
}

/** How long a reader waits for an open transaction before it works from a copy. */
const PATIENCE_MS = 500

/** How an audit gives values. */
export type Presenter<V> = (value: Value) => V

/** The published state, to be read before anything is awaited, or with the writer's turn. */
export function ledgerOf<V = PropertyValue>(kernel: Kernel, present?: Presenter<V>): Ledger<V> {
  const { log, materializer, heads, integers } = kernel
  const includes = (commit: CommitIndex) => commit <= heads[heads.length - 1]
  const names = new Map<string, string | null>()
  return {
    log,
    state: materializer,
    heads,
    includes,
    counts: (commit) => includes(commit) && log.counts(commit),
    nameOf: (key) => {
      if (!names.has(key)) names.set(key, nameOf(kernel, key))
      return names.get(key) ?? null
    },
    present: present ?? ((value) => fromValue(value, integers) as V),
  }
}

/** The graph that exactly this version's commits make. */
export function graphAt(kernel: Kernel, version: Version): Promise<Graph> {
  return withStillLedger(kernel, async (ledger) => (await revisionAt(ledger, headsOf(ledger, version))).state.graph)
}

/**
 * Runs `read` on a state that nobody writes meanwhile. That is the live one, with the writer's turn. But a transaction
 * that stays open may be waiting for this very answer, so then it is a copy, which can cost a replay.
 */
export async function withStillLedger<T, V = PropertyValue>(
  kernel: Kernel,
  read: (ledger: Ledger<V>) => Promise<T>,
  present?: Presenter<V>,
): Promise<T> {
  let gaveUp = false
  const whenIdle: Interrupt = (stop) => {
    const timer = setInterval(() => {
      gaveUp = kernel.turn.idle
      if (gaveUp) stop(new WeftError('LOCK_TIMEOUT', "An open transaction has the writer's turn."))
    }, PATIENCE_MS)
    return () => clearInterval(timer)
  }
  try {
    return await kernel.exclusively(() => read(ledgerOf(kernel, present)), whenIdle)
  } catch (error) {
    if (!gaveUp) throw error
  }
  return reading(kernel, present, async (ledger) => read({ ...ledger, ...(await revisionAt(ledger, ledger.heads)) }))
}

export async function* log<V = PropertyValue>(
  kernel: Kernel,
  options: LogOptions,
  present?: Presenter<V>,
): AsyncGenerator<LogEntry<V>> {
  kernel.read()
  yield* whileOpen(kernel, readLog(ledgerOf(kernel, present), options))
}

export async function* feed<V = PropertyValue>(
  kernel: Kernel,
  options: FeedOptions,
  present?: Presenter<V>,
): AsyncGenerator<FeedEntry<V>> {
  checkOptions(options, [...FILTER_KEYS, 'after', 'follow', 'signal'], 'feed')
  const { after = [], follow, signal, ...filter } = options
  checkOptional(follow, 'boolean', 'The option follow')
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw invalidArgument('The option signal', 'an AbortSignal', signal)
  kernel.read()
  let given: readonly CommitIndex[] = headsOf(ledgerOf(kernel), after)
  let ended = signal?.aborted ?? false
  let wake = () => {}
  const onCommit = () => wake()
  const end = () => {
    ended = true
    wake()
  }
  kernel.commitListeners.add(onCommit)
  if (follow) kernel.closeListeners.add(end)
  signal?.addEventListener('abort', end)
  try {
    while (!ended) {
      const ledger = ledgerOf(kernel, present)
      // A cursor must never name a commit that a crash could take back.
      if (kernel.log.store.durable) await kernel.log.flush()
      for await (const entry of whileOpen(kernel, readFeed(ledger, given, filter))) {
        if (ended) return
        yield entry
        if (ended) return
      }
      if (!follow) return
      given = ledger.heads
      if (kernel.heads !== given || ended) continue
      await new Promise<void>((resolve) => {
        wake = resolve
      })
    }
  } catch (error) {
    if (!ended) throw error
  } finally {
    kernel.commitListeners.delete(onCommit)
    kernel.closeListeners.delete(end)
    signal?.removeEventListener('abort', end)
  }
}

export function show<V = PropertyValue>(
  kernel: Kernel,
  version: Version,
  present?: Presenter<V>,
): Promise<ShownCommit<V>> {
  return reading(kernel, present, (ledger) => showCommit(ledger, commitOf(ledger, version)))
}

export function history<V = PropertyValue>(
  kernel: Kernel,
  subject: Subject,
  present?: Presenter<V>,
): Promise<HistoryEntry<V>[]> {
  return reading(kernel, present, (ledger) => entityHistory(ledger, checkSubject(ledger, subject, 'history')))
}

export function blame<V = PropertyValue>(
  kernel: Kernel,
  subject: Subject,
  present?: Presenter<V>,
): Promise<Record<string, Authored<V>>> {
  return reading(kernel, present, (ledger) => blameEntity(ledger, checkSubject(ledger, subject, 'blame')))
}

export function diff<V = PropertyValue>(
  kernel: Kernel,
  from: Version,
  to: Version,
  present?: Presenter<V>,
): Promise<Difference<V>[]> {
  return withStillLedger(kernel, (ledger) => diffVersions(ledger, headsOf(ledger, from), headsOf(ledger, to)), present)
}

export function conflicts<V = PropertyValue>(
  kernel: Kernel,
  options: ConflictOptions,
  present?: Presenter<V>,
): Promise<Conflict<V>[]> {
  return reading(kernel, present, (ledger) => {
    checkOptions(options, ['since'], 'conflicts')
    const old = scopeOf(ledger.log, headsOf(ledger, options.since ?? []))
    return listConflicts(ledger, (commit) => !old.includes(commit))
  })
}

async function reading<V, T>(
  kernel: Kernel,
  present: Presenter<V> | undefined,
  read: (ledger: Ledger<V>) => T | Promise<T>,
): Promise<T> {
  kernel.read()
  try {
    return await read(ledgerOf(kernel, present))
  } catch (error) {
    // A store that was closed meanwhile looks damaged.
    kernel.checkOpen()
    throw error
  }
}

async function* whileOpen<T>(kernel: Kernel, entries: AsyncIterable<T>): AsyncGenerator<T> {
  try {
    yield* entries
  } catch (error) {
    kernel.checkOpen()
    throw error
  }
}
