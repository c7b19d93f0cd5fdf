import { assert } from '../../../core/errors.ts'
import { equals, greaterOrEqual, greaterThan, inList, lessOrEqual, lessThan } from '../../values/compare.ts'
import { isQueryList, type QueryValue } from '../../values/query-value.ts'
import { contains, endsWith, startsWith } from '../../values/text.ts'
import type { ExpressionOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import { type Compile, type Evaluate, isConstant, located, oncePerRun } from './evaluate.ts'

export function compileBinary(e: ExpressionOf<'binary'>, compile: Compile, compiler: Compiler): Evaluate {
  const { graph } = compiler.frame
  const left = compile(e.left)
  const right = compile(e.right)
  // A closure for each operator, so that V8 can inline the operation.
  switch (e.operator) {
    case '=':
      return () => equals(left(), right())
    case '<>':
      return () => {
        const equal = equals(left(), right())
        return equal === null ? null : !equal
      }
    case '<':
      return () => lessThan(left(), right(), graph)
    case '<=':
      return () => lessOrEqual(left(), right(), graph)
    case '>':
      return () => greaterThan(left(), right(), graph)
    case '>=':
      return () => greaterOrEqual(left(), right(), graph)
    case 'startsWith':
      return () => startsWith(left(), right())
    case 'endsWith':
      return () => endsWith(left(), right())
    case 'contains':
      return () => contains(left(), right())
    case '=~':
      return assert(false, 'the planner to have hoisted each =~') as never
    case 'in': {
      const members = isConstant(e.right, compiler) ? oncePerRun(() => plainSetOf(right()), compiler) : () => null
      return located(e.at, () => {
        const item = left()
        const set = members()
        return set && isPlain(item) ? set.has(item) : inList(item, right())
      })
    }
  }
}

/** Whether the value equals, among such values, just what a Set takes as the same. */
function isPlain(value: QueryValue): boolean {
  return typeof value === 'string' || (typeof value === 'number' && !Number.isNaN(value))
}

/** Making a Set can't be interrupted. */
const MAX_SET_LENGTH = 2 ** 20

function plainSetOf(list: QueryValue): Set<QueryValue> | null {
  return isQueryList(list) && list.length > 8 && list.length <= MAX_SET_LENGTH && list.every(isPlain)
    ? new Set(list)
    : null
}
