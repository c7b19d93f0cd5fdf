import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import neo4j from 'neo4j-driver'
import { expect, test } from 'vitest'
import { scratchFolder } from '../support/replicas.ts'
import { column, driverAt, relay, served } from './served.ts'

const UNAUTHORIZED = { code: 'Neo.ClientError.Security.Unauthorized' }
const FORBIDDEN = { code: 'Neo.ClientError.Security.Forbidden' }

const DATA_WRITES = [
  'CREATE ()',
  '/* MATCH */ merge (:X)',
  'MATCH (n) SET n.x = 2',
  'MATCH (n) DETACH DELETE n',
  'FOREACH (i IN [1] | CREATE ())',
  'CALL { CREATE () } RETURN 1',
  'CALL { CALL { CREATE () } } RETURN 1',
  'RETURN 1 AS x UNION CREATE () RETURN 2 AS x',
  "MATCH (n) CALL db.create.setNodeVectorProperty(n, 'v', [1.0])",
  'PROFILE CREATE ()',
  'UNWIND [1] AS i CALL (i) { CREATE () } IN TRANSACTIONS',
  "LOAD CSV FROM 'file:///people.csv' AS row CREATE ()",
]
const SCHEMA_WRITES = [
  'CREATE INDEX FOR (n:N) ON (n.y)',
  'DROP INDEX known',
  'CREATE CONSTRAINT FOR (n:N) REQUIRE n.x IS UNIQUE',
  'PROFILE CREATE INDEX FOR (n:N) ON (n.z)',
]

const ROADS = [
  (driver, text) => driver.executeQuery(text),
  (driver, text) => driver.session().run(text),
  (driver, text) => driver.session().run(text).summary(),
  (driver, text) => driver.session().executeRead((tx) => tx.run(text)),
]

test.each([
  ['read', [...DATA_WRITES, ...SCHEMA_WRITES]],
  ['write', SCHEMA_WRITES],
])("a %s token can't go past its role by any road", async (role, statements) => {
  const { db, driverFor } = await served()
  await db.script('CREATE (:N {x: 1}); CREATE INDEX known FOR (n:N) ON (n.x)')
  const { heads } = db
  const driver = await driverFor(role)
  for (const text of statements) {
    for (const road of ROADS) await expect(road(driver, text), text).rejects.toMatchObject(FORBIDDEN)
  }
  expect(await column(driver, "MATCH (n) WHERE n.x <> 'CREATE' RETURN n.x // DELETE n")).toEqual([1n])
  expect((await driver.executeQuery('EXPLAIN CREATE ()')).summary.hasPlan()).toBe(true)
  expect(db.heads).toEqual(heads)
})

test("a session for reading can't write, whatever its token", async () => {
  const { db, driverFor } = await served()
  const driver = await driverFor('write')
  const accessMode = { code: 'Neo.ClientError.Statement.AccessMode' }
  await expect(driver.session({ defaultAccessMode: 'READ' }).run('CREATE ()')).rejects.toMatchObject(accessMode)
  await expect(driver.executeQuery('CREATE ()', {}, { routing: 'READ' })).rejects.toMatchObject(accessMode)
  await driver.executeQuery('CREATE ()')
  expect(db.graph.nodes().count()).toBe(1)
})

test("LOAD CSV doesn't reach the server's files", async () => {
  const { driver } = await served()
  const file = join(scratchFolder(), 'private.csv')
  writeFileSync(file, 'secret\n')
  const loading = driver.executeQuery('LOAD CSV FROM $url AS row RETURN row', { url: pathToFileURL(file).href })
  await expect(loading).rejects.toThrow("doesn't support LOAD CSV here")
})

test.each(['4.4', '5.8'])(
  'a token is the password or a bearer token, and nothing else lets in, in Bolt %s',
  async (version) => {
    const { port, token } = await served()
    const url = `bolt://${(await relay(port, version)).address}`
    for (const auth of [neo4j.auth.basic('anyone', token), neo4j.auth.bearer(token)]) {
      expect(await column(driverAt(url, auth), 'RETURN 1')).toEqual([1n])
    }
    for (const auth of [
      undefined,
      neo4j.auth.basic(token, ''),
      neo4j.auth.basic('ada', `${token}x`),
      neo4j.auth.kerberos(token),
    ]) {
      await expect(driverAt(url, auth).executeQuery('RETURN 1')).rejects.toMatchObject(UNAUTHORIZED)
    }
  },
)

test('one connection changes its role with its token', async () => {
  const { db, server, token } = await served()
  const driver = driverAt(server.boltUrl, token, { maxConnectionPoolSize: 1 })
  const auth = neo4j.auth.bearer(await server.createToken({ name: 'guest', role: 'read' }))
  await driver.executeQuery('CREATE ()')
  await expect(driver.executeQuery('CREATE ()', {}, { auth })).rejects.toMatchObject(FORBIDDEN)
  await driver.executeQuery('CREATE ()')
  expect(db.graph.nodes().count()).toBe(2)
})

test('a revoked token loses its open connections and transactions', async () => {
  const { db, server, driverFor } = await served()
  const driver = await driverFor('write')
  const tx = await driver.session().beginTransaction()
  await tx.run('CREATE ()')
  await column(driver, 'RETURN 1')
  await server.revokeToken('write')
  await expect(driver.executeQuery('RETURN 1')).rejects.toMatchObject(UNAUTHORIZED)
  await expect(tx.commit()).rejects.toMatchObject(UNAUTHORIZED)
  expect(db.graph.nodes().count()).toBe(0)
})

test('a result that the server must hold is capped, and a streamed one is not', async () => {
  const { driver } = await served({ limits: { resultRows: 5000 } })
  const text = 'UNWIND range(1, $n) AS i RETURN i'
  await expect(driver.executeQuery(text, { n: 6000n })).rejects.toThrow('resultRows')
  expect((await driver.session().run(text, { n: 6000n })).records).toHaveLength(6000)
})
