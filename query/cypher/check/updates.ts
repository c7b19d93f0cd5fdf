import { TYPES } from '../../values/types.ts'
import type { Change, Delete, EdgePattern, LabelExpression, Merge, NodePattern, Pattern } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ChangeSyntax, ClauseOf, EdgeSyntax, NodeSyntax, PatternSyntax, RepeatSyntax } from '../parse/syntax.ts'
import { alreadyBound, type Checker } from './checker.ts'
import { checkWrittenLabels } from './labels.ts'
import { checkProperties } from './maps.ts'
import { checkBoundType, parameterAsProperties } from './match.ts'
import type { Scope } from './scope.ts'
import { EDGE, NODE, PATH, type StaticType } from './static-type.ts'

type Maker = 'CREATE' | 'MERGE'

const ENTITY = TYPES.NODE | TYPES.RELATIONSHIP

/** A pattern that may be made. Properties read only what is made before them: an edge comes after both its ends. */
export function checkWrittenPattern(checker: Checker, syntax: PatternSyntax, scope: Scope, clause: Maker): Pattern {
  const { name, at } = syntax
  if (syntax.selector || syntax.where) {
    throw syntaxError('UnexpectedSyntax', `A pattern in ${clause} takes no selector and no WHERE.`, at)
  }
  const nodes = [checkNode(checker, syntax.nodes[0], scope, clause, syntax.links.length === 0)]
  const links = syntax.links.map((link, i) => {
    nodes.push(checkNode(checker, syntax.nodes[i + 1], scope, clause, false))
    return checkEdge(checker, link, scope, clause)
  })
  return { variable: name && checker.declare(scope, name, PATH), nodes, links, at }
}

function checkNode(checker: Checker, syntax: NodeSyntax, scope: Scope, clause: Maker, alone: boolean): NodePattern {
  const { name, at } = syntax
  const declared = name && scope.find(name)
  if (!declared) return { kind: 'node', ...checkNew(checker, syntax, scope, clause, NODE) }
  checkBoundType(name, declared, NODE)
  if (alone || syntax.labels || syntax.properties || syntax.where) {
    throw alreadyBound(name, `${clause} can only join it to others, with no labels or properties. SET changes it.`)
  }
  return { kind: 'node', variable: declared.variable, bound: true, at }
}

function checkEdge(checker: Checker, syntax: EdgeSyntax | RepeatSyntax, scope: Scope, clause: Maker): EdgePattern {
  const { at } = syntax
  if (syntax.kind === 'repeat' || syntax.length) {
    throw syntaxError('CreatingVarLength', `${clause} can't make a path of variable length. Write out each step.`, at)
  }
  const { name, labels, direction } = syntax
  if (name && scope.peek(name.name)) throw alreadyBound(name, `${clause} needs a new one for its relationship.`)
  if (labels?.kind !== 'label' && labels?.kind !== 'dynamic') {
    const message = `A relationship in ${clause} needs exactly one type, as in -[:KNOWS]->.`
    throw syntaxError('NoSingleRelationshipType', message, at)
  }
  if (clause === 'CREATE' && direction === 'both') {
    throw syntaxError('RequiresDirectedRelationship', 'A relationship in CREATE needs one direction: -> or <-.', at)
  }
  return { kind: 'edge', direction, ...checkNew(checker, syntax, scope, clause, EDGE) }
}

function checkNew(checker: Checker, syntax: NodeSyntax, scope: Scope, clause: Maker, type: StaticType) {
  const { name, at } = syntax
  if (syntax.where) throw syntaxError('UnexpectedSyntax', `A pattern in ${clause} takes no WHERE.`, syntax.where.at)
  if (clause === 'MERGE' && syntax.properties?.kind === 'parameter') {
    throw parameterAsProperties(clause, syntax.properties.at)
  }
  const terms = syntax.labels && checkWrittenLabels(checker, syntax.labels, { scope })
  const labels: LabelExpression | undefined =
    terms && (terms.length === 1 ? terms[0] : { kind: 'and', operands: terms })
  const properties = syntax.properties && checkProperties(checker, syntax.properties, { scope })
  const variable = name ? checker.shadow(scope, name, type) : checker.fresh(type).variable
  return { variable, bound: false, labels, properties, at }
}

export function checkMerge(checker: Checker, syntax: ClauseOf<'merge'>, scope: Scope): Merge {
  return {
    kind: 'merge',
    pattern: checkWrittenPattern(checker, syntax.pattern, scope, 'MERGE'),
    onCreate: syntax.onCreate.map((change) => checkChange(checker, change, scope)),
    onMatch: syntax.onMatch.map((change) => checkChange(checker, change, scope)),
  }
}

export function checkChange(checker: Checker, syntax: ChangeSyntax, scope: Scope): Change {
  const place = { scope }
  const { at } = syntax.subject
  if (syntax.kind === 'labels') {
    const subject = checker.typed(syntax.subject, place, TYPES.NODE, 'What has its labels changed').expression
    return { ...syntax, subject, labels: checkWrittenLabels(checker, syntax.labels, place), at }
  }
  const subject = checker.typed(syntax.subject, place, ENTITY, 'What has its properties changed').expression
  if (syntax.kind === 'properties') {
    const value = checker.typed(syntax.value, place, TYPES.MAP | ENTITY, 'The source of the properties').expression
    return { ...syntax, subject, value, at }
  }
  const key = checker.typed(syntax.key, place, TYPES.STRING, 'A property key').expression
  return { kind: 'property', subject, key, value: checker.expression(syntax.value, place).expression, at }
}

export function checkDelete(checker: Checker, syntax: ClauseOf<'delete'>, scope: Scope): Delete {
  const targets = syntax.targets.map((target) => {
    if (target.kind === 'hasLabels') {
      throw syntaxError('InvalidDelete', 'DELETE takes nodes, relationships and paths. REMOVE takes labels.', target.at)
    }
    return checker.typed(target, { scope }, ENTITY | TYPES.PATH, 'What DELETE takes').expression
  })
  return { kind: 'delete', detach: syntax.detach, targets }
}
