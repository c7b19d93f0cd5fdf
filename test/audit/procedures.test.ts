import { expect, test } from 'vitest'
import { add, failure, meet, team, update } from '../support/replicas.ts'

async function airports() {
  const [hq, field] = await team(['writer'])
  for (const code of ['AUS', 'LHR']) await add(hq, code, { code, runways: 2 }, ['Airport'])
  await hq.tag('loaded')
  await meet(hq, field)
  await hq.defineSchema({ nodes: { Airport: { properties: { gates: { type: 'integer' } } } } })
  await update(hq, 'AUS', { runways: 3 })
  await field.query("MATCH (a {code: 'AUS'}) SET a.runways = 4.0, a.gates = 'many'", {}, { message: 'Survey' })
  await meet(hq, field)
  return async (text, options = {}) => (await hq.query(text, {}, options)).rows
}

test('one query tells which airports a member changed last week, and the values before', async () => {
  const rows = await airports()
  const found = await rows(`
    MATCH (a:Airport) CALL weft.history(a) YIELD authorName, time, key, value, previous, status
    WHERE authorName = 'writer0' AND time > datetime() - duration('P7D')
    RETURN a.code AS code, key, toString(value) AS value, previous, status`)
  expect(found).toEqual([
    { code: 'AUS', key: 'runways', value: '4.0', previous: 2, status: 'won' },
    { code: 'AUS', key: 'gates', value: 'many', previous: null, status: 'held' },
  ])
})

test('weft.log takes the filters of log, with nodes and temporal values', async () => {
  const rows = await airports()
  const found = await rows(`
    MATCH (a {code: 'AUS'}) CALL weft.log({node: a, author: 'writer0', since: datetime() - duration('P1D')})
    YIELD message, nodes, ops RETURN message, [n IN nodes | n.code] AS codes, ops[0].key AS key`)
  expect(found).toEqual([{ message: 'Survey', codes: ['AUS'], key: 'runways' }])
  await expect(rows('CALL weft.log({limt: 1})')).rejects.toThrow(/Did you mean 'limit'/)
})

test('blame, diff, conflicts and quarantine join with the graph', async () => {
  const rows = await airports()
  expect(await rows("CALL weft.blame('Airport:code=AUS') YIELD key, authorName")).toEqual([
    { key: 'code', authorName: 'owner' },
    { key: 'runways', authorName: 'writer0' },
  ])
  expect(
    await rows(
      "CALL weft.diff('loaded') YIELD node, key, before, after WHERE node IS NOT NULL RETURN node.code AS code, key, before, after",
    ),
  ).toEqual([{ code: 'AUS', key: 'runways', before: 2, after: 4 }])
  expect(
    await rows(
      'CALL weft.conflicts() YIELD node, winner, losers RETURN node.code AS code, winner.value AS won, losers[0].value AS lost',
    ),
  ).toEqual([{ code: 'AUS', won: 4, lost: 3 }])
  expect(
    await rows('CALL weft.quarantine() YIELD node, key, value, rule RETURN node.code AS code, key, value, rule'),
  ).toEqual([{ code: 'AUS', key: 'gates', value: 'many', rule: 'type' }])
})

test('in a past version they tell what was known then', async () => {
  const rows = await airports()
  const text =
    "MATCH (a {code: 'AUS'}) CALL weft.history(a) YIELD key, value, status WHERE key = 'runways' RETURN value, status"
  expect(await rows(text, { at: 'loaded' })).toEqual([{ value: 2, status: 'won' }])
  expect(await rows("CALL weft.diff('HEAD~1') YIELD id", { at: 'loaded' })).toEqual([{ id: 'LHR' }])
})

test('null and unknown entities give no rows, and an unknown version an error', async () => {
  const rows = await airports()
  for (const call of ['history(null)', "blame('nobody')", 'diff(null)'])
    expect(await rows(`CALL weft.${call}`)).toEqual([])
  await expect(rows("CALL weft.diff('lodaed')")).rejects.toMatchObject(
    failure('UNKNOWN_VERSION', /Did you mean 'loaded'/),
  )
})

test('a query can write back what history gives it', async () => {
  const rows = await airports()
  await rows(`
    MATCH (a:Airport) CALL weft.history(a) YIELD authorName, key, previous
    WHERE authorName = 'writer0' AND key = 'runways' SET a.runways = previous`)
  expect(await rows('MATCH (a:Airport) RETURN DISTINCT a.runways AS n')).toEqual([{ n: 2 }])
})
