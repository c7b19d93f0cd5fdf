import fc from 'fast-check'
import peerLouvain from 'graphology-communities-louvain'
import { connectedComponents, stronglyConnectedComponents } from 'graphology-components'
import { hasCycle } from 'graphology-dag'
import betweenness from 'graphology-metrics/centrality/betweenness.js'
import pagerank from 'graphology-metrics/centrality/pagerank.js'
import modularity from 'graphology-metrics/graph/modularity.js'
import { dijkstra, singleSourceLength } from 'graphology-shortest-path'
import { expect, test } from 'vitest'
import type { GraphView } from '../../index.ts'
import { asSets, type Drawing, drawings, expectScores, type Link, peerOf, replicaOf, sum } from './graphs.ts'

function forRandomGraphs(check: (graph: GraphView, drawn: Drawing) => unknown, arbitrary = drawings()) {
  const property = fc.asyncProperty(arbitrary, async (drawn) => {
    await check((await replicaOf(drawn)).graph, drawn)
  })
  return fc.assert(property, { numRuns: 30 })
}

const withoutLoops = drawings().map(({ ids, links }) => ({ ids, links: links.filter(([from, to]) => from !== to) }))
const reversed = ({ ids, links }: Drawing) => ({ ids, links: links.map(([from, to]): Link => [to, from]) })

test('walks reach what graphology reaches, at the same depths', () =>
  forRandomGraphs((graph, drawn) => {
    const depths = singleSourceLength(peerOf(drawn), 'n0')
    expect(Object.fromEntries(graph.breadthFirst('n0').map(({ id, depth }) => [id, depth]))).toEqual(depths)
    for (const maxDepth of [0, 1, 2, 3, Infinity]) {
      const near = Object.keys(depths).filter((id) => depths[id] <= maxDepth)
      for (const walk of [graph.breadthFirst('n0', { maxDepth }), graph.depthFirst('n0', { maxDepth })]) {
        expect(walk.map(({ id }) => id).sort()).toEqual(near.sort())
      }
    }
    expect(['n0', ...graph.dependencies('n0')].sort()).toEqual(Object.keys(depths).sort())
    const behind = singleSourceLength(peerOf(reversed(drawn)), 'n0')
    expect(['n0', ...graph.dependents('n0')].sort()).toEqual(Object.keys(behind).sort())
  }))

test.each(['out', 'both'] as const)("shortest paths going %s are real, and as short as graphology's", (direction) =>
  forRandomGraphs((graph, drawn) => {
    const peer = peerOf(drawn, direction === 'out' ? 'directed' : 'undirected')
    const hops = singleSourceLength(peer, 'n0')
    const lightest = dijkstra.singleSource(peer, 'n0')
    for (const to of drawn.ids) {
      const cost = lightest[to]
        ?.slice(1)
        .reduce((total, id, i) => total + peer.getEdgeAttribute(lightest[to][i], id, 'weight'), 0)
      const paths = [undefined, 'weight'].map((weight) => graph.shortestPath('n0', to, { direction, weight }))
      expect(paths.map((path) => path?.cost)).toEqual([hops[to], cost])
      for (const { nodes, edges } of paths.filter((path) => path !== undefined)) {
        expect([nodes[0].id, nodes[edges.length].id]).toEqual(['n0', to])
        for (const [i, edge] of edges.entries()) {
          const ways = [[edge.from, edge.to], ...(direction === 'both' ? [[edge.to, edge.from]] : [])]
          expect(ways).toContainEqual([nodes[i].id, nodes[i + 1].id])
        }
      }
    }
  }),
)

test("components are graphology's", () =>
  forRandomGraphs(
    (graph, drawn) => {
      expect(asSets(graph.weakComponents())).toEqual(asSets(connectedComponents(peerOf(drawn))))
      expect(asSets(graph.strongComponents())).toEqual(asSets(stronglyConnectedComponents(peerOf(drawn))))
    },
    drawings(12, 16),
  ))

test('there is a topological order exactly when graphology finds no cycle', () =>
  forRandomGraphs(
    (graph, drawn) => {
      if (hasCycle(peerOf(drawn))) {
        expect(() => graph.topologicalOrder()).toThrow(expect.objectContaining({ code: 'HAS_CYCLE' }))
        return
      }
      const order = graph.topologicalOrder()
      expect(order.toSorted()).toEqual(drawn.ids.toSorted())
      for (const [from, to] of drawn.links) expect(order.indexOf(from)).toBeLessThan(order.indexOf(to))
    },
    drawings(14, 8),
  ))

test('cycles are those that trying every path finds', () =>
  forRandomGraphs(
    (graph, drawn) => {
      const peer = peerOf(drawn)
      const extend = (path: string[]): string[] =>
        peer.outNeighbors(path.at(-1)).flatMap((next) => {
          if (next === path[0]) return [path.join()]
          return next < path[0] || path.includes(next) ? [] : extend([...path, next])
        })
      const expected = drawn.ids.flatMap((id) => extend([id]))
      expect(graph.cycles({ limit: Infinity }).map(String).sort()).toEqual(expected.sort())
    },
    drawings(8, 28),
  ))

test('degrees count every edge at each of its ends', () =>
  forRandomGraphs((graph, { ids, links }) => {
    const totals = (share: (link: Link, id: string) => number) =>
      Object.fromEntries(ids.map((id) => [id, links.reduce((total, link) => total + share(link, id), 0)]))
    expectScores(
      graph.degreeCentrality(),
      totals(([from, to], id) => Number(from === id) + Number(to === id)),
    )
    expectScores(
      graph.degreeCentrality({ direction: 'in', weight: 'weight', normalized: true }),
      totals(([, to, weight = 1], id) => (to === id ? weight / Math.max(1, ids.length - 1) : 0)),
    )
  }))

test.each([
  ['out', undefined, false],
  ['out', 'weight', true],
  ['both', undefined, true],
  ['both', 'weight', false],
] as const)("betweenness going %s with weight %s is graphology's", (direction, weight, normalized) =>
  forRandomGraphs((graph, drawn) => {
    const peer = peerOf(drawn, direction === 'out' ? 'directed' : 'undirected')
    const expected = betweenness(peer, { getEdgeWeight: weight ?? null, normalized })
    expectScores(graph.betweennessCentrality({ direction, weight, normalized }), expected)
  }, withoutLoops),
)

test("PageRank is graphology's", () =>
  forRandomGraphs((graph, drawn) => {
    const options = { getEdgeWeight: 'weight', alpha: 0.7, tolerance: 1e-12, maxIterations: 500 }
    expectScores(graph.pageRank({ weight: 'weight', damping: 0.7 }), pagerank(peerOf(drawn, 'directed', sum), options))
  }))

test('Louvain reports its true modularity, and on average does as well as graphology', async () => {
  let shortfall = 0
  const samples = fc.sample(drawings(40, 90), { numRuns: 40, seed: 1 })
  for (const { ids, links } of samples) {
    const drawn = { ids, links: links.filter(([from, to]) => from !== to) }
    if (drawn.links.length === 0) continue
    const peer = peerOf(drawn, 'undirected', sum)
    const found = (await replicaOf(drawn)).graph.louvain({ weight: 'weight' })
    expect(found.communities.flat().sort()).toEqual(ids.toSorted())
    const getNodeCommunity = (id: string) => found.communities.findIndex((community) => community.includes(id))
    expect(found.modularity).toBeCloseTo(modularity(peer, { getNodeCommunity }), 9)
    shortfall += peerLouvain.detailed(peer, { randomWalk: false }).modularity - found.modularity
  }
  expect(shortfall / samples.length).toBeLessThan(0.005)
})

test('replicas that got one graph in different orders agree to the last bit', () =>
  forRandomGraphs(
    async (graph, drawn) => {
      const everything = (view: GraphView) => [
        [view.breadthFirst('n0'), view.depthFirst('n0', { direction: 'both' }), view.cycles({ limit: 20 })],
        [view.weakComponents(), view.strongComponents()],
        [undefined, 'weight'].map((weight) => [
          drawn.ids.map((to) => view.shortestPath('n0', to, { weight, direction: 'both' })),
          [view.degreeCentrality({ weight }), view.betweennessCentrality({ weight, samples: 5 })],
          [view.pageRank({ weight }), view.louvain({ weight })],
        ]),
      ]
      expect(everything((await replicaOf(drawn, true)).graph)).toEqual(everything(graph))
    },
    drawings().map(({ ids, links }) => ({
      ids,
      links: links.map(([a, b, w]): [string, string, number] => [a, b, w / 10]),
    })),
  ))
