import type { Query, Variable } from '../ast.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import type { Operator } from './operators.ts'
import type { Statistics } from './statistics.ts'

/** What the parts of the planner share while they plan one statement. */
export interface Planning {
  readonly statistics: Statistics
  readonly functions: FunctionRegistry
  /** Without it, patterns are matched as written, with no index and no shortcut. */
  readonly optimize: boolean
  /** Whether the statement changes the graph, and with it the statistics, as it runs. */
  readonly writes: boolean
  /** The labels that patterns gave each node variable. For estimates only: a later clause may remove one. */
  readonly labels: Map<Variable, string[]>
  /** Variables that can't be null where planning has got to. */
  readonly certain: Set<Variable>
  newVariable(kind: Variable['kind']): Variable
  planQuery(query: Query): Operator[]
}
