import grafeo from '@grafeo-db/js'

const BATCH_SIZE = 10_000

/** Runs of entities for which `kindOf` gives the same. */
function* batchesOf(entities, kindOf) {
  let batch = []
  for (const entity of entities) {
    if (batch.length === BATCH_SIZE || (batch.length > 0 && kindOf(entity) !== kindOf(batch[0]))) {
      yield batch
      batch = []
    }
    batch.push(entity)
  }
  if (batch.length > 0) yield batch
}

export default async ({ nodes, edges }) => {
  const db = grafeo.GrafeoDB.create()
  const ids = new Map()
  for (const batch of batchesOf(nodes, ({ labels }) => labels.join())) {
    const made = await db.batchCreateNodesWithProps(
      batch[0].labels,
      batch.map(({ properties }) => properties),
    )
    for (const [i, { id }] of batch.entries()) ids.set(id, made[i])
  }
  for (const batch of batchesOf(edges, ({ type }) => type)) {
    await db.batchCreateEdges(
      batch.map(({ type, from, to, properties }) => ({ src: ids.get(from), dst: ids.get(to), type, properties })),
    )
  }
  await db.executeCypher('CREATE INDEX airport_code FOR (a:airport) ON (a.code)')
  return (text) => async (params) => (await db.executeCypher(text, params)).toArray()
}
