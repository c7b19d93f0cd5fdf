import { WeftError } from '../../core/errors.ts'
import { describeValue, type Value } from '../../core/values.ts'
import type { QueryValue } from './query-value.ts'
import { maskOf, namesOfMask, TYPES, type TypeMask, typeNameOf } from './types.ts'

/** A failure while a statement runs. `type` and `detail` are openCypher's words. */
export function runError(type: string, detail: string, message: string, cause?: unknown): WeftError {
  return new WeftError('CYPHER_ERROR', message, { type, detail, phase: 'run', cause })
}

/** Names a value in a message: "the STRING 'a'", "a NODE". */
export function describeTyped(value: QueryValue): string {
  if (value === null) return 'null'
  const unshown = TYPES.LIST | TYPES.MAP | TYPES.NODE | TYPES.RELATIONSHIP | TYPES.PATH
  return maskOf(value) & unshown
    ? `a ${typeNameOf(value)}`
    : `the ${typeNameOf(value)} ${describeValue(value as Value)}`
}

/** "STRING, LIST or MAP". */
export function describeMask(mask: TypeMask): string {
  return namesOfMask(mask)
    .join(', ')
    .replace(/, (?=[^,]*$)/, ' or ')
}

/** `subject` starts the sentence: "A list's index". */
export function wrongType(subject: string, expected: TypeMask, value: QueryValue, detail = 'InvalidArgumentType') {
  return runError('TypeError', detail, `${subject} must be ${describeMask(expected)}, but is ${describeTyped(value)}.`)
}

export function badArgument(message: string): WeftError {
  return runError('ArgumentError', 'InvalidArgumentValue', message)
}

export function outOfRange(message: string): WeftError {
  return runError('ArgumentError', 'NumberOutOfRange', message)
}

export function integerOverflow(expression: string): WeftError {
  const message = `${expression} doesn't fit in a 64-bit integer. Use floats if an approximate result will do.`
  return runError('ArithmeticError', 'IntegerOverflow', message)
}

/** Runs code from core/, whose refusals of a value become Cypher errors. */
export function inCypher<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    const refused = error instanceof WeftError && (error.code === 'INVALID_VALUE' || error.code === 'INVALID_ARGUMENT')
    throw refused ? badArgument(error.message) : error
  }
}
