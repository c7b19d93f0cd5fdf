// Public data, and other programs' readers and writers: Debian's graphviz and python3-networkx.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { importGraph } from '../../formats/index.ts'
import { open } from '../../index.ts'
import { lsqbQueries } from '../support/datasets.js'
import { exported, imported } from './files.ts'
import { AWKWARD, graphs, replicaOf } from './graphs.ts'

const data = process.env.WEFT_DATA
const pipe = (command, args, input = '') => execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 })
const python = (code, input) => pipe('/usr/bin/python3', ['-c', `import io, json, sys, networkx as nx\n${code}`], input)

describe('with no options', () => {
  const AUSTIN = "MATCH (a {code: 'AUS'}) RETURN a.runways AS runways, a.lat AS lat"

  test.each([
    [['air-routes-latest-edges.csv', 'air-routes-latest-nodes.csv'], 3749, 57_645],
    [['air-routes.cypher'], 3749, 57_645],
    [['air-routes-small-latest.graphml'], 47, 1390],
  ])('%s loads to the published counts', async (names, nodes, edges) => {
    const db = await open()
    await importGraph(
      db,
      names.map((name) => join(data, 'air-routes', name)),
    )
    expect([db.graph.nodes().count(), db.graph.edges().count()]).toEqual([nodes, edges])
    expect((await db.query(AUSTIN)).rows).toEqual([{ runways: 2, lat: 30.1944999694824 }])
  })

  test('LSQB loads to its counts, and writes nothing the second time', async () => {
    const db = await open()
    await importGraph(db, join(data, 'lsqb/sf0.003'))
    expect([db.graph.nodes().count(), db.graph.edges().count()]).toEqual([31_524, 49_680])
    expect((await importGraph(db, join(data, 'lsqb/sf0.003'))).commits).toEqual([])
  })

  test("LSQB's example gives the published answers", async () => {
    const db = await open()
    await importGraph(db, join(data, 'lsqb/example'))
    await db.query('MATCH (m:Post|Comment) SET m:Message')
    const counts = []
    for (const text of Object.values(lsqbQueries(data))) counts.push(...Object.values((await db.query(text)).rows[0]))
    expect(counts).toEqual(JSON.parse(readFileSync(join(data, 'answers.json'), 'utf8')).lsqb.example)
  })
})

describe('NetworkX', () => {
  test('reads our GraphML, and we read what it then writes', async () => {
    const db = await open()
    await importGraph(db, join(data, 'air-routes/air-routes-small-latest.graphml'))
    const script = `g = nx.read_graphml(sys.stdin.buffer)
assert (len(g), g.size(), g.nodes['3']['runways'], g.nodes['3']['lat']) == (47, 1390, 2, 30.1944999694824)
for *_, properties in g.edges(data=True): del properties['id']  # Its reader put them there.
nx.write_graphml(g, sys.stdout.buffer)`
    const ours = await imported({ 'g.graphml': await exported(db, { format: 'graphml' }) })
    const theirs = await imported({ 'g.graphml': python(script, await exported(db, { format: 'graphml' })) })
    expect([theirs.nodes, theirs.edges]).toEqual([ours.nodes, ours.edges])
  })

  test('reads our GraphML of awkward graphs', async () => {
    const samples = fc.sample(graphs('graphml'), { numRuns: 50, seed: 1 })
    const texts = []
    for (const graph of samples) texts.push(String(await exported(await replicaOf(graph), { format: 'graphml' })))
    const script = `gs = [nx.parse_graphml(text, force_multigraph=True, edge_key_type=str) for text in json.load(sys.stdin)]
print(json.dumps([[list(g), g.size()] for g in gs]))`
    expect(JSON.parse(python(script, JSON.stringify(texts))).map(([ids, size]) => [ids.sort(), size])).toEqual(
      samples.map(({ nodes, edges }) => [nodes.map(({ id }) => id).sort(), edges.length]),
    )
  })

  test.each([
    ['g.graphml', 'nx.write_graphml(g, sys.stdout.buffer)'],
    ['g.json', 'print(json.dumps(nx.node_link_data(g)))'],
  ])('writes a multigraph as %s, which we read', async (name, write) => {
    const script = `g = nx.MultiDiGraph(name='g')
g.add_node(0, v=1, ok=True, name='Zoë & <co>')
g.add_node(1, v='one', ok=False)
g.add_edges_from([(0, 1, {'w': 0.5}), (0, 1, {'w': 1.5}), (1, 0, {'w': 2.5})])
${write}`
    const { db, nodes } = await imported({ [name]: python(script) })
    expect(nodes).toEqual({ 0: { ':': '', v: 1, ok: true, name: 'Zoë & <co>' }, 1: { ':': '', v: 'one', ok: false } })
    const edges = db.graph.edges().toArray()
    expect(edges.map(({ from, to, properties }) => `${from} ${to} ${properties.w}`).sort()).toEqual([
      '0 1 0.5',
      '0 1 1.5',
      '1 0 2.5',
    ])
  })
})

test('Graphviz draws our DOT with each caption as it is, and we read what it writes', async () => {
  const names = AWKWARD.filter((text) => !/[\p{Cc}\s\uffff]/u.test(text)).map((text) => `${text}x${text}`)
  const db = await open()
  await db.query('CREATE (hub {name: "hub"}) FOREACH (name IN $names | CREATE (hub)-[:`R"`]->({name: name}))', {
    names,
  })
  const dot = await exported(db, { format: 'dot' })
  const captions = [...names, 'hub'].sort()

  const { objects, edges } = JSON.parse(pipe('dot', ['-Tjson'], dot))
  expect(objects.map(({ _ldraw_ }) => _ldraw_.find(({ op }) => op === 'T').text).sort()).toEqual(captions)
  expect(edges).toHaveLength(names.length)

  const read = await imported({ 'g.gv': pipe('dot', ['-Tdot'], dot) })
  expect(
    Object.values(read.nodes)
      .map(({ label }) => label)
      .sort(),
  ).toEqual(captions)
  expect(read.db.graph.edges('R"').count()).toBe(names.length)
})
