import { wrongType } from './errors.ts'
import type { QueryValue } from './query-value.ts'
import { TYPES } from './types.ts'

/** A condition's value, where null is "unknown". */
export function truth(value: QueryValue): boolean | null {
  if (value === null || typeof value === 'boolean') return value
  throw wrongType('A condition', TYPES.BOOLEAN, value)
}

export function not(a: QueryValue): boolean | null {
  return truth(a) === null ? null : !a
}

export function and(a: QueryValue, b: QueryValue): boolean | null {
  const left = truth(a)
  const right = truth(b)
  return left === false || right === false ? false : left && right
}

export function or(a: QueryValue, b: QueryValue): boolean | null {
  const left = truth(a)
  const right = truth(b)
  return left || right ? true : left === null ? null : right
}

export function xor(a: QueryValue, b: QueryValue): boolean | null {
  const left = truth(a)
  const right = truth(b)
  return left === null || right === null ? null : left !== right
}
