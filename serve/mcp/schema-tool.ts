import { cypherName } from '../../formats/text.ts'
import { type InferredProperty, inferSchema } from '../inferred-schema.ts'
import { Answer } from './answer.ts'
import { ONLY_READS, type Tool } from './tool.ts'

export const schema: Tool = {
  name: 'schema',
  description:
    'Describes the graph: the labels and relationship types that the data has, with their counts and properties; ' +
    'which labels each type joins; the indexes and constraints; and any declared types, which writes must follow.',
  parameters: {},
  hints: ONLY_READS,
  async run({ terms }, { db, signal }) {
    const { nodes, edges, connections } = await inferSchema(db)
    const statements = async (listing: string) => {
      const { rows } = await db.query(`SHOW ${listing} YIELD createStatement`, {}, { signal })
      return rows.map(({ createStatement }) => createStatement)
    }
    const { mode, nodes: declaredNodes, edges: declaredEdges } = db.schema()
    const isDeclared = mode !== 'open' || Object.keys({ ...declaredNodes, ...declaredEdges }).length > 0
    return new Answer(terms.maxLength).text({
      // A constraint that has an index is in both lists.
      indexesAndConstraints: [...new Set([...(await statements('INDEXES')), ...(await statements('CONSTRAINTS'))])],
      nodes: nodes.map(withTypes),
      relationships: edges.map(withTypes),
      patterns: connections.map(
        ({ from, type, to }) => `(:${cypherName(from)})-[:${cypherName(type)}]->(:${cypherName(to)})`,
      ),
      declared: isDeclared ? { mode, nodes: declaredNodes, relationships: declaredEdges } : undefined,
    })
  },
}

/** Gives each property a few words: `integer`, or `float or string, on 3`. */
function withTypes({ properties, ...kind }: { count: number; properties: InferredProperty[] }) {
  const words = properties.map(({ key, types, count }) => [
    key,
    types.join(' or ') + (count < kind.count ? `, on ${count}` : ''),
  ])
  return { ...kind, properties: Object.fromEntries(words) }
}
