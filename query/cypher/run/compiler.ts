import type { FunctionRegistry } from '../functions/registry.ts'
import type { Plan } from '../plan/operators.ts'
import type { Frame } from './frame.ts'
import type { Action, Pipeline } from './pipeline.ts'

/** What operators and expressions are compiled with. */
export interface Compiler {
  readonly frame: Frame
  readonly functions: FunctionRegistry
  /** Whether the statement writes, so that a variable may hold a deleted entity. */
  readonly writes: boolean
  /** The position of each parameter in a run's `params`. */
  readonly parameters: ReadonlyMap<string, number>
  /** `last` is called on each row that the plan gives. */
  pipeline(plan: Plan, last?: Action): Pipeline
}
