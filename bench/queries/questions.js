// Questions about air-routes, each in Cypher and through the builder.

const airport = (graph, code) => graph.nodes('airport').where({ code })

export const QUESTIONS = {
  point: {
    cypher: 'MATCH (a:airport {code: $code}) RETURN a.city',
    build: (graph, { code }) => airport(graph, code).values('city'),
  },
  'one-hop': {
    cypher: 'MATCH (:airport {code: $code})-[:route]->(b) RETURN b.code ORDER BY b.code LIMIT 5',
    build: (graph, { code }) => airport(graph, code).out('route').orderBy('code').limit(5).values('code'),
  },
  'two-hops': {
    cypher: 'MATCH (:airport {code: $code})-[:route]->()-[:route]->(c) RETURN count(DISTINCT c)',
    build: (graph, { code }) => [airport(graph, code).out('route').out('route').distinct().count()],
  },
  'within-three': {
    cypher: 'MATCH (:airport {code: $code})-[:route*1..3]->(c) RETURN count(DISTINCT c)',
    build: (graph, { code }) => [
      airport(graph, code)
        .out('route', { hops: [1, 3] })
        .distinct()
        .count(),
    ],
  },
  filter: {
    cypher: 'MATCH (a:airport) WHERE a.runways >= 4 AND a.elev > 1000 RETURN count(*)',
    build: (graph) => [
      graph
        .nodes('airport')
        .where({ runways: { gte: 4 }, elev: { gt: 1000 } })
        .count(),
    ],
  },
  'all-rows': {
    cypher: 'MATCH (:airport)-[:route]->(b) RETURN b.code',
    build: (graph) => graph.nodes('airport').out('route').values('code'),
  },
}
