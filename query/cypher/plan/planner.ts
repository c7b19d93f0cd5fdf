import type { Graph } from '../../../materialize/graph.ts'
import type { Aggregate, Binding, Clause, Expression, Match, Project, Query, Statement, Variable } from '../ast.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import { ClauseSequence } from './barriers.ts'
import { conjunctsOf, isSafeTest, read, substitute } from './expressions.ts'
import { hoist, isBrief } from './hoist.ts'
import { planMatch } from './match.ts'
import type { Operator, Plan, Slice } from './operators.ts'
import type { Planning } from './planning.ts'
import { prune } from './prune.ts'
import { QueryGraph } from './query-graph.ts'
import { Statistics } from './statistics.ts'
import { planChanges, planCreate, planMerge } from './writes.ts'

export interface StatementPlan {
  readonly plan: Plan
  /** With the variables that the planner added. */
  readonly variableCount: number
  readonly statistics: Statistics
}

/** How many MATCH clauses in a row are planned as one. */
const JOINED_CLAUSES = 12

export function planStatement(
  statement: Statement,
  graph: Graph,
  functions: FunctionRegistry,
  optimize: boolean,
): StatementPlan {
  const planner = new Planner(new Statistics(graph), functions, optimize, statement.writes, statement.variableCount)
  const { outputs } = statement.query
  const sequence = planner.sequenceOf(statement.query)
  if (outputs.length > 0) sequence.add([{ kind: 'output', variables: outputs }])
  const plan = prune(sequence.plan, planner)
  return { plan, variableCount: planner.variableCount, statistics: planner.statistics }
}

class Planner implements Planning {
  readonly labels = new Map<Variable, string[]>()
  readonly certain = new Set<Variable>()

  constructor(
    readonly statistics: Statistics,
    readonly functions: FunctionRegistry,
    readonly optimize: boolean,
    readonly writes: boolean,
    public variableCount: number,
  ) {}

  newVariable(kind: Variable['kind']): Variable {
    return { id: this.variableCount++, name: '', kind }
  }

  planQuery(query: Query): Operator[] {
    return this.sequenceOf(query).plan
  }

  sequenceOf({ branches, distinct, outputs }: Query): ClauseSequence {
    if (branches.length === 1) return this.#planClauses(branches[0].clauses)
    const plans = branches.map((branch) => {
      const { plan } = this.#planClauses(branch.clauses)
      for (const [i, variable] of outputs.entries()) this.#bind({ variable, expression: read(branch.outputs[i]) }, plan)
      return plan
    })
    const sequence = new ClauseSequence(this.functions, this.writes)
    sequence.add([{ kind: 'union', branches: plans }])
    if (distinct && outputs.length > 0) sequence.add([{ kind: 'distinct', variables: outputs }])
    return sequence
  }

  #planClauses(clauses: readonly Clause[]): ClauseSequence {
    const sequence = new ClauseSequence(this.functions, this.writes)
    for (let i = 0; i < clauses.length; i++) {
      const clause = clauses[i]
      if (clause.kind !== 'match') sequence.add(this.#planClause(clause))
      else {
        const graph = new QueryGraph(this)
        graph.addMatch(clause)
        if (this.optimize && !clause.optional) i += this.#absorb(graph, clauses.slice(i + 1, i + JOINED_CLAUSES))
        sequence.add(this.#planMatch(graph, clause, sequence.plan.at(-1)?.estimate))
      }
    }
    return sequence
  }

  /** Adds to the query graph what it can of the clauses that follow, and returns how many it took whole. */
  #absorb(graph: QueryGraph, following: readonly Clause[]): number {
    let taken = 0
    for (const next of following) {
      if (graph.predicates.some(({ timing }) => timing === 'late')) break
      if (next.kind === 'match' && !next.optional && !bindsByValue(next)) graph.addMatch(next)
      else if (next.kind === 'filter') graph.addMatch({ patterns: [], where: next.where })
      else {
        if (next.kind === 'project') for (const predicate of predicatesBefore(next)) graph.addPredicate(predicate)
        break
      }
      taken++
    }
    return taken
  }

  #planMatch(graph: QueryGraph, { optional }: Match, rows: number | undefined): Plan {
    for (const variable of graph.unbound) this.certain.add(variable)
    const plan = planMatch(graph, this, rows)
    return optional ? [this.#optional(plan, [...graph.unbound])] : plan
  }

  #optional(plan: Plan, outputs: readonly Variable[], batchRows?: Expression): Operator {
    for (const variable of outputs) this.certain.delete(variable)
    return { kind: 'apply', mode: 'optional', plan, outputs, batchRows }
  }

  #planClause(clause: Exclude<Clause, Match>): Plan {
    const plan: Operator[] = []
    const brief = (e: Expression) => hoist(e, plan, this)
    switch (clause.kind) {
      case 'filter':
        this.#filter(clause.where, plan)
        return plan
      case 'let':
        this.#bind(clause, plan)
        return plan
      case 'unwind':
        plan.push({ ...clause, list: brief(clause.list), strict: false })
        return plan
      case 'project':
        return this.#planProjection(clause)
      case 'call': {
        const { where, ...call } = clause
        plan.push({ ...call, args: call.args.map(brief) })
        this.#filter(where, plan)
        const outputs = call.yields.map(({ variable }) => variable)
        return clause.optional ? [this.#optional(plan, outputs)] : plan
      }
      case 'subquery': {
        const { outputs } = clause.query
        const batchRows = clause.batchRows && brief(clause.batchRows)
        const inner = this.planQuery(clause.query)
        if (clause.optional && outputs.length > 0) plan.push(this.#optional(inner, outputs, batchRows))
        else plan.push({ kind: 'apply', mode: outputs.length > 0 ? 'rows' : 'unit', plan: inner, outputs, batchRows })
        return plan
      }
      case 'load':
        plan.push({ ...clause, source: brief(clause.source) })
        return plan
      case 'create':
        return planCreate(clause.patterns, this)
      case 'merge':
        return planMerge(clause, this)
      case 'update':
        return planChanges(clause.changes, this)
      case 'delete':
        plan.push({ ...clause, targets: clause.targets.map(brief) })
        return plan
      case 'foreach': {
        const items: Operator = { kind: 'unwind', variable: clause.variable, list: brief(clause.list), strict: false }
        const body: Operator = {
          kind: 'apply',
          mode: 'unit',
          plan: this.#planClauses(clause.clauses).plan,
          outputs: [],
        }
        plan.push({ kind: 'apply', mode: 'unit', plan: [items, body], outputs: [] })
        return plan
      }
    }
  }

  #planProjection({ grouping, items, distinct, orderBy, skip, limit, where }: Project): Plan {
    const plan: Operator[] = []
    const brief = (e: Expression) => hoist(e, plan, this)
    if (grouping) {
      const keys = grouping.keys.map(({ variable, expression }) => ({ variable, expression: brief(expression) }))
      const aggregates = grouping.aggregates.map((each) => ({
        ...each,
        args: this.#countsRows(each) ? [] : each.args.map(brief),
      }))
      plan.push({ kind: 'group', keys, aggregates, weights: [] })
    }
    for (const item of items) this.#bind(item, plan)
    if (distinct) plan.push({ kind: 'distinct', variables: items.map(({ variable }) => variable) })
    const slice: Slice = { kind: 'slice', skip: skip && brief(skip), limit: limit && brief(limit) }
    if (orderBy.length > 0) {
      const keys = orderBy.map(({ expression, descending }) => ({ expression: brief(expression), descending }))
      // The sort evaluates the bounds too, so they must come out the same twice.
      const isFixed = (e?: Expression) => !e || e.kind === 'literal' || e.kind === 'parameter'
      const top = this.optimize && limit && isFixed(limit) && isFixed(skip) ? slice : undefined
      plan.push({ kind: 'sort', keys, top, keep: [] })
    }
    if (skip || limit) plan.push(slice)
    this.#filter(where, plan)
    return plan
  }

  /** Whether it is `count(x)` of an `x` that is never null, and so the same as `count(*)`. */
  #countsRows({ name, distinct, args: [arg] }: Aggregate): boolean {
    return this.optimize && name === 'count' && !distinct && arg?.kind === 'variable' && this.certain.has(arg.variable)
  }

  #bind({ variable, expression }: Binding, plan: Operator[]): void {
    if (expression.kind === 'variable' && expression.variable === variable) return
    plan.push({ kind: 'let', variable, expression: hoist(expression, plan, this) })
  }

  #filter(where: Expression | undefined, plan: Operator[]): void {
    for (const conjunct of conjunctsOf(where)) plan.push({ kind: 'filter', where: hoist(conjunct, plan, this) })
  }
}

/** Whether it takes a plain value as a node or an edge. That may fail, so it can't move before an earlier clause. */
function bindsByValue({ patterns }: Match): boolean {
  return patterns.some(({ nodes, links }) =>
    [...nodes, ...links].some((part) => part.kind !== 'repeat' && part.bound && part.variable.kind === 'value'),
  )
}

/** The parts of a projection's WHERE that may as well run before it. */
function predicatesBefore({ grouping, skip, limit, items, where }: Project): Expression[] {
  if (grouping || skip || limit) return []
  return conjunctsOf(where)
    .filter(isBrief)
    .map((conjunct) => items.reduce((e, item) => substitute(e, item.variable, item.expression), conjunct))
    .filter((e) => isBrief(e) && isSafeTest(e))
}
