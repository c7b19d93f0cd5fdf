import { WeftError } from '../../core/errors.ts'
import type { IndexElement } from '../../core/schema-elements.ts'
import { isList, isNumeric, type Value } from '../../core/values.ts'
import type { Slot } from '../slots.ts'
import { type Contents, type Coverage, LiveIndex } from './live-index.ts'
import { type Hit, Ranking } from './ranking.ts'

/** How many numbers a search compares between two chances to pause. */
const NUMBERS_PER_PAUSE = 500_000

/** Exact nearest neighbours. A value that is no vector, or is of another length, is left out. */
export class VectorIndex extends LiveIndex<Vectors> {
  readonly #dimensions: Value
  readonly #cosine: boolean

  constructor(coverage: Coverage, { options }: IndexElement) {
    super(coverage)
    this.#dimensions = options?.get('vector.dimensions') ?? null
    this.#cosine = options?.get('vector.similarity_function') !== 'euclidean'
  }

  /** Scores lie from 0 to 1: (1 + cosine) / 2, or 1 / (1 + squared distance). Yields where it may be paused. */
  *nearest(query: Value, count: number): Generator<undefined, Hit[]> {
    const target = this.#toVector(query)
    if (!target) {
      const length = this.#dimensions === null ? '' : `${this.#dimensions} `
      const vector = `a list of ${length}finite numbers${this.#cosine ? ', not all of them zero' : ''}`
      throw new WeftError('INVALID_ARGUMENT', `This vector index is searched with ${vector}.`)
    }
    yield* this.prepare()
    const ranking = new Ranking(this.coverage.table, count)
    // A copy, as someone else may use the index, on another state of the graph, during a pause.
    const entries = [...this.current().bySlot.values()]
    const stride = Math.ceil(NUMBERS_PER_PAUSE / (target.length + 32))
    for (let start = 0; start < entries.length; start += stride) {
      rank(entries.slice(start, start + stride), target, this.#cosine ? cosineScore : euclideanScore, ranking)
      yield
    }
    return yield* ranking.best()
  }

  protected create(): Vectors {
    const [column] = this.coverage.columns
    return new Vectors((slot) => this.#toVector(column.get(slot)))
  }

  /** For cosine, scaled to length 1. */
  #toVector(value: Value): Float64Array | undefined {
    if (!isList(value) || value.length === 0 || value.length !== (this.#dimensions ?? value.length)) return undefined
    const vector = new Float64Array(value.length)
    let largest = 0
    for (let i = 0; i < vector.length; i++) {
      vector[i] = isNumeric(value[i]) ? Number(value[i]) : Number.NaN
      largest = Math.max(largest, Math.abs(vector[i]))
    }
    if (!Number.isFinite(largest) || (this.#cosine && largest === 0)) return undefined
    if (!this.#cosine) return vector
    // In two steps, so that the squares neither overflow nor vanish.
    divide(vector, largest)
    divide(vector, Math.sqrt(dot(vector, vector)))
    return vector
  }
}

interface Entry {
  readonly slot: Slot
  readonly vector: Float64Array
}

class Vectors implements Contents {
  readonly bySlot = new Map<Slot, Entry>()

  constructor(private readonly read: (slot: Slot) => Float64Array | undefined) {}

  add(slot: Slot): void {
    const vector = this.read(slot)
    if (vector) this.bySlot.set(slot, { slot, vector })
  }

  remove(slot: Slot): void {
    this.bySlot.delete(slot)
  }
}

function rank(entries: readonly Entry[], target: Float64Array, score: typeof dot, ranking: Ranking): void {
  for (const { slot, vector } of entries)
    if (vector.length === target.length) ranking.offer(slot, score(vector, target))
}

function divide(vector: Float64Array, divisor: number): void {
  for (let i = 0; i < vector.length; i++) vector[i] /= divisor
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i]
  return sum
}

function cosineScore(a: Float64Array, b: Float64Array): number {
  return Math.min(1, Math.max(0, (1 + dot(a, b)) / 2))
}

function euclideanScore(a: Float64Array, b: Float64Array): number {
  let sum = 0
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i])
  return 1 / (1 + sum)
}
