import type { EntityKind } from '../../../core/entities.ts'
import { assert } from '../../../core/errors.ts'
import { NONE } from '../../../core/key-table.ts'
import type { Slot } from '../../../materialize/slots.ts'
import { checkAlive, propertiesOf, property, slice, subscript } from '../../values/access.ts'
import { add, concatenate, divide, modulo, multiply, negate, power, subtract } from '../../values/arithmetic.ts'
import { wrongType } from '../../values/errors.ts'
import { not, truth, xor } from '../../values/logic.ts'
import { EdgeRef, isQueryList, NodeRef, type QueryValue } from '../../values/query-value.ts'
import { isNormalized } from '../../values/text.ts'
import { hasType, TYPES } from '../../values/types.ts'
import type { Expression, Variable } from '../ast.ts'
import { pointAt } from '../errors.ts'
import { type ExpressionOf, entityOf, isEntity } from '../plan/expressions.ts'
import { compileBinary } from './binary.ts'
import type { Compiler } from './compiler.ts'
import { compileVariable, type Evaluate, isConstant, located, oncePerRun } from './evaluate.ts'
import { compileHasLabels } from './labels.ts'
import { compileLoop } from './loop.ts'
import { Operand } from './operand.ts'
import type { Action } from './pipeline.ts'

const ARITHMETIC = { '+': add, '-': subtract, '*': multiply, '/': divide, '%': modulo, '^': power, '||': concatenate }
/** A function call counts as this many cheap rows. */
const CALL_FUEL = 4

export function compileValue(e: Expression, compiler: Compiler): Evaluate {
  const evaluate = compileAnew(e, compiler)
  const isWorthKeeping = e.kind === 'list' || e.kind === 'map' || e.kind === 'function' || e.kind === 'arithmetic'
  return isWorthKeeping && isConstant(e, compiler) ? oncePerRun(evaluate, compiler) : evaluate
}

export function compileOperand(e: Expression, compiler: Compiler): Operand {
  return new Operand(e, (part) => compileValue(part, compiler), compiler)
}

/** Gives the slot of the node or edge that an expression is, or NONE for null. */
export function compileSlot(e: Expression, kind: EntityKind, compiler: Compiler): () => Slot {
  const { slots } = compiler.frame
  if (e.kind === 'variable' && e.variable.kind === kind) {
    const { id } = e.variable
    return () => slots[id]
  }
  const evaluate = compileValue(e, compiler)
  const [Ref, type] = kind === 'node' ? [NodeRef, TYPES.NODE] : [EdgeRef, TYPES.RELATIONSHIP]
  return () => {
    const value = evaluate()
    if (value instanceof Ref) return value.slot
    if (value === null) return NONE
    throw pointAt(wrongType('This part of the pattern', type, value), e.at)
  }
}

export function compileLet(variable: Variable, e: Expression, compiler: Compiler): Action {
  const { slots, values } = compiler.frame
  const { id } = variable
  if (isEntity(variable)) {
    const evaluate = compileSlot(e, variable.kind as EntityKind, compiler)
    return () => {
      slots[id] = evaluate()
      return true
    }
  }
  const operand = compileOperand(e, compiler)
  return () => {
    values[id] = operand.get()
    return true
  }
}

function compileAnew(e: Expression, compiler: Compiler): Evaluate {
  const { frame } = compiler
  const { graph } = frame
  const compile = (part: Expression) => compileValue(part, compiler)
  const unary = (operand: Expression, apply: (value: QueryValue) => QueryValue) => {
    const evaluate = compile(operand)
    return located(e.at, () => apply(evaluate()))
  }
  switch (e.kind) {
    case 'literal': {
      const { value } = e
      return () => value
    }
    case 'parameter': {
      const position = compiler.parameters.get(e.name) as number
      return () => frame.run.params[position]
    }
    case 'variable':
      return compileVariable(e.variable, compiler)
    case 'list': {
      const items = e.items.map(compile)
      return () => items.map((item) => item())
    }
    case 'map':
    case 'mapProjection':
      return compileMap(e, compiler)
    case 'property':
      return compileProperty(e, compiler)
    case 'index': {
      const index = compile(e.index)
      return unary(e.subject, (subject) => subscript(subject, index(), graph))
    }
    case 'slice': {
      const [from, to] = [e.from && compile(e.from), e.to && compile(e.to)]
      return unary(e.subject, (list) => slice(list, from?.(), to?.()))
    }
    case 'and':
    case 'or':
      return located(e.at, connective(e.operands.map(compile), e.kind === 'or'))
    case 'xor': {
      const operands = e.operands.map(compile)
      return located(e.at, () => operands.reduce<QueryValue>((result, operand) => xor(result, operand()), false))
    }
    case 'not':
      return unary(e.operand, not)
    case 'negate':
      return unary(e.operand, negate)
    case 'isNull': {
      const operand = compile(e.operand)
      return () => operand() === null
    }
    case 'isType':
      return unary(e.operand, (value) => hasType(value, e.type))
    case 'isNormalized':
      return unary(e.operand, (value) => isNormalized(value, e.form))
    case 'binary':
      return compileBinary(e, compile, compiler)
    case 'arithmetic':
      return compileArithmetic(e, compiler)
    case 'hasLabels':
      return located(e.at, compileHasLabels(e, compile, compiler))
    case 'function':
      return compileCall(e, compiler)
    case 'case':
      return compileCase(e, compiler)
    case 'comprehension':
    case 'quantifier':
    case 'reduce':
      return located(e.at, compileLoop(e, compile, compiler))
    case 'subquery':
      assert(false, 'the planner to have hoisted each subquery')
  }
}

function compileProperty({ subject, key, at }: ExpressionOf<'property'>, compiler: Compiler): Evaluate {
  const { graph, slots } = compiler.frame
  const variable = entityOf(subject)
  if (!variable) {
    const evaluate = compileValue(subject, compiler)
    return located(at, () => property(evaluate(), key, graph))
  }
  const { id } = variable
  const table = graph.table(variable.kind as EntityKind)
  // A column reads NONE as null.
  const column = table.column(key)
  if (!compiler.writes) return () => column.get(slots[id])
  return located(at, () => {
    if (slots[id] !== NONE) checkAlive(table, slots[id])
    return column.get(slots[id])
  })
}

function compileMap(e: ExpressionOf<'map' | 'mapProjection'>, compiler: Compiler): Evaluate {
  const keys = e.entries.map(({ key }) => key)
  const values = e.entries.map(({ value }) => compileValue(value, compiler))
  const fill = (map: Map<string, QueryValue>) => {
    for (let i = 0; i < keys.length; i++) map.set(keys[i], values[i]())
    return map
  }
  if (e.kind === 'map') return () => fill(new Map())
  const subject = compileValue(e.subject, compiler)
  return located(e.at, () => {
    const source = subject()
    return source === null ? null : fill(new Map(e.all ? propertiesOf(source, compiler.frame.graph) : undefined))
  })
}

/** AND stops at the first false, and OR at the first true. */
function connective(operands: readonly Evaluate[], decisive: boolean): Evaluate {
  return () => {
    let result: boolean | null = !decisive
    for (let i = 0; i < operands.length; i++) {
      const value = truth(operands[i]())
      if (value === decisive) return value
      if (value === null) result = null
    }
    return result
  }
}

function compileArithmetic({ first, rest, at }: ExpressionOf<'arithmetic'>, compiler: Compiler): Evaluate {
  const start = compileValue(first, compiler)
  const operations = rest.map(({ operator }) => ARITHMETIC[operator])
  const operands = rest.map(({ operand }) => compileValue(operand, compiler))
  return () => {
    try {
      let result = start()
      for (let i = 0; i < operands.length; i++) result = operations[i](result, operands[i]())
      return result
    } catch (error) {
      throw pointAt(error, at)
    }
  }
}

function compileCall({ name, args, at }: ExpressionOf<'function'>, compiler: Compiler): Evaluate {
  const { frame, functions } = compiler
  const definition = functions.find(name)
  assert(definition?.kind === 'scalar', `${name} to be a scalar function`)
  const operands = args.map((arg) => compileValue(arg, compiler))
  if (name === 'coalesce') {
    return () => {
      let value: QueryValue = null
      for (let i = 0; value === null && i < operands.length; i++) value = operands[i]()
      return value
    }
  }
  // A user's function may take any time at all, so the clock is read after each row that calls one.
  const fuel = definition.dependsOn === 'chance' && name !== 'rand' ? 2 ** 16 : CALL_FUEL
  return () => {
    const values = new Array<QueryValue>(operands.length)
    for (let i = 0; i < operands.length; i++) values[i] = operands[i]()
    try {
      const result = definition.call(values, frame.run.context)
      frame.fuel -= fuel + fuelFor(values[0]) + fuelFor(result)
      return result
    } catch (error) {
      throw pointAt(error, at)
    }
  }
}

/** What it may cost to go through a value once. */
function fuelFor(value: QueryValue | undefined): number {
  return typeof value === 'string' ? value.length >> 4 : isQueryList(value) ? value.length : 0
}

function compileCase(e: ExpressionOf<'case'>, compiler: Compiler): Evaluate {
  const bind = e.subject && compileLet(e.subject.variable, e.subject.expression, compiler)
  const whens = e.branches.map(({ when }) => compileValue(when, compiler))
  const results = e.branches.map(({ result }) => compileValue(result, compiler))
  const otherwise = e.otherwise && compileValue(e.otherwise, compiler)
  return located(e.at, () => {
    bind?.()
    for (let i = 0; i < whens.length; i++) if (truth(whens[i]())) return results[i]()
    return otherwise ? otherwise() : null
  })
}
