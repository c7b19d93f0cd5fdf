import { textOf } from './values.js'

/** What the TCK counts, read from the graph itself and not from a query's own statistics. */
export async function observe(session) {
  const read = async (text) => (await session.run(text)).rows.map(([entity]) => entity)
  const nodes = await read('MATCH (n) RETURN n')
  const edges = await read('MATCH ()-[r]->() RETURN r')
  const triples = (kind, entities) =>
    entities.flatMap(({ id, properties }) => [...properties].map((entry) => textOf([kind, id, ...entry])))
  return {
    nodes: new Set(nodes.map(({ id }) => id)),
    relationships: new Set(edges.map(({ id }) => id)),
    labels: new Set(nodes.flatMap(({ labels }) => labels)),
    properties: new Set([...triples('node', nodes), ...triples('edge', edges)]),
  }
}

/** Such as `{ '+nodes': 1, '-properties': 2 }`, without zeros. */
export function sideEffects(before, after) {
  const countMissing = (items, from) => [...items].filter((item) => !from.has(item)).length
  const counts = Object.keys(before).flatMap((metric) => [
    [`+${metric}`, countMissing(after[metric], before[metric])],
    [`-${metric}`, countMissing(before[metric], after[metric])],
  ])
  return Object.fromEntries(counts.filter(([, count]) => count > 0))
}
