import type { Integers } from '../core/convert.ts'
import type { Value } from '../core/values.ts'
import type { Graph } from '../materialize/graph.ts'
import type { Writer } from '../materialize/writer.ts'

// What the replica needs from a query. The replica decides when it runs, and on which state of the graph.

export interface QueryStats {
  nodesCreated: number
  nodesDeleted: number
  relationshipsCreated: number
  relationshipsDeleted: number
  propertiesSet: number
  labelsAdded: number
  labelsRemoved: number
}

export interface QueryContext {
  readonly graph: Graph
  /** The open transaction. Another one after each `'commit'` step. Never called by a query that only reads. */
  writer(): Writer
  /** As the program passed them. */
  readonly params: Readonly<Record<string, unknown>>
  readonly integers: Integers
  /** The statement's clock, in ms since 1970. */
  readonly timeMs: number
  /** On the clock of `performance.now()`. For work that can't pause: it throws TIMEOUT once this has passed. */
  readonly deadlineMs: number
  /** Those that whoever sent the query may see and stop. Absent unless the replica is being served. */
  readonly transactions?: () => readonly RunningTransaction[]
}

/** A transaction of a server's client, for SHOW and TERMINATE TRANSACTIONS. Times are in ms since 1970. */
export interface RunningTransaction {
  readonly id: string
  readonly user: string
  readonly protocol: string
  readonly address: string
  readonly connection: string | null
  readonly metadata: Value
  readonly status: 'Running' | 'Closing' | 'Terminated'
  readonly startedMs: number
  /** When its latest statement began or ended. */
  readonly activeMs: number
  /** Null between statements. */
  readonly query: string | null
  readonly queryId: string | null
  /** False if it is too late, since it is being committed. */
  terminate(): boolean
}

/**
 * Why `step` returned:
 * - `'done'`: the query has ended.
 * - `'paused'`: it has run for a time slice, or has a batch of rows ready.
 * - `'commit'`: `IN TRANSACTIONS` has filled a batch. The graph may then change before the next step.
 * - A promise: it waits for outside data. Step again once that settles; a failure is thrown by that step.
 */
export type Step = 'done' | 'paused' | 'commit' | Promise<unknown>

export type Row = Record<string, unknown>

/** One run of a query. Between steps, other queries run; the graph is put back as it was before the next. */
export interface Execution {
  readonly columns: string[]
  /** Each step appends rows in their public form. The caller may empty the array between steps. */
  readonly rows: Row[]
  readonly stats: QueryStats
  /** For people: a label that nothing has, say. */
  readonly warnings: string[]
  /** After EXPLAIN or PROFILE: the plan, as text. */
  readonly plan?: string
  /** Runs for about 10 ms at most. Throws only `WeftError`, and the caller then rolls back what it wrote. */
  step(): Step
  /** Lets go of a run that will not be finished, closing any procedure's iterator. */
  cancel(): void
}

/** A statement that has been parsed and checked. It may run many times, at once, and on several graphs. */
export interface PreparedQuery {
  /** Whether it can change data or schema. */
  readonly writes: boolean
  /** Whether a step can return a promise. */
  readonly awaits: boolean
  /** Whether a step can return `'commit'`. */
  readonly commitsInBatches: boolean
  start(context: QueryContext): Execution
}

/** The counts of a statement that has changed nothing. */
export function noStats(): QueryStats {
  return {
    nodesCreated: 0,
    nodesDeleted: 0,
    relationshipsCreated: 0,
    relationshipsDeleted: 0,
    propertiesSet: 0,
    labelsAdded: 0,
    labelsRemoved: 0,
  }
}
