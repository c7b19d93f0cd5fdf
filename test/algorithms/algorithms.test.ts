import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { drawing, type Link, replicaOf } from './graphs.ts'

const failure = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) })
const graphOf = async (text: string) => (await replicaOf(drawing(text))).graph

function chain(length: number) {
  const ids = Array.from({ length }, (_, i) => `n${i}`)
  return { ids, links: ids.slice(1).map((id, i): Link => [ids[i], id]) }
}

test('walks take neighbours in the order of their ids', async () => {
  const graph = await graphOf('ac ab bd cd de')
  const shown = (visits: ReturnType<typeof graph.depthFirst>) =>
    visits.map(({ parent, id, depth }) => `${parent}>${id}${depth}`)
  expect(shown(graph.breadthFirst('a'))).toEqual(['null>a0', 'a>b1', 'a>c1', 'b>d2', 'd>e3'])
  expect(shown(graph.depthFirst('a'))).toEqual(['null>a0', 'a>b1', 'b>d2', 'd>e3', 'a>c1'])
})

test('label and type narrow the graph, but a node that is named needs no label', async () => {
  const db = await open()
  await db.transaction((tx) => {
    for (const [id, label] of Object.entries({ db: 'Store', api: 'Service', web: 'Service', job: 'Job' })) {
      tx.addNode({ id, labels: [label] })
    }
    for (const [from, type, to] of [
      ['api', 'READS', 'db'],
      ['job', 'READS', 'db'],
      ['web', 'CALLS', 'api'],
    ]) {
      tx.addEdge({ type, from, to })
    }
  })
  const { graph } = db
  expect(graph.dependents('db')).toEqual(['api', 'job', 'web'])
  expect(graph.dependents('db', { label: 'Service' })).toEqual(['api', 'web'])
  expect(graph.dependents('db', { type: ['READS', 'READS', 'NONE'] })).toEqual(['api', 'job'])
  expect(graph.shortestPath('web', 'db', { label: 'Service' })?.cost).toBe(2)
  expect(graph.shortestPath('web', 'db', { label: 'Job' })).toBeUndefined()
  expect(graph.weakComponents({ label: ['Service', 'Job'] })).toEqual([['api', 'web'], ['job']])
  expect(graph.topologicalOrder()).toEqual(['job', 'web', 'api', 'db'])
  await db.transaction((tx) => tx.removeNode('api'))
  expect(graph.weakComponents()).toEqual([['db', 'job'], ['web']])
})

test('a cycle that prevents an order is named', async () => {
  const graph = await graphOf('ab bc cd db')
  expect(() => graph.topologicalOrder()).toThrow(failure('HAS_CYCLE', /'b' -> 'c' -> 'd' -> 'b'/))
})

test('weights may be zero, except for betweenness', async () => {
  const graph = await graphOf('ab:0 ba:0 bc:2 ac:3')
  expect(graph.shortestPath('a', 'c', { weight: 'weight' })).toMatchObject({
    cost: 2,
    edges: [{ id: 'e0' }, { id: 'e2' }],
  })
  expect(() => graph.betweennessCentrality({ weight: 'weight' })).toThrow(failure('INVALID_VALUE', /above 0/))
})

test('a weight that is missing or negative is an error that names the edge', async () => {
  const graph = await graphOf('ab:-1')
  expect(() => graph.pageRank({ weight: 'weight' })).toThrow(failure('INVALID_VALUE', /'e0' has -1/))
  expect(() => graph.shortestPath('a', 'b', { weight: 'km' })).toThrow(
    failure('INVALID_VALUE', /no 'km'.*defaultWeight/),
  )
  expect(graph.shortestPath('a', 'b', { weight: 'km', defaultWeight: 7 })?.cost).toBe(7)
})

test.each([
  [{ dampin: 0.5 }, /Did you mean 'damping'/],
  [{ damping: 1 }, /under 1/],
  [{ direction: 'otu' }, /Did you mean 'out'/],
  [{ label: [1] }, /a string/],
  [{ maxIterations: 1.5 }, /whole number/],
  [{ maxDepth: 1 }, /no option 'maxDepth'/],
])('the options %j are refused', async (options, message) => {
  const db = await open()
  expect(() => db.graph.pageRank(options as object)).toThrow(failure('INVALID_ARGUMENT', message))
  await expect(db.query('CALL weft.pageRank($options)', { options })).rejects.toThrow(message)
})

test('a start that does not exist is an error, and an empty graph is not', async () => {
  const { graph } = await open()
  expect(() => graph.breadthFirst('x')).toThrow(failure('NOT_FOUND', /'x'/))
  const results = [graph.topologicalOrder(), graph.cycles(), graph.weakComponents(), graph.strongComponents()]
  expect([...results, graph.degreeCentrality(), graph.betweennessCentrality(), graph.pageRank()].flat()).toEqual([])
  expect(graph.louvain()).toEqual({ communities: [], modularity: 0 })
})

test('Louvain splits two triangles at their bridge, unless the resolution is low', async () => {
  const graph = await graphOf('ab bc ca cx xy yz zx')
  // Each half has 3 of the 7 edges, and half of the degrees.
  expect(graph.louvain()).toEqual({
    communities: [[...'abc'], [...'xyz']],
    modularity: expect.closeTo(2 * (3 / 7 - 1 / 4), 12),
  })
  expect(graph.louvain({ resolution: 0.1 }).communities).toEqual([[...'abcxyz']])
})

test('a chain too long for recursion is walked, and a timeout stops a long run', async () => {
  const length = 30_000
  const db = await replicaOf(chain(length))
  const { graph } = db
  const last = `n${length - 1}`
  expect(graph.depthFirst('n0').at(-1)).toMatchObject({ id: last, depth: length - 1 })
  expect(graph.shortestPath('n0', last)?.cost).toBe(length - 1)
  expect(graph.topologicalOrder().at(-1)).toBe(last)
  await db.transaction((tx) => tx.addEdge({ type: 'T', from: last, to: 'n0' }))
  expect([...graph.strongComponents(), ...graph.cycles()].map((ids) => ids.length)).toEqual([length, length])
  expect(() => graph.betweennessCentrality({ timeout: 5 })).toThrow(failure('TIMEOUT', /5 ms/))
  await expect(db.query('CALL weft.betweennessCentrality()', {}, { timeout: 5 })).rejects.toMatchObject({
    code: 'TIMEOUT',
  })
})

test('each procedure gives what its method gives', async () => {
  const db = await replicaOf(drawing('ab:2 bc:1 ca:1 cd:5 ad:9 xy'))
  const { graph } = db
  const rows = async (text: string) => (await db.query(text)).rows
  const column = async (text: string) => (await rows(text)).map((row) => Object.values(row)[0])
  for (const name of ['breadthFirst', 'depthFirst'] as const) {
    const text = `CALL weft.${name}('a') YIELD node, depth, parent RETURN id(node) AS id, depth, id(parent) AS parent`
    expect(await rows(text)).toEqual(graph[name]('a'))
  }
  for (const name of ['dependents', 'dependencies'] as const) {
    const text = `MATCH (n) WHERE id(n) = 'c' CALL weft.${name}(n, {maxDepth: 1}) YIELD node RETURN id(node)`
    expect(await column(text)).toEqual(graph[name]('c', { maxDepth: 1 }))
  }
  for (const name of ['degreeCentrality', 'betweennessCentrality', 'pageRank'] as const) {
    const text = `CALL weft.${name}({weight: 'weight'}) YIELD node, score RETURN id(node) AS id, score`
    expect(await rows(text)).toEqual(graph[name]({ weight: 'weight' }))
  }
  const groups = (call: string) =>
    column(`CALL weft.${call} WITH part, collect(id(node)) AS ids RETURN ids ORDER BY part`)
  expect(await groups('weakComponents() YIELD node, component AS part')).toEqual(graph.weakComponents())
  expect(await groups('strongComponents() YIELD node, component AS part')).toEqual(graph.strongComponents())
  expect(await groups('louvain() YIELD node, community AS part')).toEqual(graph.louvain().communities)
  expect(await column('CALL weft.cycles() YIELD nodes RETURN [n IN nodes | id(n)]')).toEqual([['a', 'b', 'c']])
  const route =
    "CALL weft.shortestPath('a', 'd', {weight: 'weight'}) YIELD path, cost RETURN length(path) AS hops, cost"
  expect(await rows(route)).toEqual([{ hops: 3, cost: 8 }])
  expect(await rows("CALL weft.shortestPath('a', null)")).toEqual([])
  await db.transaction((tx) => tx.removeEdge('e2'))
  expect(await column('CALL weft.topologicalOrder() YIELD node RETURN id(node)')).toEqual(graph.topologicalOrder())
})

test('a procedure warns of a label that nothing has', async () => {
  const db = await replicaOf(drawing('ab'))
  const { rows, warnings } = await db.query("CALL weft.pageRank({label: 'Nobody'})")
  expect({ rows, warnings }).toEqual({ rows: [], warnings: [expect.stringContaining("'Nobody'")] })
})
