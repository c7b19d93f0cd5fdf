import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { open } from '../../index.ts'
import { airRoutes, airRoutesQueries, load, lsqb, lsqbQueries } from '../support/datasets.js'
import { graphOf, rowsOf, sorted, withoutPlanner } from './asking.ts'

const data = process.env.WEFT_DATA
const read = (...path) => readFileSync(join(data, ...path), 'utf8')
const answers = JSON.parse(read('answers.json'))

describe.each(['without', 'with'])('air-routes, %s an index', (indexed) => {
  let db
  beforeAll(async () => {
    db = await open()
    await load(db, airRoutes(data))
    if (indexed === 'with') await db.query('CREATE INDEX FOR (a:airport) ON (a.code)')
  })
  afterAll(() => db.close())

  test.each(Object.entries(airRoutesQueries(data)))('%s', async (name, text) => {
    for (let run = 0; run < 2; run++) {
      const rows = await rowsOf(db, text)
      expect(name === 'all-rows' ? { rowCount: rows.length } : rows).toEqual(answers['air-routes'][name])
    }
  })
})

test.each(Object.keys(answers.lsqb))('the LSQB counts on %s', async (size) => {
  const db = await graphOf()
  await load(db, lsqb(data, size))
  const counts = []
  for (const text of Object.values(lsqbQueries(data))) counts.push((await db.query(text)).rows[0].count)
  expect(counts).toEqual(answers.lsqb[size])
})

test('one statement of 61,000 patterns loads air-routes', async () => {
  const db = await graphOf()
  await db.script(read('air-routes', 'air-routes.cypher'))
  // The places, and one node that gives the data's version.
  expect(await rowsOf(db, 'RETURN COUNT { (:!Version) }, COUNT { ()-->() }')).toEqual([[3748, 57_645]])
})

describe.each([
  ['with the planner', (db) => db],
  ['without the planner', withoutPlanner],
])('queries that other engines have got wrong, %s', (_, prepare) => {
  test.each(JSON.parse(read('..', 'cases', 'cypher.json')))('$name', async (each) => {
    const answer = rowsOf(prepare(await graphOf(...each.setup)), each.query, each.params)
    if (each.error) await expect(answer).rejects.toMatchObject({ code: 'CYPHER_ERROR' })
    else if (each.ordered) expect(await answer).toEqual(each.rows)
    else expect(sorted(await answer)).toEqual(sorted(each.rows))
  })
})
