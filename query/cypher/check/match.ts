import { quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { describeMask } from '../../values/errors.ts'
import type { EdgePattern, Match, NodePattern, Pattern, RepeatedPattern, Variable } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ClauseOf, EdgeSyntax, Name, NodeSyntax, PatternSyntax, RepeatSyntax } from '../parse/syntax.ts'
import { alreadyBound, type Checker } from './checker.ts'
import { checkLabels } from './labels.ts'
import { checkProperties } from './maps.ts'
import { type Declared, Scope } from './scope.ts'
import { EDGE, fits, itemsOf, listOf, NODE, PATH, type StaticType } from './static-type.ts'

/** A predicate may read any variable of its clause. So all are declared first, and this then checks the rest. */
type Pending<T> = () => T

export function checkMatch(checker: Checker, syntax: Omit<ClauseOf<'match'>, 'kind'>, scope: Scope): Match {
  const declarer = new PatternDeclarer(checker)
  const pending = syntax.patterns.map((pattern) => declarer.pattern(pattern, scope))
  const patterns = pending.map((finish) => finish())
  for (const name of syntax.hinted) checker.resolve(scope, name)
  return { kind: 'match', optional: syntax.optional, patterns, where: checker.where(syntax.where, scope) }
}

/** Refuses a variable that can't be the node or the edge that a pattern uses it as. */
export function checkBoundType(name: Name, { type }: Declared, wanted: StaticType): void {
  if (fits(type, wanted.mask) && (!wanted.items || fits(itemsOf(type), wanted.items.mask))) return
  const use = wanted.items ? 'a LIST of relationships' : `a ${describeMask(wanted.mask)}`
  const message = `The variable ${quote(name.name)} is a ${describeMask(type.mask)}, but is used here as ${use}.`
  throw syntaxError('VariableTypeConflict', `${message} Choose another name.`, name.at)
}

export function parameterAsProperties(clause: string, at: number): WeftError {
  const message = `${clause} can't take its properties from a parameter. List them, as in {id: $map.id}.`
  return syntaxError('InvalidParameterUse', message, at)
}

class PatternDeclarer {
  readonly #edges = new Set<Variable>()

  constructor(private readonly checker: Checker) {}

  pattern(syntax: PatternSyntax, scope: Scope): Pending<Pattern> {
    const { checker } = this
    const nodes = [this.#node(syntax.nodes[0], scope)]
    const links = syntax.links.map((link, i) => {
      const pending = link.kind === 'edge' ? this.#edge(link, scope) : this.#repeat(link, scope)
      nodes.push(this.#node(syntax.nodes[i + 1], scope))
      return pending
    })
    const variable = syntax.name && checker.declare(scope, syntax.name, PATH)
    return () => ({
      variable,
      nodes: nodes.map((finish) => finish()),
      links: links.map((finish) => finish()),
      selector: syntax.selector && {
        ...syntax.selector,
        count: checker.expression(syntax.selector.count, { scope }).expression,
      },
      where: checker.where(syntax.where, scope),
      at: syntax.at,
    })
  }

  #node(syntax: NodeSyntax, scope: Scope): Pending<NodePattern> {
    const binding = this.#bind(syntax.name, NODE, scope)
    return () => ({ kind: 'node', ...binding, ...this.#predicates(syntax, scope) })
  }

  #edge(syntax: EdgeSyntax, scope: Scope): Pending<EdgePattern> {
    const { name, direction, length, labels } = syntax
    const binding = this.#bind(name, length ? listOf(EDGE) : EDGE, scope)
    if (name && this.#edges.has(binding.variable)) {
      const message = `A MATCH never uses one relationship twice, so ${quote(name.name)} can't stand in two places.`
      throw syntaxError('RelationshipUniquenessViolation', message, name.at)
    }
    this.#edges.add(binding.variable)
    if (labels?.kind === 'and' && labels.operands.every(({ kind }) => kind === 'label')) {
      const message = 'A relationship has only one type. To match any of several, write :A|B.'
      throw syntaxError('InvalidRelationshipPattern', message, labels.at)
    }
    return () => ({ kind: 'edge', ...binding, direction, length, ...this.#predicates(syntax, scope) })
  }

  #repeat({ pattern, min, max, at }: RepeatSyntax, scope: Scope): Pending<RepeatedPattern> {
    if (pattern.links.length === 0 || pattern.links.some((link) => link.kind === 'repeat' || link.length)) {
      const message = 'A quantified pattern needs a relationship, and can hold no other quantifier and no *.'
      throw syntaxError('InvalidQuantifier', message, at)
    }
    const names = [...pattern.nodes, ...(pattern.links as EdgeSyntax[])].flatMap(({ name }) => name ?? [])
    const taken = names.find(({ name }) => scope.peek(name))
    if (taken) throw alreadyBound(taken, 'A quantified pattern needs new variables: compare them in its WHERE.')
    const inner = new Scope(scope)
    const finish = this.pattern(pattern, inner)
    const groups = [...inner.own].map(([name, { variable, type }]) => ({
      item: variable,
      list: this.checker.declare(scope, { kind: 'variable', name, at }, listOf(type)),
    }))
    for (const { list } of groups) this.#edges.add(list)
    return () => ({ kind: 'repeat', pattern: finish(), min, max, groups })
  }

  #bind(name: Name | undefined, type: StaticType, scope: Scope): { variable: Variable; bound: boolean } {
    if (!name) return { variable: this.checker.fresh(type).variable, bound: false }
    const declared = scope.find(name)
    if (!declared) return { variable: this.checker.shadow(scope, name, type), bound: false }
    checkBoundType(name, declared, type)
    return { variable: declared.variable, bound: true }
  }

  #predicates({ labels, properties, where, at }: NodeSyntax, scope: Scope) {
    const { checker } = this
    if (properties?.kind === 'parameter') throw parameterAsProperties('MATCH', properties.at)
    return {
      labels: labels && checkLabels(checker, labels, { scope }),
      properties: properties && checkProperties(checker, properties, { scope }),
      where: checker.where(where, scope),
      at,
    }
  }
}
