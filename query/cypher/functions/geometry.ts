import { distance, POINT_KEYS, Point, type PointParts, withinBox } from '../../../core/point.ts'
import { floatOf } from '../../../core/values.ts'
import { propertiesOf } from '../../values/access.ts'
import type { Numeric } from '../../values/arithmetic.ts'
import { spend } from '../../values/budget.ts'
import { badArgument, inCypher } from '../../values/errors.ts'
import { isQueryMap } from '../../values/query-value.ts'
import { alias, contextual, scalar } from './definition.ts'

const pointDistance = scalar(
  'point.distance',
  ['from: POINT', 'to: POINT'],
  'FLOAT',
  'In meters for geographic points. Null if their systems differ.',
  (from, to) => {
    const length = distance(from, to)
    return length === null ? null : floatOf(length)
  },
)

export const SPATIAL_FUNCTIONS = [
  contextual(
    'graph',
    'point',
    ['input: MAP | NODE | RELATIONSHIP | POINT'],
    'POINT',
    'From x and y, or longitude and latitude. Null if one is null.',
    ({ graph }, input) => {
      if (input instanceof Point) return input
      // An entity has other properties as well, but another key in a map is a slip.
      const given = [...propertiesOf(input, graph)].filter(([key]) => isQueryMap(input) || POINT_KEYS.includes(key))
      if (given.some(([, value]) => value === null)) return null
      return inCypher(() => new Point(Object.fromEntries(given) as PointParts))
    },
  ),
  pointDistance,
  alias('distance', pointDistance),
  scalar(
    'point.withinBBox',
    ['point: POINT', 'lowerLeft: POINT', 'upperRight: POINT'],
    'BOOLEAN',
    'Whether the point is in the box or on its edge.',
    withinBox,
  ),
]

function similarity(name: string, description: string, score: (a: number[], b: number[]) => number) {
  const owner = `vector.similarity.${name}`
  const vector = (list: readonly (Numeric | null)[]) => {
    const numbers = list.map((item) => Number(item ?? Number.NaN))
    if (numbers.length > 0 && numbers.every(Number.isFinite)) return numbers
    throw badArgument(`A vector for ${owner}() must hold one or more finite numbers, and nothing else.`)
  }
  return scalar(owner, ['a: LIST<NUMBER>', 'b: LIST<NUMBER>'], 'FLOAT', description, (a, b) => {
    if (a.length !== b.length) {
      throw badArgument(`The vectors for ${owner}() must be of one size, but have ${a.length} and ${b.length} items.`)
    }
    spend(a.length)
    return floatOf(score(vector(a), vector(b)))
  })
}

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i]
  return sum
}

export const VECTOR_FUNCTIONS = [
  similarity('cosine', 'From 0 for opposite directions to 1 for the same.', (a, b) => {
    const cosine = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))
    if (!Number.isFinite(cosine)) throw badArgument('A vector of zeros has no direction, and so no cosine similarity.')
    return (1 + Math.max(-1, Math.min(cosine, 1))) / 2
  }),
  similarity('euclidean', '1 / (1 + the squared distance).', (a, b) => {
    const difference = a.map((item, i) => item - b[i])
    return 1 / (1 + dot(difference, difference))
  }),
]
