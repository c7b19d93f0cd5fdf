import { WeftError } from '../../../core/errors.ts'
import { locate } from '../../../query/cypher/errors.ts'
import { KEYWORDS } from '../../../query/cypher/parse/keywords.ts'
import {
  END,
  NUMBER,
  QUOTED_NAME,
  STRING,
  startsWord,
  type Tokens,
  tokenize,
} from '../../../query/cypher/parse/lexer.ts'
import { offsetAt } from './problems.ts'

export type Style =
  | 'keyword'
  | 'string'
  | 'number'
  | 'label'
  | 'type'
  | 'property'
  | 'function'
  | 'parameter'
  | 'variable'
  | 'symbol'
  | 'comment'

export interface Span {
  readonly from: number
  readonly to: number
  readonly style: Style
}

const IS_KEYWORD = new Set(KEYWORDS)
/** Before a brace, these open a query and not a map. */
const SUBQUERIES = ['CALL', 'EXISTS', 'COUNT', 'COLLECT']
const MOST_FAULTS = 20

/** Cuts a query into styled spans, with the engine's own lexer. Text that is half typed is no error. */
export function spansOf(text: string): Span[] {
  const spans: Span[] = []
  for (let start = 0, faults = 0; start < text.length && faults < MOST_FAULTS; faults++) {
    const rest = text.slice(start)
    const fault = faultIn(rest)
    for (const { from, to, style } of styled(rest.slice(0, fault))) {
      spans.push({ from: start + from, to: start + to, style })
    }
    if (fault === undefined) break
    const unclosed = /['"`]/.test(rest[fault]) ? 'string' : rest[fault] === '/' ? 'comment' : undefined
    if (unclosed) return [...spans, { from: start + fault, to: text.length, style: unclosed }]
    start += fault + 1
  }
  return spans
}

/** Where the lexer gives up, if it does. */
function faultIn(text: string): number | undefined {
  try {
    tokenize(text)
    return undefined
  } catch (error) {
    if (!(error instanceof WeftError)) throw error
    return offsetAt(text, locate(error, text))
  }
}

function* styled(text: string): Generator<Span> {
  const tokens = tokenize(text)
  const { keys } = tokens
  const brackets: string[] = []
  let end = 0
  let chain: Style | undefined
  for (const [i, key] of keys.entries()) {
    const from = key === END ? text.length : tokens.startOf(i)
    if (text.slice(end, from).trim() !== '') yield { from: end, to: from, style: 'comment' }
    if (key === END) return
    end = tokens.endOf(i)
    const style = styleOf(text, tokens, i, chain)
    yield { from, to: end, style }
    if (key === '{') brackets.push(opensQuery(keys, i) ? 'query' : 'map')
    else if (key === '(' || key === '[') brackets.push(key === '[' && keys[i - 1] === '-' ? 'edge' : key)
    else if (key === ')' || key === ']' || key === '}') brackets.pop()
    // After a colon come labels, joined by operators: `:A|B&!C`.
    if (key === ':' && brackets.at(-1) !== 'map') chain = brackets.at(-1) === 'edge' ? 'type' : 'label'
    else if (style !== chain && !['|', '&', '!'].includes(key)) chain = undefined
  }
}

function opensQuery(keys: readonly string[], i: number): boolean {
  return SUBQUERIES.includes(keys[i - 1]) || (keys[i - 1] === ')' && keys[i + 2] !== ':')
}

function styleOf(text: string, tokens: Tokens, i: number, chain: Style | undefined): Style {
  const { keys } = tokens
  const [before, key, after] = [keys[i - 1], keys[i], keys[i + 1]]
  if (key === '$' || before === '$') return 'parameter'
  if (key === STRING) return 'string'
  if (key === NUMBER) return 'number'
  if (key !== QUOTED_NAME && !startsWord(text, tokens.startOf(i))) return 'symbol'
  if (chain && [':', '|', '&', '!'].includes(before)) return chain
  let last = i
  while (keys[last + 1] === '.') last += 2
  if (keys[last + 1] === '(' && (last > i || before === '.' || !IS_KEYWORD.has(key))) return 'function'
  if (before === '.' || (after === ':' && (before === '{' || before === ','))) return 'property'
  if (after === '{' && SUBQUERIES.includes(key)) return 'keyword'
  return IS_KEYWORD.has(key) && after !== ':' && after !== '.' ? 'keyword' : 'variable'
}

/** The names of the query's parameters, each once. */
export function parametersOf(text: string): string[] {
  const words = spansOf(text).flatMap(({ from, to, style }) => (style === 'parameter' ? [text.slice(from, to)] : []))
  return [...new Set(words.filter((word) => word !== '$').map((word) => word.replace(/^`|`$/g, '')))]
}
