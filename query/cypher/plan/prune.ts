import type { Aggregate, Expression, Variable } from '../ast.ts'
import { anatomyOf, bindingsOf, forEachOperator } from './anatomy.ts'
import { isSafeValue, isVolatile, read, variablesOf } from './expressions.ts'
import type { Expand, Operator, OperatorOf, Plan, Rounds, Scan, Walk } from './operators.ts'
import type { Planning } from './planning.ts'

// One pass from the end of a plan to its start. It knows at each operator which variables are still to be read and
// whether equal rows matter, and so it drops, counts or prunes what need not be listed.

/** What is asked of the rows: each of them, each different one, or their number, for which weights may be added. */
type Demand = 'rows' | 'set' | Variable[]

/** Operators that treat each row alone and change nothing, so that a demand passes back through them. */
const TRANSPARENT = new Set<Operator['kind']>([
  ...(['scan', 'expand', 'intersect', 'ends', 'size', 'degree', 'walk', 'repeat', 'shortest', 'select'] as const),
  ...(['path', 'apart', 'present', 'filter', 'let', 'regex', 'unwind', 'fold', 'apply', 'union'] as const),
])

/** About as many edges as a processor's cache holds the properties of. */
const CACHED_EDGES = 200_000

export function prune(plan: Plan, planning: Planning): Plan {
  return new Pruner(plan, [], 'rows', planning).result
}

class Pruner {
  readonly result: Operator[] = []
  /** The position of the last operator that reads each variable. */
  readonly #lastReads = new Map<Variable, number>()
  #position: number
  /** The next operator that holds rows back. */
  #barrier: { readonly position: number; readonly keep: Variable[] } | undefined

  constructor(
    private readonly plan: Plan,
    wanted: Iterable<Variable>,
    private demand: Demand,
    private readonly planning: Planning,
  ) {
    this.#position = plan.length
    for (const variable of wanted) this.#read(variable)
    while (this.#position-- > 0) this.#visit(plan[this.#position])
    this.result.reverse()
  }

  #visit(written: Operator): void {
    if (this.planning.optimize && this.#isUnused(written)) return
    if (this.demand !== 'rows' && !(TRANSPARENT.has(written.kind) && this.#isRepeatable(written))) this.demand = 'rows'
    const op = this.#withInnerPlans(this.planning.optimize ? this.#shortcut(written) : written)
    this.result.push(op)
    const { reads = [], binds = [], expressions = [], plans } = anatomyOf(op)
    const bound = plans ? bindingsOf([op]) : binds
    for (const variable of bound) if (variable) this.#bind(variable)
    if (op.kind === 'group') this.#barrier = undefined
    if (op.kind === 'eager' || op.kind === 'sort')
      this.#barrier = { position: this.#position, keep: op.keep as Variable[] }
    // An operator's own variables aren't wanted from earlier ones, except for a grouping key that passes through.
    const own = new Set(op.kind === 'group' ? [] : bound)
    const want = (variable: Variable | undefined) => variable && !own.has(variable) && this.#read(variable)
    const wantAll = (e: Expression | undefined) => e && e.kind !== 'literal' && variablesOf(e).forEach(want)
    reads.forEach(want)
    expressions.forEach(wantAll)
    for (const inner of plans ?? []) {
      forEachOperator(inner, (_, anatomy) => {
        anatomy.reads?.forEach(want)
        anatomy.expressions?.forEach(wantAll)
      })
    }
  }

  #isRead(variable: Variable | undefined): boolean {
    return variable !== undefined && this.#lastReads.has(variable)
  }

  #read(variable: Variable): void {
    if (!this.#isRead(variable)) this.#lastReads.set(variable, this.#position)
  }

  #bind(variable: Variable): void {
    if (this.#barrier && (this.#lastReads.get(variable) ?? -1) > this.#barrier.position)
      this.#barrier.keep.push(variable)
    this.#lastReads.delete(variable)
  }

  #isUnused(op: Operator): boolean {
    if (op.kind === 'ends') return op.directed && !this.#isRead(op.from) && !this.#isRead(op.to)
    if (op.kind === 'let')
      return !this.#isRead(op.variable) && op.variable.kind === 'value' && isSafeValue(op.expression)
    return op.kind === 'path' && !this.#isRead(op.variable)
  }

  /** Whether running it once in place of twice on equal rows can go unnoticed. */
  #isRepeatable(op: Operator): boolean {
    let repeatable = true
    forEachOperator([op], (part, { expressions = [] }) => {
      const acts = ['createNode', 'createEdge', 'change', 'delete', 'call', 'load'].includes(part.kind)
      if (acts || expressions.some((e) => e && isVolatile(e, this.planning.functions))) repeatable = false
    })
    return repeatable
  }

  /** The cheaper operator that will do, given what is asked of this one. */
  #shortcut(op: Operator): Operator {
    const { demand } = this
    const { estimate } = op
    if (op.kind === 'distinct') this.demand = 'set'
    else if (op.kind === 'group') {
      const weights: Variable[] = []
      const weighable = op.aggregates.every((each) => each.name === 'count' || ignoresRepeats(each))
      if (weighable && this.#isRepeatable(op)) this.demand = op.aggregates.every(ignoresRepeats) ? 'set' : weights
      return { ...op, weights }
    } else if (op.kind === 'walk' && !this.#isRead(op.edges)) {
      return demand === 'set' && isPrunable(op) ? this.#pruned(op) : { ...op, edges: undefined }
    } else if (op.kind === 'repeat') {
      const result = this.#isRead(op.rounds.result) ? op.rounds.result : undefined
      return {
        ...op,
        rounds: { ...op.rounds, result, groups: op.rounds.groups.filter(({ list }) => this.#isRead(list)) },
      }
    } else if (op.kind === 'scan' && op.source.kind === 'all' && Array.isArray(demand) && !this.#isRead(op.variable)) {
      return { kind: 'size', scan: op, weight: this.#addWeight(demand), estimate }
    } else if (op.kind === 'expand' && this.#isRead(op.edge)) {
      return this.#inOrderOfEdges(op) ?? op
    } else if (op.kind === 'expand' && demand !== 'rows') {
      const scan = demand === 'set' ? undefined : this.#asEdgeScan(op)
      if (scan) {
        this.#position--
        return this.#shortcut({ ...scan, estimate })
      }
      if (op.into || !this.#isRead(op.to)) {
        return { kind: 'degree', expand: op, weight: demand === 'set' ? undefined : this.#addWeight(demand), estimate }
      }
      if (demand === 'set' && this.#convergesOn(op.to)) this.result.push({ kind: 'distinct', variables: [op.to] })
    }
    return op
  }

  /** A search can't keep to a least length. So all but the last of those edges are walked, and it goes on from there. */
  #pruned(op: Walk): Operator {
    const search = { ...op, edges: undefined, goal: undefined, pruned: true }
    if (op.min <= 1) return search
    const walked = op.min - 1
    const [middle, edges] = [this.planning.newVariable('node'), this.planning.newVariable('value')]
    this.#visit({ ...search, from: middle, min: 1, max: op.max - walked, avoids: edges })
    return { ...op, to: middle, min: walked, max: walked, edges, goal: undefined }
  }

  /** The scan of edges that gives as many rows as this expansion, if it starts from every node and ends anywhere. */
  #asEdgeScan({ from, to, edge, hop, into, label, apartFrom }: Expand): Scan | undefined {
    const before = this.plan[this.#position - 1]
    if (before?.kind !== 'scan' || before.variable !== from || before.source.kind !== 'all') return undefined
    if (before.label !== undefined || label !== undefined || into || apartFrom.length > 0) return undefined
    if (hop.direction === 'both' || (hop.types?.length ?? 0) > 1 || this.#isRead(from) || this.#isRead(to))
      return undefined
    return { ...before, variable: edge, label: hop.types?.[0] }
  }

  /**
   * An expansion from every node meets its edges all over memory. If there are many, and their properties are wanted,
   * it is faster to list the edges and go to their ends. Visits the later operators of that, and returns the first.
   */
  #inOrderOfEdges({
    from,
    to,
    edge,
    hop,
    into,
    label,
    apartFrom,
    estimate,
  }: OperatorOf<'expand'>): Operator | undefined {
    const before = this.plan[this.#position - 1]
    if (before?.kind !== 'scan' || before.variable !== from || before.source.kind !== 'all') return undefined
    if (into || apartFrom.length > 0 || hop.direction === 'both' || (hop.types?.length ?? 0) > 1) return undefined
    const { statistics, writes } = this.planning
    const type = hop.types?.[0]
    if (writes || statistics.count('edge', type) < CACHED_EDGES) return undefined
    if (statistics.endShare(type, hop.direction === 'out' ? 'from' : 'to', before.label) < 0.5) return undefined
    for (const [node, name] of [
      [to, label],
      [from, before.label],
    ] as const) {
      if (name === undefined) continue
      const labels = { kind: 'label', name, at: 0 } as const
      this.#visit({ kind: 'filter', where: { kind: 'hasLabels', subject: read(node), labels, at: 0 } })
    }
    const [start, end] = hop.direction === 'out' ? [from, to] : [to, from]
    this.#visit({ kind: 'ends', edge, from: start, to: end, directed: true, estimate })
    this.#position--
    return { kind: 'scan', variable: edge, label: type, source: { kind: 'all', sieves: [] } }
  }

  #addWeight(weights: Variable[]): Variable {
    const weight = this.planning.newVariable('value')
    weights.push(weight)
    return weight
  }

  /** Whether many rows may reach this node, with nothing else of them still to be read. */
  #convergesOn(node: Variable): boolean {
    if (this.result.at(-1)?.kind === 'distinct') return false
    const earlier = this.plan.slice(0, this.#position)
    if (!earlier.some(({ kind }) => kind === 'expand' || kind === 'walk')) return false
    return ![...bindingsOf(earlier)].some((variable) => variable !== node && this.#isRead(variable))
  }

  #withInnerPlans(op: Operator): Operator {
    const inner = (plan: Plan, demand: Demand, wanted: Iterable<Variable> = []) => {
      const readLater = [...bindingsOf(plan)].filter((variable) => this.#isRead(variable))
      return new Pruner(plan, [...readLater, ...wanted], this.planning.optimize ? demand : 'rows', this.planning).result
    }
    const rounds = (each: Rounds): Rounds => {
      const wanted = [each.exit, ...each.edges, ...each.groups.map(({ item }) => item)]
      return { ...each, plan: inner(each.plan, 'rows', wanted) }
    }
    const passed = this.demand === 'set' ? 'set' : 'rows'
    switch (op.kind) {
      case 'eager':
      case 'sort':
        return { ...op, keep: [] }
      case 'apply':
        return { ...op, plan: inner(op.plan, op.mode === 'unit' ? 'rows' : passed) }
      case 'union':
        return { ...op, branches: op.branches.map((branch) => inner(branch, passed)) }
      case 'fold': {
        const weights: Variable[] = []
        const demand = op.mode === 'exists' ? 'set' : op.mode === 'count' ? weights : 'rows'
        return { ...op, plan: inner(op.plan, demand, op.value && variablesOf(op.value)), weights }
      }
      case 'repeat':
        return { ...op, rounds: rounds(op.rounds) }
      case 'select': {
        const segments = op.segments.map((each) => ({
          ...each,
          rounds: rounds(each.rounds),
          test: inner(each.test, 'set'),
        }))
        return { ...op, segments, check: inner(op.check, 'rows') }
      }
      case 'merge': {
        const match = inner(op.match, 'rows', bindingsOf(op.creates))
        return { ...op, match, onCreate: inner(op.onCreate, 'rows'), onMatch: inner(op.onMatch, 'rows') }
      }
      default:
        return op
    }
  }
}

function ignoresRepeats({ name, distinct, args }: Aggregate): boolean {
  return (distinct && args.length === 1) || name === 'min' || name === 'max'
}

/** Whether a breadth-first search finds just the nodes that the walk's paths end at. */
function isPrunable({ min, max, hop, step, goal }: Walk): boolean {
  if (min > max || (min > 1 && (min === max || goal))) return false
  if (min === 0 || hop.direction !== 'both' || !step) return true
  // An undirected way back to the start is put together from two ways out, so each step must hold both ways.
  const variables = variablesOf(step.where)
  return !variables.has(step.near) && !variables.has(step.far)
}
