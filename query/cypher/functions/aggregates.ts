import { Duration } from '../../../core/temporal/duration.ts'
import { floatOf, isNumeric } from '../../../core/values.ts'
import type { Graph } from '../../../materialize/graph.ts'
import { add, divide, type Numeric } from '../../values/arithmetic.ts'
import { checkListLength, spend } from '../../values/budget.ts'
import { order } from '../../values/compare.ts'
import { describeTyped, outOfRange, runError, wrongType } from '../../values/errors.ts'
import type { QueryList, QueryValue } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import { type Accumulator, aggregate, alias } from './definition.ts'

function numeric(value: QueryValue, owner: string, expected = TYPES.NUMBER): Numeric {
  if (isNumeric(value)) return value
  throw wrongType(`The input of ${owner}()`, expected, value, 'InvalidArgumentValue')
}

class Count implements Accumulator {
  private count = 0

  add(): void {
    this.count++
  }

  result(): QueryValue {
    return this.count
  }
}

class Collect implements Accumulator {
  protected readonly items: QueryValue[] = []

  add(value: QueryValue): void {
    // An array grows by half when it is full, so the room is checked well ahead.
    if (this.items.push(value) % 2 ** 16 === 0) checkListLength(this.items.length + 1, 'The collected list')
  }

  result(): QueryValue {
    return this.items
  }
}

class Extreme implements Accumulator {
  private best: QueryValue = null

  constructor(
    private readonly sign: 1 | -1,
    private readonly graph: Graph,
  ) {}

  add(value: QueryValue): void {
    if (this.best === null || this.sign * order(value, this.best, this.graph) > 0) this.best = value
  }

  result(): QueryValue {
    return this.best
  }
}

/** Adds numbers, or durations. */
class Sum implements Accumulator {
  protected readonly name: string = 'sum'
  protected total: QueryValue = null

  add(value: QueryValue): void {
    const { total } = this
    if (typeof total !== 'number' || typeof value !== 'number') this.#check(value)
    this.total = total === null ? value : add(total, value)
  }

  #check(value: QueryValue): void {
    const { total } = this
    if (!(value instanceof Duration)) numeric(value, this.name, TYPES.NUMBER | TYPES.DURATION)
    if (total !== null && total instanceof Duration !== value instanceof Duration) {
      const message = `${this.name}() takes numbers or durations, but got both. Filter out one kind.`
      throw runError('TypeError', 'InvalidArgumentValue', message)
    }
  }

  result(): QueryValue {
    return this.total ?? 0
  }
}

class Average extends Sum {
  protected override readonly name = 'avg'
  private count = 0
  /** Kept apart from the durations' total, as a float can't overflow. */
  private sum = 0

  override add(value: QueryValue): void {
    if (this.total === null && isNumeric(value)) this.sum += Number(value)
    else {
      if (this.total === null && this.count > 0) this.total = this.sum
      super.add(value)
    }
    this.count++
  }

  override result(): QueryValue {
    if (this.count === 0) return null
    return this.total === null ? floatOf(this.sum / this.count) : divide(this.total, this.count)
  }
}

/** Welford's method, which doesn't lose the digits that a sum of squares would. */
class Deviation implements Accumulator {
  private count = 0
  private mean = 0
  private squares = 0

  /** `lost` is the degree of freedom that a sample's own mean uses up. */
  constructor(
    private readonly name: string,
    private readonly lost: 0 | 1,
  ) {}

  add(value: QueryValue): void {
    const number = Number(numeric(value, this.name))
    const step = number - this.mean
    this.mean += step / ++this.count
    this.squares += step * (number - this.mean)
  }

  result(): QueryValue {
    return floatOf(this.count < 2 ? 0 : Math.sqrt(this.squares / (this.count - this.lost)))
  }
}

/** The golden ratio, which is out of step with the patterns that real data has. */
const PIVOT_SHARE = 0.618

/** `atRank` gives the value that would stand at a position if all were sorted. */
type Interpolation = (atRank: (rank: number) => QueryValue, count: number, fraction: number) => QueryValue

class Percentile extends Collect {
  private fraction: number | undefined

  constructor(
    private readonly name: string,
    private readonly pick: Interpolation,
    private readonly graph: Graph,
  ) {
    super()
  }

  override add(value: QueryValue, [fraction = null]: QueryList = []): void {
    const subject = `The percentile of ${this.name}()`
    if (!isNumeric(fraction)) throw wrongType(subject, TYPES.NUMBER, fraction, 'InvalidArgumentValue')
    if (!(Number(fraction) >= 0 && Number(fraction) <= 1)) {
      throw outOfRange(`${subject} must be from 0 to 1, but is ${describeTyped(fraction)}.`)
    }
    this.fraction ??= Number(fraction)
    super.add(numeric(value, this.name))
  }

  override result(): QueryValue {
    if (this.fraction === undefined) return null
    return this.pick((rank) => this.#atRank(rank), this.items.length, this.fraction)
  }

  /** Hoare's quickselect. A sort of a few million values would hold the thread for seconds. */
  #atRank(rank: number): QueryValue {
    const { items, graph } = this
    for (let low = 0, high = items.length - 1; low < high; ) {
      const pivot = items[low + Math.floor((high - low) * PIVOT_SHARE)]
      let [i, j] = [low, high]
      while (i <= j) {
        while (order(items[i], pivot, graph) < 0) i++
        while (order(items[j], pivot, graph) > 0) j--
        if (i > j) break
        const item = items[i]
        items[i++] = items[j]
        items[j--] = item
      }
      spend(high - low)
      if (j < rank) low = i
      if (rank < i) high = j
    }
    return items[rank]
  }
}

const interpolated: Interpolation = (atRank, count, fraction) => {
  const position = fraction * (count - 1)
  const below = Number(atRank(Math.floor(position)))
  const above = Number(atRank(Math.ceil(position)))
  return floatOf(below === above ? below : below * (1 - (position % 1)) + above * (position % 1))
}

const nearestRank: Interpolation = (atRank, count, fraction) => atRank(Math.max(Math.ceil(fraction * count) - 1, 0))

function percentile(name: string, result: string, description: string, pick: Interpolation) {
  return aggregate(
    name,
    ['input: NUMBER', 'percentile: NUMBER'],
    result,
    description,
    ({ graph }) => new Percentile(name, pick, graph),
  )
}

function deviation(name: string, description: string, lost: 0 | 1) {
  return aggregate(name, ['input: NUMBER'], 'FLOAT', description, () => new Deviation(name, lost))
}

const collect = aggregate('collect', ['input: ANY'], 'LIST<ANY>', 'The values, in a list.', () => new Collect())
const continuous = percentile('percentileCont', 'FLOAT', 'A percentile, between the nearest values.', interpolated)
const discrete = percentile('percentileDisc', 'NUMBER', 'A percentile, as the nearest value.', nearestRank)
const ofSample = deviation('stDev', 'The standard deviation of a sample.', 1)
const ofPopulation = deviation('stDevP', 'The standard deviation of a whole population.', 0)

export const AGGREGATE_FUNCTIONS = [
  aggregate('count', ['input: ANY'], 'INTEGER', 'The number of values.', () => new Count()),
  aggregate(
    'min',
    ['input: ANY'],
    'ANY',
    'The first value in the order of ORDER BY.',
    ({ graph }) => new Extreme(-1, graph),
  ),
  aggregate(
    'max',
    ['input: ANY'],
    'ANY',
    'The last value in the order of ORDER BY.',
    ({ graph }) => new Extreme(1, graph),
  ),
  aggregate('sum', ['input: NUMBER | DURATION'], 'NUMBER | DURATION', 'The sum.', () => new Sum()),
  aggregate('avg', ['input: NUMBER | DURATION'], 'FLOAT | DURATION', 'The mean.', () => new Average()),
  collect,
  continuous,
  discrete,
  ofSample,
  ofPopulation,
  alias('collect_list', collect),
  alias('percentile_cont', continuous),
  alias('percentile_disc', discrete),
  alias('stdev_samp', ofSample),
  alias('stdev_pop', ofPopulation),
]
