import { Tokenizer, TokenType } from '@streamparser/json'
import { messageOf, WeftError } from '../../core/errors.ts'
import { LIMITS } from '../../core/limits.ts'
import { floatOf, type Value } from '../../core/values.ts'
import { readInteger } from '../spellings.ts'

const EXACT_UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

/** START and BOM_OR_START, among the states that the tokenizer keeps to itself. */
const BETWEEN_TOKENS = [0, 29]

const BARE_FLOAT = /NaN|-?Infinity/g
const CUT_BARE_FLOAT = /(?:(?<!Na)Na?|-?I(?:n|nf|nfi|nfin|nfini|nfinit)?|-)$/

/** Keeps what `JSON.parse` loses: every digit of an integer, and 1.0 apart from 1. A number too large stays text. */
class ExactTokenizer extends Tokenizer {
  constructor() {
    super()
    // Its own decoder takes a U+FEFF inside a string for a byte-order mark, and drops it. There is no option for that.
    Object.assign(Reflect.get(this, 'bufferedString'), { decoder: EXACT_UTF8 })
  }

  get isBetweenTokens(): boolean {
    return BETWEEN_TOKENS.includes(Reflect.get(this, 'state'))
  }

  protected override parseNumber(text: string): number {
    const float = Number(text)
    if (/[.eE]/.test(text)) return (Number.isFinite(float) ? floatOf(float) : text) as number
    return (readInteger(text, {}) ?? text) as number
  }
}

interface Container {
  readonly items: Value[] | Map<string, Value>
  readonly line: number
  /** Set for an array whose items are handed over and not kept. */
  readonly path: string | undefined
  key: string
}

type Expected = 'a value' | 'a value or ]' | 'a key' | 'a key or }' | "':'" | "',' or a closing bracket"

export interface JsonSink {
  /** Whether to hand over the items of an array one by one. Its path is the keys that lead to it, joined by dots. */
  streams(path: string): boolean
  /** An item of such an array, or with no path a whole value at the top. */
  take(value: Value, line: number, path?: string): void
  /** What to make of a number that no 64 bits hold. By default it stays text. */
  oversized?(text: string): Value
  /** Whether to take `NaN` and `Infinity`, which Python writes into files though JSON has neither. */
  readonly bareFloats?: boolean
}

// A tagged map takes two levels, and a document adds a few of its own.
const DEEPEST = 2 * LIMITS.valueNesting + 8

/** Builds values from JSON that comes in pieces. Throws BAD_FILE with a bare problem, for the caller to place. */
export class JsonParser {
  /** The caller keeps it up to date. */
  line = 1
  readonly #tokenizer = new ExactTokenizer()
  readonly #open: Container[] = []
  #expected: Expected = 'a value'
  /** The end of the last piece, if it may start a bare float. */
  #held = ''

  constructor(private readonly sink: JsonSink) {
    this.#tokenizer.onToken = ({ token, value }) => this.#take(token, value as Value)
  }

  write(piece: string): void {
    let text = piece
    let from = 0
    if (this.sink.bareFloats) {
      text = this.#held + piece
      this.#held = CUT_BARE_FLOAT.exec(text.slice(-'-Infinity'.length))?.[0] ?? ''
      text = text.slice(0, text.length - this.#held.length)
      for (const found of text.matchAll(BARE_FLOAT)) {
        this.#tokenize(text.slice(from, found.index))
        from = found.index
        if (!this.#tokenizer.isBetweenTokens) continue
        this.#take(TokenType.NUMBER, Number(found[0]))
        from += found[0].length
      }
    }
    this.#tokenize(text.slice(from))
  }

  #tokenize(text: string): void {
    try {
      this.#tokenizer.write(text)
    } catch (error) {
      if (error instanceof WeftError) throw error
      const found = /^Unexpected "(.+?)" at/s.exec(messageOf(error))?.[1]
      const shown = found === undefined || found > '~' ? 'a character' : JSON.stringify(found)
      throw invalid(`${shown} is out of place. JSON has no comments, single or curly quotes, or bare words`)
    }
  }

  /** Throws unless the text so far is whole values. */
  flush(): void {
    this.write(' ')
    if (this.#open.length > 0) throw invalid('it ends before all its brackets are closed')
  }

  /** As `flush`, once no more text will come. */
  end(): void {
    this.flush()
    try {
      this.#tokenizer.end()
    } catch {
      throw invalid('a string is never closed')
    }
  }

  #take(token: TokenType, value: Value): void {
    const expected = this.#expected
    const top = this.#open.at(-1)
    const inList = Array.isArray(top?.items)
    if (token === TokenType.COLON && expected === "':'") this.#expected = 'a value'
    else if (token === TokenType.COMMA && expected[1] === ',') this.#expected = inList ? 'a value' : 'a key'
    else if (token === TokenType.STRING && top && expected.startsWith('a key')) {
      top.key = value as string
      this.#expected = "':'"
    } else if (
      top &&
      token === (inList ? TokenType.RIGHT_BRACKET : TokenType.RIGHT_BRACE) &&
      expected.includes(' or ')
    ) {
      this.#open.pop()
      if (this.#open.length > 0 || top.path === undefined) this.#add(top.items, top.line)
      else this.#expected = 'a value'
    } else if (!expected.startsWith('a value') || !STARTS_VALUE.includes(token)) {
      throw invalid(`${expected} should come where ${JSON.stringify(String(value).slice(0, 40))} is`)
    } else if (token === TokenType.LEFT_BRACE) this.#begin(new Map(), 'a key or }')
    else if (token === TokenType.LEFT_BRACKET) this.#begin([], 'a value or ]')
    else if (token === TokenType.NUMBER && typeof value === 'string') {
      this.#add(this.sink.oversized?.(value) ?? value, this.line)
    } else this.#add(value, this.line)
  }

  #begin(items: Container['items'], expected: Expected): void {
    const open = this.#open
    if (open.length >= DEEPEST) throw invalid('it is nested too deeply')
    const mayStream = Array.isArray(items) && open.length < 3 && open.every((outer) => outer.items instanceof Map)
    const path = mayStream ? open.map(({ key }) => key).join('.') : undefined
    open.push({
      items,
      line: this.line,
      key: '',
      path: path !== undefined && this.sink.streams(path) ? path : undefined,
    })
    this.#expected = expected
  }

  #add(value: Value, line: number): void {
    const top = this.#open.at(-1)
    this.#expected = top ? "',' or a closing bracket" : 'a value'
    if (!top || top.path !== undefined) this.sink.take(value, line, top?.path)
    else if (Array.isArray(top.items)) top.items.push(value)
    else top.items.set(top.key, value)
  }
}

const STARTS_VALUE = [
  TokenType.STRING,
  TokenType.NUMBER,
  TokenType.LEFT_BRACE,
  TokenType.LEFT_BRACKET,
  TokenType.TRUE,
  TokenType.FALSE,
  TokenType.NULL,
]

function invalid(problem: string): WeftError {
  return new WeftError('BAD_FILE', `This is not valid JSON: ${problem}.`)
}

/** One whole value. */
export function parseJson(text: string): Value {
  const values: Value[] = []
  const parser = new JsonParser({ streams: () => false, take: (value) => values.push(value) })
  parser.write(text)
  parser.end()
  if (values.length !== 1) throw invalid('it should be one value')
  return values[0]
}
