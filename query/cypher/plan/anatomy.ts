import { spend } from '../../values/budget.ts'
import type { Change, Expression, LabelTerm, Variable } from '../ast.ts'
import type { Leg, Operator, Plan, Rounds, Source } from './operators.ts'

/** What an operator is made of, for the passes that treat all operators alike. */
export interface Anatomy {
  /** The variables that it reads directly, in its inner plans' rows too. */
  readonly reads?: readonly (Variable | undefined)[]
  /** The variables that it gives a value, apart from those that its inner plans do. */
  readonly binds?: readonly (Variable | undefined)[]
  readonly expressions?: readonly (Expression | undefined)[]
  readonly plans?: readonly Plan[]
}

export function anatomyOf(op: Operator): Anatomy {
  // Every pass over a plan comes here, so a timeout can stop the planning of a huge statement.
  spend(16)
  switch (op.kind) {
    case 'scan':
      return { binds: [op.variable], expressions: sourceExpressions(op.source) }
    case 'expand':
      return op.into
        ? { reads: [...legReads(op), op.to], binds: [op.edge] }
        : { reads: legReads(op), binds: [op.edge, op.to] }
    case 'intersect':
      return { reads: op.legs.flatMap(legReads), binds: [op.to, ...op.legs.map(({ edge }) => edge)] }
    case 'ends':
      return { reads: [op.edge], binds: [op.from, op.to] }
    case 'size':
      return { binds: [op.weight] }
    case 'degree':
      return { reads: anatomyOf(op.expand).reads, binds: [op.weight] }
    case 'walk':
      return { reads: [op.from, op.goal, op.avoids], binds: [op.to, op.edges], expressions: [op.step?.where] }
    case 'shortest':
      return op.into
        ? { reads: [op.from, op.to], binds: [op.edges], expressions: [op.step?.where] }
        : { reads: [op.from], binds: [op.to, op.edges], expressions: [op.step?.where] }
    case 'repeat':
      return { reads: [op.from], binds: [op.to, ...roundsBinds(op.rounds)], plans: [op.rounds.plan] }
    case 'select':
      return {
        reads: [op.from, op.into ? op.to : undefined],
        binds: op.segments.flatMap(({ rounds, node }) => [
          op.into && node === op.to ? undefined : node,
          ...roundsBinds(rounds),
        ]),
        expressions: [op.count],
        plans: [...op.segments.flatMap(({ rounds, test }) => [rounds.plan, test]), op.check],
      }
    case 'path':
      return { reads: [op.start, ...op.links], binds: [op.variable] }
    case 'apart':
      return { reads: [op.edges, ...op.others] }
    case 'present':
      return { reads: [op.variable] }
    case 'filter':
      return { expressions: [op.where] }
    case 'let':
      return { binds: [op.variable], expressions: [op.expression] }
    case 'regex':
      return { binds: [op.variable], expressions: [op.text, op.pattern] }
    case 'unwind':
      return { binds: [op.variable], expressions: [op.list] }
    case 'fold':
      return {
        reads: op.weights,
        binds: [op.variable],
        expressions: [op.value, op.initial, op.guard],
        plans: [op.plan],
      }
    case 'apply':
      return { expressions: [op.batchRows], plans: [op.plan] }
    case 'union':
      return { plans: op.branches }
    case 'call':
      return { binds: op.yields.map(({ variable }) => variable), expressions: op.args }
    case 'load':
      return { binds: [op.variable], expressions: [op.source] }
    case 'group':
      return {
        reads: op.weights,
        binds: [...op.keys, ...op.aggregates].map(({ variable }) => variable),
        expressions: [...op.keys.map(({ expression }) => expression), ...op.aggregates.flatMap(({ args }) => args)],
      }
    case 'sort':
      return { expressions: op.keys.map(({ expression }) => expression) }
    case 'eager':
      return {}
    case 'distinct':
    case 'output':
      return { reads: op.variables }
    case 'slice':
      return { expressions: [op.skip, op.limit] }
    case 'createNode':
    case 'createEdge':
      return {
        reads: op.kind === 'createEdge' ? [op.left, op.right] : undefined,
        binds: [op.variable],
        expressions: [op.properties, ...termExpressions(op.labels)],
      }
    case 'merge':
      return { plans: [op.match, op.creates, op.onCreate, op.onMatch] }
    case 'change':
      return { expressions: changeExpressions(op.change) }
    case 'delete':
      return { expressions: op.targets }
  }
}

/** Visits each operator of a plan and of the plans within it. */
export function forEachOperator(plan: Plan, visit: (op: Operator, anatomy: Anatomy) => void): void {
  for (const op of plan) {
    const anatomy = anatomyOf(op)
    visit(op, anatomy)
    if (anatomy.plans) for (const inner of anatomy.plans) forEachOperator(inner, visit)
  }
}

/** The variables that a plan gives a value, at any depth. */
export function bindingsOf(plan: Plan): Set<Variable> {
  const variables = new Set<Variable>()
  forEachOperator(plan, (_, { binds = [] }) => {
    for (const variable of binds) if (variable) variables.add(variable)
  })
  return variables
}

/** Whether it takes every row before it gives one. */
export function isBlocking(op: Operator): boolean {
  return op.kind === 'eager' || op.kind === 'sort' || op.kind === 'group'
}

export function sourceExpressions(source: Source): (Expression | undefined)[] {
  switch (source.kind) {
    case 'all':
      return source.sieves.map(({ value }) => value)
    case 'ids':
    case 'text':
      return [source.value]
    case 'equality':
    case 'point':
      return [...source.values]
    case 'range':
      return [...source.values, source.lower?.value, source.upper?.value, source.prefix]
    case 'hash':
      return [source.key, source.value]
  }
}

function legReads({ from, apartFrom }: Leg): Variable[] {
  return [from, ...apartFrom]
}

function roundsBinds({ result, groups }: Rounds): (Variable | undefined)[] {
  return [result, ...groups.map(({ list }) => list)]
}

function termExpressions(terms: readonly LabelTerm[]): Expression[] {
  return terms.flatMap((term) => (term.kind === 'dynamic' ? [term.expression] : []))
}

function changeExpressions(change: Change): Expression[] {
  if (change.kind === 'labels') return [change.subject, ...termExpressions(change.labels)]
  return change.kind === 'property' ? [change.subject, change.key, change.value] : [change.subject, change.value]
}
