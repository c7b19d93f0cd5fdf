import { open } from 'weftdb'
import { load } from '../../test/support/datasets.js'

export async function loaded(graph) {
  const db = await open()
  await load(db, graph)
  await db.query('CREATE INDEX FOR (a:airport) ON (a.code)')
  return db
}

/** Loads a graph, and gives a function that prepares a query. That gives a function from parameters to rows. */
export default async (graph) => {
  const db = await loaded(graph)
  return (text) => async (params) => (await db.query(text, params)).rows
}
