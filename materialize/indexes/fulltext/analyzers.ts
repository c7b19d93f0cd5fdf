import { stem } from './stem.ts'

/** Turns text into the terms that are indexed and searched for. */
export interface Analyzer {
  /** One entry per word. A stop word leaves `undefined`, so that a phrase keeps its gap. */
  terms(text: string): (string | undefined)[]
  /** For a word with wildcards, which can't be split or stemmed. */
  normalize(word: string): string
}

// Words much as Unicode's UAX #29 has them: "don't", "a.b" and "1,000.5" are one each, and so is each ideograph.
// Not Intl.Segmenter, whose dictionaries differ from host to host.
const IDEOGRAPH = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{Emoji_Presentation}]`
const LETTER = String.raw`(?!${IDEOGRAPH})[\p{L}\p{M}\p{N}_]`
const JOINER = String.raw`(?<=\p{L})['’.](?=(?!${IDEOGRAPH})\p{L})|(?<=\p{N})[.,](?=\p{N})`
/** Longer words are cut, as in Lucene. */
const WORD = `${IDEOGRAPH}|(?:${LETTER}|${JOINER}){1,255}`

const STOP_WORDS = new Set(
  'a an and are as at be but by for if in into is it no not of on or such that the their then there these they this to was will with'.split(
    ' ',
  ),
)

const asWritten = (text: string) => text
const lowerCase = (text: string) => text.toLowerCase().normalize('NFC')
const folded = (text: string) =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
const unlessStopWord = (word: string) => (STOP_WORDS.has(word) ? undefined : word)

function englishStem(word: string): string | undefined {
  const kept = unlessStopWord(word.replace(/['’]s$/, ''))
  return kept && stem(kept)
}

function analyzer(
  word: string,
  normalize: (text: string) => string,
  toTerm: (word: string) => string | undefined = asWritten,
): Analyzer {
  // Compiled on first use: the Unicode classes would slow every start.
  let pattern: RegExp | undefined
  const terms = (text: string) => {
    pattern ??= new RegExp(word, 'gsu')
    return normalize(text).match(pattern)?.map(toTerm) ?? []
  }
  return { terms, normalize }
}

export const DEFAULT_ANALYZER = 'standard-no-stop-words'

/** By the names that Neo4j gives them. */
export const ANALYZERS: ReadonlyMap<string, Analyzer> = new Map([
  [DEFAULT_ANALYZER, analyzer(WORD, lowerCase)],
  ['standard', analyzer(WORD, lowerCase, unlessStopWord)],
  ['standard-folding', analyzer(WORD, folded, unlessStopWord)],
  ['english', analyzer(WORD, lowerCase, englishStem)],
  ['simple', analyzer(String.raw`\p{L}{1,255}`, lowerCase)],
  ['stop', analyzer(String.raw`\p{L}{1,255}`, lowerCase, unlessStopWord)],
  ['whitespace', analyzer(String.raw`\S{1,255}`, asWritten)],
  ['keyword', analyzer('.+', asWritten)],
])
