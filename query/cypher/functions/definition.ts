import type { Point } from '../../../core/point.ts'
import type { Duration } from '../../../core/temporal/duration.ts'
import type { Instant } from '../../../core/temporal/moment.ts'
import type { Float } from '../../../core/values.ts'
import { wrongType } from '../../values/errors.ts'
import type { CallContext, EdgeRef, NodeRef, PathRef, QueryMap, QueryValue } from '../../values/query-value.ts'
import { type DeclaredType, declaredType, maskOf, TYPES } from '../../values/types.ts'

export interface Parameter {
  readonly name: string
  readonly type: DeclaredType
  readonly optional: boolean
}

/** What the checker, the runner and `SHOW FUNCTIONS` know of a function. */
export interface Signature {
  /** As documented. Calls ignore its case. */
  readonly name: string
  readonly description: string
  /** With `maxArguments` at Infinity, the last one repeats. */
  readonly parameters: readonly Parameter[]
  readonly minArguments: number
  readonly maxArguments: number
  readonly result: DeclaredType
  /**
   * What the result depends on besides the arguments. Only `'nothing'` may be folded into a cached plan.
   * `'statement'` is its clock; `'chance'` may differ at each call, so the call is never moved, shared or dropped.
   */
  readonly dependsOn: 'nothing' | 'statement' | 'graph' | 'chance'
}

export interface ScalarFunction extends Signature {
  readonly kind: 'scalar'
  /** Checks types and handles nulls, but trusts the number of arguments. Doesn't keep `args`. */
  call(args: readonly QueryValue[], context: CallContext): QueryValue
}

/** The state of one aggregate over one group. */
export interface Accumulator {
  /** Takes a row's first argument, and any others in `rest`. The caller skips nulls and applies DISTINCT. */
  add(value: NonNullable<QueryValue>, rest?: readonly QueryValue[]): void
  result(): QueryValue
}

export interface AggregateFunction extends Signature {
  readonly kind: 'aggregate'
  start(context: CallContext): Accumulator
}

export type FunctionDefinition = ScalarFunction | AggregateFunction

interface Representations {
  ANY: NonNullable<QueryValue>
  BOOLEAN: boolean
  STRING: string
  INTEGER: number | bigint
  FLOAT: number | Float
  NUMBER: number | bigint | Float
  INSTANT: Instant
  DURATION: Duration
  POINT: Point
  BYTES: Uint8Array
  NODE: NodeRef
  RELATIONSHIP: EdgeRef
  PATH: PathRef
  MAP: QueryMap
}

type Represented<T> = T extends `LIST<${infer Item}>`
  ? readonly (Represented<Item> | null)[]
  : T extends `${infer A} | ${infer B}`
    ? Represented<A> | Represented<B>
    : Representations[T & keyof Representations]

/** `'name: TYPE'`, or `'name?: TYPE'` if optional. A type that ends in `| NULL` lets null reach the body. */
type Argument<P> = P extends `${infer Name}: ${infer T}`
  ? Represented<T> | (T extends `${string} | NULL` ? null : never) | (Name extends `${string}?` ? undefined : never)
  : never

type Arguments<P extends readonly string[]> = { -readonly [I in keyof P]: Argument<P[I]> }

/** Reads parameters written as `'name: TYPE'`, `'name?: TYPE'` or `'...name: TYPE'`. */
export function signature(name: string, declared: readonly string[], result: string, description: string): Signature {
  const parameters = declared.map((text) => {
    const [label, type] = text.split(': ')
    return {
      name: label.replace(/[.?]/g, ''),
      type: declaredType(type.replace(' | NULL', '')),
      optional: label.endsWith('?'),
    }
  })
  return {
    name,
    description,
    parameters,
    minArguments: parameters.filter(({ optional }) => !optional).length,
    maxArguments: declared.at(-1)?.startsWith('...') ? Infinity : parameters.length,
    result: declaredType(result),
    dependsOn: 'nothing',
  }
}

/** `toUpper(input :: STRING) :: STRING`. */
export function signatureText({ name, parameters, maxArguments, result }: Signature): string {
  const texts = parameters.map(({ name, type, optional }) => `${name}${optional ? '?' : ''} :: ${type.text}`)
  return `${name}(${texts.join(', ')}${maxArguments === Infinity ? ', ...' : ''}) :: ${result.text}`
}

/** Throws unless the argument, which is not null, has its parameter's type. */
export function checkArgument(owner: string, { name, type }: Parameter, value: QueryValue): void {
  const mask = maskOf(value)
  if (!(mask & type.mask)) throw wrongType(`The ${name} of ${owner}()`, type.mask, value, 'InvalidArgumentValue')
  if (mask !== TYPES.LIST || type.itemMask === TYPES.ANY) return
  for (const item of value as readonly QueryValue[]) {
    if (item === null || maskOf(item) & type.itemMask) continue
    throw wrongType(`Each item in the ${name} of ${owner}()`, type.itemMask, item, 'InvalidArgumentValue')
  }
}

type Body = (args: readonly QueryValue[], context: CallContext) => QueryValue

function checked(head: Signature, declared: readonly string[], body: Body): ScalarFunction {
  const { name, parameters } = head
  const takesNull = declared.map((text) => text.endsWith(' | NULL'))
  const call: Body = (args, context) => {
    let givesNull = false
    for (let i = 0; i < args.length; i++) {
      const position = Math.min(i, parameters.length - 1)
      if (args[i] !== null) checkArgument(name, parameters[position], args[i])
      else if (!takesNull[position]) givesNull = true
    }
    return givesNull ? null : body(args, context)
  }
  return { ...head, kind: 'scalar', call }
}

/** A function of its arguments alone. It gives null for a null argument, and refuses other types. */
export function scalar<const P extends readonly string[]>(
  name: string,
  parameters: P,
  result: string,
  description: string,
  body: (...args: Arguments<P>) => QueryValue,
): ScalarFunction {
  return checked(signature(name, parameters, result, description), parameters, (args) =>
    body(...(args as Arguments<P>)),
  )
}

/** Like `scalar`, for a function that needs the call's context. */
export function contextual<const P extends readonly string[]>(
  dependsOn: Signature['dependsOn'],
  name: string,
  parameters: P,
  result: string,
  description: string,
  body: (context: CallContext, ...args: Arguments<P>) => QueryValue,
): ScalarFunction {
  const head = { ...signature(name, parameters, result, description), dependsOn }
  return checked(head, parameters, (args, context) => body(context, ...(args as Arguments<P>)))
}

export function aggregate(
  name: string,
  parameters: readonly string[],
  result: string,
  description: string,
  start: (context: CallContext) => Accumulator,
): AggregateFunction {
  return { ...signature(name, parameters, result, description), kind: 'aggregate', start }
}

/** The same function under a second name. */
export function alias<T extends FunctionDefinition>(name: string, definition: T): T {
  return { ...definition, name, description: `Another name for ${definition.name}.` }
}
