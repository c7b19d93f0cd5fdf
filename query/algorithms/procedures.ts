import { didYouMean, quote } from '../../core/arguments.ts'
import { fromValue } from '../../core/convert.ts'
import { NONE } from '../../core/key-table.ts'
import { floatOf } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Procedure, ProcedureContext, ProcedureRow } from '../cypher/procedures/procedure.ts'
import { procedure } from '../cypher/procedures/signature.ts'
import { toStored } from '../values/convert.ts'
import { NodeRef, type QueryValue } from '../values/query-value.ts'
import { betweennessCentrality } from './betweenness.ts'
import { degreeCentrality, pageRank } from './centrality.ts'
import { type Groups, strongComponents, weakComponents } from './components.ts'
import { cycles, topologicalOrder } from './cycles.ts'
import { louvain } from './louvain.ts'
import { type AlgorithmName, type AlgorithmOptions, checkAlgorithmOptions } from './options.ts'
import { nodeWithId } from './scope.ts'
import { shortestPath } from './shortest-path.ts'
import { breadthFirst, dependencies, dependents, depthFirst } from './walks.ts'

type Rows = Generator<ProcedureRow | undefined, void>

/** Each of `nodeInputs` takes a node or an id, and with a null there are no rows. The options come last, as a map. */
function algorithm(
  name: AlgorithmName,
  nodeInputs: readonly string[],
  outputs: string,
  description: string,
  run: (graph: Graph, options: AlgorithmOptions, nodes: Slot[]) => Rows,
): Procedure {
  const inputs = [...nodeInputs.map((input) => `${input} :: NODE | STRING`), 'options :: MAP = {}'].join(', ')
  return procedure(`weft.${name}(${inputs}) :: (${outputs})`, description, function* (context, args) {
    const { graph } = context
    const options = readOptions(name, args[nodeInputs.length], context)
    const nodes = args.slice(0, nodeInputs.length) as (NodeRef | string | null)[]
    if (!nodes.every((node) => node !== null)) return
    const ids = nodes.map((node) => (node instanceof NodeRef ? graph.nodes.idOf(node.slot) : node))
    yield* run(
      graph,
      options,
      ids.map((id) => nodeWithId(graph, id)),
    )
  })
}

function readOptions(name: AlgorithmName, map: QueryValue, context: ProcedureContext): AlgorithmOptions {
  const given = Object.entries(fromValue(toStored(map), 'auto') ?? {})
  const options = Object.fromEntries(given.map(([key, value]) => [key, value ?? undefined]))
  checkAlgorithmOptions(name, options)
  for (const [option, { labels }] of [
    ['label', context.graph.nodes],
    ['type', context.graph.edges],
  ] as const) {
    for (const missing of [options[option] ?? []].flat().filter((label) => !labels.find(label)?.count)) {
      const used = labels.all.filter(({ count }) => count > 0).map((label) => label.name)
      context.warn(`Nothing in the graph has the ${option} ${quote(missing)}.${didYouMean(missing, used)}`)
    }
  }
  return options
}

function walking(name: AlgorithmName, walk: typeof breadthFirst, description: string): Procedure {
  const outputs = 'node :: NODE, depth :: INTEGER, parent :: NODE'
  return algorithm(name, ['start'], outputs, description, function* (graph, options, [start]) {
    for (const arrival of walk(graph, start, options)) {
      yield arrival && [
        new NodeRef(arrival.node),
        arrival.depth,
        arrival.parent === NONE ? null : new NodeRef(arrival.parent),
      ]
    }
  })
}

function scoring(name: AlgorithmName, score: typeof pageRank, description: string): Procedure {
  return algorithm(name, [], 'node :: NODE, score :: FLOAT', description, function* (graph, options) {
    const { slots, scores } = yield* score(graph, options)
    for (let i = 0; i < slots.length; i++) yield [new NodeRef(slots[i]), floatOf(scores[i])]
  })
}

function splitting(name: AlgorithmName, split: typeof weakComponents, description: string): Procedure {
  return algorithm(name, [], 'node :: NODE, component :: INTEGER', description, function* (graph, options) {
    yield* memberRows(yield* split(graph, options))
  })
}

function* memberRows(groups: Groups, ...more: QueryValue[]): Rows {
  for (const [number, group] of groups.entries()) for (const node of group) yield [new NodeRef(node), number, ...more]
}

export const ALGORITHM_PROCEDURES: readonly Procedure[] = [
  walking('breadthFirst', breadthFirst, 'The start and all that it reaches, the nearest first.'),
  walking('depthFirst', depthFirst, 'The start and all that it reaches, each branch to its end before the next.'),
  walking('dependents', dependents, 'All other nodes that have a path to the start, the nearest first.'),
  walking('dependencies', dependencies, 'All other nodes that the start has a path to, the nearest first.'),
  algorithm(
    'shortestPath',
    ['from', 'to'],
    'path :: PATH, cost :: FLOAT',
    'A path with the fewest edges, or with the least total weight.',
    function* (graph, options, [from, to]) {
      const route = yield* shortestPath(graph, from, to, options)
      if (route) yield [route.path, floatOf(route.cost)]
    },
  ),
  algorithm(
    'topologicalOrder',
    [],
    'node :: NODE, position :: INTEGER',
    "The nodes, with each relationship's start before its end. Fails if there is a cycle.",
    function* (graph, options) {
      for (const [position, node] of (yield* topologicalOrder(graph, options)).entries())
        yield [new NodeRef(node), position]
    },
  ),
  algorithm(
    'cycles',
    [],
    'nodes :: LIST<NODE>',
    'The directed cycles that repeat no node.',
    function* (graph, options) {
      for (const cycle of cycles(graph, options)) yield cycle && [cycle.map((node) => new NodeRef(node))]
    },
  ),
  splitting('weakComponents', weakComponents, 'Numbers the connected parts, from 0 for the largest.'),
  splitting('strongComponents', strongComponents, 'Numbers the parts in which each node reaches every other.'),
  scoring('degreeCentrality', degreeCentrality, "Each node's count of relationships, or the sum of their weights."),
  scoring('betweennessCentrality', betweennessCentrality, "Each node's share of the shortest paths between others."),
  scoring('pageRank', pageRank, "Each node's PageRank, the highest first. The scores add up to 1."),
  algorithm(
    'louvain',
    [],
    'node :: NODE, community :: INTEGER, modularity :: FLOAT',
    'Numbers the densely joined communities, from 0 for the largest.',
    function* (graph, options) {
      const { groups, modularity } = yield* louvain(graph, options)
      yield* memberRows(groups, floatOf(modularity))
    },
  ),
]
