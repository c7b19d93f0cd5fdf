import { floatText, isFloat, isNumeric, Scalar } from '../../core/values.ts'
import { spend } from './budget.ts'
import type { QueryValue } from './query-value.ts'

export function startsWith(a: QueryValue, b: QueryValue): boolean | null {
  return typeof a === 'string' && typeof b === 'string' ? a.startsWith(b) : null
}

export function endsWith(a: QueryValue, b: QueryValue): boolean | null {
  return typeof a === 'string' && typeof b === 'string' ? a.endsWith(b) : null
}

export function contains(a: QueryValue, b: QueryValue): boolean | null {
  if (typeof a !== 'string' || typeof b !== 'string') return null
  spend(a.length >> 6)
  return a.includes(b)
}

export const NORMAL_FORMS = ['NFC', 'NFD', 'NFKC', 'NFKD']

/** `value IS form NORMALIZED`. */
export function isNormalized(value: QueryValue, form: string): boolean | null {
  return typeof value === 'string' ? value.normalize(form) === value : null
}

/** What `toString` gives, or null for a type that has no text. */
export function textOf(value: QueryValue): string | null {
  if (typeof value === 'string') return value
  if (isFloat(value)) return floatText(Number(value))
  return isNumeric(value) || typeof value === 'boolean' || value instanceof Scalar ? String(value) : null
}

const SURROGATE = /[\ud800-\udfff]/

/** The offset, in UTF-16 units, that lies `count` code points after `from`, or else the text's end. */
export function advance(text: string, from: number, count: number): number {
  let at = from
  for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) as number) > 0xffff ? 2 : 1
  spend((at - from) >> 4)
  return at
}

export function codePointCount(text: string): number {
  spend(text.length >> 4)
  if (!SURROGATE.test(text)) return text.length
  let count = 0
  for (let at = 0; at < text.length; at = advance(text, at, 1)) count++
  return count
}
