import { expect, onTestFinished } from 'vitest'
import { open } from '../../index.ts'
import { QueryEngine } from '../../query/engine.ts'

/** Makes a replica run each query as written, with no index and no shortcut. */
export function withoutPlanner(db) {
  Object.assign(db.kernel, { engine: new QueryEngine({ optimize: false }) })
  return db
}

/** A replica in memory that has run these statements, and is closed when the test ends. */
export async function graphOf(...setup) {
  const db = await open()
  onTestFinished(() => db.close())
  for (const text of setup) await db.query(text)
  return db
}

export async function rowsOf(db, text, params = {}) {
  const { columns, rows } = await db.query(text, params)
  return rows.map((row) => columns.map((column) => row[column]))
}

/** For comparing rows in any order. */
export function sorted(rows) {
  const text = (row) => JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `${value}n` : value))
  return rows.toSorted((a, b) => (text(a) < text(b) ? -1 : 1))
}

/** Expects these rows, in any order, with the planner and without. A query that only reads is run twice. */
export async function expectRows(setup, text, expected, params = {}) {
  for (const db of [await graphOf(...setup), withoutPlanner(await graphOf(...setup))]) {
    const runs = db.kernel.engine.prepare(text).writes ? 1 : 2
    for (let run = 0; run < runs; run++) expect(sorted(await rowsOf(db, text, params))).toEqual(sorted(expected))
  }
}

/** The names of a plan's operators, inner ones included. */
export async function operatorsOf(db, text) {
  const { plan } = await db.query(`EXPLAIN ${text}`)
  return plan
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(' ')[0])
}
