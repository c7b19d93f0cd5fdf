import { quote } from '../../../core/arguments.ts'
import { WeftError } from '../../../core/errors.ts'
import type { IndexElement } from '../../../core/schema-elements.ts'
import { paced } from '../../../core/task.ts'
import type { Slot } from '../../slots.ts'
import { type Contents, type Coverage, LiveIndex } from '../live-index.ts'
import { type Hit, Ranking } from '../ranking.ts'
import { ANALYZERS, type Analyzer, DEFAULT_ANALYZER } from './analyzers.ts'
import { Field } from './field.ts'
import { addScores, type Scores, scoreLeaf } from './scoring.ts'
import { type Clause, parseSearch, type Search } from './search-syntax.ts'

/** Yields where it may be paused. Gives undefined if the search asks for nothing. */
type Scoring = Generator<undefined, Scores | undefined>

/** Finds entities by the words in their properties, and ranks them by BM25. */
export class FulltextIndex extends LiveIndex<Fields> {
  constructor(
    coverage: Coverage,
    private readonly definition: IndexElement,
  ) {
    super(coverage)
  }

  /** The best `limit` hits for a query in Lucene's syntax. Yields where it may be paused. */
  *search(query: string, limit: number, analyzerName?: string): Generator<undefined, Hit[]> {
    const search = parseSearch(query, this.definition.keys)
    yield* this.prepare()
    const scores = yield* this.#score(search, this.#analyzer(analyzerName))
    const ranking = new Ranking(this.coverage.table, limit)
    yield* paced(scores ?? [], ([slot, score]) => ranking.offer(slot, score))
    return yield* ranking.best()
  }

  protected create(): Fields {
    const analyzer = this.#analyzer()
    return new Fields(this.coverage.columns.map((column) => new Field(column, analyzer)))
  }

  #analyzer(name = String(this.definition.options?.get('fulltext.analyzer') ?? DEFAULT_ANALYZER)): Analyzer {
    const analyzer = ANALYZERS.get(name)
    if (analyzer) return analyzer
    const known = [...ANALYZERS.keys()].join(', ')
    throw new WeftError('UNSUPPORTED', `There is no full-text analyzer ${quote(name)}. Use one of ${known}.`)
  }

  *#score(search: Search, analyzer: Analyzer): Scoring {
    if (search.kind === 'group') return yield* this.#scoreGroup(search.clauses, analyzer)
    const ranks = search.leaf.kind !== 'wildcard' && search.leaf.kind !== 'range'
    let sum: Scores | undefined
    for (const key of search.keys) {
      const scores = yield* scoreLeaf(search.leaf, this.current().all[this.definition.keys.indexOf(key)], analyzer)
      if (!sum || !scores) sum ??= scores
      else if (ranks) yield* addScores(sum, scores)
      else yield* paced(scores, ([slot, score]) => sum?.set(slot, score))
      yield
    }
    return sum
  }

  /** With no clause that must match, one that should is needed. So a group of only NOTs matches nothing. */
  *#scoreGroup(clauses: readonly Clause[], analyzer: Analyzer): Scoring {
    const sum: Scores = new Map()
    const required: Scores[] = []
    const excluded: Scores[] = []
    let asks = false
    for (const { occur, search, boost } of clauses) {
      const scores = yield* this.#score(search, analyzer)
      if (!scores) continue
      if (clauses.length === 1 && occur !== 'mustNot' && boost === 1) return scores
      asks = true
      if (occur === 'must') required.push(scores)
      if (occur === 'mustNot') excluded.push(scores)
      else yield* addScores(sum, scores, boost)
    }
    yield* paced(sum.keys(), (slot) => {
      const has = (scores: Scores) => scores.has(slot)
      if (!required.every(has) || excluded.some(has)) sum.delete(slot)
    })
    return asks ? sum : undefined
  }
}

class Fields implements Contents {
  constructor(readonly all: readonly Field[]) {}

  add(slot: Slot): void {
    for (const field of this.all) field.add(slot)
  }

  remove(slot: Slot): void {
    for (const field of this.all) field.remove(slot)
  }
}
