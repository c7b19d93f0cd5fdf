import { quote } from '../../../core/arguments.ts'
import { compareText } from '../../../core/bytes.ts'
import { WeftError } from '../../../core/errors.ts'
import type { Table } from '../../../materialize/table.ts'
import { checkAlive, tableOf } from '../../values/access.ts'
import type { EdgeRef, NodeRef, QueryList } from '../../values/query-value.ts'
import { constraintStatement, indexesOf, quoteName } from '../commands/definitions.ts'
import { mapOf, type Procedure, type ProcedureRow } from './procedure.ts'
import { procedure } from './signature.ts'
import { connectionsOf, kindsOf, labelsInUse } from './survey.ts'

/** Clients choose their syntax by the version that the kernel reports. This is the dialect that Weft reads. */
export const DIALECT_VERSION = '5.26.0'

const PROPERTY_OUTPUTS = 'propertyName :: STRING, propertyTypes :: LIST<STRING>, mandatory :: BOOLEAN'

function* typeProperties(table: Table): Generator<ProcedureRow | undefined> {
  for (const { labels, count, properties } of yield* kindsOf(table)) {
    const name = labels.map((label) => `:${quoteName(label)}`).join('')
    const head = table.kind === 'node' ? [name, labels] : [name]
    if (properties.size === 0) yield [...head, null, null, false]
    for (const [key, property] of [...properties].sort(([a], [b]) => compareText(a, b))) {
      yield [...head, key, [...property.types].sort(), property.count === count]
    }
  }
}

/** In Neo4j these store a vector more compactly than SET does, so libraries for embeddings call them. */
function vectorSetter(noun: string, input: string): Procedure {
  const setter = procedure(
    `db.create.set${noun}VectorProperty(${input} NOT NULL, key :: STRING NOT NULL, vector :: LIST<FLOAT NOT NULL> NOT NULL)`,
    'Sets a property to a list of floats.',
    (context, args) => {
      const [entity, key, vector] = args as [NodeRef | EdgeRef, string, QueryList]
      const table = tableOf(entity, context.graph)
      checkAlive(table, entity.slot)
      context.writer().setProperty(table, entity.slot, key, vector)
      return []
    },
  )
  return { ...setter, writes: true }
}

export const DATABASE_PROCEDURES: readonly Procedure[] = [
  procedure('db.labels() :: (label :: STRING)', 'The labels that some node has.', ({ graph }) =>
    labelsInUse(graph.nodes).map((label) => [label]),
  ),
  procedure(
    'db.relationshipTypes() :: (relationshipType :: STRING)',
    'The types that some relationship has.',
    ({ graph }) => labelsInUse(graph.edges).map((type) => [type]),
  ),
  procedure(
    'db.propertyKeys() :: (propertyKey :: STRING)',
    'The keys that some node or relationship has.',
    function* ({ graph }) {
      const kinds = [...(yield* kindsOf(graph.nodes)), ...(yield* kindsOf(graph.edges))]
      const keys = new Set(kinds.flatMap(({ properties }) => [...properties.keys()]))
      for (const key of [...keys].sort(compareText)) yield [key]
    },
  ),
  procedure(
    `db.schema.nodeTypeProperties() :: (nodeType :: STRING, nodeLabels :: LIST<STRING>, ${PROPERTY_OUTPUTS})`,
    'For each combination of labels, the properties that its nodes have.',
    ({ graph }) => typeProperties(graph.nodes),
  ),
  procedure(
    `db.schema.relTypeProperties() :: (relType :: STRING, ${PROPERTY_OUTPUTS})`,
    'For each type, the properties that its relationships have.',
    ({ graph }) => typeProperties(graph.edges),
  ),
  procedure(
    'db.schema.visualization() :: (nodes :: LIST<MAP>, relationships :: LIST<MAP>)',
    'Each label with its indexes and constraints, and the types of relationship that join the labels.',
    function* ({ graph }) {
      const ontology = graph.ontology.value
      const nodes = labelsInUse(graph.nodes).map((name) => {
        const indexes = ontology.indexes.filter(({ entity, labels }) => entity === 'node' && labels.includes(name))
        const constraints = ontology.constraints.filter(({ entity, label }) => entity === 'node' && label === name)
        return mapOf({
          name,
          indexes: indexes.map(({ keys }) => keys.join()),
          constraints: constraints.map(constraintStatement),
        })
      })
      yield [nodes, (yield* connectionsOf(graph)).map(([from, type, to]) => mapOf({ from, type, to }))]
    },
  ),
  procedure(
    'db.awaitIndexes(timeOutSeconds :: INTEGER = 300)',
    'Returns at once: an index can be used as soon as it is defined.',
    () => [],
  ),
  procedure(
    'db.awaitIndex(indexName :: STRING NOT NULL, timeOutSeconds :: INTEGER = 300)',
    'Fails if there is no such index, and otherwise returns at once.',
    ({ graph }, [indexName]) => {
      if (indexesOf(graph.ontology.value).some(({ index }) => index.name === indexName)) return []
      throw new WeftError('NOT_FOUND', `There is no index named ${quote(String(indexName))}. SHOW INDEXES lists them.`)
    },
  ),
  procedure(
    'db.index.fulltext.awaitEventuallyConsistentIndexRefresh()',
    'Returns at once: a full-text index is never behind.',
    () => [],
  ),
  vectorSetter('Node', 'node :: NODE'),
  vectorSetter('Relationship', 'relationship :: RELATIONSHIP'),
  procedure('db.ping() :: (success :: BOOLEAN)', 'Gives true, to show that queries run.', () => [[true]]),
  procedure(
    'dbms.components() :: (name :: STRING, versions :: LIST<STRING>, edition :: STRING)',
    'The version of Neo4j whose Cypher this database reads, for clients that ask.',
    () => [['Weft', [DIALECT_VERSION], 'community']],
  ),
]
