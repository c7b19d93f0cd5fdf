import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import neo4j from 'neo4j-driver'
import { expect, test } from 'vitest'
import { clone } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'
import { column, driverAt, relay, served } from './served.ts'

test.each(['bolt', 'neo4j'])('a driver writes and reads through %s://', async (scheme) => {
  const { db, port, token } = await served()
  const driver = driverAt(`${scheme}://127.0.0.1:${port}`, token)
  expect((await driver.getServerInfo()).agent).toMatch(/^Neo4j\/5\.\d+\.\d+-weft$/)
  expect(await driver.verifyAuthentication()).toBe(true)

  await driver.executeQuery('CREATE (:Person {name: $name})', { name: 'Ada' }, { database: 'neo4j' })
  const session = driver.session()
  await session.run("CREATE (:Person {name: 'Grace'})")
  await session.executeWrite((tx) => tx.run("CREATE (:Person {name: 'Mary'})"))
  const { records, summary } = await session.executeRead((tx) =>
    tx.run('MATCH (p) RETURN p.name AS name ORDER BY name'),
  )
  expect(records.map((record) => record.toObject())).toEqual([{ name: 'Ada' }, { name: 'Grace' }, { name: 'Mary' }])
  expect(summary.database.name).toBe('neo4j')
  expect(db.graph.nodes('Person').count()).toBe(3)
})

test('routing names the address that the client dialled', async () => {
  const { port, token } = await served()
  const { address } = await relay(port)
  const { summary } = await driverAt(`neo4j://${address}`, token).executeQuery('RETURN 1')
  expect(summary.server.address).toBe(address)
})

test("a commit records the token's name, and the message in the transaction's metadata", async () => {
  const { db, driver } = await served()
  const session = driver.session()
  await session.run('CREATE ()', {}, { metadata: { message: 'Alone' } })
  await session.executeWrite((tx) => tx.run('CREATE ()'), { metadata: { message: 'Managed', app: 'x' } })
  const commits = []
  for await (const { actor, message } of db.log({ limit: 2 })) commits.push([actor, message])
  expect(commits).toEqual([
    ['ada', 'Managed'],
    ['ada', 'Alone'],
  ])
})

const COUNTED = [
  [
    'CREATE (:A:B {x: 1})-[:R {y: 2}]->()',
    'w',
    { nodesCreated: 2, relationshipsCreated: 1, labelsAdded: 2, propertiesSet: 2 },
  ],
  ['MATCH (a:A) REMOVE a:B RETURN a', 'rw', { labelsRemoved: 1 }],
  ['MATCH (a:A) RETURN a', 'r', {}],
  ['MATCH (n) DETACH DELETE n', 'w', { nodesDeleted: 2, relationshipsDeleted: 1 }],
  ['CREATE INDEX x FOR (a:A) ON (a.x)', 's', { indexesAdded: 1 }],
  ['CREATE INDEX x IF NOT EXISTS FOR (a:A) ON (a.x)', 's', {}],
  ['DROP INDEX x', 's', { indexesRemoved: 1 }],
  ['CREATE CONSTRAINT y FOR (a:A) REQUIRE a.y IS UNIQUE', 's', { constraintsAdded: 1 }],
  ['DROP CONSTRAINT y', 's', { constraintsRemoved: 1 }],
  ['DROP CONSTRAINT y IF EXISTS', 's', {}],
] as const

test.each(['alone', 'in a transaction'])("a statement's summary has its counters and its type, %s", async (way) => {
  const { driver } = await served()
  for (const [text, type, counts] of COUNTED) {
    const { summary } = await (way === 'alone' ? driver.session().run(text) : driver.executeQuery(text))
    const counted = Object.fromEntries(Object.entries(summary.counters.updates()).filter(([, count]) => count))
    expect([text, summary.queryType, counted]).toEqual([text, type, counts])
    expect(summary.counters.containsUpdates()).toBe(Object.keys(counts).length > 0)
  }
})

test('EXPLAIN and PROFILE give a tree of operators', async () => {
  const { driver } = await served()
  await driver.executeQuery('UNWIND range(1, 7) AS i CREATE (:N {i: i})')
  const flat = (plan) => [plan, ...plan.children.flatMap(flat)]
  const explained = await driver.executeQuery("EXPLAIN MATCH (n:N) MERGE (n)-[:R]->(:M {a: 'x  1'})")
  expect(explained.summary.counters.containsUpdates()).toBe(false)
  const table = explained.summary.plan.arguments['string-representation'].split('\n').slice(1)
  const operators = flat(explained.summary.plan).map(({ operatorType }) => operatorType)
  expect(operators.sort()).toEqual(table.map((line) => line.trim().split('  ')[0]).sort())

  const union = flat((await driver.executeQuery('EXPLAIN RETURN 1 AS x UNION RETURN 2 AS x')).summary.plan)
  expect(union.find(({ operatorType }) => operatorType === 'Union').children).toHaveLength(2)

  const { profile } = (await driver.executeQuery('PROFILE MATCH (n:N) WHERE n.i % 2 = 0 RETURN n.i')).summary
  expect(profile.rows).toBe(3)
  expect(flat(profile).map(({ arguments: args }) => typeof args.EstimatedRows)).toContain('number')
  expect(flat(profile).at(-1)).toMatchObject({
    operatorType: expect.stringContaining('Scan'),
    rows: 7,
    arguments: { Details: expect.stringMatching(/n:N\)?$/) },
  })
})

test.each(['5.4', '5.8'])('warnings are notifications, which a client can turn off, in Bolt %s', async (version) => {
  const { port, token } = await served()
  const url = `bolt://${(await relay(port, version)).address}`
  const codes = async (session) =>
    (await session.run('MATCH (a:Nobody)-[:NEVER]->() RETURN a.nothing')).summary.notifications.map(({ code }) => code)
  const driver = driverAt(url, token)
  expect(await codes(driver.session())).toEqual(
    ['Label', 'RelationshipType', 'PropertyKey'].map(
      (kind) => `Neo.ClientNotification.Statement.Unknown${kind}Warning`,
    ),
  )
  expect(await codes(driver.session({ notificationFilter: { disabledCategories: ['UNRECOGNIZED'] } }))).toEqual([])
  expect(await codes(driverAt(url, token, { notificationFilter: { minimumSeverityLevel: 'OFF' } }).session())).toEqual(
    [],
  )
  const status = async (text) => (await driver.executeQuery(text)).summary.gqlStatusObjects[0].gqlStatus
  expect(await Promise.all(['RETURN 1', 'UNWIND [] AS x RETURN x', 'CREATE ()'].map(status))).toEqual([
    '00000',
    '02000',
    '00001',
  ])
})

test("a failure has Neo4j's code, and the session goes on", async () => {
  const { driver } = await served()
  const session = driver.session()
  await session.run('CREATE CONSTRAINT one FOR (u:U) REQUIRE u.k IS UNIQUE')
  await session.run('CREATE (:U {k: 1})-[:R]->()')
  for (const [text, code] of [
    ['RETRUN 1', 'ClientError.Statement.SyntaxError'],
    ['RETURN x', 'ClientError.Statement.SyntaxError'],
    ['RETURN $x', 'ClientError.Statement.ParameterMissing'],
    ['UNWIND [1, 0] AS x RETURN 1 / x', 'ClientError.Statement.ArithmeticError'],
    ["UNWIND [{}, 'a'] AS x RETURN x.y", 'ClientError.Statement.TypeError'],
    ['RETURN range(1, 2, 0)', 'ClientError.Statement.ArgumentError'],
    ['CALL no.such()', 'ClientError.Procedure.ProcedureNotFound'],
    ['CREATE (:U {k: 1})', 'ClientError.Schema.ConstraintValidationFailed'],
    ['MATCH (u:U) DELETE u', 'ClientError.Schema.ConstraintValidationFailed'],
    ['CREATE (n) DELETE n RETURN n.x', 'ClientError.Statement.EntityNotFound'],
    ['CREATE CONSTRAINT one FOR (u:U) REQUIRE u.k IS UNIQUE', 'ClientError.Schema.EquivalentSchemaRuleAlreadyExists'],
    ['DROP INDEX none', 'DatabaseError.Schema.IndexDropFailed'],
  ]) {
    await expect(session.run(text), text).rejects.toMatchObject({ code: `Neo.${code}` })
    await expect(
      session.executeWrite((tx) => tx.run(text)),
      text,
    ).rejects.toMatchObject({ code: `Neo.${code}` })
  }
  expect(await column(driver, 'MATCH (n) RETURN count(n)')).toEqual([2n])
})

test("a failure carries Weft's own code and its place in the text", async () => {
  const { driver } = await served()
  await expect(driver.executeQuery('WITH 1 AS a\nRETURN b')).rejects.toMatchObject({
    gqlStatus: '42001',
    classification: 'CLIENT_ERROR',
    diagnosticRecord: { weft: { code: 'CYPHER_ERROR', detail: 'UndefinedVariable', line: 2n, column: 8n } },
  })
})

test.each(['bolt', 'neo4j'])('another database and impersonation are refused through %s://', async (scheme) => {
  const { port, token } = await served()
  const driver = driverAt(`${scheme}://127.0.0.1:${port}`, token)
  await expect(driver.executeQuery('RETURN 1', {}, { database: 'sales' })).rejects.toMatchObject({
    code: 'Neo.ClientError.Database.DatabaseNotFound',
  })
  await expect(driver.executeQuery('RETURN 1', {}, { impersonatedUser: 'bob' })).rejects.toMatchObject({
    code: 'Neo.ClientError.Security.Forbidden',
  })
})

test('a bookmark keeps a client from reading a replica that lacks its write', async () => {
  const first = await served()
  const second = await served({}, await clone(first.db))
  const writer = first.driver.session()
  await writer.run('CREATE (:Fresh)')
  const read = (driver) => driver.session({ bookmarks: writer.lastBookmarks() }).run('MATCH (n:Fresh) RETURN n')
  await expect(read(second.driver)).rejects.toMatchObject({
    code: 'Neo.TransientError.Transaction.BookmarkTimeout',
    retryable: true,
  })
  await second.db.sync(first.db)
  expect((await read(second.driver)).records).toHaveLength(1)
  expect((await read((await served()).driver)).records).toEqual([])
})

test('with a certificate, Bolt runs over TLS and no other way', async () => {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name))
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost'.split(' ')
  execFileSync('openssl', [...request, '-addext', 'subjectAltName=DNS:localhost', '-out', cert, '-keyout', key], {
    stdio: 'pipe',
  })
  const { server, port, token } = await served({
    host: 'localhost',
    tls: { cert: readFileSync(cert), key: readFileSync(key) },
  })
  expect(server.boltUrl).toBe(`bolt+s://localhost:${port}`)
  const trusting = { encrypted: true, trust: 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES', trustedCertificates: [cert] }
  expect(await column(driverAt(`bolt://localhost:${port}`, token, trusting), 'RETURN 1')).toEqual([1n])
  expect(await column(driverAt(`neo4j+ssc://localhost:${port}`, token), 'RETURN 1')).toEqual([1n])
  await expect(driverAt(`bolt://localhost:${port}`, token).getServerInfo()).rejects.toMatchObject({
    code: neo4j.error.SERVICE_UNAVAILABLE,
  })
})

test('a port that is in use is refused by name', async () => {
  const { port } = await served()
  await expect(served({ bolt: port })).rejects.toMatchObject({
    code: 'CONNECTION_FAILED',
    message: expect.stringContaining('in use'),
  })
})
