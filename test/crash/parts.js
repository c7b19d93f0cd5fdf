// The data of the crash tests: batches of nodes, each written by one commit, so that a part of a commit would show.
import assert from 'node:assert/strict'

/** Mostly small, and now and then more than a block of LevelDB's log. */
export function sizeOfBatch(number) {
  return number % 7 === 6 ? 800 : 1 + (number % 5)
}

export function nodesOf(batch, size) {
  return Array.from({ length: size }, (_, i) => ({ id: `${batch}/${i}`, batch, size, noise: `${Math.random()}` }))
}

export function writeBatch(db, batch, size) {
  return db.transaction((tx) => {
    for (const { id, ...properties } of nodesOf(batch, size)) tx.addNode({ id, labels: ['Part'], properties })
  })
}

/** Asserts that each acknowledged batch is there, that none is there in part, and that the log verifies. */
export async function checkBatches(db, acknowledged) {
  const { rows } = await db.query('MATCH (n) RETURN n.batch AS batch, n.size AS size, count(*) AS found')
  assert.deepEqual(
    rows.filter(({ size, found }) => size !== found),
    [],
    'A commit is there in part',
  )
  const present = new Set(rows.map(({ batch }) => batch))
  assert.deepEqual(
    acknowledged.filter((batch) => !present.has(batch)),
    [],
    'An acknowledged write is lost',
  )
  assert.deepEqual((await db.verify()).problems, [])
}
