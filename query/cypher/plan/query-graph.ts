import type { EdgePattern, Expression, Match, NodePattern, Pattern, Selector, Variable } from '../ast.ts'
import { type Condition, conditionsOf } from './access.ts'
import { conjunctsOf, isCall, isSafeTest, isVolatile, not, read, substitute, variablesOf } from './expressions.ts'
import { isBrief } from './hoist.ts'
import {
  asEntity,
  type ChainLink,
  type EdgeLink,
  needsOf,
  pathOf,
  plainLabelOf,
  type Shape,
  shapeOf,
  typesOf,
} from './links.ts'
import type { Operator } from './operators.ts'
import type { Planning } from './planning.ts'

/** A whole pattern under a selector, as one link between its ends. */
export interface SelectorLink {
  readonly kind: 'selector'
  readonly left: Variable
  readonly right: Variable
  /** With only the predicates that read more than the ends. */
  readonly shape: Shape
  readonly selector: Selector
  readonly path?: Variable
}

export type Link = EdgeLink | ChainLink | SelectorLink

export interface Predicate {
  readonly expression: Expression
  /** The variables of the query graph that it reads. */
  readonly needs: readonly Variable[]
  readonly conditions: readonly Condition[]
  /** 'early' runs as soon as it can, 'late' once the whole pattern has matched, and 'twice' at both times. */
  readonly timing: 'early' | 'twice' | 'late'
}

/** A node's further labels are only filters, so that planning doesn't grow with their square. */
const WEIGHED_LABELS = 16

/** What a run of MATCH clauses asks for, with no order left in it. */
export class QueryGraph {
  readonly nodes = new Set<Variable>()
  readonly links: Link[] = []
  readonly predicates: Predicate[] = []
  /** The variables to bind. Every other one is bound already. */
  readonly unbound = new Set<Variable>()
  readonly paths: { readonly op: Operator; readonly variable: Variable; readonly needs: readonly Variable[] }[] = []
  /** Runs before all else, on the variables that are bound already. */
  readonly prelude: Operator[] = []
  /** Labels that each node must have. */
  readonly labels = new Map<Variable, string[]>()
  readonly #predicatesOn = new Map<Variable, Predicate[]>()
  readonly #clauses = new Map<Link, readonly (EdgeLink | ChainLink)[]>()
  readonly #needs = new Map<Link, Variable[]>()
  readonly #entities = new Map<Variable, Variable>()

  constructor(private readonly planning: Planning) {}

  addMatch({ patterns, where }: Pick<Match, 'patterns' | 'where'>): void {
    for (const { nodes, links } of patterns) {
      for (const part of [...nodes, ...links])
        if (part.kind !== 'repeat' && !part.bound) this.unbound.add(part.variable)
    }
    const shapes = patterns.map((pattern) => shapeOf(pattern, (element) => this.#entityFor(element), this.planning))
    let rest = conjunctsOf(where)
    // From the right, so that a predicate on two shortest paths goes to the later one.
    for (let i = patterns.length - 1; i >= 0; i--) rest = this.#takePathPredicates(patterns[i], shapes[i], rest)
    const plain = shapes.filter((_, i) => !patterns[i].selector)
    const clause = plain.flatMap(({ links }) => links)
    const predicates = patterns.flatMap(({ variable, selector }, i) => {
      if (variable) this.unbound.add(variable)
      if (selector) return this.#addSelector(shapes[i], selector, variable)
      this.#addLinks(shapes[i], clause)
      return shapes[i].predicates
    })
    for (const [i, { variable }] of patterns.entries()) {
      const needs = [...shapes[i].nodes, ...shapes[i].links.map(({ edges }) => edges)]
      if (variable) this.paths.push({ op: pathOf(variable, shapes[i]), variable, needs })
    }
    for (const expression of [...predicates, ...rest]) this.addPredicate(expression)
  }

  /** Adds one round of a chain, which starts at `entry`. */
  addRound(body: Shape, entry: Variable): void {
    this.#addLinks(body, body.links)
    this.unbound.delete(entry)
    for (const expression of body.predicates) this.addPredicate(expression)
  }

  addPredicate(expression: Expression): void {
    const { optimize, functions, labels } = this.planning
    const needs = [...variablesOf(expression)].filter((variable) => this.unbound.has(variable))
    const movable = optimize && isBrief(expression) && !isVolatile(expression, functions)
    const timing = optimize && isSafeTest(expression) ? 'early' : movable ? 'twice' : 'late'
    const predicate: Predicate = { expression, needs, conditions: movable ? conditionsOf(expression) : [], timing }
    this.predicates.push(predicate)
    for (const variable of needs) append(this.#predicatesOn, variable, predicate)
    const plain = optimize ? plainLabelOf(expression) : undefined
    if (!plain) return
    for (const known of [this.labels, labels]) {
      const names = known.get(plain.variable) ?? []
      if (names.length < WEIGHED_LABELS && !names.includes(plain.label)) append(known, plain.variable, plain.label)
    }
  }

  predicatesOn(variable: Variable): readonly Predicate[] {
    return this.#predicatesOn.get(variable) ?? []
  }

  /** The variables that must be bound before a link can be followed, apart from one of its ends. */
  needsOf(link: Link): readonly Variable[] {
    if (link.kind === 'edge') return []
    let needs = this.#needs.get(link)
    if (!needs) {
      const own = link.kind === 'selector' ? [link.left, link.right, link.path] : []
      const all = link.kind === 'chain' ? needsOf(link.body) : [...needsOf(link.shape), ...link.shape.nodes]
      const declared = link.kind === 'selector' ? link.shape.declared : []
      needs = all.filter((each) => this.unbound.has(each) && !own.includes(each) && !declared.includes(each))
      this.#needs.set(link, needs)
    }
    return needs
  }

  /** The links of the same MATCH that could come upon the same edge. */
  rivalsOf(link: EdgeLink | ChainLink): (EdgeLink | ChainLink)[] {
    const types = typesOf(link)
    const overlaps = (other: EdgeLink | ChainLink) => !types || (typesOf(other)?.some((t) => types.includes(t)) ?? true)
    return (this.#clauses.get(link) ?? []).filter((other) => other !== link && overlaps(other))
  }

  #addLinks({ nodes, links, declared }: Shape, clause: readonly (EdgeLink | ChainLink)[]): void {
    for (const variable of declared) this.unbound.add(variable)
    for (const node of nodes) this.nodes.add(node)
    for (const link of links) {
      this.links.push(link)
      this.#clauses.set(link, clause)
    }
  }

  /** Returns the predicates that read only the ends: a selector chooses per pair of ends, so they may come first. */
  #addSelector(shape: Shape, selector: Selector, path: Variable | undefined): Expression[] {
    const [left, right] = [shape.nodes[0], shape.nodes[shape.links.length]]
    for (const variable of shape.declared) this.unbound.add(variable)
    this.nodes.add(left).add(right)
    if (shape.links.length === 0) return shape.predicates
    const inner = new Set([...shape.declared, path].filter((each) => each !== left && each !== right))
    const isInner = (e: Expression) => [...variablesOf(e)].some((variable) => inner.has(variable))
    const predicates = shape.predicates.filter(isInner)
    this.links.push({ kind: 'selector', left, right, shape: { ...shape, predicates }, selector, path })
    return shape.predicates.filter((e) => !isInner(e))
  }

  /** Moves into the pattern the predicates that belong to its search, and returns the others. */
  #takePathPredicates({ variable: path, selector }: Pattern, shape: Shape, predicates: Expression[]): Expression[] {
    const own = new Set([path, ...shape.links.map(({ edges }) => edges)])
    const isTaken = (e: Expression) => selector?.legacy && [...variablesOf(e)].some((variable) => own.has(variable))
    const staysOutsideSteps = (e: Expression) => !this.#pushIntoSteps(e, path, shape)
    const inline = [...shape.predicates.splice(0), ...predicates.filter(isTaken)].filter(staysOutsideSteps)
    for (const e of inline) shape.predicates.push(e)
    return predicates.filter((e) => !isTaken(e) && (selector || staysOutsideSteps(e)))
  }

  /** Makes `all(r IN relationships(p) WHERE ...)` and its kin a test on each step, so that a walk stops early. */
  #pushIntoSteps(e: Expression, path: Variable | undefined, shape: Shape): boolean {
    const [link] = shape.links
    if (!this.planning.optimize || shape.links.length !== 1 || link.kind !== 'chain') return false
    if (e.kind !== 'quantifier' || (e.quantifier !== 'all' && e.quantifier !== 'none')) return false
    const is = (part: Expression, variable?: Variable) => part.kind === 'variable' && part.variable === variable
    const ofPath = (name: string) => isCall(e.list, name) && is(e.list.args[0], path)
    const { body } = link
    const edges = ofPath('relationships') || is(e.list, link.edges)
    if (!edges && !ofPath('nodes')) return false
    const readsPattern = [...variablesOf(e.where)].some((each) => each === path || this.unbound.has(each))
    if (readsPattern || !isBrief(e.where) || shape.declared.some((each) => variablesOf(e.where).has(each))) return false
    const where = e.quantifier === 'all' ? e.where : not(e.where)
    const on = (variable: Variable) => substitute(where, e.variable, read(variable))
    const steps = (edges ? body.links.map((each) => each.edges) : body.nodes.slice(1)).map(on)
    if (!steps.every(isSafeTest)) return false
    body.predicates.push(...steps)
    if (!edges) shape.predicates.push(on(link.left))
    return true
  }

  #entityFor(element: NodePattern | EdgePattern): Variable {
    if (this.unbound.has(element.variable)) return element.variable
    const { certain, writes } = this.planning
    let variable = this.#entities.get(element.variable)
    if (!variable) {
      variable = asEntity(element, this.prelude, this.planning)
      if (writes || !certain.has(variable)) this.prelude.push({ kind: 'present', variable })
      this.#entities.set(element.variable, variable)
    }
    return variable
  }
}

function append<K, V>(lists: Map<K, V[]>, key: K, item: V): void {
  const list = lists.get(key)
  if (!list) lists.set(key, [item])
  else list.push(item)
}
