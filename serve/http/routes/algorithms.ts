import { didYouMean, quote } from '../../../core/arguments.ts'
import { WeftError } from '../../../core/errors.ts'
import type { Value } from '../../../core/values.ts'
import { DIRECTIONS } from '../../../query/algorithms/options.ts'
import { ALGORITHM_PROCEDURES } from '../../../query/algorithms/procedures.ts'
import { amount, choice, count, flag, type Given, text, texts } from '../fields.ts'
import { asInput } from '../json.ts'
import { type Call, route } from '../route.ts'
import { list, named, STRING, STRINGS, shape } from '../schemas.ts'
import { answerStatement, JSON_LINES, RUN_FIELDS } from './cypher.ts'

const ALGORITHMS = new Map(
  ALGORITHM_PROCEDURES.map(({ name, description, inputs, outputs }) => [
    name.replace('weft.', ''),
    // The last input is the map of options.
    {
      description,
      inputs: inputs.slice(0, -1).map((input) => input.name),
      columns: outputs.map((output) => output.name),
    },
  ]),
)

/** Of all the algorithms together. Each refuses those that are not its own. */
const FIELDS = {
  start: text("The id of the walk's first node."),
  from: text("The id of the path's first node."),
  to: text("The id of the path's last node."),
  label: texts('Only nodes with one of these labels.'),
  type: texts('Only edges of one of these types.'),
  direction: choice('Which way to follow edges.', DIRECTIONS),
  maxDepth: count('The most edges from the start.'),
  weight: text('The edge property to use as the weight.'),
  defaultWeight: amount('The weight of an edge that lacks that property.'),
  normalized: flag('Scale a centrality by the size of the graph.'),
  samples: count('Estimate betweenness from this many start nodes.'),
  damping: amount('The chance that PageRank follows an edge.'),
  tolerance: amount('PageRank stops when a round changes the scores by less.'),
  maxIterations: count('The most rounds of PageRank.'),
  resolution: amount('Higher gives smaller communities.'),
  ...RUN_FIELDS,
}

const RUN = {
  path: '/algorithms/{name}',
  summary: `Runs one of ${[...ALGORITHMS.keys()].join(', ')}.`,
  role: 'read',
  gives: named('Result'),
  givesType: JSON_LINES,
} as const

export const ALGORITHM_ROUTES = [
  route({
    method: 'GET',
    path: '/algorithms',
    id: 'listAlgorithms',
    summary: 'The algorithms, with the nodes that each needs and the columns that it gives.',
    role: 'read',
    gives: shape({ algorithms: list(shape({ name: STRING, description: STRING, inputs: STRINGS, columns: STRINGS })) }),
    handle: () => ({ algorithms: Array.from(ALGORITHMS, ([name, algorithm]) => ({ name, ...algorithm })) }),
  }),
  route({ ...RUN, method: 'GET', id: 'getAlgorithm', query: FIELDS, handle: (call) => run(call, call.query) }),
  route({ ...RUN, method: 'POST', id: 'runAlgorithm', body: FIELDS, handle: (call) => run(call, call.body) }),
]

/** As a procedure, so that it runs in slices and under the limits, like any other statement. */
function run(call: Omit<Call, 'query' | 'body'>, given: Given<typeof FIELDS>): Promise<object | undefined> {
  const { name } = call
  const inputs = ALGORITHMS.get(name)?.inputs
  if (!inputs) {
    const hint = didYouMean(name, ALGORITHMS.keys()) || ' /algorithms lists them.'
    throw new WeftError('NOT_FOUND', `There is no algorithm ${quote(name)}.${hint}`)
  }
  const entries = Object.entries(given).filter(([key, value]) => value !== undefined && !(key in RUN_FIELDS))
  const nodes = Object.fromEntries(entries.filter(([key]) => inputs.includes(key)))
  const options = new Map(entries.filter(([key]) => !inputs.includes(key)) as [string, Value][])
  if (!inputs.every((input) => input in nodes)) {
    throw new WeftError('INVALID_ARGUMENT', `${name} needs ${inputs.join(' and ')}: give a node's id.`)
  }
  // The search for cycles has a limit of its own. One more shows whether the list was cut.
  if (name === 'cycles' && given.limit !== undefined) options.set('limit', given.limit + 1)
  const statement = `CALL weft.${name}(${[...inputs, 'options'].map((input) => `$${input}`).join(', ')})`
  return answerStatement(call, statement, { ...nodes, options: asInput(options) }, given)
}
