import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'csv-parse/sync'
import peerLouvain from 'graphology-communities-louvain'
import { connectedComponents, stronglyConnectedComponents } from 'graphology-components'
import betweenness from 'graphology-metrics/centrality/betweenness.js'
import { degreeCentrality } from 'graphology-metrics/centrality/degree.js'
import pagerank from 'graphology-metrics/centrality/pagerank.js'
import modularity from 'graphology-metrics/graph/modularity.js'
import { dijkstra, singleSourceLength } from 'graphology-shortest-path'
import { expect, test } from 'vitest'
import { asSets, expectScores, type Link, peerOf, replicaOf, sum } from './graphs.ts'

function read(part: string, label: string) {
  const file = join(process.env.WEFT_DATA ?? '', 'air-routes', `air-routes-latest-${part}.csv`)
  return parse<Record<string, string>>(readFileSync(file), { columns: true }).filter((row) => row['~label'] === label)
}

const routes = {
  ids: read('nodes', 'airport').map((row) => row['~id']),
  links: read('edges', 'route').map((row): Link => [row['~from'], row['~to'], Number(row['dist:int'])]),
}
const { graph } = await replicaOf(routes)
const peer = peerOf(routes)

test('walks and shortest paths', () => {
  for (const from of routes.ids.filter((_, i) => i % 700 === 0)) {
    const hops = singleSourceLength(peer, from)
    expect(Object.fromEntries(graph.breadthFirst(from).map(({ id, depth }) => [id, depth]))).toEqual(hops)
    expect(graph.depthFirst(from).length).toBe(Object.keys(hops).length)
    const lightest = dijkstra.singleSource(peer, from)
    for (const to of routes.ids.filter((_, i) => i % 50 === 0)) {
      const stops = lightest[to]
      const miles = stops?.slice(1).reduce((total, id, i) => total + peer.getEdgeAttribute(stops[i], id, 'weight'), 0)
      expect(graph.shortestPath(from, to)?.cost).toBe(hops[to])
      expect(graph.shortestPath(from, to, { weight: 'weight' })?.cost).toBe(miles)
    }
  }
})

test('components and cycles', () => {
  expect(asSets(graph.weakComponents())).toEqual(asSets(connectedComponents(peer)))
  expect(asSets(graph.strongComponents())).toEqual(asSets(stronglyConnectedComponents(peer)))
  const cycles = graph.cycles()
  expect(new Set(cycles.map(String)).size).toBe(1000)
  expect(cycles.every((ids) => ids.every((id, i) => peer.hasEdge(id, ids[(i + 1) % ids.length])))).toBe(true)
})

test('degree, PageRank and betweenness', () => {
  expectScores(graph.degreeCentrality({ normalized: true }), degreeCentrality(peer), 12)
  expectScores(graph.pageRank(), pagerank(peer, { getEdgeWeight: null, tolerance: 1e-14, maxIterations: 1000 }), 8)
  expectScores(graph.betweennessCentrality({ normalized: true }), betweenness(peer, { getEdgeWeight: null }), 12)
})

test('Louvain', () => {
  const undirected = peerOf({ ...routes, links: routes.links.map(([from, to]): Link => [from, to]) }, 'undirected', sum)
  const found = graph.louvain()
  const numbers = new Map(found.communities.flatMap((ids, number) => ids.map((id) => [id, number])))
  expect(found.modularity).toBeCloseTo(modularity(undirected, { getNodeCommunity: (id) => numbers.get(id) ?? -1 }), 9)
  expect(found.modularity).toBeGreaterThan(peerLouvain.detailed(undirected, { randomWalk: false }).modularity - 0.01)
})
