import { floatText, isFloat, isNumeric, Scalar } from '../../core/values.ts'
import { checkStringLength, MAX_STRING_LENGTH, spend } from './budget.ts'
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
  return typeof value === 'string' ? rewritten(value, (piece) => piece.normalize(form)) === value : null
}

const PIECE_LENGTH = 2 ** 16
/** Where a cut changes neither case nor normal form: before a space, a digit or an ideograph, or inside a Latin word. */
const BOUNDARY = /[ \n\d\u4e00-\u9fff]|(?<=[A-Za-zÀ-ÖØ-öø-ÿ])[A-Za-zÀ-ÖØ-öø-ÿ]/g

/** Changes the case or the normal form of a text. A long one is taken in pieces, so that a timeout can stop it. */
export function rewritten(text: string, rewrite: (piece: string) => string): string {
  let result = ''
  for (let start = 0, end = 0; start < text.length; start = end) {
    BOUNDARY.lastIndex = start + PIECE_LENGTH
    end = start + PIECE_LENGTH < text.length ? (BOUNDARY.exec(text)?.index ?? text.length) : text.length
    const piece = rewrite(text.slice(start, end))
    if (result.length + piece.length > MAX_STRING_LENGTH) checkStringLength(result.length + piece.length, 'The string')
    result += piece
    spend(piece.length >> 2)
  }
  return result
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
