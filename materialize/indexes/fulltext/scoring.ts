import { editDistance } from '../../../core/arguments.ts'
import { compareText } from '../../../core/bytes.ts'
import { paced, type Task } from '../../../core/task.ts'
import type { Slot } from '../../slots.ts'
import type { Analyzer } from './analyzers.ts'
import type { Field, Passage, Term } from './field.ts'
import { ANY_CHARACTER, ANY_RUN, type Leaf, type PatternItem, type TermBound } from './search-syntax.ts'

/** The entities that match, each with its score. */
export type Scores = Map<Slot, number>

export function addScores(sum: Scores, scores: Scores, boost = 1): Task<void> {
  return paced(scores, ([slot, score]) => sum.set(slot, (sum.get(slot) ?? 0) + score * boost))
}

/** Undefined if the leaf asks for nothing: it has only stop words or punctuation. */
export function scoreLeaf(leaf: Leaf, field: Field, analyzer: Analyzer): Task<Scores | undefined> {
  switch (leaf.kind) {
    case 'word':
      return scoreWords(analyzer.terms(leaf.text), field)
    case 'phrase':
      return scorePhrase(analyzer.terms(leaf.text), leaf.slop, field)
    case 'fuzzy':
      return scoreFuzzy(analyzer.normalize(leaf.text), leaf.edits, field)
    case 'wildcard':
      return scoreFlat(termsLike(leaf.pattern, field, analyzer))
    case 'range': {
      const isPast = (sign: number, text: string, bound?: TermBound) =>
        bound && sign * compareText(text, analyzer.normalize(bound.term)) >= (bound.inclusive ? 1 : 0)
      return scoreFlat(
        field.termsWhere((text) => (isPast(-1, text, leaf.lower) ? -1 : isPast(1, text, leaf.upper) ? 1 : 0)),
      )
    }
  }
}

/** A word such as "wi-fi" is several terms, of which any may match. */
function* scoreWords(words: readonly (string | undefined)[], field: Field): Task<Scores | undefined> {
  let sum: Scores | undefined
  for (const word of words) {
    if (word === undefined) continue
    const term = field.terms.get(word)
    const scores: Scores = term ? yield* scoreTerm(term, field.rarity(term.count), field) : new Map()
    if (sum) yield* addScores(sum, scores)
    else sum = scores
  }
  return sum
}

function* scoreTerm(term: Term, weight: number, field: Field): Task<Scores> {
  const scores: Scores = new Map()
  yield* paced(term.live(), (passage) => {
    let frequency = 0
    for (const other of passage.terms) if (other === term) frequency++
    scores.set(passage.slot, weight * field.prominence(passage, frequency))
  })
  return scores
}

/** Wildcards and ranges don't rank, as in Lucene. */
function* scoreFlat(terms: readonly Term[]): Task<Scores> {
  const scores: Scores = new Map()
  yield* paced(passagesOf(terms), ({ slot }) => scores.set(slot, 1))
  return scores
}

function* passagesOf(terms: readonly Term[]): Generator<Passage> {
  for (const term of terms) yield* term.live()
}

function* scoreFuzzy(word: string, maxEdits: number, field: Field): Task<Scores> {
  const letters = [...word]
  const near: { term: Term; closeness: number }[] = []
  let commonest = 0
  yield* paced([...field.terms.values()], (term) => {
    const edits = editsBetween(letters, term.text, maxEdits)
    if (edits > maxEdits) return
    near.push({ term, closeness: 1 - edits / (letters.length + maxEdits) })
    commonest = Math.max(commonest, term.count)
  })
  // All share one rarity, or a rare misspelling would outrank the word itself.
  const rarity = field.rarity(commonest)
  const best: Scores = new Map()
  for (const { term, closeness } of near) {
    const scores = yield* scoreTerm(term, rarity * closeness, field)
    yield* paced(scores, ([slot, score]) => best.set(slot, Math.max(score, best.get(slot) ?? 0)))
    yield
  }
  return best
}

/** Exact up to `maxEdits`. Most terms are turned away before the distance is computed. */
function editsBetween(letters: readonly string[], text: string, maxEdits: number): number {
  let missing = 0
  for (const letter of letters) if (!text.includes(letter) && ++missing > maxEdits) return missing
  const others = [...text]
  return Math.abs(others.length - letters.length) > maxEdits ? Infinity : editDistance(letters, others)
}

interface PhrasePart {
  readonly term: Term
  readonly offset: number
}

function* scorePhrase(words: readonly (string | undefined)[], slop: number, field: Field): Task<Scores | undefined> {
  const scores: Scores = new Map()
  const parts: PhrasePart[] = []
  for (const [offset, word] of words.entries()) {
    if (word === undefined) continue
    const term = field.terms.get(word)
    if (!term) return scores
    parts.push({ term, offset })
  }
  if (parts.length === 0) return undefined
  const weight = parts.reduce((sum, { term }) => sum + field.rarity(term.count), 0)
  const rarest = parts.reduce((a, b) => (b.term.count < a.term.count ? b : a))
  yield* paced(rarest.term.live(), (passage) => {
    const frequency = phraseFrequency(passage, parts, slop)
    if (frequency > 0) scores.set(passage.slot, weight * field.prominence(passage, frequency))
  })
  return scores
}

/**
 * Each part's position, less its offset, says where the phrase would start. An occurrence is one position per part
 * such that these starts lie within `slop` of each other, and it counts for less the further apart they are.
 */
function phraseFrequency({ terms }: Passage, parts: readonly PhrasePart[], slop: number): number {
  const positions = parts.map(() => -1)
  const startOf = (part: number) => positions[part] - parts[part].offset
  // A word that the phrase repeats needs a position of its own each time.
  const advance = (part: number): boolean => {
    for (let moving = part; moving >= 0; ) {
      const position = terms.indexOf(parts[moving].term, positions[moving] + 1)
      if (position < 0) return false
      const holder = positions.indexOf(position)
      positions[moving] = position
      moving = holder < 0 ? holder : Math.max(holder, moving)
    }
    return true
  }
  if (!parts.every((_, part) => advance(part))) return 0
  for (let frequency = 0; ; ) {
    let earliest = 0
    let latest = 0
    for (let part = 1; part < parts.length; part++) {
      if (startOf(part) < startOf(earliest)) earliest = part
      if (startOf(part) > startOf(latest)) latest = part
    }
    const spread = startOf(latest) - startOf(earliest)
    if (spread <= slop) frequency += 1 / (1 + spread)
    if (!advance(earliest)) return frequency
  }
}

function termsLike(written: readonly PatternItem[], field: Field, analyzer: Analyzer): Term[] {
  const pattern = written.flatMap((item): PatternItem[] =>
    typeof item === 'string' ? [...analyzer.normalize(item)] : [item],
  )
  const literals = pattern.findIndex((item) => typeof item === 'symbol')
  const prefix = pattern.slice(0, literals).join('')
  const candidates = field.termsWhere((text) => (text.startsWith(prefix) ? 0 : compareText(text, prefix)))
  return candidates.filter(({ text }) => fits(pattern, [...text]))
}

/** Goes back only to the last run, so unlike a regular expression it never takes exponential time. */
function fits(pattern: readonly PatternItem[], letters: readonly string[]): boolean {
  let item = 0
  let lastRun = -1
  for (let at = 0, runEnd = 0; at < letters.length; ) {
    if (pattern[item] === ANY_RUN) {
      lastRun = item++
      runEnd = at
    } else if (pattern[item] === ANY_CHARACTER || pattern[item] === letters[at]) {
      item++
      at++
    } else if (lastRun < 0) return false
    else {
      item = lastRun + 1
      at = ++runEnd
    }
  }
  return pattern.slice(item).every((rest) => rest === ANY_RUN)
}
