import type { Value } from '../../../core/values.ts'
import type { QueryContext } from '../../execution.ts'
import type { QueryMap, QueryValue } from '../../values/query-value.ts'
import type { TypeTerm } from '../../values/types.ts'

export interface Field {
  readonly name: string
  readonly type: readonly TypeTerm[]
  /** Inputs only: it may then be left out. */
  readonly default?: Value
}

/** The running query, as a procedure sees it. */
export interface ProcedureContext extends QueryContext {
  warn(message: string): void
}

/** One value per output, in their order. */
export type ProcedureRow = readonly QueryValue[]

/** A long computation yields `undefined` every few ms, so that the query can pause, time out or be aborted. */
export type ProcedureRows = Iterable<ProcedureRow | undefined> | AsyncIterable<ProcedureRow | undefined>

export interface Procedure {
  readonly name: string
  readonly description: string
  readonly inputs: readonly Field[]
  readonly outputs: readonly Field[]
  /** Whether it calls `context.writer()`. */
  readonly writes: boolean
  /** Whether its rows may come as an async iterable. */
  readonly awaits: boolean
  /** Called through `callProcedure`, so each argument is null or has its input's type. */
  run(context: ProcedureContext, args: readonly QueryValue[]): ProcedureRows
}

/** A Cypher map for a row, from an object whose keys are ours. */
export function mapOf(entries: Record<string, QueryValue>): QueryMap {
  return new Map(Object.entries(entries))
}
