import type { WeftError } from '../../core/errors.ts'
import { plusSpan } from '../../core/temporal/arithmetic.ts'
import { Duration, type Ratio, ratioOf } from '../../core/temporal/duration.ts'
import { Instant } from '../../core/temporal/moment.ts'
import {
  type Float,
  floatOf,
  integerOf,
  isInteger,
  isIntegerNumber,
  isNumeric,
  MAX_INTEGER,
  MIN_INTEGER,
  magnitudeOf,
} from '../../core/values.ts'
import { checkListLength, checkStringLength } from './budget.ts'
import { badArgument, describeTyped, inCypher, integerOverflow, runError, wrongType } from './errors.ts'
import { isQueryList, type QueryList, type QueryValue } from './query-value.ts'
import { textOf } from './text.ts'
import { TYPES } from './types.ts'

// Each operator first tries plain numbers. Integers only go through bigint when the result is beyond 2^53.

export type Numeric = number | bigint | Float

function exact(result: bigint, a: Numeric, operator: string, b: Numeric): number | bigint {
  if (result < MIN_INTEGER || result > MAX_INTEGER) throw integerOverflow(`${a} ${operator} ${b}`)
  return integerOf(result)
}

function wrongOperands(
  a: QueryValue,
  operator: string,
  b: QueryValue,
  remedy = 'Convert one of them first.',
): WeftError {
  const problem = `The operator ${operator} can't combine ${describeTyped(a)} with ${describeTyped(b)}.`
  return runError('TypeError', 'InvalidArgumentType', `${problem} ${remedy}`)
}

function divisionByZero(): WeftError {
  return runError(
    'ArithmeticError',
    'DivisionByZero',
    'Division by zero. Check the divisor first, with CASE or nullIf.',
  )
}

export function add(a: QueryValue, b: QueryValue): QueryValue {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b
    if (!isIntegerNumber(a) || !isIntegerNumber(b)) return floatOf(sum)
    if (Number.isSafeInteger(sum)) return sum
  }
  return addOthers(a, b)
}

/** Apart, so that `add` is short enough to be inlined. */
function addOthers(a: QueryValue, b: QueryValue): QueryValue {
  if (a === null || b === null) return null
  if (isInteger(a) && isInteger(b)) return exact(BigInt(a) + BigInt(b), a, '+', b)
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) + Number(b))
  if (isQueryList(a) || isQueryList(b)) return joinLists(isQueryList(a) ? a : [a], isQueryList(b) ? b : [b])
  if (typeof a === 'string' || typeof b === 'string') {
    const left = textOf(a)
    const right = textOf(b)
    if (left !== null && right !== null) return joinTexts(left, right)
  }
  if (a instanceof Duration && b instanceof Duration) return inCypher(() => new Duration(a.span().plus(b.span())))
  if (a instanceof Instant && b instanceof Duration) return inCypher(() => plusSpan(a, b.span()))
  if (a instanceof Duration && b instanceof Instant) return add(b, a)
  throw wrongOperands(a, '+', b)
}

/** `a || b`, which converts nothing. */
export function concatenate(a: QueryValue, b: QueryValue): QueryValue {
  if (a === null || b === null) return null
  if (typeof a === 'string' && typeof b === 'string') return joinTexts(a, b)
  if (isQueryList(a) && isQueryList(b)) return joinLists(a, b)
  throw wrongOperands(a, '||', b, 'It takes two strings or two lists.')
}

function joinTexts(a: string, b: string): string {
  checkStringLength(a.length + b.length, 'The joined string')
  return a + b
}

function joinLists(a: QueryList, b: QueryList): QueryList {
  checkListLength(a.length + b.length, 'The joined list')
  return a.concat(b)
}

export function subtract(a: QueryValue, b: QueryValue): QueryValue {
  if (typeof a === 'number' && typeof b === 'number') {
    const difference = a - b
    if (!isIntegerNumber(a) || !isIntegerNumber(b)) return floatOf(difference)
    if (Number.isSafeInteger(difference)) return difference
  }
  if (a === null || b === null) return null
  if (isInteger(a) && isInteger(b)) return exact(BigInt(a) - BigInt(b), a, '-', b)
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) - Number(b))
  if (b instanceof Duration) {
    const span = b.span().times(-1n)
    if (a instanceof Duration) return inCypher(() => new Duration(a.span().plus(span)))
    if (a instanceof Instant) return inCypher(() => plusSpan(a, span))
  }
  throw wrongOperands(a, '-', b, a instanceof Instant && b instanceof Instant ? 'Use duration.between().' : undefined)
}

export function multiply(a: QueryValue, b: QueryValue): QueryValue {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b
    if (!isIntegerNumber(a) || !isIntegerNumber(b)) return floatOf(product)
    // Adding zero turns -0, which would be a float, into 0.
    if (Number.isSafeInteger(product)) return product + 0
  }
  if (a === null || b === null) return null
  if (isInteger(a) && isInteger(b)) return exact(BigInt(a) * BigInt(b), a, '*', b)
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) * Number(b))
  if (a instanceof Duration && isNumeric(b)) return scale(a, factorOf(b))
  if (isNumeric(a) && b instanceof Duration) return scale(b, factorOf(a))
  throw wrongOperands(a, '*', b)
}

/** Between integers, it drops the fraction. */
export function divide(a: QueryValue, b: QueryValue): QueryValue {
  if (a === null || b === null) return null
  if (isInteger(a) && isInteger(b)) {
    if (b === 0) throw divisionByZero()
    if (typeof a === 'number' && typeof b === 'number') return Math.trunc(a / b) + 0
    return exact(BigInt(a) / BigInt(b), a, '/', b)
  }
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) / Number(b))
  if (!(a instanceof Duration) || !isNumeric(b)) throw wrongOperands(a, '/', b)
  const [numerator, denominator] = factorOf(b)
  if (numerator === 0n) throw divisionByZero()
  return scale(a, [denominator, numerator])
}

function factorOf(value: Numeric): Ratio {
  if (!Number.isFinite(Number(value))) throw badArgument(`A duration can't be scaled by ${Number(value)}.`)
  return ratioOf(magnitudeOf(value))
}

function scale(duration: Duration, [numerator, denominator]: Ratio): Duration {
  return inCypher(() => new Duration(duration.span().times(numerator).dividedBy(denominator)))
}

/** The result has the sign of `a`. */
export function modulo(a: QueryValue, b: QueryValue): QueryValue {
  if (a === null || b === null) return null
  if (isInteger(a) && isInteger(b)) {
    if (b === 0) throw divisionByZero()
    return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : integerOf(BigInt(a) % BigInt(b))
  }
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) % Number(b))
  throw wrongOperands(a, '%', b)
}

/** Always a float. */
export function power(a: QueryValue, b: QueryValue): QueryValue {
  if (a === null || b === null) return null
  if (isNumeric(a) && isNumeric(b)) return floatOf(Number(a) ** Number(b))
  throw wrongOperands(a, '^', b)
}

export function negate(a: QueryValue): QueryValue {
  if (isInteger(a)) return subtract(0, a)
  return isNumeric(a) ? floatOf(-Number(a)) : multiply(unaryPlus(a), -1)
}

export function unaryPlus(a: QueryValue): QueryValue {
  if (a === null || isNumeric(a) || a instanceof Duration) return a
  throw wrongType('A value with a sign', TYPES.NUMBER | TYPES.DURATION, a)
}
