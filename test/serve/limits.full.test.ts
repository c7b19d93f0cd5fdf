import { once } from 'node:events'
import { request } from 'node:http'
import { Readable } from 'node:stream'
import { describe, expect, onTestFinished, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { Gate } from '../../serve/access/gate.ts'
import { RateLimit } from '../../serve/access/rate.ts'
import { serve } from '../../serve/index.ts'
import { add, failure } from '../support/replicas.ts'
import { clientOf, ENDLESS, rawRequest, running, SOON, served } from './served.ts'

const ENDLESS_WRITE = `CREATE (:Half) WITH 1 AS one ${ENDLESS}`
const TOO_LARGE = { status: 413, code: 'LIMIT_EXCEEDED' }

describe('limits', () => {
  test('a body is refused past its limit, whether or not it declares its length', async () => {
    const { server, read } = await served({ limits: { bodyBytes: 1000 } })
    const body = (length) => '{"query":"RETURN 1"}'.padEnd(length)
    await read.ok('POST /cypher', body(1000))
    expect(await read.call('POST /cypher', body(1001))).toMatchObject(TOO_LARGE)
    expect(await read.call('POST /cypher', body(3_000_000))).toMatchObject(TOO_LARGE)
    const headers = { authorization: `Bearer ${read.token}`, 'transfer-encoding': 'chunked' }
    expect((await rawRequest(`${server.url}/cypher`, { method: 'POST', headers }, body(1001))).status).toBe(413)
  })

  test("a rate allows a second's worth at once, and refills evenly", () => {
    const rate = new RateLimit(4)
    const taken = (timeMs) =>
      Array.from({ length: 9 }).filter(() => {
        try {
          return rate.take('key', timeMs) ?? true
        } catch {
          return false
        }
      }).length
    expect([0, 249, 500, 60_000].map(taken)).toEqual([4, 0, 2, 4])
  })

  test('a token that passes its rate gets 429, and harms no other', async () => {
    const { server, read, write } = await served({ limits: { rate: 1 } })
    const statuses = async (client) => Promise.all(Array.from({ length: 30 }, () => client.cypher('RETURN 1')))
    const answers = await statuses(read)
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200, 429]))
    expect(answers.find(({ code }) => code === 'RATE_LIMITED').headers.get('retry-after')).toBe('1')
    for (const wrong of ['wrong', undefined]) {
      expect((await statuses(clientOf(server.url, wrong))).map(({ status }) => status)).toContain(429)
    }
    await write.rows('RETURN 1')
    await read.ok('GET /health')
  })

  test.each([
    [50, undefined],
    [50, 3_600_000],
    [3_600_000, 50],
  ])(
    "a query is stopped at the lesser of the server's %s ms and its own %s, and leaves nothing",
    async (queryTime, timeout) => {
      const { db, write } = await served({ limits: { queryTime } })
      expect(await write.cypher(ENDLESS_WRITE, { timeout })).toMatchObject({ status: 504, code: 'TIMEOUT' })
      expect(db.graph.nodes().count()).toBe(0)
    },
  )

  test('a result is refused past its rows or its size, before its writes are committed', async () => {
    const { db, write } = await served({ limits: { resultRows: 5000, resultBytes: 200_000 } })
    expect(await write.rows('UNWIND range(1, 5000) AS i RETURN i')).toHaveLength(5000)
    for (const query of [
      'UNWIND range(1, 5001) AS i RETURN i',
      'UNWIND range(1, 5001) AS i CREATE () RETURN i',
      'UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN a',
      'CREATE () RETURN range(1, 100000)',
    ]) {
      expect(await write.cypher(query), query).toMatchObject(TOO_LARGE)
      expect(await write.cypher(query, { limit: 9999 }), query).toMatchObject(TOO_LARGE)
    }
    expect(db.graph.nodes().count()).toBe(0)
    const { text } = await write.cypher('UNWIND range(1, 20000) AS i RETURN i', { stream: true })
    expect(text.endsWith('{"i":20000}\n')).toBe(true)
  })

  test("a writer doesn't wait for a stream's reader, and the stream fails if the rest can't be held", async () => {
    const db = await open()
    const gate = await Gate.open(db, { resultRows: 100 })
    const client = gate.admit((await gate.tokens.create({ name: 'slow' })).secret, {
      protocol: 'bolt',
      address: 'here',
    })
    const { rows } = client.stream('UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN a')
    await rows.next()
    await add(db, 'next')
    await expect(Readable.from(rows).toArray()).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /resultRows/))
  })

  test('a client that stops reading a stream loses it', async () => {
    const { server, admin } = await served({ limits: { idleTime: 50, queryTime: Number.POSITIVE_INFINITY } })
    const query = 'UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN $text'
    const sent = request(`${server.url}/cypher`, {
      method: 'POST',
      headers: { authorization: `Bearer ${admin.token}` },
    })
    onTestFinished(() => void sent.destroy())
    sent.end(JSON.stringify({ query, params: { text: 'x'.repeat(1000) }, stream: true }))
    const [response] = await once(sent, 'response')
    response.on('error', () => {})
    expect(response.statusCode).toBe(200)
    await expect.poll(() => admin.rows('SHOW TRANSACTIONS'), SOON).toHaveLength(1)
  })
})

describe('running transactions', () => {
  test.each([ENDLESS, ENDLESS_WRITE])('one is shown and terminated from a second connection: %s', async (query) => {
    const { db, write, admin } = await served()
    const answer = write.cypher(query)
    const shown = await running(admin, query)
    expect(shown).toMatchObject({
      username: 'write',
      status: 'Running',
      elapsedTime: { $duration: expect.any(String) },
    })
    const { transactionId } = shown
    expect(await admin.rows('TERMINATE TRANSACTIONS $ids', { ids: [transactionId, 'none'] })).toEqual([
      { transactionId, username: 'write', message: 'Transaction terminated.' },
      { transactionId: 'none', username: null, message: 'Transaction not found.' },
    ])
    expect(await answer).toMatchObject({ status: 409, code: 'TERMINATED' })
    expect(await admin.rows(`SHOW TRANSACTION '${transactionId}'`)).toEqual([])
    expect(db.graph.nodes().count()).toBe(0)
  })

  test("a token sees and stops its own, and nobody else's", async () => {
    const { db, as, read, write } = await served()
    const answer = write.cypher(ENDLESS)
    const { transactionId } = await running(write, ENDLESS)
    for (const other of [read, await as('read', { name: 'write' })]) {
      expect(await other.rows('SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = $q', { q: ENDLESS })).toEqual(
        [],
      )
      expect(await other.rows('TERMINATE TRANSACTION $transactionId YIELD username', { transactionId })).toEqual([
        { username: null },
      ])
    }
    expect((await db.query('SHOW TRANSACTIONS')).rows).toMatchObject([{ transactionId }])
    const both = `SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery WHERE currentQuery STARTS WITH 'UNWIND'
      TERMINATE TRANSACTIONS id YIELD message RETURN id, message`
    expect(await write.rows(both)).toEqual([{ id: transactionId, message: 'Transaction terminated.' }])
    expect((await answer).code).toBe('TERMINATED')
  })

  test('a slow read that keeps a commit waiting can be terminated, and that commit no longer', async () => {
    const { db, read, write, admin } = await served()
    const slow = read.cypher(ENDLESS)
    const reading = await running(admin, ENDLESS)
    const waiting = write.cypher('CREATE ()')
    const writing = await running(admin, 'CREATE ()')
    const params = { ids: [writing.transactionId, reading.transactionId] }
    const { body } = await admin.cypher('TERMINATE TRANSACTIONS $ids YIELD message', { params, limit: 10 })
    expect(body.rows).toEqual([{ message: 'Transaction is already closing.' }, { message: 'Transaction terminated.' }])
    expect([(await slow).code, (await waiting).body.commit]).toEqual(['TERMINATED', db.heads[0]])
  })

  test('hanging up stops a query, and so does revoking its token', async () => {
    const { db, server, write, admin } = await served()
    const hangUp = new AbortController()
    const abandoned = write.cypher(ENDLESS_WRITE, {}, { signal: hangUp.signal }).catch(({ name }) => name)
    await running(admin, ENDLESS_WRITE)
    hangUp.abort()
    expect(await abandoned).toBe('AbortError')
    await expect.poll(() => admin.rows('SHOW TRANSACTIONS'), SOON).toHaveLength(1)

    const answer = write.cypher(ENDLESS_WRITE)
    await running(admin, ENDLESS_WRITE)
    await server.revokeToken(write.token)
    expect(await answer).toMatchObject({ status: 401, code: 'INVALID_TOKEN' })
    expect(db.graph.nodes().count()).toBe(0)
  })

  test('a slow query starves neither /health, nor other reads, nor heartbeats', async () => {
    const events = []
    const { db, server, read, admin } = await served({ heartbeat: 300, onPeer: ({ kind }) => events.push(kind) })
    const laptop = await clone(db)
    onTestFinished(() => laptop.close())
    const link = laptop.connect(server.url, { heartbeat: 300 })
    await link.synced()
    const answer = read.cypher(ENDLESS)
    const { transactionId } = await running(admin, ENDLESS)
    // For longer than the three heartbeats after which a silent peer is dropped.
    for (const endMs = Date.now() + 1300; Date.now() < endMs; ) await read.ok('GET /health')
    await admin.rows('TERMINATE TRANSACTIONS $transactionId', { transactionId })
    expect([(await answer).code, link.status, events]).toEqual(['TERMINATED', 'live', ['joined']])
  })
})

describe('an explicit transaction', () => {
  async function opened(limits, options = {}) {
    const db = await open()
    onTestFinished(() => db.close())
    const gate = await Gate.open(db, limits)
    const { secret } = await gate.tokens.create({ name: 'app', role: 'write' })
    return { db, tx: gate.admit(secret, { protocol: 'bolt', address: 'here' }).begin(options) }
  }

  test('holds no writer up until it writes, and then is one commit', async () => {
    const { db, tx } = await opened()
    await tx.run('MATCH (n) RETURN n')
    await add(db, 'first')
    for (const query of ['CREATE ()', 'CREATE ()']) await tx.run(query)
    expect((await tx.run('MATCH (n) RETURN count(n) AS n')).rows).toEqual([{ n: 3 }])
    expect(db.graph.nodes().count()).toBe(1)
    expect(await db.show(await tx.commit())).toMatchObject({ actor: 'app', ops: { length: 2 } })
  })

  test.each([
    ['idles', { idleTime: 500 }, /did nothing for 500 ms/],
    ['stays open', { transactionTime: 500 }, /open for more than 500 ms/],
  ])('is lost if it %s, and the next writer goes on', async (_, limits, message) => {
    const { db, tx } = await opened(limits)
    await tx.run('CREATE (:Lost)')
    await add(db, 'next')
    await expect(tx.commit()).rejects.toMatchObject(failure('TIMEOUT', message))
    expect(db.graph.nodes().ids()).toEqual(['next'])
  })

  test('that is rolled back while it waits for its turn never takes it', async () => {
    const { db, tx } = await opened()
    const holder = await db.begin()
    const waiting = tx.run('CREATE (:Lost)')
    tx.rollback()
    await expect(waiting).rejects.toMatchObject(failure('TRANSACTION_ENDED'))
    await holder.commit()
    await add(db, 'next')
    expect(db.graph.nodes().ids()).toEqual(['next'])
  })
})

describe('closing', () => {
  test('a statement that has begun is committed and answered', async () => {
    const { db, server, write, admin } = await served()
    const holder = await db.begin()
    const answer = write.cypher('CREATE (:Late)')
    await running(admin, 'CREATE (:Late)')
    const closed = server.close()
    await holder.commit()
    const { body, headers } = await answer
    await closed
    expect([body.commit, headers.get('connection')]).toEqual([db.heads[0], 'close'])
    await expect(admin.call('GET /health')).rejects.toThrow()
  })

  test('a server that fails to start leaves no port taken', async () => {
    const { db, server } = await served()
    const probe = await serve(db, { port: 0 })
    await probe.close()
    await expect(serve(db, { port: server.port, bolt: probe.port })).rejects.toMatchObject(failure('CONNECTION_FAILED'))
    expect((await serve(db, { port: 0, bolt: probe.port })).boltUrl).toBe(`bolt://127.0.0.1:${probe.port}`)
  })
})
