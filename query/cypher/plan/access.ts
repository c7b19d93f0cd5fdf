import type { EntityKind } from '../../../core/entities.ts'
import type { BinaryOperator, Expression, Variable } from '../ast.ts'
import { entityOf, isCall, variablesOf } from './expressions.ts'
import type { Scan, Source, TextTest } from './operators.ts'
import type { Planning } from './planning.ts'

// How to find the entities for one variable: by id, through an index, by a hash join, or by a scan.

/** A predicate, read as a condition on one variable that a source could serve. */
export interface Condition {
  readonly variable: Variable
  readonly test: 'id' | 'equal' | 'lower' | 'upper' | TextTest | 'distance' | 'box' | 'hash'
  /** The variable's side of the predicate. */
  readonly subject: Expression
  /** The property that `subject` reads, or ''. */
  readonly key: string
  readonly values: readonly Expression[]
  /** The variables that `values` read. */
  readonly needs: readonly Variable[]
  /** For a bound, whether it is inclusive. For 'id' and 'equal', whether the value is a list of candidates. */
  readonly wide: boolean
}

export interface Access {
  readonly scan: Scan
  /** How many entities the source is expected to find. */
  readonly found: number
}

const MIRRORED: Partial<Record<BinaryOperator, BinaryOperator>> = {
  '=': '=',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
}
const RANGE_SHARE = 0.3
const NARROW_SHARE = 0.05
const UNKNOWN_LIST_LENGTH = 10
/** A statement that writes may fill an empty label as it runs, so a scan is never taken to be free. */
const GROWING_COUNT = 1000

export function conditionsOf(e: Expression): Condition[] {
  if (isCall(e, 'point.withinBBox')) return onProperty('box', e.args[0], e.args.slice(1))
  if (e.kind === 'or') return alternativesOf(e.operands)
  if (e.kind !== 'binary') return []
  const mirrored = MIRRORED[e.operator]
  return [
    ...sideConditions(e.operator, e.left, e.right),
    ...(mirrored ? sideConditions(mirrored, e.right, e.left) : []),
  ]
}

/** Reads `n.x = 1 OR n.x = 2` as `n.x IN [1, 2]`. */
function alternativesOf(operands: readonly Expression[]): Condition[] {
  const options = operands.map((operand) => conditionsOf(operand)[0] as Condition | undefined)
  const [first] = options
  if (first?.test !== 'equal' && first?.test !== 'id') return []
  const { variable, test, key, subject } = first
  const items: Expression[] = []
  for (const option of options) {
    if (option?.variable !== variable || option.test !== test || option.key !== key || option.wide) return []
    items.push(option.values[0])
  }
  return condition(variable, test, subject, key, [{ kind: 'list', items, at: subject.at }], true)
}

function sideConditions(operator: BinaryOperator, side: Expression, value: Expression): Condition[] {
  if (operator === '=' || operator === 'in') {
    const many = operator === 'in'
    if (isCall(side, 'id', 'elementId')) return condition(entityOf(side.args[0]), 'id', side, '', [value], many)
    const equal = onProperty('equal', side, [value], many)
    const [variable, other] = variablesOf(side)
    return equal.length > 0 || many || other ? equal : condition(variable, 'hash', side, '', [value], false)
  }
  if (operator === '>' || operator === '>=') return onProperty('lower', side, [value], operator === '>=')
  if (operator === '<>' || operator === '=~') return []
  if (operator !== '<' && operator !== '<=') return onProperty(operator, side, [value])
  if (!isCall(side, 'point.distance')) return onProperty('upper', side, [value], operator === '<=')
  const [a, b] = side.args
  return [...onProperty('distance', a, [b, value]), ...onProperty('distance', b, [a, value])]
}

function onProperty(test: Condition['test'], side: Expression, values: readonly Expression[], wide = false) {
  return side.kind === 'property' ? condition(entityOf(side.subject), test, side, side.key, values, wide) : []
}

function condition(
  variable: Variable | undefined,
  test: Condition['test'],
  subject: Expression,
  key: string,
  values: readonly Expression[],
  wide: boolean,
): Condition[] {
  const needs = values.flatMap((value) => [...variablesOf(value)])
  if (!variable || needs.includes(variable) || (test === 'hash' && needs.length === 0)) return []
  return [{ variable, test, subject, key, values, needs, wide }]
}

/** The share of a label's entities that meet a condition. */
export function shareOf(condition: Condition, label: string | undefined, { statistics }: Planning): number {
  const { variable, test, key, values, wide } = condition
  const kind = variable.kind === 'edge' ? 'edge' : 'node'
  if (test === 'lower' || test === 'upper') return RANGE_SHARE
  if (test !== 'id' && test !== 'equal' && test !== 'hash') return NARROW_SHARE
  const one =
    test === 'equal' ? statistics.equalShare(kind, label, key) : 1 / Math.max(1, statistics.count(kind, label))
  return Math.min(1, one * (!wide ? 1 : values[0].kind === 'list' ? values[0].items.length : UNKNOWN_LIST_LENGTH))
}

/** The cheapest way to the entities that have all of `labels` and meet `conditions`, whose values are at hand. */
export function chooseAccess(
  variable: Variable,
  labels: readonly string[],
  conditions: readonly Condition[],
  planning: Planning,
): Access {
  const kind = variable.kind as EntityKind
  const sieves = conditions.flatMap(({ test, key, values: [value] }) =>
    test === 'lower' || test === 'upper' ? [{ key, side: test, value }] : [],
  )
  let best: Access | undefined
  for (const label of labels.length > 0 ? labels : [undefined]) {
    const count = planning.statistics.count(kind, label)
    const offer = (source: Source, served: readonly Condition[], handicap: number) => {
      const all = served.length === 0 && planning.writes ? Math.max(count, GROWING_COUNT) : count
      const found = served.reduce((rows, each) => rows * shareOf(each, label, planning), all) + handicap
      if (!best || found < best.found) best = { scan: { kind: 'scan', variable, label, source }, found }
    }
    // The handicaps rank sources that would find equally few.
    offer({ kind: 'all', sieves }, [], 0.5)
    for (const each of conditions) {
      if (each.test === 'id') offer({ kind: 'ids', value: each.values[0], many: each.wide }, [each], 0)
      if (each.test === 'hash') offer({ kind: 'hash', key: each.subject, value: each.values[0] }, [each], 0.4)
    }
    if (label !== undefined) offerDefinedIndexes(kind, label, conditions, planning, offer)
    const equalities = conditions.filter(({ test }) => test === 'equal')
    const single = [...new Map(equalities.filter(({ wide }) => !wide).map((each) => [each.key, each])).values()]
    single.sort((a, b) => (a.key < b.key ? -1 : 1))
    // An index that the schema defines is there anyway, so a second one must do far better.
    const handicap = best?.scan.source.kind === 'equality' && !best.scan.source.automatic ? 16 : 0.3
    if (single.length > 0) offer(equality(single, true), single, handicap)
    for (const each of equalities) if (each.wide) offer(equality([each], true), [each], handicap)
  }
  return best as Access
}

function equality(served: readonly Condition[], automatic: boolean): Source {
  const keys = served.map(({ key }) => key)
  return { kind: 'equality', keys, values: served.map(({ values }) => values[0]), many: served[0].wide, automatic }
}

function offerDefinedIndexes(
  kind: EntityKind,
  label: string,
  conditions: readonly Condition[],
  { statistics: { ontology } }: Planning,
  offer: (source: Source, served: readonly Condition[], handicap: number) => void,
): void {
  const indexes = [
    ...ontology.indexes.filter(({ entity, labels }) => entity === kind && labels[0] === label),
    ...ontology.uniques
      .filter((rule) => rule.entity === kind && rule.label === label)
      .map(({ keys }) => ({ method: 'range', keys })),
  ]
  for (const { method, keys } of indexes) {
    const on = (key: string, test: Condition['test']) => conditions.find((c) => c.key === key && c.test === test)
    if (method === 'range') {
      const equal: Condition[] = []
      for (const key of keys) {
        const found = conditions.find((c) => c.key === key && c.test === 'equal' && (!c.wide || keys.length === 1))
        if (!found) break
        equal.push(found)
      }
      const next = keys[equal.length]
      if (next === undefined) {
        offer(equality(equal, false), equal, 0.1)
        continue
      }
      const [lower, upper] = [on(next, 'lower'), on(next, 'upper')]
      const prefix = lower || upper ? undefined : on(next, 'startsWith')
      const served = [...equal, lower, upper, prefix].filter((each) => each !== undefined)
      // With no bound, the seek would pass over the entities that lack the next key.
      if (served.length === equal.length) continue
      const limit = (bound?: Condition) => bound && { value: bound.values[0], inclusive: bound.wide }
      const bounds = { lower: limit(lower), upper: limit(upper), prefix: prefix?.values[0] }
      offer({ kind: 'range', keys, values: equal.map(({ values }) => values[0]), ...bounds }, served, 0.2)
    }
    for (const each of conditions) {
      const { test, key, values } = each
      if (key !== keys[0]) continue
      if (method === 'point' && (test === 'distance' || test === 'box')) {
        offer({ kind: 'point', key, test, values }, [each], 0.2)
      } else if (method === 'text' && (test === 'startsWith' || test === 'endsWith' || test === 'contains')) {
        offer({ kind: 'text', key, test, value: values[0] }, [each], 0.2)
      }
    }
  }
}
