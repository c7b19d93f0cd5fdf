import { describe, expect, test } from 'vitest'
import { clone } from '../../index.ts'
import { add, meet, team, update } from '../support/replicas.ts'
import { SOON, served } from './served.ts'

/** Follows `next` to the end, and gives each page's items. */
async function pagesOf(client, path, key, cursor, between = async () => {}) {
  const pages = []
  for (let next; next !== null; await between()) {
    const body = await client.ok(`GET ${path}${next ? `&${cursor}=${encodeURIComponent(next)}` : ''}`)
    pages.push(body[key])
    next = body.next
  }
  return pages
}

const ids = (entities) => entities.map(({ id }) => id)

const chain = (db) =>
  db.transaction((tx) => {
    for (const id of 'abc') tx.addNode({ id, labels: [id === 'c' ? 'Odd' : 'Even'] })
    for (const [id, type, ms] of [
      ['ab', 'T', 1],
      ['bc', 'T', 2],
      ['ac', 'U', 5],
      ['cc', 'U', 0],
    ]) {
      tx.addEdge({ id, type, from: id[0], to: id[1], properties: { ms } })
    }
  })

describe('nodes and edges', () => {
  test.each(['ada', 'a/b?c#d', '100% é 🧶', '%2F', 'a+b', 'x\r\ny'])(
    'a node named %j is made, read, changed and removed',
    async (id) => {
      const { db, write } = await served()
      const made = await write.call('POST /nodes?message=Hello', { id, labels: ['A'], properties: { x: 1, y: 2 } })
      const path = made.headers.get('location')
      expect(made).toMatchObject({ status: 201, body: { id, labels: ['A'], properties: { x: 1, y: 2 } } })
      expect(await db.show()).toMatchObject({ hash: made.headers.get('weft-commit'), actor: 'write', message: 'Hello' })
      expect(await write.ok(`GET ${path}`)).toEqual(made.body)
      expect(await write.call('POST /nodes', { id })).toMatchObject({ status: 409, code: 'ALREADY_EXISTS' })

      const patch = { properties: { x: null, z: 3 }, addLabels: ['B', 'C'], removeLabels: ['A'] }
      expect(await write.ok(`PATCH ${path}`, patch)).toEqual({ id, labels: ['B', 'C'], properties: { y: 2, z: 3 } })
      const whole = { id, labels: ['C', 'D'], properties: { z: 4 } }
      expect(await write.ok(`PUT ${path}`, whole)).toEqual(whole)
      expect({ ...db.graph.node(id) }).toEqual(whole)

      expect((await write.call(`DELETE ${path}`)).status).toBe(204)
      for (const method of ['GET', 'PATCH', 'DELETE']) {
        expect(await write.call(`${method} ${path}`)).toMatchObject({ status: 404, code: 'NOT_FOUND' })
      }
      expect(await write.call(`PUT ${path}`, {})).toMatchObject({
        status: 201,
        body: { id, labels: [], properties: {} },
      })
    },
  )

  test('an edge is made, moved, changed and removed', async () => {
    const { db, write } = await served()
    await chain(db)
    const { id } = await write.ok('POST /edges', { type: 'V', from: 'a', to: 'b', properties: { x: 1 } })
    const moved = { id, type: 'W', from: 'b', to: 'c', properties: { y: 2 } }
    expect(await write.ok(`PUT /edges/${id}`, moved)).toEqual(moved)
    expect((await write.ok(`PATCH /edges/${id}`, { properties: { z: 3 } })).properties).toEqual({ y: 2, z: 3 })
    expect((await write.call(`PUT /edges/${id}`, { ...moved, id: 'other' })).status).toBe(400)
    await write.ok(`DELETE /edges/${id}`)
    await write.ok('DELETE /nodes/c')
    expect(db.graph.edges().ids()).toEqual(['ab'])
  })

  test('a replaced node keeps its edges, and the labels that it inherits', async () => {
    const { db, write } = await served()
    await db.defineSchema({ nodes: { Person: {}, Author: { extends: 'Person' } } })
    await chain(db)
    const labelsAfter = async (labels) => (await write.ok('PUT /nodes/a', { labels })).labels
    expect(await labelsAfter(['Author'])).toEqual(['Author', 'Person'])
    expect(await labelsAfter(['Author'])).toEqual(['Author', 'Person'])
    expect(await labelsAfter(['Person'])).toEqual(['Person'])
    expect(db.graph.outgoing('a')).toHaveLength(2)
  })

  test('paging misses nothing and repeats nothing, though each page is deleted and others are added', async () => {
    const { db, read } = await served()
    const all = Array.from({ length: 25 }, (_, i) => `n${i}`)
    await db.transaction((tx) => all.map((id) => tx.addNode({ id, labels: ['Kept'] })))
    const churn = () =>
      db.transaction((tx) => {
        for (const id of all.filter((each) => tx.graph.node(each)).slice(0, 10)) tx.removeNode(id)
        tx.addNode({ labels: ['Other'] })
      })
    const pages = await pagesOf(read, '/nodes?label=Kept&limit=10', 'nodes', 'after', churn)
    expect(pages.map(ids)).toEqual([all.slice(0, 10), all.slice(10, 20), all.slice(20)])
  })

  test('edges are listed by type and ends, and neighbours by direction', async () => {
    const { db, read } = await served()
    await chain(db)
    const edges = async (search) => ids((await pagesOf(read, `/edges?limit=1&${search}`, 'edges', 'after')).flat())
    expect(await edges('type=T')).toEqual(['ab', 'bc'])
    expect(await edges('from=a')).toEqual(['ab', 'ac'])
    expect(await edges('to=c&type=U')).toEqual(['ac', 'cc'])
    expect(await edges('from=a&to=c')).toEqual(['ac'])
    expect(await edges('type=Nothing')).toEqual([])
    const around = async (search) => {
      const { edges, nodes, total } = await read.ok(`GET /nodes/c/neighbors?${search}`)
      return [ids(edges).sort(), ids(nodes).sort(), total]
    }
    expect(await around('')).toEqual([['ac', 'bc', 'cc'], ['a', 'b', 'c'], 3])
    expect(await around('direction=out')).toEqual([['cc'], ['c'], 1])
    expect(await around('type=T')).toEqual([['bc'], ['b'], 1])
    expect(await around('skip=3')).toEqual([[], [], 3])
  })

  test("reads see nothing of a transaction that is open, and don't wait for it", async () => {
    const { db, read } = await served()
    await chain(db)
    const tx = await db.begin()
    tx.addNode({ id: 'unborn', labels: ['Unborn'] })
    tx.updateNode('a', { secret: 1 })
    expect(ids((await read.ok('GET /nodes')).nodes)).toEqual(['a', 'b', 'c'])
    expect((await read.ok('GET /nodes/a/blame')).blame).toEqual([])
    expect((await read.ok('GET /schema')).inferred.nodes.map(({ label }) => label)).toEqual(['Even', 'Odd'])
    expect(await read.ok('GET /status')).toMatchObject({ nodes: 3, quarantine: null })
    await tx.commit()
    expect(await read.ok('GET /status')).toMatchObject({ nodes: 4, quarantine: 0, digest: await db.digest() })
  })
})

test('an algorithm takes its nodes and options from the query string or the body', async () => {
  const { db, read } = await served()
  await chain(db)
  const { rows } = await read.ok('GET /algorithms/shortestPath?from=a&to=c&weight=ms')
  expect([ids(rows[0].path.nodes), rows[0].cost]).toEqual([['a', 'b', 'c'], 3])
  const walked = await read.ok('POST /algorithms/breadthFirst', { start: 'a', type: ['T'], maxDepth: 1 })
  expect(walked.rows.map(({ node, depth }) => [node.id, depth])).toEqual([
    ['a', 0],
    ['b', 1],
  ])
  const ranked = await read.ok('GET /algorithms/pageRank?damping=0.5&type=T&type=U&limit=2')
  expect(ranked.rows.map(({ node, score }) => ({ id: node.id, score }))).toEqual(
    db.graph.pageRank({ damping: 0.5 }).slice(0, 2),
  )
  expect(await read.call('GET /algorithms/topologicalOrder')).toMatchObject({ status: 409, code: 'HAS_CYCLE' })

  await db.query('MATCH ()-[r]->() WHERE r.ms = 0 DELETE r')
  const { algorithms } = await read.ok('GET /algorithms')
  expect(algorithms).toHaveLength(13)
  for (const { name, inputs, columns } of algorithms) {
    const nodes = Object.fromEntries(inputs.map((input) => [input, 'a']))
    expect((await read.ok(`POST /algorithms/${name}`, nodes)).columns).toEqual(columns)
  }
})

test('the schema is given as declared, and as the data has it', async () => {
  const { db, read } = await served()
  await db.defineSchema({ nodes: { Person: { properties: { name: { type: 'string' } } } } })
  await db.query("CREATE (:Person:Author {name: 'Ada', n: 1})-[:WROTE {on: date()}]->(:Note), (:Person {n: 1.5}), ()")
  const { inferred, ...declared } = await read.ok('GET /schema')
  const name = { key: 'name', types: ['string'], count: 1 }
  expect(declared).toEqual(db.schema())
  expect(inferred).toEqual({
    nodes: [
      { label: null, count: 1, properties: [] },
      { label: 'Author', count: 1, properties: [{ key: 'n', types: ['integer'], count: 1 }, name] },
      { label: 'Note', count: 1, properties: [] },
      { label: 'Person', count: 2, properties: [{ key: 'n', types: ['float', 'integer'], count: 2 }, name] },
    ],
    edges: [{ type: 'WROTE', count: 1, properties: [{ key: 'on', types: ['date'], count: 1 }] }],
    connections: ['Author', 'Person'].map((from) => ({ from, type: 'WROTE', to: 'Note' })),
  })
  expect((await read.ok('GET /schema?at=HEAD~1')).inferred.nodes).toEqual([])
})

describe('history', () => {
  test('the pages of the log hold each commit once, across branches and under a filter', async () => {
    const [db, ...others] = await team(['writer', 'writer'])
    const { read } = await served({}, db)
    for (let round = 0; round < 3; round++) {
      for (const each of [db, ...others, db, ...others]) await add(each, round % 2 ? 'odd' : 'even', { round })
      await meet(db, ...others)
    }
    for (const filter of [{}, { node: 'even' }, { author: 'writer1' }]) {
      const expected = []
      for await (const { hash, parents } of db.log(filter)) expected.push({ hash, parents })
      const pages = await pagesOf(read, `/log?limit=2&${new URLSearchParams(filter)}`, 'commits', 'at')
      expect(pages.flat().map(({ hash, parents }) => ({ hash, parents }))).toEqual(expected)
    }
  })

  test('a commit, a diff, blame and history tell who changed what', async () => {
    const { db, read, write } = await served()
    await chain(db)
    await update(db, 'a', { x: 1 })
    const [first] = db.heads
    await write.rows('MATCH (n:Even) SET n.x = 2 WITH count(*) AS _ MATCH (n:Odd) DETACH DELETE n')
    const totals = { added: 0, removed: 4, changed: 2 }
    const commit = await read.ok(`GET /commits/${db.heads[0]}?limit=1`)
    expect(commit).toMatchObject({ parents: [first], actor: 'write', total: 6, totals })
    expect(commit.changes).toMatchObject([
      { id: 'a', before: { properties: { x: 1 } }, after: { properties: { x: 2 } } },
    ])
    const backwards = await read.ok(`GET /diff?from=HEAD&to=${first}&skip=5`)
    expect(backwards).toMatchObject({ totals: { added: 4, removed: 0, changed: 2 }, changes: [{ id: 'cc' }] })
    expect((await read.ok('GET /nodes/a/blame')).blame).toMatchObject([{ key: 'x', value: 2, actor: 'write' }])
    expect((await read.ok(`GET /nodes/a/blame?at=${first}`)).blame).toMatchObject([
      { value: 1, commit: first, actor: null },
    ])
    expect((await read.ok('GET /nodes/a/history?limit=1')).history).toMatchObject([
      { value: 2, previous: 1, status: 'won' },
    ])
    expect((await read.ok(`GET /nodes/a/history?at=${first}`)).history[0]).toMatchObject({ value: 1, status: 'won' })
    expect((await read.ok('GET /edges/cc/history')).history[0].action).toBe('remove')
    expect((await read.ok(`GET /nodes/c?at=${first}`)).labels).toEqual(['Odd'])
    expect((await read.ok('GET /log?limit=1&ops=1')).commits[0].ops).toHaveLength(1)
  })

  test('what a merge decided or held back is listed, and PATCH repairs it', async () => {
    const [db, other] = await team(['writer'], {
      nodes: { User: { properties: { email: { type: 'string', unique: true } } } },
    })
    const { write } = await served({}, db)
    await add(db, 'shared')
    await meet(db, other)
    for (const [i, each] of [db, other].entries()) {
      await add(each, `user${i}`, { email: 'same' }, ['User'])
      await update(each, 'shared', { colour: i })
    }
    await meet(db, other)
    const conflict = { id: 'shared', key: 'colour', winner: { value: 1 }, losers: [{ value: 0 }] }
    expect(await write.ok('GET /conflicts')).toMatchObject({ total: 1, conflicts: [conflict] })
    const { quarantine } = await write.ok('GET /quarantine')
    expect(quarantine).toMatchObject([{ rule: 'unique' }])
    const { id } = quarantine[0]
    const properties = { email: 'other' }
    expect(await write.ok(`PATCH /nodes/${id}`, { properties })).toEqual({ id, labels: ['User'], properties })
    expect((await write.ok('GET /status')).quarantine).toBe(0)
  })
})

test('peers and metrics show who is connected and what was asked', async () => {
  const { db, server, read } = await served()
  await chain(db)
  const laptop = await clone(db, { name: 'laptop' })
  await laptop.connect(server.url).synced()
  await expect.poll(async () => (await read.ok('GET /peers')).connected, SOON).toMatchObject([{ name: 'laptop' }])
  for (const id of ['a', 'b', '"}\nforged']) await read.call(`GET /nodes/${encodeURIComponent(id)}`)
  const lines = (await read.call('GET /metrics')).text.trimEnd().split('\n')
  await laptop.close()
  expect(
    lines.filter((line) => !/^(# (HELP|TYPE) \w+ .+|\w+(\{\w+="[^"]*"(,\w+="[^"]*")*\})? [\d.e-]+)$/.test(line)),
  ).toEqual([])
  expect(lines).toEqual(
    expect.arrayContaining([
      'weft_nodes 3',
      'weft_edges 4',
      'weft_peers 1',
      'weft_http_requests_total{route="GET /nodes/{id}",status="200"} 2',
      'weft_http_requests_total{route="GET /nodes/{id}",status="404"} 1',
      'weft_http_request_duration_seconds_bucket{route="GET /nodes/{id}",le="+Inf"} 3',
    ]),
  )
})
