// What each engine is asked. A query's `$code` is an airport that changes from run to run.
import { airRoutes, airRoutesQueries, lsqb, lsqbQueries } from '../../test/support/datasets.js'

/** How many different parameters a query is asked with, in turn. */
export const VARIANTS = 8
const AIRPORTS = ['AUS', 'MCI', 'SMF', 'BRS', 'WLG', 'OPO', 'YOW', 'NCE']
const AIRPORT_KEYS = ['code', 'city', 'country', 'runways', 'elev', 'longest']

function airportQueries(data, goal) {
  const entries = Object.entries(airRoutesQueries(data))
  return Object.fromEntries(entries.map(([name, text]) => [name, text.replace("'AUS'", '$code').replace('PPW', goal)]))
}

/** Airports and routes, where a few airports have most of the routes. It is the same at each call. */
function skewedGraph(size) {
  const generator = (seed) => {
    let state = seed
    return (bound) => {
      state = (state * 48271) % 2147483647
      return Math.floor((state / 2147483647) * bound)
    }
  }
  function* nodes() {
    const below = generator(1)
    for (let i = 0; i < size; i++) {
      const place = { code: `A${i}`, city: `City ${below(size / 10)}`, country: `C${below(1 + below(200))}` }
      const sizes = { runways: 1 + below(1 + below(7)), elev: below(5000), longest: 2000 + below(12_000) }
      yield { id: String(i), labels: ['airport'], properties: { ...place, ...sizes } }
    }
  }
  function* edges() {
    const below = generator(2)
    const skewed = () => Math.floor((below(size) / size) ** 3 * size)
    for (let i = 0; i < 5 * size; i++) {
      const [from, to] = [skewed(), skewed()]
      if (from !== to) yield { type: 'route', from: String(from), to: String(to), properties: { dist: below(9000) } }
    }
  }
  return { nodes: { [Symbol.iterator]: nodes }, edges: { [Symbol.iterator]: edges } }
}

export const WORKLOADS = {
  'air-routes'(data) {
    const graph = () => {
      const { nodes, edges } = airRoutes(data)
      // The same few keys for each label, as Ladybug's tables need.
      const trimmed = ({ id, labels, properties }) => ({
        id,
        labels,
        properties: Object.fromEntries(
          AIRPORT_KEYS.flatMap((key) => (key in properties ? [[key, properties[key]]] : [])),
        ),
      })
      return { nodes: nodes.map(trimmed), edges }
    }
    return { graph, queries: airportQueries(data, 'PPW'), params: (run) => ({ code: AIRPORTS[run % VARIANTS] }) }
  },

  lsqb: (data) => ({ graph: () => lsqb(data, 'sf0.003'), queries: lsqbQueries(data), params: () => ({}) }),

  skewed(data, size) {
    const { triangles, 'all-rows': allRows, ...queries } = airportQueries(data, `A${size / 50}`)
    return { graph: () => skewedGraph(size), queries, params: (run) => ({ code: `A${size / 20 + (run % VARIANTS)}` }) }
  },

  /** Each run merges rows of which half are new. Its answer is what `check` gives afterwards. */
  merge(_, count) {
    const row = (i) => ({ code: `A${i}`, city: `City ${i}` })
    return {
      graph: () => ({ nodes: [{ id: '0', labels: ['airport'], properties: row(0) }], edges: [] }),
      queries: { merge: 'UNWIND $rows AS row MERGE (a:airport {code: row.code}) SET a.city = row.city' },
      check: 'MATCH (a:airport) RETURN count(*) AS nodes, count(a.city) AS cities',
      params: (run) => ({ rows: Array.from({ length: count }, (_, i) => row((run * count) / 2 + i)) }),
    }
  },
}
