import { checkOptional, checkOptions, invalidArgument, isPlainObject } from '../../../core/arguments.ts'
import { messageOf } from '../../../core/errors.ts'
import { Float, Scalar } from '../../../core/values.ts'
import { fromProgram, type ResultValue, toProgram } from '../../values/convert.ts'
import { runError } from '../../values/errors.ts'
import type { CallContext, QueryList, QueryValue } from '../../values/query-value.ts'
import { type AggregateFunction, aggregate, type ScalarFunction, signature } from './definition.ts'

/** Declared as a method, so that a program may give its parameters the narrower types that it expects. */
interface Callable<Leading extends unknown[], Result> {
  call(...args: [...Leading, ...ResultValue[]]): Result
}

/** Gets its arguments as a result would hold them, nulls too, and returns what a parameter may be. */
export type UserFunction = Callable<[], unknown>['call']

export interface UserAggregate<State = unknown> {
  /** The state of a group before its first row, or a function that makes it. A plain value is cloned for each. */
  init: State | (() => State)
  /** Returns the next state, or nothing to keep one that it changed. Rows whose first argument is null are skipped. */
  step: Callable<[state: State], State>['call'] | Callable<[state: State], void>['call']
  /** Turns the last state into the value. Without it, the state is the value. */
  result?(state: State): unknown
}

/** Runs a program's code. Whatever it throws becomes the cause of an error that names the function. */
function guarded<T>(name: string, work: () => T): T {
  try {
    const result = work()
    if (!(result instanceof Promise)) return result
    // Nobody else will handle its rejection, which would end the process.
    result.catch(() => {})
    throw new TypeError('it returned a promise. For work that waits, use defineProcedure.')
  } catch (cause) {
    throw runError('ProcedureError', 'FunctionCallFailed', `The function ${name}() failed: ${messageOf(cause)}`, cause)
  }
}

function handOut(args: QueryList, { graph, integers }: CallContext): ResultValue[] {
  return args.map((value) => toProgram(value, graph, integers))
}

function takeBack(name: string, result: unknown, { graph, integers }: CallContext): QueryValue {
  return guarded(name, () => fromProgram(result, graph, integers))
}

export function userFunction(name: string, body: UserFunction): ScalarFunction {
  if (typeof body !== 'function') throw invalidArgument(`The body of ${name}`, 'a function', body)
  return {
    ...signature(name, ['...input?: ANY'], 'ANY', 'Defined by the program.'),
    kind: 'scalar',
    // Nothing is known of it: it may count its calls, or read the time.
    dependsOn: 'chance',
    call(args, context) {
      const values = handOut(args, context)
      const result = guarded(name, () => body(...values))
      return takeBack(name, result, context)
    },
  }
}

export function userAggregate<State>(name: string, definition: UserAggregate<State>): AggregateFunction {
  checkOptions(definition, ['init', 'step', 'result'], 'defineAggregate')
  const { init, step, result } = definition
  if (init === undefined) throw invalidArgument(`The init of ${name}`, 'a value or a function', init)
  if (typeof step !== 'function') throw invalidArgument(`The step of ${name}`, 'a function', step)
  checkOptional(result, 'function', `The result of ${name}`)
  const initial = () => (typeof init === 'function' ? (init as () => State)() : cloneState(init))

  return aggregate(name, ['...input: ANY'], 'ANY', 'Defined by the program.', (context) => {
    let state = guarded(name, initial)
    return {
      add(value, rest = []) {
        const values = handOut([value, ...rest], context)
        const next = guarded(name, () => step(state, ...values))
        if (next !== undefined) state = next
      },
      result: () => takeBack(name, result ? guarded(name, () => result(state)) : state, context),
    }
  })
}

/** Weft's own values are immutable, and `structuredClone` would strip them of their class. */
function cloneState<State>(state: State): State {
  if (state instanceof Scalar || state instanceof Float) return state
  if (Array.isArray(state)) return state.map(cloneState) as State
  if (!isPlainObject(state)) return structuredClone(state)
  return Object.fromEntries(Object.entries(state).map(([key, item]) => [key, cloneState(item)])) as State
}
