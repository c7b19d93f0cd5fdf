import type { EdgePattern, Expression, NodePattern, Pattern, RepeatedPattern, Variable } from '../ast.ts'
import { binary, conjunctsOf, isEntity, read, variablesOf } from './expressions.ts'
import type { Hop, Operator } from './operators.ts'
import type { Planning } from './planning.ts'

// Patterns, taken apart into the links between their nodes and the predicates that must hold.

interface Ends {
  readonly left: Variable
  readonly right: Variable
}

/** One edge. Its hop is as seen from the left. */
export interface EdgeLink extends Ends {
  readonly kind: 'edge'
  readonly edges: Variable
  readonly hop: Hop
}

/** A variable-length edge or a quantified path pattern. `edges` is the list of all its edges. */
export interface ChainLink extends Ends {
  readonly kind: 'chain'
  readonly edges: Variable
  readonly min: number
  readonly max: number
  /** One round. Predicates may be added to it until it is planned. */
  readonly body: Shape
  readonly groups: RepeatedPattern['groups']
}

/** One pattern, with `links[i]` between `nodes[i]` and `nodes[i + 1]`. */
export interface Shape {
  readonly nodes: Variable[]
  readonly links: (EdgeLink | ChainLink)[]
  readonly predicates: Expression[]
  /** The variables that the pattern declares, apart from its path. */
  readonly declared: Variable[]
}

/**
 * `bind` gives the node or edge variable that stands for an element which was bound before the pattern.
 * It may be another than the element's own, which can be a plain value.
 */
export function shapeOf(
  pattern: Pattern,
  bind: (element: NodePattern | EdgePattern) => Variable,
  planning: Planning,
): Shape {
  const shape: Shape = { nodes: [], links: [], predicates: [], declared: [] }
  const variableOf = (element: NodePattern | EdgePattern) => {
    if (element.bound) return bind(element)
    shape.declared.push(element.variable)
    return element.variable
  }
  for (const node of pattern.nodes) {
    const variable = variableOf(node)
    shape.nodes.push(variable)
    addPredicates(node, variable, shape.predicates)
  }
  for (const [i, link] of pattern.links.entries()) {
    const ends = { left: shape.nodes[i], right: shape.nodes[i + 1] }
    if (link.kind === 'repeat') {
      const { min, max, groups } = link
      const edges = planning.newVariable('value')
      const body = shapeOf(link.pattern, ({ variable }) => variable, planning)
      shape.declared.push(edges, ...groups.map(({ list }) => list))
      shape.links.push({ kind: 'chain', ...ends, edges, min, max, body, groups })
    } else if (link.length) {
      const edges = link.bound ? planning.newVariable('value') : link.variable
      const body = singleEdge(link, planning.newVariable('edge'), planning)
      if (link.bound) {
        body.predicates.push(binary('in', read(body.links[0].edges), read(link.variable)))
        shape.predicates.push(binary('=', read(edges), read(link.variable)))
      }
      shape.declared.push(edges)
      shape.links.push({ kind: 'chain', ...ends, edges, ...link.length, body, groups: [] })
    } else {
      const edges = variableOf(link)
      shape.links.push({ kind: 'edge', ...ends, edges, hop: hopOf(link) })
      addPredicates(link, edges, shape.predicates)
    }
  }
  for (const conjunct of conjunctsOf(pattern.where)) shape.predicates.push(conjunct)
  return shape
}

function singleEdge(pattern: EdgePattern, edge: Variable, planning: Planning): Shape {
  const body = bodyAround(edge, hopOf(pattern), planning)
  addPredicates(pattern, edge, body.predicates)
  return body
}

/** A pattern of one edge between two new variables. */
export function bodyAround(edge: Variable, hop: Hop, planning: Planning): Shape {
  const [left, right] = [planning.newVariable('node'), planning.newVariable('node')]
  const links: Shape['links'] = [{ kind: 'edge', left, right, edges: edge, hop }]
  return { nodes: [left, right], links, predicates: [], declared: [left, right, edge] }
}

function hopOf({ direction, labels }: EdgePattern): Hop {
  const options = labels?.kind === 'or' ? labels.operands : [labels]
  const names = options.flatMap((option) => (option?.kind === 'label' ? [option.name] : []))
  return { direction, types: names.length === options.length ? [...new Set(names)] : undefined }
}

export function reverseHop({ direction, types }: Hop): Hop {
  return { direction: direction === 'both' ? 'both' : direction === 'out' ? 'in' : 'out', types }
}

function addPredicates(element: NodePattern | EdgePattern, variable: Variable, predicates: Expression[]): void {
  const { labels, properties, where, at } = element
  const subject = read(variable, at)
  if (labels && (element.kind === 'node' || !hopOf(element).types)) {
    predicates.push(...conjunctsOf({ kind: 'hasLabels', subject, labels, at }))
  }
  for (const { key, value } of properties?.kind === 'map' ? properties.entries : []) {
    predicates.push(binary('=', { kind: 'property', subject, key, at }, value))
  }
  for (const conjunct of conjunctsOf(where)) predicates.push(conjunct)
}

/** The variable and the label, if the predicate is no more than `variable:Label`. */
export function plainLabelOf(e: Expression): { variable: Variable; label: string } | undefined {
  if (e.kind !== 'hasLabels' || e.labels.kind !== 'label' || e.subject.kind !== 'variable') return undefined
  return e.subject.variable.kind === 'node' ? { variable: e.subject.variable, label: e.labels.name } : undefined
}

/** The variables from outside that a pattern's predicates read. */
export function needsOf({ predicates, links, declared }: Shape): Variable[] {
  const inner = links.flatMap((link) => (link.kind === 'chain' ? needsOf(link.body) : []))
  return [...predicates.flatMap((e) => [...variablesOf(e)]), ...inner].filter((each) => !declared.includes(each))
}

/** The types that a link's edges can have, or undefined for any. */
export function typesOf(link: EdgeLink | ChainLink): readonly string[] | undefined {
  if (link.kind === 'edge') return link.hop.types
  const types = link.body.links.map(typesOf)
  return types.includes(undefined) ? undefined : (types.flat() as string[])
}

export function pathOf(variable: Variable, { nodes, links }: Pick<Shape, 'nodes' | 'links'>): Operator {
  return { kind: 'path', variable, start: nodes[0], links: links.map(({ edges }) => edges), part: 'whole' }
}

/** A node or edge variable with the value of `variable`, which is checked to be one. */
export function asEntity(
  { variable, kind, at }: NodePattern | EdgePattern,
  plan: Operator[],
  planning: Planning,
): Variable {
  if (isEntity(variable)) return variable
  const entity = planning.newVariable(kind)
  plan.push({ kind: 'let', variable: entity, expression: read(variable, at) })
  return entity
}
