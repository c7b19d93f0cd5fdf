import { quote } from '../../../core/arguments.ts'
import type { Change, EdgePattern, Expression, Merge, NodePattern, Pattern, Variable } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import { mapChildren, mapLabels, mapTerm, termsOf, variablesOf } from './expressions.ts'
import { hoist, store } from './hoist.ts'
import { asEntity } from './links.ts'
import { planMatch } from './match.ts'
import type { CreateEdge, CreateNode, Operator } from './operators.ts'
import type { Planning } from './planning.ts'
import { QueryGraph } from './query-graph.ts'

/** Appends the operators that make a pattern, and returns its nodes. Each edge is made right after its far node. */
function planCreations(pattern: Pattern, plan: Operator[], planning: Planning): Variable[] {
  const partsOf = ({ variable, labels, properties, at }: NodePattern | EdgePattern) => ({
    variable,
    labels: termsOf(labels).map((term) => mapTerm(term, (e) => hoist(e, plan, planning))),
    properties: properties && hoist(properties, plan, planning),
    at,
  })
  const nodes: Variable[] = []
  for (const [i, node] of pattern.nodes.entries()) {
    nodes.push(asEntity(node, plan, planning))
    if (!node.bound) plan.push({ kind: 'createNode', ...partsOf(node) })
    if (i === 0) continue
    const edge = pattern.links[i - 1] as EdgePattern
    plan.push({ kind: 'createEdge', ...partsOf(edge), left: nodes[i - 1], right: nodes[i], direction: edge.direction })
  }
  return nodes
}

function planPath({ variable, links }: Pattern, [start]: readonly Variable[]): Operator[] {
  const edges = links.map((link) => (link as EdgePattern).variable)
  return variable ? [{ kind: 'path', variable, start, links: edges, part: 'whole' }] : []
}

export function planCreate(patterns: readonly Pattern[], planning: Planning): Operator[] {
  const plan: Operator[] = []
  for (const pattern of patterns) plan.push(...planPath(pattern, planCreations(pattern, plan, planning)))
  return plan
}

export function planChanges(changes: readonly Change[], planning: Planning): Operator[] {
  const plan: Operator[] = []
  const brief = (e: Expression) => hoist(e, plan, planning)
  for (const written of changes) {
    let change: Change = { ...written, subject: brief(written.subject) }
    if (change.kind === 'labels') change = { ...change, labels: change.labels.map((term) => mapTerm(term, brief)) }
    else if (change.kind === 'property') change = { ...change, key: brief(change.key), value: brief(change.value) }
    else change = { ...change, value: brief(change.value) }
    plan.push({ kind: 'change', change })
  }
  return plan
}

export function planMerge({ pattern: written, onCreate, onMatch }: Merge, planning: Planning): Operator[] {
  const plan: Operator[] = []
  const elements = [...written.nodes, ...(written.links as readonly EdgePattern[])]
  const fresh = elements.filter(({ bound }) => !bound).map(({ variable }) => variable)
  // The match and the creation must see the same values, so each is computed once, before either.
  const once = (e: Expression) => {
    const own = fresh.find((variable) => variablesOf(e).has(variable))
    if (!own) return store(e, plan, planning)
    const problem = `MERGE can't use ${quote(own.name)} to describe the pattern that ${quote(own.name)} is part of.`
    throw syntaxError('UndefinedVariable', `${problem} Merge it in a clause of its own first.`, e.at)
  }
  const settle = <T extends NodePattern | EdgePattern>(element: T): T => ({
    ...element,
    variable: asEntity(element, plan, planning),
    labels: element.labels && mapLabels(element.labels, once),
    properties: element.properties && mapChildren(element.properties, once),
  })
  const links = written.links.map((link) => settle(link as EdgePattern))
  const pattern: Pattern = { nodes: written.nodes.map(settle), links, at: written.at }
  const graph = new QueryGraph(planning)
  graph.addMatch({ patterns: [pattern] })
  const creates: (CreateNode | CreateEdge)[] = []
  const nodes = planCreations(pattern, creates, planning)
  const path = planPath(written, nodes)
  const then = (changes: readonly Change[]) => [...path, ...planChanges(changes, planning)]
  const match = planMatch(graph, planning)
  plan.push({ kind: 'merge', match, nodes, creates, onCreate: then(onCreate), onMatch: then(onMatch) })
  return plan
}
