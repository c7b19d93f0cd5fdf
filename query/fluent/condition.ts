import { didYouMean, invalidArgument, isPlainObject, quote } from '../../core/arguments.ts'
import { type Integers, toValue } from '../../core/convert.ts'
import type { Edge, Node } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { LIMITS, overLimit } from '../../core/limits.ts'
import { checkName, type Value } from '../../core/values.ts'

export type Predicate = (entity: Node | Edge) => unknown

/** Each operator that takes a value, with the type that the value must have, if any. */
const OPERANDS = {
  eq: undefined,
  ne: undefined,
  gt: undefined,
  gte: undefined,
  lt: undefined,
  lte: undefined,
  in: 'an array',
  includes: undefined,
  contains: 'a string',
  startsWith: 'a string',
  endsWith: 'a string',
} as const

export type Operator = keyof typeof OPERANDS

/** What `where` was given, checked and copied. */
export type Condition =
  | { readonly kind: 'compare'; readonly key: string; readonly operator: Operator; readonly value: Value }
  | { readonly kind: 'exists'; readonly key: string; readonly wanted: boolean }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Condition[] }
  | { readonly kind: 'not'; readonly operand: Condition }
  | { readonly kind: 'labels'; readonly names: readonly string[] }
  | { readonly kind: 'predicate'; readonly predicate: Predicate }

const OPERATOR_NAMES = [...Object.keys(OPERANDS), 'exists', 'and', 'or', 'not']

/** Throws INVALID_ARGUMENT for anything that it would otherwise have to ignore. */
export function toCondition(filter: unknown, integers: Integers, depth = 0): Condition {
  if (typeof filter === 'function') return { kind: 'predicate', predicate: filter as Predicate }
  if (!isPlainObject(filter)) throw invalidArgument('A filter', 'an object or a function', filter)
  return allOf(filter, undefined, integers, depth)
}

function toPropertyCondition(key: string, test: unknown, integers: Integers, depth: number): Condition {
  checkName(key, "A filter's key")
  if (typeof test === 'string') return { kind: 'compare', key, operator: 'eq', value: test }
  if (!isPlainObject(test)) return toComparison(key, 'eq', test, integers)
  if (Object.keys(test).length === 0) {
    throw new WeftError('INVALID_ARGUMENT', `The filter on ${quote(key)} is empty. Give it a value or an operator.`)
  }
  return allOf(test, key, integers, depth)
}

/** The entries are keys, or the operators on `key`. Among both, `and`, `or` and `not` stand alike. */
function allOf(
  entries: Record<string, unknown>,
  key: string | undefined,
  integers: Integers,
  depth: number,
): Condition {
  if (depth >= LIMITS.valueNesting) throw overLimit("A filter's nesting", 'valueNesting')
  const names = Object.keys(entries)
  if (names.length === 1) return toEntry(names[0], entries[names[0]], key, integers, depth)
  return { kind: 'and', operands: names.map((name) => toEntry(name, entries[name], key, integers, depth)) }
}

function toEntry(
  name: string,
  argument: unknown,
  key: string | undefined,
  integers: Integers,
  depth: number,
): Condition {
  if (name !== 'and' && name !== 'or' && name !== 'not') {
    return key === undefined
      ? toPropertyCondition(name, argument, integers, depth)
      : toComparison(key, name, argument, integers)
  }
  const nested = (inner: unknown) =>
    key === undefined ? toCondition(inner, integers, depth + 1) : toPropertyCondition(key, inner, integers, depth + 1)
  if (name === 'not') return { kind: name, operand: nested(argument) }
  if (!Array.isArray(argument)) throw invalidArgument(`The operand of '${name}'`, 'an array', argument)
  return { kind: name, operands: Array.from(argument, nested) }
}

function toComparison(key: string, name: string, operand: unknown, integers: Integers): Condition {
  if (!OPERATOR_NAMES.includes(name)) {
    const hint =
      didYouMean(name, OPERATOR_NAMES) || ` There are ${OPERATOR_NAMES.join(', ')}. To match a map, write { eq: map }.`
    throw new WeftError('INVALID_ARGUMENT', `The filter on ${quote(key)} has no operator ${quote(name)}.${hint}`)
  }
  const refuse = (expected: string) => invalidArgument(`The operand of '${name}' on ${quote(key)}`, expected, operand)
  if (name === 'exists') {
    if (typeof operand !== 'boolean') throw refuse('a boolean')
    return { kind: 'exists', key, wanted: operand }
  }
  // Were it skipped, a variable that was never set would match everything.
  if (operand === undefined) throw refuse('a value, or null for an absent property')
  if (operand === null && (name === 'eq' || name === 'ne')) return { kind: 'exists', key, wanted: name === 'ne' }
  const operator = name as Operator
  const expected = OPERANDS[operator]
  if (expected && !(expected === 'a string' ? typeof operand === 'string' : Array.isArray(operand)))
    throw refuse(expected)
  return { kind: 'compare', key, operator, value: toValue(operand, integers) }
}
