import type { Version } from '../../audit/version.ts'
import { checkChoice, didYouMean, isPlainObject, quote } from '../../core/arguments.ts'
import type { InputValue } from '../../core/convert.ts'
import { WeftError } from '../../core/errors.ts'
import { describeValue, Float, isList, type Value, type ValueMap } from '../../core/values.ts'
import { asInput } from './json.ts'

/** A JSON Schema. */
export type Schema = Readonly<Record<string, unknown>>

/** A query parameter, or a key of a body. The same description checks a request and documents it. */
export interface Field<T> {
  readonly description: string
  readonly schema: Schema
  readonly required?: boolean
  /** Throws INVALID_ARGUMENT. `value` is null if it was left out. */
  read(value: Value, subject: string): T
}

export type Fields = Readonly<Record<string, Field<unknown>>>
export type Given<F extends Fields> = { readonly [K in keyof F]: F[K] extends Field<infer T> ? T : never }

/** `convert` gives undefined for a value of the wrong kind. */
function kind<T>(schema: Schema, expected: string, convert: (value: Value, subject: string) => T | undefined) {
  return (description: string): Field<T | undefined> => ({
    description,
    schema,
    read(value, subject) {
      const converted = value === null ? undefined : convert(value, subject)
      if (value === null || converted !== undefined) return converted
      throw new WeftError('INVALID_ARGUMENT', `${subject} must be ${expected}, but is ${describeValue(value)}.`)
    },
  })
}

const TEXTS = { type: 'array', items: { type: 'string' } }
const isTexts = (value: Value): value is string[] => isList(value) && value.every((item) => typeof item === 'string')

export const text = kind({ type: 'string' }, 'a string', (value) => (typeof value === 'string' ? value : undefined))

export const texts = kind(TEXTS, 'an array of strings', (value) => {
  if (typeof value === 'string') return [value]
  return isTexts(value) ? value : undefined
})

export const flag = kind({ type: 'boolean' }, 'true or false', (value) =>
  typeof value === 'boolean' ? value : undefined,
)

export const amount = kind({ type: 'number' }, 'a number', (value) =>
  typeof value === 'number' || value instanceof Float ? Number(value) : undefined,
)

/** Parameters or properties, ready to pass to the library. */
export const values = kind(
  { type: 'object', additionalProperties: { $ref: '#/components/schemas/Value' } },
  'an object',
  (value) => {
    const input = asInput(value)
    return isPlainObject(input) ? (input as Record<string, InputValue>) : undefined
  },
)

export const version = kind<Version>({ anyOf: [{ type: 'string' }, TEXTS] }, 'a string or a list of heads', (value) =>
  typeof value === 'string' || isTexts(value) ? value : undefined,
)

export function count(description: string, { least = 0, most = Number.MAX_SAFE_INTEGER } = {}) {
  const bounded = most < Number.MAX_SAFE_INTEGER
  const expected = `a whole number${bounded ? ` from ${least} to ${most}` : `, ${least} or more`}`
  return kind({ type: 'integer', minimum: least, ...(bounded && { maximum: most }) }, expected, (value) =>
    typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most ? value : undefined,
  )(description)
}

export function choice<T extends string>(description: string, choices: readonly T[]) {
  return kind({ type: 'string', enum: choices }, 'a string', (value, subject) => checkChoice(value, choices, subject))(
    description,
  )
}

export function required<T>(field: Field<T | undefined>): Field<T> {
  const read = (value: Value, subject: string) => {
    if (value === null) throw new WeftError('INVALID_ARGUMENT', `${subject} is missing. ${field.description}`)
    return field.read(value, subject) as T
  }
  return { ...field, required: true, read }
}

export function withDefault<T>(field: Field<T | undefined>, fallback: T): Field<T> {
  const schema = { ...field.schema, default: fallback }
  return { ...field, schema, read: (value, subject) => field.read(value, subject) ?? fallback }
}

/** Refuses a key that is not among the fields, so that a typo is never ignored. */
export function readFields<F extends Fields>(fields: F, given: ValueMap, noun: 'field' | 'parameter'): Given<F> {
  for (const name of given.keys()) {
    if (Object.hasOwn(fields, name)) continue
    const known = Object.keys(fields)
    const hint = didYouMean(name, known) || ` It takes ${known.join(', ') || 'none'}.`
    throw new WeftError('INVALID_ARGUMENT', `This route has no ${noun} ${quote(name)}.${hint}`)
  }
  const read: Record<string, unknown> = {}
  for (const name in fields) read[name] = fields[name].read(given.get(name) ?? null, `The ${noun} ${name}`)
  return read as Given<F>
}

/** A query string's values, each as the type that its field wants if it reads as one. A repeated one is a list. */
export function valuesInQuery(fields: Fields, url: string): ValueMap {
  const found = new Map<string, Value>()
  const start = url.indexOf('?')
  if (start < 0) return found
  const search = new URLSearchParams(url.slice(start))
  for (const name of new Set(search.keys())) {
    const items = search.getAll(name).map((item) => valueOfText(item, fields[name]?.schema?.type))
    found.set(name, items.length === 1 ? items[0] : items)
  }
  return found
}

function valueOfText(item: string, type: unknown): Value {
  if (type === 'boolean' && (item === 'true' || item === 'false')) return item === 'true'
  const isNumber = (type === 'integer' || type === 'number') && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(item)
  return isNumber ? Number(item) : item
}
