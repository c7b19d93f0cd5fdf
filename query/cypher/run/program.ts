import { setOwn } from '../../../core/convert.ts'
import type { EntityKind } from '../../../core/entities.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Row } from '../../execution.ts'
import { spend } from '../../values/budget.ts'
import { toProgram } from '../../values/convert.ts'
import type { Statement, Variable } from '../ast.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import { read } from '../plan/expressions.ts'
import type { Operator, OperatorOf, Plan } from '../plan/operators.ts'
import type { StatementPlan } from '../plan/planner.ts'
import { compileLoad, compileProcedureCall } from './call.ts'
import { compileChange } from './change.ts'
import type { Compiler } from './compiler.ts'
import { compileCreate, MergeStep, WRITE_FUEL } from './create.ts'
import { Deletions } from './delete.ts'
import { compileApart, compileDegree, compileEnds, ExpandStep, IntersectStep } from './expand.ts'
import { compileLet, compileOperand, compileValue } from './expression.ts'
import { compileFilter } from './filter.ts'
import { Frame } from './frame.ts'
import { GroupStep } from './group.ts'
import { type Action, BlockingStep, inTurn, Once, Pipeline, type Stateful, Step } from './pipeline.ts'
import { RegexStep } from './regex.ts'
import { RepeatStep } from './repeat.ts'
import { RowBuffer } from './row-buffer.ts'
import { Distinct, EagerStep, SliceStep, UnwindStep } from './rows.ts'
import { compileScan, compileSize } from './scan.ts'
import { SelectStep } from './select.ts'
import { ShortestStep } from './shortest.ts'
import { SortStep } from './sort.ts'
import { ApplyStep, compileFold, UnionStep } from './subquery.ts'
import { compilePath, PrunedWalkStep, WalkStep } from './walk.ts'

/** Actions can't pause, so a long run of them is broken up by steps. */
const MAX_ACTIONS = 64

/** A plan, compiled to closures over one frame. It serves one run at a time. */
export class Program implements Compiler {
  readonly frame: Frame
  readonly writes: boolean
  readonly parameters: ReadonlyMap<string, number>
  /** Under PROFILE: the rows that each operator has given. */
  readonly rowCounts: Map<Operator, number> | undefined
  readonly main: Pipeline
  readonly #pipelines: Pipeline[] = []

  constructor(
    private readonly statement: Statement,
    { plan, variableCount }: StatementPlan,
    graph: Graph,
    readonly functions: FunctionRegistry,
    /** See `startRaw`. */
    private readonly raw: boolean,
  ) {
    this.frame = new Frame(graph, variableCount)
    this.writes = statement.writes
    this.parameters = new Map(Array.from(statement.parameters.keys(), (name, i) => [name, raw ? Number(name) : i]))
    this.rowCounts = statement.mode === 'profile' ? new Map() : undefined
    this.main = this.pipeline(plan, plan.at(-1)?.kind === 'output' ? undefined : () => false)
  }

  /** Lets go of all that the last run held. */
  end(): void {
    for (const pipeline of this.#pipelines) pipeline.reset()
    this.rowCounts?.clear()
    this.frame.end()
  }

  pipeline(plan: Plan, last?: Action): Pipeline {
    const steps: Step[] = []
    const stateful: Stateful[] = []
    let actions: Action[] = []
    let buffer: RowBuffer | undefined
    const addStep = (step?: Step) => {
      if (steps.length === 0 && (actions.length > 0 || !step)) steps.push(new Once(this.frame))
      if (steps.length > 0) steps[steps.length - 1].accept = inTurn(actions)
      if (step) steps.push(step)
      actions = []
    }
    const bufferFor = (keep: readonly Variable[]) => {
      buffer = new RowBuffer(keep, this.frame, buffer)
      return buffer
    }
    for (const op of plan) {
      const part = this.#compile(op, bufferFor)
      spend(64)
      if (op.kind === 'group') buffer = undefined
      if ('reset' in part) stateful.push(part as Stateful)
      if (part instanceof BlockingStep) actions.push(part.add)
      if (part instanceof Step) addStep(part)
      else if (op.kind === 'output') actions.push(...this.#counter(op), part as Action)
      else actions.push(part instanceof Distinct ? part.accept : part)
      if (op.kind !== 'output') actions.push(...this.#counter(op))
      if (actions.length >= MAX_ACTIONS) addStep(new Once(this.frame))
    }
    if (last) actions.push(last)
    addStep()
    const pipeline = new Pipeline(steps, stateful)
    if (stateful.length > 0) this.#pipelines.push(pipeline)
    return pipeline
  }

  #counter(op: Operator): Action[] {
    const counts = this.rowCounts
    return counts ? [() => Boolean(counts.set(op, (counts.get(op) ?? 0) + 1))] : []
  }

  #compile(op: Operator, bufferFor: (keep: readonly Variable[]) => RowBuffer): Step | Distinct | Action {
    switch (op.kind) {
      case 'scan':
        return compileScan(op, this)
      case 'expand':
        return new ExpandStep(op, this)
      case 'intersect':
        return new IntersectStep(op, this)
      case 'ends':
        return compileEnds(op, this)
      case 'size':
        return compileSize(op, this)
      case 'degree':
        return compileDegree(op, this)
      case 'walk':
        return op.pruned ? new PrunedWalkStep(op, this) : new WalkStep(op, this)
      case 'repeat':
        return new RepeatStep(op, this)
      case 'shortest':
        return new ShortestStep(op, this)
      case 'select':
        return new SelectStep(op, this)
      case 'path':
        return compilePath(op, this)
      case 'apart':
        return compileApart(op, this)
      case 'present':
        return this.#compilePresent(op.variable)
      case 'filter':
        return compileFilter(op, this)
      case 'let':
        return compileLet(op.variable, op.expression, this)
      case 'regex':
        return new RegexStep(op, this)
      case 'unwind':
        return new UnwindStep(op, this)
      case 'fold':
        return compileFold(op, this)
      case 'apply':
        return new ApplyStep(op, this)
      case 'union':
        return new UnionStep(op.branches, this)
      case 'call':
        return compileProcedureCall(op, this)
      case 'load':
        return compileLoad(op, this)
      case 'group':
        return new GroupStep(op, this)
      case 'sort':
        return new SortStep(op, bufferFor(op.keep), this)
      case 'eager':
        return new EagerStep(bufferFor(op.keep), this.frame)
      case 'distinct':
        return new Distinct(op.variables, this)
      case 'slice':
        return new SliceStep(op, this)
      case 'createNode':
      case 'createEdge':
        return compileCreate(op, this)
      case 'merge':
        return new MergeStep(op, this)
      case 'change':
        return compileChange(op.change, this)
      case 'delete':
        return this.#compileDelete(op)
      case 'output':
        return this.#compileOutput(op.variables)
    }
  }

  #compilePresent({ id, kind }: Variable): Action {
    const { graph, slots } = this.frame
    const table = graph.table(kind as EntityKind)
    return () => slots[id] !== NONE && table.isVisible(slots[id])
  }

  #compileDelete({ targets, detach }: OperatorOf<'delete'>): Action {
    const { frame } = this
    const evaluators = targets.map((target) => compileValue(target, this))
    return () => {
      frame.deletions ??= new Deletions(frame)
      for (let i = 0; i < targets.length; i++) frame.deletions.delete(evaluators[i](), detach, targets[i].at)
      frame.fuel -= WRITE_FUEL
      return true
    }
  }

  #compileOutput(variables: readonly Variable[]): Action {
    const { frame } = this
    const { columns } = this.statement
    const operands = variables.map((variable) => compileOperand(read(variable), this))
    if (this.raw) {
      return () => {
        frame.run.rows.push(operands[0].get())
        return false
      }
    }
    // Copying a row that has the right keys is faster than adding them one by one.
    const blank: Row = {}
    for (const column of columns) setOwn<unknown>(blank, column, null)
    return () => {
      const { rows, context } = frame.run
      const row = { ...blank }
      for (let i = 0; i < columns.length; i++) {
        const value = operands[i].get()
        row[columns[i]] = typeof value === 'string' ? value : toProgram(value, frame.graph, context.integers)
      }
      rows.push(row)
      return false
    }
  }
}
