import { checkAlive, propertiesOf, tableOf } from '../../values/access.ts'
import { EdgeRef, NodeRef } from '../../values/query-value.ts'
import { alias, contextual, scalar } from './definition.ts'

const EDGE = ['input: RELATIONSHIP'] as const
const KEYED = ['input: NODE | RELATIONSHIP | MAP'] as const

const id = contextual('graph', 'id', ['input: NODE | RELATIONSHIP'], 'STRING', 'Its id.', ({ graph }, entity) =>
  tableOf(entity, graph).idOf(entity.slot),
)
const length = scalar('length', ['input: PATH'], 'INTEGER', 'The number of relationships.', (path) => path.edges.length)

export const ENTITY_FUNCTIONS = [
  id,
  alias('elementId', id),
  contextual('graph', 'labels', ['input: NODE'], 'LIST<STRING>', 'Its labels, sorted.', ({ graph }, { slot }) => {
    checkAlive(graph.nodes, slot)
    return graph.nodes.labelsOf(slot).names
  }),
  contextual('graph', 'type', EDGE, 'STRING', 'Its type.', ({ graph }, { slot }) => graph.edges.typeOf(slot).name),
  contextual(
    'graph',
    'startNode',
    EDGE,
    'NODE',
    'Where it starts.',
    ({ graph }, { slot }) => new NodeRef(graph.edges.from.values[slot]),
  ),
  contextual(
    'graph',
    'endNode',
    EDGE,
    'NODE',
    'Where it ends.',
    ({ graph }, { slot }) => new NodeRef(graph.edges.to.values[slot]),
  ),
  contextual('graph', 'properties', KEYED, 'MAP', 'Its properties.', ({ graph }, input) => propertiesOf(input, graph)),
  contextual('graph', 'keys', KEYED, 'LIST<STRING>', 'Its keys.', ({ graph }, input) => [
    ...propertiesOf(input, graph).keys(),
  ]),
  length,
  alias('path_length', length),
  scalar('nodes', ['input: PATH'], 'LIST<NODE>', 'Its nodes, in order.', (path) =>
    path.nodes.map((slot) => new NodeRef(slot)),
  ),
  scalar('relationships', ['input: PATH'], 'LIST<RELATIONSHIP>', 'Its relationships, in order.', (path) =>
    path.edges.map((slot) => new EdgeRef(slot)),
  ),
]
