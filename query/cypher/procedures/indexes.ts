import { checkOptional, checkOptions, didYouMean, invalidArgument, quote } from '../../../core/arguments.ts'
import { fromValue } from '../../../core/convert.ts'
import type { EntityKind } from '../../../core/entities.ts'
import { WeftError } from '../../../core/errors.ts'
import type { IndexElement } from '../../../core/schema-elements.ts'
import { floatOf } from '../../../core/values.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Hit } from '../../../materialize/indexes/ranking.ts'
import { toStored } from '../../values/convert.ts'
import { EdgeRef, NodeRef, type QueryValue } from '../../values/query-value.ts'
import type { Procedure, ProcedureRow } from './procedure.ts'
import { procedure } from './signature.ts'

const WORDS = {
  node: { call: 'queryNodes', output: 'node :: NODE', plural: 'nodes' },
  edge: { call: 'queryRelationships', output: 'relationship :: RELATIONSHIP', plural: 'relationships' },
} as const

function fulltextSearch(entity: EntityKind): Procedure {
  const { call, output, plural } = WORDS[entity]
  const name = `db.index.fulltext.${call}`
  const inputs = 'indexName :: STRING NOT NULL, queryString :: STRING NOT NULL, options :: MAP = {}'
  return procedure(
    `${name}(${inputs}) :: (${output}, score :: FLOAT)`,
    `The ${plural} that match a query in Lucene's syntax, the best first. The options are skip, limit and analyzer.`,
    function* ({ graph }, [indexName, query, map]) {
      const options = (fromValue(toStored(map), 'auto') ?? {}) as { skip?: number; limit?: number; analyzer?: string }
      checkOptions(options, ['skip', 'limit', 'analyzer'], name)
      checkOptional(options.analyzer, 'string', 'The option analyzer')
      const skip = toCount(options.skip ?? 0, 'The option skip')
      const limit = toCount(options.limit ?? Number.MAX_SAFE_INTEGER, 'The option limit')
      const index = graph.indexes.fulltext(definitionOf(graph, indexName, 'fulltext', entity))
      yield* rowsOf((yield* index.search(query as string, skip + limit, options.analyzer)).slice(skip), entity)
    },
  )
}

function vectorSearch(entity: EntityKind): Procedure {
  const { call, output, plural } = WORDS[entity]
  const inputs = 'indexName :: STRING NOT NULL, numberOfNearestNeighbours :: INTEGER NOT NULL, query :: ANY'
  return procedure(
    `db.index.vector.${call}(${inputs}) :: (${output}, score :: FLOAT)`,
    `The ${plural} whose vectors are nearest to the query, with scores from 0 to 1, the best first.`,
    function* ({ graph }, [indexName, count, query]) {
      const index = graph.indexes.vector(definitionOf(graph, indexName, 'vector', entity))
      yield* rowsOf(yield* index.nearest(toStored(query), toCount(count, 'numberOfNearestNeighbours')), entity)
    },
  )
}

function definitionOf(
  graph: Graph,
  name: QueryValue,
  method: IndexElement['method'],
  entity: EntityKind,
): IndexElement {
  const { indexes } = graph.ontology.value
  const found = indexes.find((index) => index.name === name)
  const shown = quote(String(name))
  if (!found) {
    const hint = didYouMean(
      String(name),
      indexes.map((index) => index.name),
    )
    throw new WeftError('NOT_FOUND', `There is no index named ${shown}.${hint || ' SHOW INDEXES lists them.'}`)
  }
  if (found.method === method && found.entity === entity) return found
  const is = `${shown} is a ${found.method} index on ${WORDS[found.entity].plural}`
  throw new WeftError(
    'INVALID_ARGUMENT',
    `${is}, but this procedure needs a ${method} index on ${WORDS[entity].plural}.`,
  )
}

function toCount(value: unknown, subject: string): number {
  if ((typeof value === 'bigint' || Number.isInteger(value)) && Number(value) >= 0) return Number(value)
  throw invalidArgument(subject, 'a whole number, 0 or more', value)
}

function* rowsOf(hits: readonly Hit[], entity: EntityKind): Generator<ProcedureRow> {
  for (const { slot, score } of hits) yield [entity === 'node' ? new NodeRef(slot) : new EdgeRef(slot), floatOf(score)]
}

export const INDEX_PROCEDURES: readonly Procedure[] = [
  fulltextSearch('node'),
  fulltextSearch('edge'),
  vectorSearch('node'),
  vectorSearch('edge'),
]
