import { NONE } from '../../../core/key-table.ts'
import { EdgeRef, NodeRef, type QueryValue } from '../../values/query-value.ts'
import type { Expression, Variable } from '../ast.ts'
import { pointAt } from '../errors.ts'
import { contains } from '../plan/expressions.ts'
import type { Compiler } from './compiler.ts'

// What all compiled expressions are made of.

/** An expression, compiled. It reads the row in the frame. */
export type Evaluate = () => QueryValue

/** Compiles a part of an expression. Passing it in keeps imports free of cycles. */
export type Compile = (e: Expression) => Evaluate

/** Whether it has one value throughout a run. */
export function isConstant(e: Expression, { functions }: Compiler): boolean {
  return !contains(e, (part) => {
    if (part.kind !== 'function') return part.kind === 'variable'
    const dependsOn = functions.find(part.name)?.dependsOn
    return dependsOn !== 'nothing' && dependsOn !== 'statement'
  })
}

/** Not folded into the plan: it may read parameters, and must fail only if a row reaches it. */
export function oncePerRun<T>(compute: () => T, { frame }: Compiler): () => T {
  let result: T | undefined
  const forget = () => {
    result = undefined
  }
  return () => {
    if (result === undefined) {
      result = compute()
      frame.defer(forget)
    }
    return result
  }
}

/** Makes the errors of `evaluate` point at a place in the text. */
export function located<T>(at: number, evaluate: () => T): () => T {
  return () => {
    try {
      return evaluate()
    } catch (error) {
      throw pointAt(error, at)
    }
  }
}

export function compileVariable({ id, kind }: Variable, { frame: { slots, values } }: Compiler): Evaluate {
  if (kind === 'node') return () => (slots[id] === NONE ? null : new NodeRef(slots[id]))
  if (kind === 'edge') return () => (slots[id] === NONE ? null : new EdgeRef(slots[id]))
  return () => values[id]
}

/** Sets a variable of any kind to a value. */
export function compileSetter({ id, kind }: Variable, { frame }: Compiler): (value: QueryValue) => void {
  const { slots, values } = frame
  if (kind === 'node' || kind === 'edge') {
    return (value) => {
      slots[id] = value === null ? NONE : (value as NodeRef | EdgeRef).slot
    }
  }
  return (value) => {
    values[id] = value
  }
}
