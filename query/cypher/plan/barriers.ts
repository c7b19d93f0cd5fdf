import type { Expression, Variable } from '../ast.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import { forEachOperator, isBlocking } from './anatomy.ts'
import { contains, forEachPart } from './expressions.ts'
import type { Operator, Plan } from './operators.ts'

// Cypher runs a clause on every row before the next clause sees any. Rows may stream through several clauses
// all the same, as long as none of them writes what another reads or writes.

/** Parts of the graph: which nodes there are, which edges, their labels, one key, any key, or all of it. */
type Part = 'nodes' | 'edges' | 'labels' | `key ${string}` | 'any key' | 'everything'

class Parts {
  readonly #parts = new Set<Part>()
  #hasKey = false

  get isEmpty(): boolean {
    return this.#parts.size === 0
  }

  add(...parts: Part[]): void {
    for (const part of parts) {
      this.#parts.add(part)
      this.#hasKey ||= part === 'any key' || part.startsWith('key ')
    }
  }

  addAll(other: Parts): void {
    for (const part of other.#parts) this.add(part)
  }

  meets(other: Parts): boolean {
    if (this.isEmpty || other.isEmpty) return false
    if (this.#covers(other) || other.#covers(this)) return true
    for (const part of other.#parts) if (this.#parts.has(part)) return true
    return false
  }

  #covers(other: Parts): boolean {
    return this.#parts.has('everything') || (this.#parts.has('any key') && other.#hasKey)
  }
}

class Effects {
  readonly reads = new Parts()
  /** Changes to entities that were there before. The order of two that meet matters. */
  readonly changes = new Parts()
  /** Those, and new entities. */
  readonly writes = new Parts()

  change(...parts: Part[]): void {
    this.changes.add(...parts)
    this.writes.add(...parts)
  }
}

/** Builds a plan clause by clause, with a barrier wherever streaming could change the outcome. */
export class ClauseSequence {
  readonly plan: Operator[] = []
  #streaming = new Effects()
  /** Variables that hold only what was loaded from a file, and so no node or edge. */
  readonly #loaded = new Set<Variable>()

  constructor(
    private readonly functions: FunctionRegistry,
    private readonly writes: boolean,
  ) {}

  add(clause: Plan): void {
    if (this.writes) this.#separate(clause)
    for (const op of clause) this.plan.push(op)
  }

  #separate(clause: Plan): void {
    for (const op of clause) {
      const source = op.kind === 'let' ? op.expression : op.kind === 'unwind' ? op.list : undefined
      if (op.kind === 'load' || (source && 'variable' in op && this.#isOffGraph(source))) this.#loaded.add(op.variable)
    }
    const before = this.#streaming
    const effects = this.#effectsOf(clause)
    const firstBlocking = clause.findIndex(isBlocking)
    // A limit stops what feeds it, and must not cut writes short.
    const cuts = firstBlocking < 0 && !before.writes.isEmpty && clause.some(({ kind }) => kind === 'slice')
    const conflicts =
      before.reads.meets(effects.writes) ||
      before.writes.meets(effects.reads) ||
      before.writes.meets(effects.changes) ||
      before.changes.meets(effects.writes)
    if (cuts || conflicts) this.plan.push({ kind: 'eager', keep: [] })
    if (firstBlocking >= 0) this.#streaming = this.#effectsOf(clause.slice(clause.findLastIndex(isBlocking) + 1))
    else if (cuts || conflicts) this.#streaming = effects
    else for (const kind of ['reads', 'changes', 'writes'] as const) before[kind].addAll(effects[kind])
  }

  #effectsOf(plan: Plan): Effects {
    const effects = new Effects()
    const visit = (part: Expression) => this.#noteExpression(part, effects.reads)
    forEachOperator(plan, (op, { expressions = [] }) => {
      noteOperator(op, effects)
      for (const expression of expressions) if (expression) forEachPart(expression, visit)
    })
    return effects
  }

  #isOffGraph(e: Expression): boolean {
    const mayHoldEntity = (part: Expression) =>
      part.kind === 'parameter' || (part.kind === 'variable' && !this.#loaded.has(part.variable))
    return !contains(e, mayHoldEntity)
  }

  #noteExpression(e: Expression, reads: Parts): void {
    if (this.#loaded.size > 0 && this.#isOffGraph(e)) return
    if (e.kind === 'property') reads.add(`key ${e.key}`)
    else if (e.kind === 'hasLabels') reads.add('labels')
    else if (e.kind === 'mapProjection' || (e.kind === 'index' && !isPosition(e.index))) reads.add('any key')
    else if (e.kind === 'function') {
      const dependsOn = this.functions.find(e.name)?.dependsOn
      // A user's function counts as chance, and is handed whole nodes.
      if (dependsOn === 'graph' || (dependsOn === 'chance' && e.args.length > 0)) reads.add('any key', 'labels')
    }
  }
}

function isPosition(index: Expression): boolean {
  return index.kind === 'literal' && typeof index.value === 'number'
}

function noteOperator(op: Operator, effects: Effects): void {
  const { reads, writes } = effects
  switch (op.kind) {
    case 'scan':
      reads.add(op.variable.kind === 'node' ? 'nodes' : 'edges', 'labels')
      break
    case 'expand':
    case 'intersect':
    case 'walk':
    case 'shortest':
    case 'present':
      reads.add('edges', 'labels')
      break
    case 'call':
      reads.add('everything')
      if (op.procedure.writes) effects.change('everything')
      break
    case 'apply':
      // Others may write between two batches.
      if (op.batchRows) effects.change('everything')
      break
    case 'output':
      reads.add('any key', 'labels')
      break
    case 'createNode':
    case 'createEdge':
      writes.add(op.kind === 'createNode' ? 'nodes' : 'edges')
      break
    case 'change': {
      const { change } = op
      // A label may bring its type's default values.
      if (change.kind === 'labels') effects.change('labels', 'any key')
      else if (change.kind === 'property' && change.key.kind === 'literal') effects.change(`key ${change.key.value}`)
      else effects.change('any key')
      break
    }
    case 'delete':
      effects.change('everything')
      break
  }
}
