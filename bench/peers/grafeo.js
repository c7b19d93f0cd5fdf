import grafeo from '@grafeo-db/js'

export default async ({ nodes, edges }) => {
  const db = grafeo.GrafeoDB.create()
  const ids = new Map()
  for (const { id, labels, properties } of nodes) ids.set(id, db.createNode(labels, properties).id)
  for (const { type, from, to, properties } of edges) db.createEdge(ids.get(from), ids.get(to), type, properties)
  await db.executeCypher('CREATE INDEX airport_code FOR (a:airport) ON (a.code)')
  return (text) => async (params) => (await db.executeCypher(text, params)).toArray()
}
