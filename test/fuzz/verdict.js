import assert from 'node:assert/strict'
import { exportGraph } from '../../dist/formats/index.js'
import { BASE, replicaFrom } from './history.js'
import { ACCEPTED, allOrNothing, assertSound, outcomeOf } from './outcome.js'

const QUERIES = [
  'MATCH (a)-[r]-(b) RETURN a, r, b, labels(a)',
  'MATCH (n) UNWIND keys(n) AS key RETURN DISTINCT n[key] AS value, toStringOrNull(n[key]) ORDER BY value',
  "MATCH (h:Host) WHERE h.cores > 1 OR h.name CONTAINS 'a' RETURN h",
  'MATCH (h:Host) WHERE point.distance(h.place, point({latitude: 60, longitude: 10})) < 5 RETURN h',
  "CALL db.index.fulltext.queryNodes('words', 'a')",
  "CALL db.index.vector.queryNodes('shapes', 2, [1.0, 0.0])",
  'SHOW INDEXES',
  'SHOW CONSTRAINTS',
  "MERGE (:Host:Server {name: 'new'})",
]

/** What a replica that holds BASE makes of a segment: whether it takes it, and what it then shows. */
export async function verdictOn(packed, { thorough }) {
  const db = await replicaFrom(BASE)
  try {
    const outcome = await allOrNothing(db, () => db.kernel.receive(packed))
    const shown = await shownBy(db)
    if (thorough && outcome === ACCEPTED) await assertUsable(db, shown)
    return { outcome, shown }
  } finally {
    await db.close()
  }
}

async function shownBy(db) {
  const held = (await db.quarantine()).map(({ id, key, rule }) => [id, key, rule])
  return JSON.stringify([db.heads, await db.digest(), held, db.members().map(({ key, role }) => [key, role])])
}

/** A commit is kept for ever, so one that is let in must never get in the way of reading, writing or passing on. */
async function assertUsable(db, shown) {
  await assertSound(db)
  const copy = await replicaFrom(await db.bundle())
  assert.equal(await shownBy(copy), shown)
  await copy.close()
  for await (const _ of db.log());
  for await (const _ of exportGraph(db));
  await Promise.all([db.schema(), db.tags(), db.conflicts(), db.show()])
  for (const text of QUERIES) await outcomeOf(() => db.query(text))
}
