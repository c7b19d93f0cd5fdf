import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { allowLoading } from '../../formats/index.ts'
import { scratchFolder } from '../support/replicas.ts'
import { clientOf, served } from './served.ts'

const EDGE = { type: 'KNOWS', from: 'ada', to: 'bob' }

/** The route, the least role, a request that works, and its status if that isn't 200. */
const ROUTES = [
  ['GET /health', 'anyone'],
  ['POST /cypher', 'read', { body: { query: 'MATCH (n) RETURN n' } }],
  ['GET /nodes', 'read'],
  ['GET /nodes/{id}', 'read'],
  ['GET /nodes/{id}/neighbors', 'read'],
  ['GET /nodes/{id}/blame', 'read'],
  ['GET /nodes/{id}/history', 'read'],
  ['POST /nodes', 'write', { body: { labels: ['New'] }, status: 201 }],
  ['PUT /nodes/{id}', 'write', { body: { labels: ['New'] } }],
  ['PATCH /nodes/{id}', 'write', { body: { properties: { x: 1 } } }],
  ['DELETE /nodes/{id}', 'write', { status: 204 }],
  ['GET /edges', 'read'],
  ['GET /edges/{id}', 'read'],
  ['GET /edges/{id}/blame', 'read'],
  ['GET /edges/{id}/history', 'read'],
  ['POST /edges', 'write', { body: EDGE, status: 201 }],
  ['PUT /edges/{id}', 'write', { body: EDGE }],
  ['PATCH /edges/{id}', 'write', { body: { properties: { x: 1 } } }],
  ['DELETE /edges/{id}', 'write', { status: 204 }],
  ['GET /algorithms', 'read'],
  ['GET /algorithms/{name}', 'read'],
  ['POST /algorithms/{name}', 'read', { body: { damping: 0.5 } }],
  ['GET /log', 'read'],
  ['GET /commits/{version}', 'read'],
  ['GET /diff', 'read', { search: '?from=HEAD~1' }],
  ['GET /tags', 'read'],
  ['GET /quarantine', 'read'],
  ['GET /conflicts', 'read'],
  ['GET /status', 'read'],
  ['GET /schema', 'read'],
  ['GET /peers', 'read'],
  ['GET /changes', 'read'],
  ['GET /metrics', 'read'],
  ['GET /openapi.json', 'read'],
  ['GET /tokens', 'admin'],
  ['POST /tokens', 'admin', { body: { name: 'more' }, status: 201 }],
  ['DELETE /tokens/{id}', 'admin'],
]

const LADDER = ['anyone', 'read', 'write', 'admin']
const PARTS = { nodes: 'ada', edges: 'knows', algorithms: 'pageRank', commits: 'HEAD', tokens: 'spare' }

const seed = (db) =>
  db.transaction((tx) => {
    for (const id of ['ada', 'bob']) tx.addNode({ id, labels: ['Person'], properties: { name: id } })
    tx.addEdge({ id: 'knows', ...EDGE, properties: { since: 1833 } })
  })

/** Where `value` departs from a schema, in the few keywords that the description uses. */
function departures(value, schema, all, path = '') {
  if (schema.$ref) return departures(value, all[schema.$ref.split('/').at(-1)], all, path)
  if (schema.anyOf) return schema.anyOf.some((each) => departures(value, each, all).length === 0) ? [] : [path]
  const type =
    value === null ? 'null' : Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value
  if ((schema.type ?? type) !== type || schema.enum?.includes(value) === false) return [path]
  if (schema.items) return value.flatMap((item) => departures(item, schema.items, all, `${path}[]`))
  const missing = (schema.required ?? []).filter((key) => !(key in value)).map((key) => `${path}.${key}`)
  const present = Object.entries(schema.properties ?? {}).filter(([key]) => key in value)
  return [...missing, ...present.flatMap(([key, inner]) => departures(value[key], inner, all, `${path}.${key}`))]
}

test('the table below has every route that the server describes', async () => {
  const { read } = await served()
  const { paths } = await read.ok('GET /openapi.json')
  const described = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { security }]) => [
      `${method.toUpperCase()} ${path}`,
      security[0]?.token[0] ?? 'anyone',
    ]),
  )
  expect(Object.fromEntries(described)).toEqual(Object.fromEntries(ROUTES))
  const ids = Object.values(paths).flatMap((methods) => Object.values(methods).map(({ operationId }) => operationId))
  expect(new Set(ids).size).toBe(ROUTES.length)
})

let api

test.each(ROUTES.map(([route, least, request = {}]) => [route, least, request]))(
  '%s is for %s, and answers as described',
  async (route, least, { body, search = '', status = 200 }) => {
    const { db, server, as, read, write, admin } = await served()
    api ??= await read.ok('GET /openapi.json')
    const revoked = await as('admin', { name: 'revoked' })
    await server.revokeToken(revoked.token)
    const strangers = [clientOf(server.url), clientOf(server.url, 'weft_0000'), revoked].map((client) => [
      'anyone',
      client,
    ])
    const [method, path] = route.split(' ')
    const line = route.replace(/(\w+)\/\{\w+\}/, (_, part) => `${part}/${PARTS[part]}`) + search
    await server.createToken({ name: 'spare' })

    for (const [role, client] of [...strangers, ...Object.entries({ read, write, admin })]) {
      await seed(db)
      const before = { heads: db.heads, tokens: server.tokens() }
      const response = await client.send(line, body)
      if (LADDER.indexOf(role) < LADDER.indexOf(least)) {
        const refusal = role === 'anyone' ? [401, 'INVALID_TOKEN'] : [403, 'NOT_ALLOWED']
        expect([response.status, (await response.json()).error.code], role).toEqual(refusal)
        expect({ heads: db.heads, tokens: server.tokens() }).toEqual(before)
        continue
      }
      expect(response.status, role).toBe(status)
      expect(db.heads[0] !== before.heads[0]).toBe(least === 'write')
      const { content } = api.paths[path][method.toLowerCase()].responses[status]
      const type = response.headers.get('content-type')?.split(';')[0]
      expect(type).toBe(content && Object.keys(content)[0])
      if (type !== 'application/json') await response.body?.cancel()
      else expect(departures(await response.json(), content[type].schema, api.components.schemas)).toEqual([])
    }
  },
)

describe('a statement needs the role for what the engine says that it does', () => {
  const DATA = {
    CREATE: 'CREATE (:New)',
    INSERT: 'INSERT (:New)',
    MERGE: 'MERGE (:New)',
    SET: 'MATCH (n) SET n.x = 1',
    REMOVE: 'MATCH (n) REMOVE n:Person',
    DELETE: 'MATCH (n) DETACH DELETE n',
    FOREACH: 'FOREACH (i IN [1] | CREATE (:New))',
    'a procedure': "MATCH (n) CALL db.create.setNodeVectorProperty(n, 'v', [1.0]) RETURN n",
    'a subquery': 'CALL { CREATE (n:New) RETURN n } RETURN n',
    'a nested subquery': 'MATCH (n) CALL (n) { CALL (n) { SET n.x = 1 } } RETURN n',
    'IN TRANSACTIONS': 'UNWIND [1, 2] AS i CALL (i) { CREATE (:New) } IN TRANSACTIONS OF 1 ROW',
    'a union': 'RETURN 1 AS x UNION CREATE (:New) RETURN 2 AS x',
    PROFILE: 'PROFILE CREATE (:New)',
    'LOAD CSV': "LOAD CSV WITH HEADERS FROM 'file:///rows.csv' AS row CREATE (:New {x: row.x})",
    'comments and odd case': 'cypher 5 /* MATCH */ cReAtE// RETURN\n(:New)',
    'the tail of a SHOW': 'SHOW TRANSACTIONS YIELD username CREATE (:New)',
  }
  const SCHEMA = {
    'CREATE INDEX': 'CREATE INDEX FOR (n:Person) ON (n.born)',
    'DROP INDEX': 'DROP INDEX names',
    'CREATE CONSTRAINT': 'CREATE CONSTRAINT FOR (n:Person) REQUIRE n.name IS UNIQUE',
    'CREATE NODE TYPE': 'CREATE NODE TYPE Robot',
    'SET SCHEMA VALIDATION': 'SET SCHEMA VALIDATION WARN',
    'PROFILE of DDL': 'PROFILE CREATE INDEX FOR (n:Person) ON (n.born)',
  }
  const cases = (statements, role) => Object.entries(statements).map(([road, query]) => [road, role, query])

  test.each([...cases(DATA, 'write'), ...cases(SCHEMA, 'admin')])('%s needs %s', async (_, role, query) => {
    const { db, ...clients } = await served()
    const folder = scratchFolder()
    writeFileSync(join(folder, 'rows.csv'), 'x\n1\n')
    allowLoading(db, { folder })
    await seed(db)
    await db.query('CREATE INDEX names FOR (n:Person) ON (n.name)')
    const { heads } = db
    for (const lower of LADDER.slice(1, LADDER.indexOf(role))) {
      for (const way of [{}, { readOnly: false }, { stream: true }, { limit: 1 }]) {
        expect(await clients[lower].cypher(query, way)).toMatchObject({ status: 403, code: 'NOT_ALLOWED' })
      }
    }
    expect(await clients.admin.cypher(query, { readOnly: true })).toMatchObject({ status: 403, code: 'READ_ONLY' })
    expect(await clients.admin.cypher(query, { at: 'HEAD' })).toMatchObject({ status: 403, code: 'READ_ONLY' })
    expect((await clients.read.cypher(`EXPLAIN ${query}`)).body).toMatchObject({
      commit: null,
      plan: expect.any(String),
    })
    expect(db.heads).toEqual(heads)

    await clients[role].rows(query)
    expect(await db.show()).toMatchObject({ actor: role, authorName: 'server' })
  })

  test('words that only look like writes are read', async () => {
    const { read } = await served()
    expect(await read.rows("RETURN 'CREATE (n)' AS `delete` // SET n.x = 1")).toEqual([{ delete: 'CREATE (n)' }])
  })

  test('a write hidden in an expression or a second statement is refused', async () => {
    const { db, read } = await served()
    for (const query of [
      'RETURN EXISTS { CREATE (n) RETURN n }',
      'RETURN COLLECT { CREATE (n) RETURN n }',
      'RETURN 1; CREATE ()',
    ]) {
      expect((await read.cypher(query)).code).toBe('CYPHER_ERROR')
    }
    expect(db.graph.nodes().count()).toBe(0)
  })

  test("LOAD reads none of the server's files unless the program allows it", async () => {
    const { admin } = await served()
    const file = join(scratchFolder(), 'private.csv')
    writeFileSync(file, 'confidential\n')
    const { status, text } = await admin.cypher('LOAD CSV FROM $file AS row RETURN row', { params: { file } })
    expect(status).toBe(400)
    expect(text).not.toContain('confidential')
  })
})
