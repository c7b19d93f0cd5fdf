import {
  checkOptional,
  checkOptions,
  describeArgument,
  didYouMean,
  invalidArgument,
  isPlainObject,
  quote,
} from '../../../core/arguments.ts'
import { type InputValue, toValue } from '../../../core/convert.ts'
import { messageOf, WeftError } from '../../../core/errors.ts'
import type { Value } from '../../../core/values.ts'
import { fromProgram, type ResultValue, toProgram } from '../../values/convert.ts'
import { describeTyped, runError } from '../../values/errors.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { TypeTerm } from '../../values/types.ts'
import { END } from '../parse/lexer.ts'
import { cursorOver } from '../parse/parse.ts'
import { parseType, typeText } from '../parse/types.ts'
import { conform } from './call.ts'
import type { Field, Procedure, ProcedureContext, ProcedureRow } from './procedure.ts'

/** What a procedure takes and yields. Types are Cypher's, such as `'INTEGER'` or `'LIST<STRING> NOT NULL'`. */
export interface ProcedureSignature {
  /** In the order of the arguments. One with a default may be left out of a call. */
  readonly inputs?: { readonly [name: string]: string | { readonly type: string; readonly default?: InputValue } }
  readonly outputs?: { readonly [name: string]: string }
  /** For `SHOW PROCEDURES`. */
  readonly description?: string
}

type Rows = Iterable<object> | AsyncIterable<object>

/** Declared as a method, so that a program may give its parameters the narrower types that it expects. */
interface Body {
  call(...args: ResultValue[]): Rows | Promise<Rows> | Promise<void> | void
}

/** A plain or async generator of rows keyed by output, or any function that returns such rows. */
export type UserProcedure = Body['call']

export function userProcedure(name: string, signature: ProcedureSignature, body: UserProcedure): Procedure {
  checkOptions(signature, ['inputs', 'outputs', 'description'], 'defineProcedure')
  checkOptional(signature.description, 'string', `The description of ${name}`)
  if (typeof body !== 'function') throw invalidArgument(`The body of ${name}`, 'a function', body)
  const inputs = fieldsOf(signature.inputs, 'input', name)
  const outputs = fieldsOf(signature.outputs, 'output', name)
  const failure = (cause: unknown) =>
    runError('ProcedureError', 'ProcedureCallFailed', `The procedure ${name} failed: ${messageOf(cause)}`, cause)
  const start = ({ graph, integers }: ProcedureContext, args: readonly QueryValue[]) =>
    body(...args.map((value) => toProgram(value, graph, integers)))

  function* plainRows(context: ProcedureContext, args: readonly QueryValue[]) {
    try {
      for (const row of start(context, args) as Iterable<unknown>) yield rowOf(row, outputs, context)
    } catch (cause) {
      throw failure(cause)
    }
  }

  async function* awaitedRows(context: ProcedureContext, args: readonly QueryValue[]) {
    try {
      const rows = (await start(context, args)) ?? []
      if (!(Symbol.iterator in Object(rows) || Symbol.asyncIterator in Object(rows))) {
        throw new TypeError(`it must yield rows, or return an array of them, but returned ${describeArgument(rows)}.`)
      }
      for await (const row of rows) yield rowOf(row, outputs, context)
    } catch (cause) {
      throw failure(cause)
    }
  }

  // Only a plain generator is known, before it runs, never to wait.
  const awaits = Object.prototype.toString.call(body) !== '[object GeneratorFunction]'
  const description = signature.description ?? 'Defined by the program.'
  return { name, description, inputs, outputs, writes: false, awaits, run: awaits ? awaitedRows : plainRows }
}

function fieldsOf(declared: ProcedureSignature['inputs'], role: 'input' | 'output', owner: string): Field[] {
  if (declared === undefined) return []
  if (!isPlainObject(declared))
    throw invalidArgument(`The ${role}s of ${owner}`, 'an object of types by name', declared)
  return Object.entries(declared).map(([name, field]) => {
    const subject = `the ${role} ${quote(name)} of ${owner}`
    if (typeof field !== 'object' || role === 'output') return { name, type: typeFromText(field, subject) }
    checkOptions(field, ['type', 'default'], subject)
    const type = typeFromText(field.type, subject)
    if (field.default === undefined) return { name, type }
    const fallback = conform(toValue(field.default, 'auto'), type)
    if (fallback === undefined) throw invalidArgument(`The default of ${subject}`, typeText(type), field.default)
    return { name, type, default: fallback as Value }
  })
}

function typeFromText(text: unknown, subject: string): TypeTerm[] {
  if (typeof text !== 'string') throw invalidArgument(`The type of ${subject}`, "a string such as 'INTEGER'", text)
  try {
    const cursor = cursorOver(text)
    const type = parseType(cursor)
    if (cursor.key !== END) throw cursor.unexpected('the end of the type')
    return type
  } catch (cause) {
    throw new WeftError('INVALID_ARGUMENT', `The type of ${subject} is not valid. ${messageOf(cause)}`, { cause })
  }
}

/** An output that the row leaves out is null. */
function rowOf(row: unknown, outputs: readonly Field[], { graph, integers }: ProcedureContext): ProcedureRow {
  if (!isPlainObject(row)) throw new TypeError(`each row must be an object, but one is ${describeArgument(row)}.`)
  for (const key in row) {
    if (outputs.some(({ name }) => name === key)) continue
    const names = outputs.map(({ name }) => name)
    throw new TypeError(`it has no output ${quote(key)}.${didYouMean(key, names)}`)
  }
  return outputs.map(({ name, type }) => {
    const given = Object.hasOwn(row, name) ? row[name] : null
    const value = fromProgram(given, graph, integers)
    let conformed = conform(value, type)
    // With `integers: 'bigint'` a number is a float, but the procedure may not have been written for that mode.
    if (conformed === undefined) conformed = conform(fromProgram(given, graph, 'auto'), type)
    if (conformed !== undefined) return conformed
    throw new TypeError(`its output ${quote(name)} must be ${typeText(type)}, but is ${describeTyped(value)}.`)
  })
}
