import { nearestName, quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { LIMITS, overLimit } from '../../../core/limits.ts'
import { pointAt, syntaxError } from '../errors.ts'
import { END, QUOTED_NAME, STRING, startsWord, type Tokens, tokenize } from './lexer.ts'
import type { ExpressionSyntax, Name, QuerySyntax } from './syntax.ts'

/** The two rules through which the grammar comes back to itself. Passing them in keeps imports free of cycles. */
export interface Grammar {
  expression(cursor: Cursor): ExpressionSyntax
  query(cursor: Cursor): QuerySyntax
}

/** A position in a statement's tokens. No word is reserved: each rule decides what is a keyword where it stands. */
export class Cursor {
  index = 0
  onToken: (() => void) | undefined
  readonly #tokens: Tokens
  #depth = 0

  constructor(
    readonly source: string,
    private readonly grammar: Grammar,
  ) {
    this.#tokens = tokenize(source)
  }

  expression(): ExpressionSyntax {
    return this.nested(this.grammar.expression)
  }

  /** The expression after this keyword, if the keyword is here. */
  expressionAfter(key: string): ExpressionSyntax | undefined {
    return this.accept(key) ? this.expression() : undefined
  }

  query(): QuerySyntax {
    return this.nested(this.grammar.query)
  }

  /** The current token's key: see `Tokens`. */
  get key(): string {
    return this.#tokens.keys[this.index]
  }

  /** The current token's offset. */
  get at(): number {
    return this.#tokens.startOf(this.index)
  }

  /** The current token as written. */
  get text(): string {
    return this.source.slice(this.at, this.#tokens.endOf(this.index))
  }

  /** The text from an offset to the end of the last token taken. */
  textSince(at: number): string {
    return this.source.slice(at, this.#tokens.endOf(this.index - 1))
  }

  peek(ahead: number): string {
    return this.#tokens.keys[this.index + ahead] ?? END
  }

  /** How far ahead the token after a bracket's closer lies. If nothing closes it, past the end. */
  pastCloser(ahead: number): number {
    return (this.#tokens.closerOf(this.index + ahead) || this.#tokens.keys.length) + 1 - this.index
  }

  /** How far ahead the next token lies that is no deeper in brackets than this one. */
  pastToken(ahead: number): number {
    const key = this.peek(ahead)
    return key === '(' || key === '[' || key === '{' ? this.pastCloser(ahead) : ahead + 1
  }

  isName(ahead = 0): boolean {
    const key = this.peek(ahead)
    return key === QUOTED_NAME || (key !== END && startsWord(this.source, this.#tokens.startOf(this.index + ahead)))
  }

  /** Takes the current token, and returns its key. */
  next(): string {
    const { key } = this
    if (key !== END) this.index++
    this.onToken?.()
    return key
  }

  accept(key: string): boolean {
    if (this.key !== key) return false
    this.index++
    return true
  }

  /** Takes all of these tokens, or none. */
  acceptAll(...keys: string[]): boolean {
    if (!keys.every((key, ahead) => this.peek(ahead) === key)) return false
    this.index += keys.length
    return true
  }

  acceptAny<K extends string>(...keys: K[]): K | undefined {
    return keys.includes(this.key as K) ? (this.next() as K) : undefined
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.unexpected(describeKey(key), [key])
  }

  expectAny<K extends string>(...keys: K[]): K {
    const key = this.acceptAny(...keys)
    if (key === undefined) throw this.unexpected(alternatives(keys.map(describeKey)), keys)
    return key
  }

  /** `expected` says what the name is for: "a label". */
  name(expected: string): string {
    if (!this.isName()) throw this.unexpected(expected)
    const { text } = this
    return this.next() === QUOTED_NAME ? text.slice(1, -1).replaceAll('``', '`') : text
  }

  variable(): Name {
    const { at } = this
    const name = this.name('a variable')
    if (name === '') throw syntaxError('UnexpectedSyntax', "A variable's name can't be empty.", at)
    return { kind: 'variable', name, at }
  }

  /** A function's or procedure's name, such as `db.labels`. */
  dottedName(expected: string): string {
    let name = this.name(expected)
    while (this.accept('.')) name += `.${this.name(expected)}`
    return name
  }

  /** One or more items with commas between them. */
  list<T>(item: (cursor: Cursor) => T): T[] {
    const items = [item(this)]
    while (this.accept(',')) items.push(item(this))
    return items
  }

  /** Any number of items with commas between them, and then the closing bracket. */
  listUntil<T>(closer: string, item: (cursor: Cursor) => T): T[] {
    const items = this.key === closer ? [] : this.list(item)
    if (!this.accept(closer)) throw this.unexpected(`',' or '${closer}'`)
    return items
  }

  /** Every rule that can come back to itself goes through here, so that no text overflows the stack. */
  nested<T>(rule: (cursor: Cursor) => T): T {
    if (++this.#depth > LIMITS.expressionNesting) {
      throw pointAt(overLimit("The query's nesting", 'expressionNesting'), this.at)
    }
    const result = rule(this)
    this.#depth--
    return result
  }

  /** `keywords` are those that the current token may be a slip for. */
  unexpected(expected: string, keywords: Iterable<string> = []): WeftError {
    const { key, text } = this
    const found = key === END ? 'the end of the query' : key === STRING ? 'a string' : quote(text)
    const nearest = this.isName() ? nearestName(text, keywords) : undefined
    const hint = nearest === undefined || nearest === key ? '' : ` Did you mean ${nearest}?`
    return syntaxError('UnexpectedSyntax', `Expected ${expected}, but found ${found}.${hint}`, this.at)
  }
}

function describeKey(key: string): string {
  return /^[A-Z]/.test(key) ? key : `'${key}'`
}

/** "a, b or c". */
function alternatives(words: readonly string[]): string {
  return words.length === 1 ? words[0] : `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`
}
