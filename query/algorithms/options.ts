import { checkChoice, checkOptions, invalidArgument } from '../../core/arguments.ts'

export const DIRECTIONS = ['out', 'in', 'both'] as const

/** Along edges, against them, or either way. */
export type Direction = (typeof DIRECTIONS)[number]

/** Every option that some algorithm takes. `L`, `T` and `K` are the graph's labels, edge types and edge keys. */
export interface AlgorithmOptions<L = string, T = string, K = string> {
  /** Only nodes with this label, or one of these. A node that is named as a start or an end needs none. */
  readonly label?: L | readonly L[]
  /** Only edges of this type, or one of these. */
  readonly type?: T | readonly T[]
  readonly direction?: Direction
  /** The edge property that holds a weight: a finite number, not negative. */
  readonly weight?: K
  /** For edges that lack the weight. Without it, such an edge is an error. */
  readonly defaultWeight?: number
  /** The most edges to go from the start. */
  readonly maxDepth?: number
  /** The most cycles to list: 1,000 unless given. */
  readonly limit?: number
  /** Divides each score by the highest that a simple graph of this size could give. */
  readonly normalized?: boolean
  /** Estimates from this many start nodes instead of all. */
  readonly samples?: number
  /** The chance of following an edge rather than jumping: 0.85 unless given. */
  readonly damping?: number
  /** Stops once a round changes the scores by less than this in all: 1e-9 unless given. */
  readonly tolerance?: number
  /** The most rounds: 200 unless given. */
  readonly maxIterations?: number
  /** Above 1 gives smaller communities, and below 1 larger ones. */
  readonly resolution?: number
  /** In ms. Past it, the call throws TIMEOUT. */
  readonly timeout?: number
}

type Option = keyof AlgorithmOptions

const WEIGHTS = ['weight', 'defaultWeight'] as const

/** What each algorithm takes besides `label`, `type` and, as a method, `timeout`. */
const OWN_OPTIONS = {
  breadthFirst: ['direction', 'maxDepth'],
  depthFirst: ['direction', 'maxDepth'],
  dependents: ['maxDepth'],
  dependencies: ['maxDepth'],
  shortestPath: ['direction', ...WEIGHTS],
  topologicalOrder: [],
  cycles: ['limit'],
  weakComponents: [],
  strongComponents: [],
  degreeCentrality: ['direction', 'normalized', ...WEIGHTS],
  betweennessCentrality: ['direction', 'normalized', 'samples', ...WEIGHTS],
  pageRank: ['direction', 'damping', 'tolerance', 'maxIterations', ...WEIGHTS],
  louvain: ['resolution', ...WEIGHTS],
} as const satisfies Record<string, readonly Option[]>

export type AlgorithmName = keyof typeof OWN_OPTIONS
export type OptionOf<A extends AlgorithmName> = (typeof OWN_OPTIONS)[A][number] | 'label' | 'type' | 'timeout'

type Rule = readonly [expected: string, holds: (value: unknown) => boolean]

const numeric = (expected: string, holds: (value: number) => boolean): Rule => [
  expected,
  (value) => typeof value === 'number' && holds(value),
]
const whole = (least: number) =>
  numeric(`a whole number, ${least} or more`, (value) => value >= least && Math.floor(value) === value)
const NAMES: Rule = [
  'a string or an array of them',
  (value) => [value].flat().every((name) => typeof name === 'string'),
]
const AMOUNT = numeric('a finite number, 0 or more', (value) => value >= 0 && value < Infinity)

const RULES: Record<Exclude<Option, 'direction'>, Rule> = {
  label: NAMES,
  type: NAMES,
  weight: ["a property's key", (value) => typeof value === 'string'],
  defaultWeight: AMOUNT,
  maxDepth: whole(0),
  limit: whole(0),
  normalized: ['a boolean', (value) => typeof value === 'boolean'],
  samples: whole(1),
  damping: numeric('at least 0 and under 1', (value) => value >= 0 && value < 1),
  tolerance: AMOUNT,
  maxIterations: whole(1),
  resolution: AMOUNT,
  timeout: numeric('a number of ms, 0 or more', (value) => value >= 0),
}

/** Throws INVALID_ARGUMENT for an option that the algorithm lacks, or a value that it can't take. */
export function checkAlgorithmOptions(
  name: AlgorithmName,
  options: unknown,
  ...extra: Option[]
): asserts options is AlgorithmOptions {
  const known: Option[] = ['label', 'type', ...OWN_OPTIONS[name], ...extra]
  checkOptions(options, known, name)
  for (const key of known) {
    const value = (options as AlgorithmOptions)[key]
    const subject = `The option ${key} of ${name}`
    if (value === undefined) continue
    if (key === 'direction') checkChoice(value, DIRECTIONS, subject)
    else if (!RULES[key][1](value)) throw invalidArgument(subject, RULES[key][0], value)
  }
}
