import { setImmediate } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { add, failure, team, update } from '../support/replicas.ts'

/** The values of the column `v` in each result so far. */
function record(db, text, params = {}, options = {}) {
  const results = []
  const stop = db.watch(text, params, ({ rows }) => results.push(rows.map(({ v }) => v)), options)
  const seen = async () => {
    await setImmediate()
    return results
  }
  return { results, seen, stop }
}

test('a watch fires now, then only when its result differs, until it is stopped', async () => {
  const [owner, writer] = await team(['writer'])
  const { seen, stop } = record(owner, 'MATCH (n) WHERE n.v > $min RETURN n.v AS v ORDER BY v', { min: 1 })
  expect(await seen()).toEqual([[]])
  await add(owner, 'small', { v: 1 })
  await add(owner, 'local', { v: 2 })
  await update(owner, 'local', { other: true })
  await add(writer, 'merged', { v: 3 })
  await add(writer, 'merged too', { v: 4 })
  await owner.sync(writer)
  expect(await seen()).toEqual([[], [2], [2, 3, 4]])
  stop()
  await add(owner, 'unseen', { v: 5 })
  expect(await seen()).toHaveLength(3)
})

test('a watch sees a release from the quarantine', async () => {
  const [owner, writer] = await team(['writer'])
  const limit = (max) => ({ nodes: { N: { properties: { v: { type: 'integer', max } } } } })
  await owner.defineSchema(limit(1))
  await add(writer, 'a', { v: 2 }, ['N'])
  await owner.sync(writer)
  const { seen } = record(owner, 'MATCH (n:N) RETURN n.v AS v')
  await owner.defineSchema(limit(2))
  expect(await seen()).toEqual([[null], [2]])
})

test('results are compared by value, whatever the listener does to them', async () => {
  const db = await open()
  const odd = { nan: Number.NaN, big: 2n ** 60n, bytes: Uint8Array.of(1), ['__proto__']: { at: new Date(0) } }
  await add(db, 'a', odd, ['Odd'])
  let calls = 0
  db.watch('MATCH p = (n:Odd) RETURN n, p', {}, ({ rows }) => {
    calls++
    rows[0].n.properties.bytes.fill(9)
    rows.pop()
  })
  for (const [id, properties, expected] of [
    ['b', {}, 1],
    ['a', { bytes: Uint8Array.of(9) }, 2],
    ['a', { ['__proto__']: { at: new Date(1) } }, 3],
    ['a', { big: 2n ** 60n + 1n }, 4],
  ]) {
    await add(db, id, properties)
    await setImmediate()
    expect(calls).toBe(expected)
  }
})

test('a slow watch never goes back in time, and ends on the newest result', async () => {
  const db = await open()
  await add(db, 'counter', { v: 0 })
  const { results } = record(db, 'MATCH (n) UNWIND range(1, 200000) AS i RETURN max(n.v + i % 1) AS v')
  for (let v = 1; v <= 20; v++) {
    await update(db, 'counter', { v })
    if (v % 3 === 0) await setImmediate()
  }
  await expect.poll(() => results.at(-1), { timeout: 30_000 }).toEqual([20])
  expect(results.flat()).toEqual([...new Set(results.flat())].sort((a, b) => a - b))
})

test("a watch doesn't see an open transaction", async () => {
  const db = await open()
  const tx = await db.begin()
  tx.addNode({})
  const { seen } = record(db, 'MATCH (n) RETURN count(n) AS v')
  expect(await seen()).toEqual([[0]])
  await tx.commit()
  expect(await seen()).toEqual([[0], [1]])
})

test('a watch that can never run is refused at once', async () => {
  const db = await open()
  const refusal = (code, message) => expect.objectContaining(failure(code, message))
  expect(() => record(db, 'CREATE (n) RETURN n')).toThrow(refusal('READ_ONLY'))
  expect(() => record(db, 'MATCH (n RETURN n')).toThrow(refusal('CYPHER_ERROR'))
  expect(() => record(db, 'RETURN 1', {}, { onErorr() {} })).toThrow(refusal('INVALID_ARGUMENT', /'onError'/))
  expect(() => db.watch('RETURN 1', () => {})).toThrow(refusal('INVALID_ARGUMENT', /parameters/))
  expect(db.graph.nodes().count()).toBe(0)
})

test('a run that fails is reported, and the watch goes on', async () => {
  const warnings = []
  const errors = []
  const db = await open({ onWarning: (message) => warnings.push(message) })
  await add(db, 'a', { v: 1 })
  const text = 'MATCH (n) RETURN 6 / n.v AS v'
  const watches = [record(db, text), record(db, text, {}, { onError: (error) => errors.push(error.code) })]
  db.watch('RETURN 1', {}, () => Promise.reject(new Error('no screen')))
  for (const v of [0, 1]) {
    await setImmediate()
    await update(db, 'a', { v })
  }
  for (const { seen } of watches) expect(await seen()).toEqual([[6], [6]])
  expect(errors).toEqual(['CYPHER_ERROR'])
  expect(warnings).toEqual([expect.stringMatching(/threw: no screen/), expect.stringMatching(/6 \/ n\.v.* failed/)])
})

test('stopping or closing ends a run in silence, and leaves no listener', async () => {
  const warnings = []
  const db = await open({ onWarning: (message) => warnings.push(message) })
  const stopped = record(db, 'RETURN 1 AS v')
  stopped.stop()
  expect(db.kernel.commitListeners.size + db.kernel.closeListeners.size).toBe(0)
  const endless = record(db, 'UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b) AS v')
  await db.close()
  expect([await stopped.seen(), await endless.seen(), warnings]).toEqual([[], [], []])
})
