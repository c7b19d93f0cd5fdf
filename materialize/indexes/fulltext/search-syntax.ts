import { didYouMean, quote } from '../../../core/arguments.ts'
import { WeftError } from '../../../core/errors.ts'
import { LIMITS, overLimit } from '../../../core/limits.ts'

// Lucene's classic query syntax, with OR as the default operator.

/** Stand for the wildcards in a pattern, whose other items are single characters. */
export const ANY_CHARACTER = Symbol('?')
export const ANY_RUN = Symbol('*')
export type PatternItem = string | typeof ANY_CHARACTER | typeof ANY_RUN

export interface TermBound {
  readonly term: string
  readonly inclusive: boolean
}

/** What is looked for in one field. */
export type Leaf =
  | { readonly kind: 'word'; readonly text: string }
  | { readonly kind: 'phrase'; readonly text: string; readonly slop: number }
  | { readonly kind: 'fuzzy'; readonly text: string; readonly edits: number }
  | { readonly kind: 'wildcard'; readonly pattern: readonly PatternItem[] }
  | { readonly kind: 'range'; readonly lower?: TermBound; readonly upper?: TermBound }

export type Search =
  | { readonly kind: 'leaf'; readonly leaf: Leaf; readonly keys: readonly string[] }
  | { readonly kind: 'group'; readonly clauses: readonly Clause[] }

export interface Clause {
  occur: 'must' | 'should' | 'mustNot'
  readonly search: Search
  readonly boost: number
}

const WORD = /(?:\\.|[^\s()[\]{}:^"~!\\])+/suy
const PHRASE = /"((?:\\.|[^"\\])*)"/suy
const RANGE = /([[{])\s*("[^"]*"|[^\s\]}]+)\s+TO\s+("[^"]*"|[^\s\]}]+)\s*([\]}])/y
const CONJUNCTION = /(AND|OR|&&|\|\|)(?=[\s("]|$)/y
const MODIFIER = /NOT(?=[\s("]|$)|[-+!](?=\S)/y
const MAX_EDITS = 2

/** `keys` are the index's fields. Throws INVALID_ARGUMENT on bad syntax or an unknown field. */
export function parseSearch(text: string, keys: readonly string[]): Search {
  return new SearchParser(text, keys).whole()
}

class SearchParser {
  #at = 0

  constructor(
    private readonly text: string,
    private readonly allKeys: readonly string[],
  ) {}

  whole(): Search {
    const search = this.#group(this.allKeys, 0)
    if (this.#at < this.text.length) throw this.#error("has a ')' with no '('")
    return search
  }

  #group(keys: readonly string[], depth: number): Search {
    if (depth > LIMITS.expressionNesting) throw overLimit("A full-text query's nesting", 'expressionNesting')
    const clauses: Clause[] = []
    while (this.#skipSpace() && this.text[this.#at] !== ')') {
      const previous = clauses.at(-1)
      const conjunction = this.#take(CONJUNCTION)?.[0]
      if (conjunction && !previous) throw this.#error(`has nothing before ${conjunction}`)
      const and = conjunction === 'AND' || conjunction === '&&'
      if (and && previous?.occur === 'should') previous.occur = 'must'
      this.#skipSpace()
      const modifier = this.#take(MODIFIER)?.[0]
      const occur = modifier && modifier !== '+' ? 'mustNot' : modifier || and ? 'must' : 'should'
      const search = this.#operand(keys, depth)
      clauses.push({ occur, search, boost: Number(this.#take(/\^(\d+(?:\.\d+)?)/y)?.[1] ?? 1) })
    }
    return { kind: 'group', clauses }
  }

  #operand(inherited: readonly string[], depth: number): Search {
    const keys = this.#field() ?? inherited
    this.#skipSpace()
    if (!this.#take(/\(/y)) return { kind: 'leaf', leaf: this.#leaf(), keys }
    const group = this.#group(keys, depth + 1)
    if (!this.#take(/\)/y)) throw this.#error("lacks a ')'")
    return group
  }

  #field(): readonly string[] | undefined {
    this.#skipSpace()
    const start = this.#at
    const word = this.#take(WORD)?.[0]
    if (word === undefined || !this.#take(/:/y)) {
      this.#at = start
      return undefined
    }
    const key = unescaped(word)
    if (word === '*') return this.allKeys
    if (this.allKeys.includes(key)) return [key]
    const hint =
      didYouMean(key, this.allKeys) || ` It has ${this.allKeys.join(', ')}. To search for a colon, write \\:.`
    throw new WeftError('INVALID_ARGUMENT', `The full-text index has no field ${quote(key)}.${hint}`)
  }

  #leaf(): Leaf {
    const phrase = this.#take(PHRASE)
    if (phrase) return { kind: 'phrase', text: unescaped(phrase[1]), slop: Number(this.#take(/~(\d*)/y)?.[1] ?? 0) }
    const range = this.#take(RANGE)
    if (range)
      return { kind: 'range', lower: bound(range[2], range[1] === '['), upper: bound(range[3], range[4] === ']') }
    const word = this.#take(WORD)?.[0]
    if (word === undefined) throw this.#error('needs a word, a "phrase", a [range] or a (group)')
    if (/^\/.*\/$/s.test(word)) {
      throw new WeftError('UNSUPPORTED', "Full-text queries have no regular expressions. Use * and ?, or Cypher's =~.")
    }
    const fuzziness = this.#take(/~(\d*\.?\d*)/y)?.[1]
    const pattern = Array.from(word.matchAll(/\\?./gsu), ([item]) => patternItem(item))
    if (pattern.some((item) => typeof item === 'symbol')) return { kind: 'wildcard', pattern }
    const text = unescaped(word)
    return fuzziness === undefined ? { kind: 'word', text } : { kind: 'fuzzy', text, edits: editsOf(fuzziness, text) }
  }

  /** Returns whether any text is left. */
  #skipSpace(): boolean {
    this.#take(/\s+/y)
    return this.#at < this.text.length
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at
    const match = pattern.exec(this.text)
    if (match) this.#at = pattern.lastIndex
    return match
  }

  #error(problem: string): WeftError {
    const message = `The full-text query ${quote(this.text)} ${problem} at character ${this.#at + 1}.`
    return new WeftError('INVALID_ARGUMENT', `${message} A backslash makes a special character plain.`)
  }
}

function unescaped(text: string): string {
  return text.replace(/\\(.)/gsu, '$1')
}

function patternItem(written: string): PatternItem {
  return written === '*' ? ANY_RUN : written === '?' ? ANY_CHARACTER : unescaped(written)
}

function bound(written: string, inclusive: boolean): TermBound | undefined {
  return written === '*' ? undefined : { term: unescaped(written.replace(/^"(.*)"$/s, '$1')), inclusive }
}

/** A fraction is the older form: the least similarity. */
function editsOf(written: string, word: string): number {
  const amount = /\d/.test(written) ? Number(written) : MAX_EDITS
  return Math.min(MAX_EDITS, Math.floor(amount > 0 && amount < 1 ? (1 - amount) * [...word].length : amount))
}
