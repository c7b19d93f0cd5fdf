import { expect, test } from 'vitest'
import { clone } from '../../index.ts'
import { column, driverAt, ENDLESS, relay, SOON, served } from './served.ts'

const count = async (driver) => (await column(driver, 'MATCH (n) RETURN count(n)'))[0]
const others = (driver) =>
  column(
    driver,
    "SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE NOT coalesce(currentQuery, '') STARTS WITH 'SHOW' RETURN transactionId",
  )

async function writing(driver, config = {}) {
  const tx = await driver.session().beginTransaction(config)
  await tx.run('CREATE (:Pending)')
  return tx
}

test('a transaction sees its own writes, nobody else does, and they become one commit', async () => {
  const { db, driver } = await served()
  const [before] = db.heads
  const tx = await writing(driver)
  await tx.run('CREATE (:Pending)')
  expect((await tx.run('MATCH (n) RETURN n')).records).toHaveLength(2)
  expect(await count(driver)).toBe(0n)
  await tx.commit()
  expect(await count(driver)).toBe(2n)
  expect((await db.show()).parents).toEqual([before])
})

test('a rollback, a throw, a failed statement and a closed session each leave nothing', async () => {
  const { db, driver } = await served()
  const { heads } = db
  await (await writing(driver)).rollback()
  const session = driver.session()
  const throwing = session.executeWrite((tx) => tx.run('CREATE ()').then(() => Promise.reject(new Error('Mine'))))
  await expect(throwing).rejects.toThrow('Mine')
  const failed = await writing(driver)
  await expect(failed.run('RETURN 1 / 0')).rejects.toThrow()
  await expect(failed.commit()).rejects.toThrow()
  await session.beginTransaction().run('CREATE ()')
  await session.close()
  expect(db.heads).toEqual(heads)
  await driver.executeQuery('CREATE ()')
  expect(await count(driver)).toBe(1n)
})

test('many clients at once lose no write', async () => {
  const { driver } = await served()
  await driver.executeQuery('CREATE (:Counter {n: 0})')
  const increment = 'MATCH (c:Counter) SET c.n = c.n + 1'
  const ways = [
    () => driver.executeQuery(increment),
    (session) => session.run(increment),
    (session) =>
      session.executeWrite(async (tx) => {
        const { records } = await tx.run('MATCH (c:Counter) SET c.n = c.n RETURN c.n')
        await tx.run('MATCH (c:Counter) SET c.n = $n', { n: records[0].get(0) + 1n })
      }),
  ]
  const client = async (_, i) => {
    const session = driver.session()
    for (let round = 0; round < 5; round++) await ways[i % 3](session)
  }
  await Promise.all(Array.from({ length: 30 }, client))
  expect(await column(driver, 'MATCH (c:Counter) RETURN c.n')).toEqual([150n])
})

test.each([1, 7, 20, 21, -1])(
  'a fetch size of %i gives each row once, also with several results open',
  async (fetchSize) => {
    const { driver } = await served()
    const session = driver.session({ fetchSize })
    const numbers = (from) => Array.from({ length: 20 }, (_, i) => BigInt(from + i))
    const rowsFrom = async (runner, from) =>
      (await runner.run('UNWIND range($from, $from + 19) AS i RETURN i', { from: BigInt(from) })).records.map((r) =>
        r.get(0),
      )
    expect(await rowsFrom(session, 1)).toEqual(numbers(1))
    expect(await session.executeRead((tx) => Promise.all([rowsFrom(tx, 1), rowsFrom(tx, 100)]))).toEqual([
      numbers(1),
      numbers(100),
    ])
  },
)

test('rows are computed as they are fetched, and a result that is left is dropped', async () => {
  const { driver } = await served()
  const session = driver.session({ fetchSize: 10 })
  const seen = []
  for await (const record of session.run('UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b')) {
    if (seen.push(record.get(0)) === 25) break
  }
  await session.close()
  expect(seen.at(-1)).toBe(25n)
  await expect.poll(() => others(driver), SOON).toEqual([])
})

test('a write whose rows are discarded still happens whole', async () => {
  const { driver } = await served()
  const summary = await driver.session({ fetchSize: 2 }).run('UNWIND range(1, 50) AS i CREATE (n) RETURN n').summary()
  expect(summary.counters.updates().nodesCreated).toBe(50)
  expect(await count(driver)).toBe(50n)
})

test('a half-read result keeps its state, and holds no writer up', async () => {
  const { db, driver } = await served()
  await db.query('UNWIND range(1, 3000) AS i CREATE ({i: i})')
  let sum = 0n
  for await (const record of driver.session({ fetchSize: 500 }).run('MATCH (n) RETURN n.i')) {
    if (sum === 0n) await db.query('MATCH (n) DELETE n')
    sum += record.get(0)
  }
  expect(sum).toBe((3000n * 3001n) / 2n)
})

test('IN TRANSACTIONS runs by itself, and not inside a transaction', async () => {
  const { driver } = await served()
  const text = 'UNWIND range(1, 5) AS i CALL (i) { CREATE () } IN TRANSACTIONS OF 2 ROWS'
  await expect(driver.executeQuery(text)).rejects.toMatchObject({ code: expect.stringMatching(/^Neo.ClientError/) })
  await driver.session().run(text)
  expect(await count(driver)).toBe(5n)
})

test('a client that vanishes loses its transaction and its running query', async () => {
  const { db, driver, port, token } = await served()
  const { address, cut } = await relay(port)
  const vanishing = driverAt(`bolt://${address}`, token)
  await writing(vanishing)
  const running = vanishing
    .session()
    .run(ENDLESS)
    .catch(() => {})
  await expect.poll(() => others(driver), SOON).toHaveLength(2)
  cut()
  await running
  await db.query('CREATE (:After)')
  expect(db.graph.nodes().toArray()).toMatchObject([{ labels: ['After'] }])
  await expect.poll(() => others(driver), SOON).toEqual([])
})

test('a client that idles loses its transaction, and writers and sync go on', async () => {
  const { db, driver } = await served({ limits: { idleTime: 2000 } })
  const laptop = await clone(db)
  await laptop.query('CREATE (:Synced)')
  const tx = await writing(driver)
  await Promise.all([db.query('CREATE (:Local)'), laptop.sync(db), driver.session().run('CREATE (:Remote)')])
  await expect(tx.commit()).rejects.toMatchObject({
    code: 'Neo.ClientError.Transaction.TransactionTimedOut',
    message: expect.stringContaining('did nothing'),
  })
  expect(
    db.graph
      .nodes()
      .toArray()
      .flatMap(({ labels }) => labels)
      .sort(),
  ).toEqual(['Local', 'Remote', 'Synced'])
})

test("a query stops at the client's timeout, or at the server's", async () => {
  const { driver } = await served()
  const own = { code: 'Neo.ClientError.Transaction.TransactionTimedOutClientConfiguration' }
  await expect(driver.session().run(ENDLESS, {}, { timeout: 50 })).rejects.toMatchObject(own)
  await expect(driver.session().executeRead((tx) => tx.run(ENDLESS), { timeout: 50 })).rejects.toMatchObject(own)
  const strict = await served({ limits: { queryTime: 50 } })
  await expect(strict.driver.executeQuery(ENDLESS)).rejects.toMatchObject({
    code: 'Neo.ClientError.Transaction.TransactionTimedOut',
  })
})

test('a second connection sees a transaction and terminates it', async () => {
  const { driver } = await served()
  const terminated = { code: 'Neo.ClientError.Transaction.Terminated' }
  const terminate = async () => driver.executeQuery('TERMINATE TRANSACTIONS $ids', { ids: await others(driver) })
  const running = expect(driver.session().run(ENDLESS, {}, { metadata: { app: 'slow' } })).rejects.toMatchObject(
    terminated,
  )
  await expect
    .poll(() => column(driver, 'SHOW TRANSACTIONS YIELD metaData RETURN metaData.app'), SOON)
    .toContain('slow')
  await terminate()
  await running

  const idle = await writing(driver)
  await terminate()
  await expect(idle.commit()).rejects.toMatchObject(terminated)
  expect(await count(driver)).toBe(0n)
})

test('closing a session stops the query that it is running', async () => {
  const { driver } = await served()
  const session = driver.session()
  const running = session
    .beginTransaction()
    .run(ENDLESS)
    .catch((error) => error)
  await expect.poll(() => others(driver), SOON).toHaveLength(1)
  await session.close()
  expect(await running).toBeInstanceOf(Error)
  await expect.poll(() => others(driver), SOON).toEqual([])
})

test('a closing server answers a running write, and rolls back an idle transaction', async () => {
  const { db, server, driver } = await served()
  let finish
  const started = new Promise((resolve) => {
    db.defineProcedure('test.wait', { inputs: {}, outputs: { x: 'INTEGER' } }, async function* () {
      resolve()
      yield { x: await new Promise((done) => (finish = done)) }
    })
  })
  const idle = await driver.session().beginTransaction()
  const running = driver
    .session()
    .run('CALL test.wait() YIELD x CREATE ({x: x})')
    .then(({ summary }) => summary)
  await started
  const closed = server.close()
  finish(7)
  await closed
  expect((await running).counters.updates().nodesCreated).toBe(1)
  await expect(idle.run('RETURN 1')).rejects.toMatchObject({ retryable: true })
  expect(db.graph.nodes().values('x')).toEqual([7])
})
