import { syntaxError } from '../errors.ts'
import type { Cursor } from './cursor.ts'
import { parseLabels } from './labels.ts'
import { parsePostfix } from './operators.ts'
import { parsePattern } from './patterns.ts'
import type { ChangeSyntax, ClauseSyntax, ExpressionSyntax } from './syntax.ts'

export function parseCreate(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  return { kind: 'create', patterns: cursor.list(parsePattern), at }
}

export function parseMerge(cursor: Cursor, at: number): ClauseSyntax {
  cursor.next()
  const pattern = parsePattern(cursor)
  if (cursor.key === ',')
    throw syntaxError('UnexpectedSyntax', 'MERGE takes one pattern. Write a MERGE for each.', cursor.at)
  const changes = { CREATE: [] as ChangeSyntax[], MATCH: [] as ChangeSyntax[] }
  while (cursor.accept('ON')) {
    const event = cursor.expectAny('CREATE', 'MATCH')
    cursor.expect('SET')
    for (const change of cursor.list((cursor) => parseChange(cursor, false))) changes[event].push(change)
  }
  return { kind: 'merge', pattern, onCreate: changes.CREATE, onMatch: changes.MATCH, at }
}

/** SET or REMOVE. */
export function parseUpdate(cursor: Cursor, at: number): ClauseSyntax {
  const remove = cursor.next() === 'REMOVE'
  return { kind: 'update', changes: cursor.list((cursor) => parseChange(cursor, remove)), at }
}

export function parseDelete(cursor: Cursor, at: number): ClauseSyntax {
  const detach = cursor.acceptAny('DETACH', 'NODETACH') === 'DETACH'
  cursor.expect('DELETE')
  return { kind: 'delete', detach, targets: cursor.list(() => cursor.expression()), at }
}

function parseChange(cursor: Cursor, remove: boolean): ChangeSyntax {
  const target = parsePostfix(cursor)
  const { at } = target
  if (target.kind === 'hasLabels') return { kind: 'labels', subject: target.subject, labels: target.labels, remove }
  if (cursor.key === 'IS') return { kind: 'labels', subject: target, labels: parseLabels(cursor), remove }
  if (target.kind === 'property' || target.kind === 'index') {
    const key: ExpressionSyntax = target.kind === 'index' ? target.index : { kind: 'literal', value: target.key, at }
    if (remove) return { kind: 'property', subject: target.subject, key, value: { kind: 'literal', value: null, at } }
    if (cursor.key === '+=') {
      throw syntaxError(
        'UnexpectedSyntax',
        "'+=' adds a map to a node or relationship. Write n.p = n.p + 1.",
        cursor.at,
      )
    }
    cursor.expect('=')
    return { kind: 'property', subject: target.subject, key, value: cursor.expression() }
  }
  if (remove || target.kind !== 'variable') {
    const forms = remove ? 'REMOVE takes n.key or n:Label.' : 'SET takes n.key = value, n = map, n += map or n:Label.'
    throw syntaxError('UnexpectedSyntax', forms, at)
  }
  return {
    kind: 'properties',
    subject: target,
    replace: cursor.expectAny('=', '+=') === '=',
    value: cursor.expression(),
  }
}
