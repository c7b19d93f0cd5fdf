import { didYouMean, quote } from '../../../core/arguments.ts'
import type { IndexElement } from '../../../core/schema-elements.ts'
import { isInteger, type Value, type ValueMap } from '../../../core/values.ts'
import { ANALYZERS } from '../../../materialize/indexes/fulltext/analyzers.ts'
import { badArgument, describeTyped } from '../../values/errors.ts'
import { isQueryMap, type QueryMap, type QueryValue } from '../../values/query-value.ts'

/** Gives the value to store, or undefined for a setting that only tunes Neo4j's own structures. */
type Setting = (value: QueryValue, key: string) => Value | undefined

const MAX_DIMENSIONS = 4096

const tuning: Setting = () => undefined

function choice(choices: readonly string[]): Setting {
  return (value, key) => {
    if (typeof value === 'string' && choices.includes(value.toLowerCase())) return value.toLowerCase()
    throw badArgument(`${key} must be one of ${choices.join(', ')}, but is ${describeTyped(value)}.`)
  }
}

const dimensions: Setting = (value, key) => {
  if (isInteger(value) && value >= 1 && value <= MAX_DIMENSIONS) return value
  throw badArgument(`${key} must be an integer from 1 to ${MAX_DIMENSIONS}, but is ${describeTyped(value)}.`)
}

const SPATIAL_BOUNDS = ['cartesian', 'cartesian-3d', 'wgs-84', 'wgs-84-3d'].flatMap((system) =>
  ['min', 'max'].map((bound) => [`spatial.${system}.${bound}`, tuning]),
)

const SETTINGS: Record<IndexElement['method'], Record<string, Setting>> = {
  range: {},
  text: {},
  point: Object.fromEntries(SPATIAL_BOUNDS),
  fulltext: { 'fulltext.analyzer': choice([...ANALYZERS.keys()]), 'fulltext.eventually_consistent': tuning },
  vector: {
    'vector.dimensions': dimensions,
    'vector.similarity_function': choice(['cosine', 'euclidean']),
    'vector.quantization.enabled': tuning,
    'vector.hnsw.m': tuning,
    'vector.hnsw.ef_construction': tuning,
  },
}

/** What an index keeps of `OPTIONS {indexConfig: {...}}`: the settings that change its answers. */
export function indexOptions(method: IndexElement['method'], options: QueryValue): ValueMap | undefined {
  const settings = SETTINGS[method]
  const config = withKnownKeys(options, ['indexConfig', 'indexProvider'], 'OPTIONS').get('indexConfig') ?? null
  const kept = new Map<string, Value>()
  for (const [key, given] of withKnownKeys(config, Object.keys(settings), `The indexConfig of a ${method} index`)) {
    const value = settings[key](given, key)
    if (value !== undefined) kept.set(key, value)
  }
  return kept.size > 0 ? kept : undefined
}

function withKnownKeys(map: QueryValue, known: readonly string[], subject: string): QueryMap {
  if (map === null) return new Map()
  if (!isQueryMap(map)) throw badArgument(`${subject} must be a map, but is ${describeTyped(map)}.`)
  for (const key of map.keys()) {
    if (known.includes(key)) continue
    const hint = didYouMean(key, known) || ` It takes ${known.join(', ') || 'nothing'}.`
    throw badArgument(`${subject} has no ${quote(key)}.${hint}`)
  }
  return map
}
