import { checkListLength, spend } from '../../values/budget.ts'
import { wrongType } from '../../values/errors.ts'
import { truth } from '../../values/logic.ts'
import { isQueryList, type QueryList, type QueryValue } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import type { ExpressionOf } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'
import { type Compile, compileSetter, type Evaluate } from './evaluate.ts'

export function checkList(value: QueryValue): QueryList {
  if (isQueryList(value)) return value
  throw wrongType('What follows IN', TYPES.LIST, value)
}

/** A loop that the planner has left in its expression, as it is brief. */
export function compileLoop(
  e: ExpressionOf<'comprehension' | 'quantifier' | 'reduce'>,
  compile: Compile,
  compiler: Compiler,
): Evaluate {
  const set = compileSetter(e.variable, compiler)
  const source = compile(e.list)
  const over = (loop: (list: QueryList) => QueryValue) => () => {
    const list = source()
    return list === null ? null : loop(checkList(list))
  }
  const enter = (item: QueryValue) => {
    spend(4)
    set(item)
  }
  if (e.kind === 'reduce') {
    const [initial, step, setAccumulator] = [
      compile(e.initial),
      compile(e.step),
      compileSetter(e.accumulator, compiler),
    ]
    return over((list) => {
      let result = initial()
      for (const item of list) {
        enter(item)
        setAccumulator(result)
        result = step()
      }
      return result
    })
  }
  const where = e.where && compile(e.where)
  if (e.kind === 'comprehension') {
    const result = e.result && compile(e.result)
    return over((list) => {
      checkListLength(list.length, 'The list')
      const results: QueryValue[] = []
      for (const item of list) {
        enter(item)
        if (!where || truth(where())) results.push(result ? result() : item)
      }
      return results
    })
  }
  // Each quantifier counts the items with one verdict, and is decided once there are enough.
  const { quantifier } = e
  const enough = quantifier === 'single' ? 2 : 1
  return over((list) => {
    let count = 0
    let unknown = false
    for (const item of list) {
      enter(item)
      const verdict = truth((where as Evaluate)())
      if (verdict === null) unknown = true
      else if (verdict === (quantifier !== 'all') && ++count === enough) return quantifier === 'any'
    }
    return unknown ? null : quantifier === 'single' ? count === 1 : quantifier !== 'any'
  })
}
