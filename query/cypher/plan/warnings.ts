import { didYouMean, quote } from '../../../core/arguments.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Table } from '../../../materialize/table.ts'
import type { Expression, LabelTerm } from '../ast.ts'
import { forEachOperator } from './anatomy.ts'
import { entityOf, forEachPart, isCall, termsOf } from './expressions.ts'
import type { Operator, Plan } from './operators.ts'

/** A label, type or key that a statement reads. Whether the graph has it is asked anew at each run. */
export interface NameCheck {
  isMissing(): boolean
  warning(): string
}

type NameKind = 'node' | 'edge' | 'key'

class Names {
  readonly node = new Set<string>()
  readonly edge = new Set<string>()
  readonly key = new Set<string>()
  /** The kinds of which some names are known only at run time. */
  readonly open = new Set<NameKind>()

  addTerms(kind: 'node' | 'edge', terms: readonly LabelTerm[]): void {
    for (const term of terms) {
      if (term.kind === 'label') this[kind].add(term.name)
      else this.open.add(kind)
    }
  }
}

/** The names that a plan reads, apart from those that it may write itself. */
export function nameChecksOf(plan: Plan, { nodes, edges }: Graph): NameCheck[] {
  const read = new Names()
  const written = new Names()
  let numbersAnId = false
  const visit = (part: Expression) => {
    noteExpression(part, read)
    numbersAnId ||= comparesIdWithNumber(part)
  }
  forEachOperator(plan, (op, { expressions = [] }) => {
    noteReads(op, read)
    noteWrites(op, written)
    for (const expression of expressions) if (expression) forEachPart(expression, visit)
  })
  const unwritten = (kind: NameKind) =>
    [...read[kind]].filter((name) => !written.open.has(kind) && !written[kind].has(name))
  return [
    ...(numbersAnId ? [NUMERIC_ID] : []),
    ...unwritten('node').map((name) => labelCheck(nodes, name, 'No node has the label')),
    ...unwritten('edge').map((name) => labelCheck(edges, name, 'No relationship has the type')),
    ...unwritten('key').map((name) => keyCheck([nodes, edges], name)),
  ]
}

const NUMERIC_ID: NameCheck = {
  isMissing: () => true,
  warning: () => "An id is a string in Weft, so it never equals a number. Put it in quotes, as in id(n) = '7'.",
}

function comparesIdWithNumber(e: Expression): boolean {
  if (e.kind !== 'binary' || !isCall(e.left, 'id', 'elementId')) return false
  const [value] = e.right.kind === 'list' ? e.right.items : [e.right]
  return value?.kind === 'literal' && typeof value.value === 'number'
}

function labelCheck(table: Table, name: string, problem: string): NameCheck {
  const label = table.labels.intern(name)
  const known = () => table.labels.all.flatMap((each) => (each.count > 0 ? [each.name] : []))
  return { isMissing: () => label.count === 0, warning: () => `${problem} ${quote(name)}.${didYouMean(name, known())}` }
}

function keyCheck(tables: readonly Table[], key: string): NameCheck {
  const [first, second] = tables.map((table) => table.column(key))
  const known = () =>
    tables.flatMap((table) => [...table.properties.keys()].filter((each) => table.column(each).size > 0))
  return {
    isMissing: () => first.size === 0 && second.size === 0,
    warning: () => `Nothing has the property ${quote(key)}.${didYouMean(key, known())}`,
  }
}

function noteExpression(e: Expression, read: Names): void {
  if (e.kind === 'property' && entityOf(e.subject)) read.key.add(e.key)
  const kind = e.kind === 'hasLabels' && entityOf(e.subject)?.kind
  if (e.kind === 'hasLabels' && (kind === 'node' || kind === 'edge')) read.addTerms(kind, termsOf(e.labels))
}

function noteReads(op: Operator, read: Names): void {
  if (op.kind === 'size') noteReads(op.scan, read)
  else if (op.kind === 'degree') noteReads(op.expand, read)
  else if (op.kind === 'scan' && op.label !== undefined) read[op.variable.kind as 'node' | 'edge'].add(op.label)
  else if (op.kind === 'expand' && op.label !== undefined) read.node.add(op.label)
  const legs = op.kind === 'intersect' ? op.legs : 'hop' in op ? [op] : []
  for (const { hop } of legs) for (const type of hop.types ?? []) read.edge.add(type)
}

function noteWrites(op: Operator, written: Names): void {
  if (op.kind === 'createNode' || op.kind === 'createEdge') {
    written.addTerms(op.kind === 'createNode' ? 'node' : 'edge', op.labels)
    if (op.properties?.kind === 'map') for (const { key } of op.properties.entries) written.key.add(key)
    else if (op.properties) written.open.add('key')
  } else if (op.kind === 'change') {
    const { change } = op
    if (change.kind === 'labels') written.addTerms('node', change.remove ? [] : change.labels)
    else if (change.kind === 'property' && change.key.kind === 'literal') written.key.add(String(change.key.value))
    else written.open.add('key')
  }
}
