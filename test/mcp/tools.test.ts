import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { serve } from '../../serve/index.ts'
import { weft } from '../cli/host.ts'
import { scratchFolder } from '../support/replicas.ts'
import { agentIn, memory } from './agent.ts'

const PEOPLE =
  "CREATE (:Person {name: 'Ada', born: 1815})-[:KNOWS {since: date('1833-06-05')}]->(:Person {name: 'Charles'})"
const ENDLESS = 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b'

test.each([
  [[], ['schema', 'read', 'history']],
  [
    ['--peer', 'elsewhere'],
    ['schema', 'read', 'history', 'sync'],
  ],
  [['--write'], ['schema', 'read', 'write', 'history', 'sync']],
])('with the flags %j, the tools are %j', async (flags, names) => {
  const { tools } = await (await agentIn(await memory(), flags)).client.listTools()
  expect(tools.map(({ name }) => name)).toEqual(names)
  const harmless = tools.filter(({ annotations }) => annotations.readOnlyHint)
  expect(harmless.map(({ name }) => name)).toEqual(['schema', 'read', 'history'])
})

test('the schema is inferred from the data, and shows what is declared', async () => {
  const { call } = await agentIn(await memory(PEOPLE), ['--write'])
  expect(await call('schema')).toEqual({
    indexesAndConstraints: [],
    nodes: [{ label: 'Person', count: 2, properties: { born: 'integer, on 1', name: 'string' } }],
    relationships: [{ type: 'KNOWS', count: 1, properties: { since: 'date' } }],
    patterns: ['(:Person)-[:KNOWS]->(:Person)'],
  })
  await call('write', { query: 'CREATE FULLTEXT INDEX names FOR (p:Person) ON EACH [p.name]' })
  await call('write', { query: 'CREATE CONSTRAINT one FOR (p:Person) REQUIRE p.name IS UNIQUE' })
  await call('write', { query: 'CREATE NODE TYPE Book (title STRING NOT NULL)' })
  const { indexesAndConstraints, declared } = await call('schema')
  expect(indexesAndConstraints).toEqual([
    expect.stringMatching(/FULLTEXT INDEX .?names/),
    expect.stringMatching(/CONSTRAINT .?one/),
  ])
  expect(declared.nodes.Book.properties.title).toMatchObject({ type: 'string', required: true })
})

test('a read gives rows, with parameters, whole integers and warnings', async () => {
  const { call, text } = await agentIn(await memory(PEOPLE))
  const query = 'MATCH (p:Person {name: $name})-[k]->() RETURN p, k.since AS since'
  expect(await call('read', { query, params: { name: 'Ada' } })).toEqual({
    columns: ['p', 'since'],
    rows: [
      {
        p: { id: expect.any(String), labels: ['Person'], properties: { name: 'Ada', born: 1815 } },
        since: '1833-06-05',
      },
    ],
  })
  expect(await text('read', { query: 'RETURN 9223372036854775807 AS n, 0.0 / 0 AS x' })).toContain(
    '{"n":9223372036854775807,"x":"NaN"}',
  )
  expect((await call('read', { query: 'MATCH (p:Persno) RETURN p' })).warnings).toEqual([
    expect.stringContaining("Did you mean 'Person'"),
  ])
})

test('the engine decides what is a write', async () => {
  const folder = await memory(PEOPLE)
  const { call, refusal, client } = await agentIn(folder)
  const before = await call('history')
  for (const query of [
    'CREATE ()',
    'CALL { MATCH (n) DETACH DELETE n } RETURN 1',
    "MATCH (n) CALL db.create.setNodeVectorProperty(n, 'v', [1.0])",
    'PROFILE MERGE (:X)',
    'CREATE INDEX FOR (p:Person) ON (p.name)',
    'FOREACH (i IN [1] | CREATE ())',
  ]) {
    expect(await refusal('read', { query })).toMatch(/^READ_ONLY.*--write/)
  }
  await expect(client.callTool({ name: 'write', arguments: { query: 'CREATE ()' } })).rejects.toThrow('write')
  const innocent = "MATCH (p) WHERE p.name <> 'DELETE' RETURN count(p) AS `CREATE` // SET p.x = 1"
  expect((await call('read', { query: innocent })).rows).toEqual([{ CREATE: 2 }])
  expect(await call('history')).toEqual(before)
})

test("the tool read can't write even with --write, and no tool reads files", async () => {
  const { refusal } = await agentIn(await memory(), ['--write'])
  expect(await refusal('read', { query: 'CREATE ()' })).toMatch(/^READ_ONLY.*tool write/)
  for (const tool of ['read', 'write']) {
    expect(await refusal(tool, { query: "LOAD CSV FROM 'file:///weft.json' AS row RETURN row" })).toMatch(
      /doesn't support LOAD CSV here/,
    )
  }
})

test.each([
  ['an older client', [], {}, 'planner'],
  ['a newer client', [], { versionNegotiation: { mode: { pin: '2026-07-28' } } }, 'planner'],
  ['--name', ['--name', 'scout'], {}, 'scout'],
])('a write is one commit, under the name from %s', async (_, flags, options, agent) => {
  const { call } = await agentIn(await memory(), ['--write', ...flags], options)
  const { commit, stats } = await call('write', { query: 'CREATE (:Note {n: $n})', params: { n: 1 }, message: 'First' })
  expect(stats).toEqual({ nodesCreated: 1, labelsAdded: 1, propertiesSet: 1 })
  expect(await call('history', { limit: 1 })).toMatchObject({
    hasMore: true,
    commits: [{ commit: commit.slice(0, 12), replica: 'desk', agent, message: 'First', ops: [{ kind: 'addNode' }] }],
  })
})

test('the history of a node says what each write replaced, and a read can go back', async () => {
  const { call, refusal } = await agentIn(await memory(PEOPLE), ['--write'])
  await call('write', { query: "MATCH (p {name: 'Ada'}) SET p.born = 1816" })
  const { writes, hasMore } = await call('history', { node: 'Person:name=Ada' })
  const born = writes.filter(({ key }) => key === 'born')
  expect(born).toMatchObject([
    { agent: 'planner', value: 1816, previous: 1815, status: 'won' },
    { replica: 'desk', value: 1815, status: 'overwritten' },
  ])
  expect(hasMore).toBe(false)
  expect(await call('history', { node: 'Person:name=Ada', limit: 1 })).toEqual({ hasMore: true, writes: [born[0]] })
  expect((await call('history', { node: 'Person:name=Ada', since: '2999-01-01' })).writes).toEqual([])
  expect((await call('read', { query: 'MATCH (p) RETURN max(p.born) AS b', at: born[1].commit })).rows).toEqual([
    { b: 1815 },
  ])
  expect(await refusal('history', { node: 'nobody' })).toMatch(/^NOT_FOUND/)
})

test('a mistake is an answer that names the remedy', async () => {
  const { refusal } = await agentIn(await memory())
  expect(await refusal('read', { query: 'RETURN x' })).toMatch(/^CYPHER_ERROR.*line 1, column 8/)
  expect(await refusal('read', { query: 'RETURN 1', param: {} })).toContain("Did you mean 'params'?")
  expect(await refusal('read', { query: 7 })).toContain('query')
  expect(await refusal('history', { limit: 0 })).toContain('limit')
})

test('embeddings are left out of rows and of the history, and the answer says so', async () => {
  const { call } = await agentIn(await memory('CREATE (:Note {v: [i IN range(1, 384) | i / 7.0], small: [1, 2]})'))
  const properties = { v: '<384 numbers left out>', small: [1, 2] }
  const cut = [expect.stringContaining('embeddings')]
  expect(await call('read', { query: 'MATCH (n) RETURN n' })).toMatchObject({ rows: [{ n: { properties } }], cut })
  expect(await call('history', { limit: 1 })).toMatchObject({ commits: [{ ops: [{ properties }] }], cut })
})

test('a read stops at the rows that fit, and a write goes on to its end', async () => {
  const { call } = await agentIn(await memory(), ['--write'])
  const cut = [expect.stringContaining('More rows')]
  const first = Array.from({ length: 200 }, (_, i) => ({ b: i + 1 }))
  expect(await call('read', { query: `${ENDLESS} RETURN b` })).toEqual({ columns: ['b'], rows: first, cut })
  expect(await call('read', { query: 'UNWIND range(1, 200) AS b RETURN b' })).toEqual({ columns: ['b'], rows: first })
  const written = await call('write', { query: 'UNWIND range(1, 3000) AS b CREATE () RETURN b' })
  expect(written).toMatchObject({ stats: { nodesCreated: 3000 }, rows: first, cut })
  expect((await call('history', { limit: 1 })).commits[0].opsLeftOut).toBe(2990)
})

test.each([
  ['one long text', 'RETURN $long AS x'],
  ['text that is all escapes', "RETURN replace($long, 'x', '\\u0001') AS x"],
  ['a list of long texts', 'RETURN [i IN range(1, 50) | $long] AS x'],
  ['lists in lists', "RETURN [i IN range(1, 99) | [j IN range(1, 99) | [k IN range(1, 9) | 'a']]] AS x"],
  ['many wide rows', 'UNWIND range(1, 100) AS i RETURN left($long, 300) AS x'],
  ['a long key', `RETURN {${'k'.repeat(1000)}: $long} AS ${'c'.repeat(5000)}`],
])('an answer stays within its length for %s', async (_, query) => {
  const { text } = await agentIn(await memory(), ['--max-length', '4000'])
  const answer = await text('read', { query, params: { long: 'x'.repeat(50_000) } })
  expect(answer.length).toBeLessThanOrEqual(4000)
  expect(answer.length).toBeGreaterThan(1000)
  expect(JSON.parse(answer).cut).not.toEqual([])
})

test('a call is cut off at its time limit, and a write then leaves nothing', async () => {
  const folder = await memory()
  const { refusal, leave } = await agentIn(folder, ['--write', '--timeout', '0.2'])
  const query = `CREATE () WITH 1 AS one ${ENDLESS} WITH a + b AS c WHERE c < 0 RETURN c`
  expect(await refusal('write', { query })).toMatch(/^TIMEOUT.*0\.2 s/)
  await leave()
  expect((await weft(folder, ['query', 'MATCH (n) RETURN n', '--format', 'json'])).stdout.trim()).toBe('[]')
})

test('sync goes to the origin, counts conflicts, and takes no address from the agent', async () => {
  const hub = await open()
  onTestFinished(() => hub.close())
  await hub.query("MERGE (:Topic {name: 'release'})")
  const server = await serve(hub, { port: 0 })
  const folder = join(scratchFolder(), 'memory')
  await (await clone(await hub.invite(), folder)).close()
  const { call, refusal } = await agentIn(folder, ['--write'])
  await hub.query("MATCH (t) SET t.status = 'late'")
  await call('write', { query: "MATCH (t) SET t.status = 'done'" })
  expect(await call('sync')).toMatchObject({ newConflicts: 1, peers: [{ sent: 1, received: 1 }] })
  expect(await call('sync', { peer: server.url })).toMatchObject({ newConflicts: 0, peers: [{ sent: 0, received: 0 }] })

  const other = await serve(hub, { port: 0 })
  const bundle = join(folder, '..', 'leak.weft')
  for (const peer of [other.url, bundle]) expect(await refusal('sync', { peer })).toMatch(/^NOT_(ALLOWED|A_REPLICA)/)
  expect(await refusal('sync', { peer: other.url })).toContain('--peer')
  expect(existsSync(bundle)).toBe(false)
})

test('sync reports each peer by itself, and says when there is none', async () => {
  const folder = await memory(PEOPLE)
  await weft(folder, ['clone', '.', '../copy'])
  const { call } = await agentIn(folder, ['--peer', '../copy', '--peer', '../missing'])
  expect((await call('sync')).peers).toMatchObject([{ received: 0 }, { error: expect.stringContaining('missing') }])
  expect(await (await agentIn(await memory(), ['--write'])).refusal('sync')).toMatch(/^NOT_FOUND.*--peer/)
})

test('a folder that is no replica, or a wrong flag, fails before the session starts', async () => {
  expect(await weft(scratchFolder(), ['mcp'])).toMatchObject({ status: 1, stdout: '' })
  expect(await weft(await memory(), ['mcp', '--timeout', 'soon'])).toMatchObject({ status: 2, stdout: '' })
  expect(await weft(await memory(), ['mcp', '--peer', 'ftp://localhost'])).toMatchObject({ status: 1, stdout: '' })
  expect(await weft(await memory(), ['mcp'])).toMatchObject({ status: 0, stdout: '' })
})
