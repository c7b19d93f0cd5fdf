import assert from 'node:assert/strict'
import { open } from '../../dist/index.js'
import { PARAMS, PEOPLE } from '../cypher/syntax-forms.js'
import { ACCEPTED, assertSound, outcomeOf } from './outcome.js'

export const ODD_LITERALS = [
  ...['null', 'true', '0', '1', '2', '-1', '4294967296', '9223372036854775807', '-9223372036854775808'],
  ...['0.5', '-0.0', '1e308', 'NaN', 'Infinity', "''", "'a'", "'😀'", "'__proto__'", "'constructor'", "'('", "'day'"],
  ...[
    '[]',
    '[null]',
    '[1, 2.5]',
    "['a', [1]]",
    '{}',
    '{__proto__: 1}',
    '{year: 1e18}',
    '{x: NaN, y: 1}',
    '{days: 1e308}',
  ],
  ...["date('+999999999-12-31')", "datetime('-999999999-01-01T00:00[Europe/Oslo]')", "time('23:59-18:00')"],
  ...['duration({seconds: 9223372036854775807})', "duration('P-1M1D')", 'point({latitude: 90, longitude: 180})'],
]

let db

/** Runs a query on the graph PEOPLE, which is made afresh after each write. */
export async function outcomeOfQuery(text) {
  if (!db) {
    db = await open()
    await db.query(PEOPLE)
  }
  const { heads } = db
  const outcome = await outcomeOf(() =>
    db.query(text, PARAMS, { timeout: 500 }).catch((error) => {
      if (error.phase === 'compile') assert.ok(error.line >= 1, `${error.message} points nowhere`)
      throw error
    }),
  )
  if (db.heads[0] === heads[0]) return outcome
  const written = db
  db = undefined
  assert.ok(outcome === ACCEPTED || /TRANSACTIONS/i.test(text), `${outcome} left a commit behind`)
  await assertSound(written)
  await written.close()
  return outcome
}
