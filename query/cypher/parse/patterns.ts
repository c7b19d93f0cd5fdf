import type { WeftError } from '../../../core/errors.ts'
import type { Repetition } from '../ast.ts'
import { syntaxError, unsupported } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseLabels } from './labels.ts'
import { NUMBER } from './lexer.ts'
import { parseParameter, parseWholeNumber } from './literals.ts'
import { parseMap } from './maps.ts'
import type { EdgeSyntax, ExpressionSyntax, NodeSyntax, PatternSyntax, RepeatSyntax, SelectorSyntax } from './syntax.ts'

/** One pattern of a MATCH, CREATE or MERGE, with its path's name and its selector. */
export function parsePattern(cursor: Cursor): PatternSyntax {
  const { at } = cursor
  const name = cursor.isName() && cursor.peek(1) === '=' ? cursor.variable() : undefined
  if (name) cursor.next()
  if (startsShortestPath(cursor)) return { ...parseShortestPath(cursor), name, at }
  const selector = parseSelector(cursor)
  const path = parsePath(cursor)
  if (!name && !selector) return path
  if (name && path.name) throw syntaxError('UnexpectedSyntax', 'This path has two names. Keep one.', path.name.at)
  return { ...path, name: name ?? path.name, selector: selector ?? path.selector, at }
}

export function startsShortestPath(cursor: Cursor): boolean {
  return (cursor.key === 'SHORTESTPATH' || cursor.key === 'ALLSHORTESTPATHS') && cursor.peek(1) === '('
}

export function parseShortestPath(cursor: Cursor): PatternSyntax {
  const { at } = cursor
  const groups = cursor.next() === 'ALLSHORTESTPATHS'
  cursor.expect('(')
  const path = parsePath(cursor)
  cursor.expect(')')
  if (path.links.length !== 1 || path.links[0].kind !== 'edge') {
    const message = 'A shortest path function takes two nodes and one relationship, as in (a)-[*]-(b).'
    throw syntaxError('InvalidShortestPathPattern', `${message} For other patterns, use SHORTEST 1.`, at)
  }
  return { ...path, selector: { count: { kind: 'literal', value: 1, at }, groups, legacy: true }, at }
}

function parseSelector(cursor: Cursor): SelectorSyntax | undefined {
  const { at } = cursor
  const word = cursor.acceptAny('ANY', 'ALL', 'SHORTEST')
  const shortest = word !== undefined && word !== 'SHORTEST' && cursor.accept('SHORTEST')
  const counted = word === 'SHORTEST' || (word === 'ANY' && !shortest)
  let count: ExpressionSyntax = { kind: 'literal', value: 1, at }
  if (counted && cursor.key === '$') count = parseParameter(cursor)
  else if (counted && cursor.key === NUMBER) {
    count = { kind: 'literal', value: Math.min(parseWholeNumber(cursor), Number.MAX_SAFE_INTEGER), at }
    if (count.value === 0) throw syntaxError('InvalidArgumentValue', `${word} needs a count of at least 1.`, at)
  }
  const mode = cursor.acceptAny('TRAIL', 'WALK', 'ACYCLIC', 'SIMPLE')
  if (mode && mode !== 'TRAIL') {
    throw unsupported(`the path mode ${mode}`, 'A path may repeat nodes but never a relationship, as in TRAIL.', at)
  }
  if (word || mode) cursor.acceptAny('PATH', 'PATHS')
  if (word === undefined || (word === 'ALL' && !shortest)) return undefined
  const groups = word === 'ALL' || (word === 'SHORTEST' && cursor.acceptAny('GROUP', 'GROUPS') !== undefined)
  return { count, groups, legacy: false }
}

/** Nodes and edges with no repetition in braces: all that an expression may hold. */
export function parseSimplePath(cursor: Cursor): PatternSyntax {
  const { at } = cursor
  const nodes = [parseNode(cursor)]
  const links: EdgeSyntax[] = []
  while (startsEdge(cursor) && ['-', '['].includes(cursor.peek(cursor.key === '<' ? 2 : 1))) {
    links.push(parseEdge(cursor))
    if (cursor.key === '{' || cursor.key === '+' || cursor.key === '*') {
      const message = 'A pattern in an expression takes no quantifier. Put it in EXISTS { }, COUNT { } or COLLECT { }.'
      throw syntaxError('UnexpectedSyntax', message, cursor.at)
    }
    nodes.push(parseNode(cursor))
  }
  return { nodes, links, at }
}

function parsePath(cursor: Cursor): PatternSyntax {
  const { at } = cursor
  const nodes: NodeSyntax[] = []
  const links: (EdgeSyntax | RepeatSyntax)[] = []
  const conditions: ExpressionSyntax[] = []
  const addNode = (node: NodeSyntax) => {
    if (nodes.length > links.length) {
      throw syntaxError('UnexpectedSyntax', 'Two nodes need a relationship or a comma between them.', node.at)
    }
    nodes.push(node)
  }
  const addLink = (link: EdgeSyntax | RepeatSyntax) => {
    if (nodes.length === links.length) nodes.push({ at: link.at })
    links.push(link)
  }
  do {
    if (startsGroup(cursor)) {
      const group = cursor.nested(parseGroup)
      const repetition = parseQuantifier(cursor)
      const whole = !repetition && nodes.length === 0 && cursor.key !== '(' && !startsEdge(cursor)
      if (whole) return group
      if (group.name || group.selector) throw partOfPath(group)
      if (repetition) addLink({ kind: 'repeat', pattern: group, ...repetition, at: group.at })
      else {
        if (group.where) conditions.push(group.where)
        addNode(group.nodes[0])
        group.links.forEach((link, i) => {
          addLink(link)
          addNode(group.nodes[i + 1])
        })
      }
    } else addNode(parseNode(cursor))
    if (startsEdge(cursor)) {
      addLink(parseQuantifiedEdge(cursor))
      if (cursor.key !== '(') throw cursor.unexpected('a node, such as (n), after the relationship')
    }
  } while (cursor.key === '(')
  if (nodes.length === links.length) nodes.push({ at })
  return { nodes, links, where: conjunction(conditions), at }
}

function partOfPath({ at }: PatternSyntax): WeftError {
  return syntaxError('UnexpectedSyntax', 'Only a whole path can have a name or a selector, not a part of one.', at)
}

function conjunction(operands: readonly ExpressionSyntax[]): ExpressionSyntax | undefined {
  return operands.length > 1 ? { kind: 'and', operands, at: operands[0].at } : operands[0]
}

function startsGroup(cursor: Cursor): boolean {
  if (cursor.key !== '(') return false
  const next = cursor.peek(1)
  if (next === '(' || cursor.peek(2) === '=') return true
  return (next === 'SHORTESTPATH' || next === 'ALLSHORTESTPATHS') && cursor.peek(2) === '('
}

function parseGroup(cursor: Cursor): PatternSyntax {
  cursor.expect('(')
  const pattern = parsePattern(cursor)
  const where = cursor.expressionAfter('WHERE')
  cursor.expect(')')
  return { ...pattern, where: conjunction([pattern.where, where].filter((part) => part !== undefined)) }
}

function parseNode(cursor: Cursor): NodeSyntax {
  const { at } = cursor
  if (!cursor.accept('(')) throw cursor.unexpected('a node in parentheses, such as (n:Person)')
  const name = startsVariable(cursor) ? cursor.variable() : undefined
  const labels = parseElementLabels(cursor)
  const properties = parseProperties(cursor)
  const where = cursor.expressionAfter('WHERE')
  if (!cursor.accept(')'))
    throw cursor.unexpected(properties || where ? "')'" : "a label, properties or ')'", ['WHERE'])
  return { name, labels, properties, where, at }
}

const AFTER_VARIABLE = new Set([')', ']', ':', '{', '*', 'WHERE', 'IS'])

function startsVariable(cursor: Cursor): boolean {
  return cursor.key === 'WHERE' || cursor.key === 'IS' ? AFTER_VARIABLE.has(cursor.peek(1)) : cursor.isName()
}

function parseElementLabels(cursor: Cursor): NodeSyntax['labels'] {
  return cursor.key === ':' || cursor.key === 'IS' ? parseLabels(cursor) : undefined
}

function parseProperties(cursor: Cursor): NodeSyntax['properties'] {
  if (cursor.key === '{') return parseMap(cursor)
  return cursor.key === '$' ? parseParameter(cursor) : undefined
}

function startsEdge(cursor: Cursor): boolean {
  return cursor.key === '-' || (cursor.key === '<' && cursor.peek(1) === '-')
}

function parseEdge(cursor: Cursor): EdgeSyntax {
  const { at } = cursor
  const left = cursor.accept('<')
  cursor.expect('-')
  const bracket = cursor.accept('[')
  const name = bracket && startsVariable(cursor) ? cursor.variable() : undefined
  const labels = bracket ? parseElementLabels(cursor) : undefined
  const length = bracket ? parseLength(cursor) : undefined
  const properties = bracket ? parseProperties(cursor) : undefined
  const where = bracket ? cursor.expressionAfter('WHERE') : undefined
  if (bracket) cursor.expect(']')
  if (!cursor.accept('-')) throw cursor.unexpected(bracket ? "'-' or '->'" : "'-' or '[', as in --> and -[:TYPE]->")
  const right = cursor.accept('>')
  const direction = left === right ? 'both' : right ? 'out' : 'in'
  if (where && length) {
    const message = 'A relationship with * takes no WHERE. Use a quantifier instead, as in -[r WHERE r.x > 1]->{1,3}.'
    throw syntaxError('InvalidRelationshipPattern', message, where.at)
  }
  return { kind: 'edge', name, labels, properties, where, direction, length, at }
}

/** `*`, `*2`, `*1..3`, `*..3` or `*1..`. */
function parseLength(cursor: Cursor): Repetition | undefined {
  let length: Repetition | undefined
  if (cursor.accept('*')) {
    const min = parseBound(cursor)
    const max = cursor.accept('..') ? parseBound(cursor) : min
    length = { min: min ?? 1, max: max ?? Infinity }
  }
  if (cursor.key === '..' || (length && (cursor.key === '-' || cursor.key === '$'))) {
    const message = "A relationship's length is written as in *1..3. Its bounds can't be negative, or parameters."
    throw syntaxError('InvalidRelationshipPattern', message, cursor.at)
  }
  return length
}

function parseBound(cursor: Cursor): number | undefined {
  return cursor.key === NUMBER ? parseWholeNumber(cursor) : undefined
}

function parseQuantifiedEdge(cursor: Cursor): EdgeSyntax | RepeatSyntax {
  const edge = parseEdge(cursor)
  const { at } = cursor
  const repetition = parseQuantifier(cursor)
  if (!repetition) return edge
  if (edge.length) throw syntaxError('InvalidRelationshipPattern', 'Use either * or a quantifier, not both.', at)
  if (!edge.where) return { ...edge, length: repetition }
  return { kind: 'repeat', pattern: { nodes: [{ at }, { at }], links: [edge], at }, ...repetition, at }
}

/** `+`, `*`, `{2}`, `{1,3}`, `{1,}` or `{,3}`. */
function parseQuantifier(cursor: Cursor): Repetition | undefined {
  const { at } = cursor
  if (cursor.accept('+')) return { min: 1, max: Infinity }
  if (cursor.accept('*')) return { min: 0, max: Infinity }
  if (!cursor.accept('{')) return undefined
  const min = cursor.key === ',' ? 0 : parseWholeNumber(cursor)
  const max = cursor.accept(',') ? (parseBound(cursor) ?? Infinity) : min
  cursor.expect('}')
  if (max === 0 || max < min) {
    throw syntaxError('InvalidQuantifier', "A quantifier's upper bound must be at least 1 and its lower bound.", at)
  }
  return { min, max }
}
