import { quote } from '../../../core/arguments.ts'
import { withRoom } from '../../../core/bytes.ts'
import type { WeftError } from '../../../core/errors.ts'
import { syntaxError } from '../errors.ts'

/** The keys of tokens that are neither symbols nor plain words. */
export const STRING = '<string>'
export const NUMBER = '<number>'
export const QUOTED_NAME = '<name>'
export const END = '<end>'

/** Columns instead of an object per token: one statement may have millions. */
export class Tokens {
  /** A symbol as written, a word in upper case, or one of the keys above. The last is END. */
  readonly keys: string[] = []
  /** Three numbers per token: its start, its end, and its closer. */
  #numbers: Int32Array = new Int32Array(192)

  startOf(token: number): number {
    return this.#numbers[token * 3]
  }

  endOf(token: number): number {
    return this.#numbers[token * 3 + 1]
  }

  /** For an opening bracket, the token that closes it. Otherwise 0. */
  closerOf(token: number): number {
    return this.#numbers[token * 3 + 2]
  }

  /** Returns `end`. */
  add(key: string, start: number, end: number): number {
    const offset = this.keys.length * 3
    if (offset + 3 > this.#numbers.length) this.#numbers = withRoom(this.#numbers, offset + 3)
    this.#numbers[offset] = start
    this.#numbers[offset + 1] = end
    this.keys.push(key)
    return end
  }

  close(opener: number, closer: number): void {
    this.#numbers[opener * 3 + 2] = closer
  }
}

const WORD_START = /[\p{ID_Start}\p{Pc}]/uy
const WORD_REST = /[\p{ID_Continue}\p{Sc}]*/uy
// Takes in any letters that follow, so that `12ab` is one bad number.
const NUMBER_TEXT = /0[xX]\w*|[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]\d)?\w*/y
const BLANK = /\s/
const LINE_END = /[\r\n]|$/g
const SYMBOLS = '()[]{},.:;|&!%^*/+-<>=$?'
const PAIRS = ['..', '::', '||', '!=', '<>', '<=', '>=', '=~', '+=']

export function tokenize(text: string): Tokens {
  const tokens = new Tokens()
  const { keys } = tokens
  const open: number[] = []
  for (let at = skipBlanks(text, 0); at < text.length; at = skipBlanks(text, at)) {
    const char = text[at]
    if (startsWord(text, at)) {
      const end = endOfWord(text, at)
      at = tokens.add(text.slice(at, end).toUpperCase(), at, end)
    } else if (isDigit(char) || (char === '.' && isDigit(text[at + 1]))) {
      at = tokens.add(NUMBER, at, endOfMatch(NUMBER_TEXT, text, at))
    } else if (isQuote(char)) {
      at = tokens.add(char === '`' ? QUOTED_NAME : STRING, at, endOfQuoted(text, at))
    } else if (SYMBOLS.includes(char)) {
      if (char === '(' || char === '[' || char === '{') open.push(keys.length)
      else if ((char === ')' || char === ']' || char === '}') && open.length > 0) {
        tokens.close(open.pop() as number, keys.length)
      }
      const symbol = pairAt(text, at) ?? char
      at = tokens.add(symbol, at, at + symbol.length)
    } else throw strayCharacter(text, at)
  }
  const end = keys.length > 0 ? tokens.endOf(keys.length - 1) : 0
  tokens.add(END, end, end)
  return tokens
}

/** The offset of the first character from `at` on that is neither white space nor in a comment. */
export function skipBlanks(text: string, at: number): number {
  for (; at < text.length; at++) {
    const char = text[at]
    if (char === '/' && text[at + 1] === '/') at = endOfMatch(LINE_END, text, at) - 1
    else if (char === '/' && text[at + 1] === '*') {
      const close = text.indexOf('*/', at + 2)
      if (close < 0) throw syntaxError('UnexpectedSyntax', "This comment is never closed. End it with '*/'.", at)
      at = close + 1
    } else if (char !== ' ' && ((char > ' ' && char <= '~') || !BLANK.test(char))) break
  }
  return at
}

export function isQuote(char: string): boolean {
  return char === "'" || char === '"' || char === '`'
}

/** The offset after the string or quoted name that starts at `start`. Inside, a doubled mark stands for one. */
export function endOfQuoted(text: string, start: number): number {
  const mark = text[start]
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === mark) {
      if (text[at + 1] !== mark) return at + 1
      at++
    } else if (text[at] === '\\' && mark !== '`') at++
  }
  const what = mark === '`' ? 'name' : 'string'
  throw syntaxError('UnexpectedSyntax', `This ${what} is never closed. End it with ${mark}.`, start)
}

export function startsWord(text: string, at: number): boolean {
  const code = text.charCodeAt(at)
  if (code < 128) return isAsciiLetter(code)
  WORD_START.lastIndex = at
  return WORD_START.test(text)
}

function endOfWord(text: string, at: number): number {
  let code = text.charCodeAt(at)
  while (isAsciiLetter(code) || (code >= 48 && code <= 57)) code = text.charCodeAt(++at)
  return code >= 128 ? endOfMatch(WORD_REST, text, at) : at
}

/** With the underscore. */
function isAsciiLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95
}

function isDigit(char: string | undefined): boolean {
  return char !== undefined && char >= '0' && char <= '9'
}

function pairAt(text: string, at: number): string | undefined {
  for (const pair of PAIRS) if (pair[0] === text[at] && pair[1] === text[at + 1]) return pair
  return undefined
}

function endOfMatch(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at
  pattern.test(text)
  return pattern.lastIndex
}

function strayCharacter(text: string, at: number): WeftError {
  const code = text.codePointAt(at) as number
  const char = String.fromCodePoint(code)
  const number = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`
  const shown = /\p{C}/u.test(char) ? number : code < 128 ? quote(char) : `${quote(char)} (${number})`
  let remedy = 'Put it in a string, or in a name between backticks.'
  if (/[\p{Pd}\u2212]/u.test(char)) remedy = "Use a plain '-'."
  else if (/[\p{Pi}\p{Pf}]/u.test(char)) remedy = 'Use straight quotes.'
  const detail = code < 128 ? 'UnexpectedSyntax' : 'InvalidUnicodeCharacter'
  return syntaxError(detail, `The character ${shown} has no meaning here. ${remedy}`, at)
}
