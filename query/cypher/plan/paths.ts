import type { Expression, Variable } from '../ast.ts'
import { allOf, binary, read, variablesOf } from './expressions.ts'
import { hoist, isBrief } from './hoist.ts'
import { bodyAround, type ChainLink, type EdgeLink, pathOf, reverseHop, type Shape } from './links.ts'
import type { Operator, Plan, Rounds, Select, Stretch } from './operators.ts'
import type { Planning } from './planning.ts'
import type { SelectorLink } from './query-graph.ts'

// Variable-length edges, quantified path patterns and shortest paths.

/** Plans one round of a chain, starting from its first node or its last. */
type PlanRound = (body: Shape, entry: Variable) => Plan

/** `to` is not bound yet. It is the link's own end, or a stand-in if that is bound. */
export function planChain(
  link: ChainLink,
  reversed: boolean,
  to: Variable,
  planRound: PlanRound,
  planning: Planning,
): Operator[] {
  const from = reversed ? link.right : link.left
  if (!isStretch(link, planning))
    return [{ kind: 'repeat', from, to, reversed, rounds: roundsOf(link, reversed, planRound) }]
  const end = reversed ? link.left : link.right
  const goal = end === to ? undefined : end
  const walk: Operator = { kind: 'walk', ...stretchOf(link, from, to, reversed), pruned: false, goal }
  return [walk, ...groupsOf(link, reversed ? to : from)]
}

/** Whether each round is one edge, under a test that needs no operator of its own. */
function isStretch({ body }: ChainLink, { optimize }: Planning): boolean {
  return optimize && body.links.length === 1 && body.nodes[0] !== body.nodes[1] && body.predicates.every(isBrief)
}

function stretchOf({ body, min, max, edges }: ChainLink, from: Variable, to: Variable, reversed: boolean): Stretch {
  const { left, right, edges: edge, hop } = body.links[0] as EdgeLink
  const [near, far] = reversed ? [right, left] : [left, right]
  const step = body.predicates.length > 0 ? { near, edge, far, where: allOf(body.predicates) } : undefined
  return { from, to, reversed, hop: reversed ? reverseHop(hop) : hop, min, max, edges, step }
}

/** Derives the lists of a stretch's named variables from its edges. */
function groupsOf({ body, groups, edges }: ChainLink, start: Variable): Operator[] {
  return groups.map(({ item, list }) =>
    item.kind === 'edge'
      ? { kind: 'let', variable: list, expression: read(edges) }
      : { kind: 'path', variable: list, start, links: [edges], part: item === body.nodes[0] ? 'lefts' : 'rights' },
  )
}

function roundsOf({ body, min, max, edges, groups }: ChainLink, reversed: boolean, planRound: PlanRound): Rounds {
  const [first, last] = [body.nodes[0], body.nodes[body.links.length]]
  const [entry, exit] = reversed ? [last, first] : [first, last]
  const plan = planRound(body, entry)
  return { plan, entry, exit, edges: body.links.map((link) => link.edges), min, max, result: edges, groups }
}

export function planSelector(
  link: SelectorLink,
  reversed: boolean,
  into: boolean,
  planRound: PlanRound,
  planning: Planning,
): Operator[] {
  const { shape, selector } = link
  const [from, to] = reversed ? [link.right, link.left] : [link.left, link.right]
  const [only] = shape.links
  const endsAre = (operator: '=' | '<>'): Operator => ({
    kind: 'filter',
    where: binary(operator, read(from), read(to)),
  })
  const search = (bound: boolean) => selectOf(link, reversed, bound, planRound, planning)
  const mayStay = only.kind === 'chain' && only.min === 0
  const { count, legacy, groups } = selector
  const isPlain =
    shape.links.length === 1 && shape.predicates.length === 0 && count.kind === 'literal' && count.value === 1
  if (!isPlain || only.kind !== 'chain' || only.min > 1 || !isStretch(only, planning)) {
    // shortestPath doesn't look for a way from a node back to itself.
    const apart = legacy && !mayStay ? [endsAre('<>')] : []
    return into ? [...apart, search(true)] : [search(false), ...apart]
  }
  const direct: Operator[] = [
    { kind: 'shortest', ...stretchOf(only, from, to, reversed), into, all: groups },
    ...groupsOf(only, link.left),
  ]
  if (mayStay || legacy) return direct
  const backToStart = [
    into ? endsAre('=') : ({ kind: 'let', variable: to, expression: read(from) } as const),
    search(true),
  ]
  return [{ kind: 'union', branches: [direct, backToStart] }]
}

function selectOf(
  { left, right, shape, selector, path }: SelectorLink,
  reversed: boolean,
  into: boolean,
  planRound: PlanRound,
  planning: Planning,
): Select {
  const [from, to] = reversed ? [right, left] : [left, right]
  const own = new Set([...shape.declared, left, right, path])
  const rest = new Set(shape.predicates)
  /** Takes the predicates that read this variable and no other of the pattern: the search can prune by them. */
  const takeLocal = (variable: Variable) =>
    [...rest].filter((e) => {
      const variables = [...variablesOf(e)].filter((each) => own.has(each))
      return variables.length === 1 && variables[0] === variable && rest.delete(e)
    })
  const filters = (predicates: Iterable<Expression>, plan: Operator[]) => {
    for (const e of predicates) plan.push({ kind: 'filter', where: hoist(e, plan, planning) })
    return plan
  }
  const met = new Set([from, to])
  /** An inner element that is bound, or named twice, gets a stand-in that must equal it. */
  const standIn = (variable: Variable) => {
    if (shape.declared.includes(variable) && !met.has(variable)) {
      met.add(variable)
      return variable
    }
    const other = planning.newVariable(variable.kind)
    own.add(other)
    rest.add(binary('=', read(other), read(variable)))
    return other
  }
  const links = reversed ? shape.links.toReversed() : shape.links
  const segments = links.map((link, i) => {
    let chain: ChainLink
    if (link.kind === 'chain') chain = link
    else {
      const edges = standIn(link.edges)
      const body = { ...bodyAround(edges, link.hop, planning), predicates: takeLocal(edges) }
      chain = { ...link, kind: 'chain', edges, min: 1, max: 1, body, groups: [] }
    }
    const rounds = roundsOf(chain, reversed, planRound)
    if (i === links.length - 1) return { rounds, node: to, test: [] }
    const node = standIn(reversed ? link.left : link.right)
    return { rounds, node, test: filters(takeLocal(node), []) }
  })
  const check = filters(rest, path && rest.size > 0 ? [pathOf(path, shape)] : [])
  return { kind: 'select', from, to, into, reversed, segments, check, count: selector.count, groups: selector.groups }
}
