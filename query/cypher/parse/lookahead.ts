import type { Cursor } from './cursor.ts'
import { END, NUMBER, STRING } from './lexer.ts'

// Cypher reserves no words, and reuses its brackets. These decide what a token means from those after it,
// so the parser never goes back, which on nested brackets would take exponential time.

const CLOSERS = new Set([')', ']', '}', END])
const OPERAND_STARTS = new Set([STRING, NUMBER, '$', '(', '[', '{', '-', '+'])

export function startsOperand(cursor: Cursor, ahead: number): boolean {
  return cursor.isName(ahead) || OPERAND_STARTS.has(cursor.peek(ahead))
}

/** Whether the current word, such as NOT or DISTINCT, stands before an operand and is not a variable. */
export function isPrefix(cursor: Cursor): boolean {
  return startsOperand(cursor, 1) && !(cursor.peek(1) === 'AS' && cursor.isName(2))
}

/** Whether the current CASE has a WHEN of its own, and is not a variable. */
export function startsCase(cursor: Cursor): boolean {
  if (!startsOperand(cursor, 1)) return false
  for (let ahead = 1; ; ahead = cursor.pastToken(ahead)) {
    const key = cursor.peek(ahead)
    if (CLOSERS.has(key) || key === ',') return false
    if (cursor.peek(ahead - 1) === '.') continue
    if (key === 'WHEN') return true
    if (key === 'CASE') return ahead === 1 || !cursor.isName(ahead - 1)
    if (key === 'THEN' || key === 'ELSE' || key === 'AS') return false
  }
}

const IN_NODE = new Set([')', ':', '{', '$', 'WHERE', 'IS'])

/** Whether a node and an edge start here, and not an expression in parentheses such as `(a) - [1]`. */
export function startsPattern(cursor: Cursor, ahead = 0): boolean {
  if (cursor.peek(ahead) !== '(') return false
  let next = cursor.pastCloser(ahead)
  if (cursor.peek(next) === '<') next++
  if (cursor.peek(next++) !== '-') return false
  if (cursor.peek(next) === '[') next = cursor.pastCloser(next)
  if (cursor.peek(next++) !== '-' || (cursor.peek(next) !== '>' && cursor.peek(next) !== '(')) return false
  return IN_NODE.has(cursor.peek(ahead + 1)) || (cursor.isName(ahead + 1) && IN_NODE.has(cursor.peek(ahead + 2)))
}

/** Whether the rest of the bracket that the cursor is in has this token outside any inner bracket. */
export function comesInBracket(cursor: Cursor, key: string): boolean {
  for (let ahead = 0; !CLOSERS.has(cursor.peek(ahead)); ahead = cursor.pastToken(ahead)) {
    if (cursor.peek(ahead) === key) return true
  }
  return false
}

/** The token index of each `|` that `markBar` chose. */
const bars = new WeakMap<Cursor, Set<number>>()

/**
 * In `[x IN list WHERE x:A|B | x.name]`, one `|` joins labels and one starts the result. Chooses the one
 * that starts the result, in the bracket that the cursor is in: the last, or the first before a `y:Label`.
 */
export function markBar(cursor: Cursor): void {
  let bar: number | undefined
  for (let ahead = 0; !CLOSERS.has(cursor.peek(ahead)); ahead = cursor.pastToken(ahead)) {
    if (cursor.peek(ahead) !== '|') continue
    bar = cursor.index + ahead
    if (cursor.peek(ahead + 2) === ':' || cursor.peek(ahead + 2) === '.' || cursor.peek(ahead + 1) === 'CASE') break
  }
  if (bar !== undefined) bars.set(cursor, (bars.get(cursor) ?? new Set<number>()).add(bar))
}

/** Whether the current `|` ends the labels or the type before it. */
export function isBarOfExpression(cursor: Cursor): boolean {
  return bars.get(cursor)?.has(cursor.index) ?? false
}
