// node write-sample.js FOLDER: makes the sample of a new format. The samples of released formats are never made again.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { clone, open } from 'weftdb'
import { serve } from 'weftdb/serve'

const folder = process.argv[2]
mkdirSync(folder)
const db = await open(join(folder, 'replica'), { name: 'desk' })
await db.defineSchema({
  nodes: {
    Person: { properties: { email: { type: 'string', unique: true }, age: { type: 'integer', min: 0 } } },
    Author: { extends: 'Person' },
  },
  edges: { KNOWS: { from: ['Person'], to: ['Person'] } },
})
await db.script(`
  CREATE INDEX dropped FOR (p:Person) ON (p.age);
  DROP INDEX dropped;
  CREATE FULLTEXT INDEX notes FOR (p:Person) ON EACH [p.note]`)
await db.transaction(
  (tx) => {
    tx.addNode({ id: 'ada', labels: ['Author', 'Draft'], properties: { age: 36, note: 'wrote programs', gone: 1 } })
    for (const id of ['charles', 'deleted']) tx.addNode({ id, labels: ['Person'] })
    for (const id of ['knows', 'cut']) tx.addEdge({ id, type: 'KNOWS', from: 'ada', to: 'charles' })
    tx.addNode({ id: 'values', labels: ['Values'], properties: { bytes: Uint8Array.of(0, 255), marked: '\ufeffa' } })
    // Enough for a deflated segment and a checkpoint.
    for (let i = 0; i < 1000; i++) tx.addNode({ id: `n${i}`, labels: ['Item'], properties: { seq: i } })
  },
  { message: 'Add everything', actor: 'importer' },
)
await db.query(`MATCH (v:Values) SET v += {
  yes: true, integer: -9223372036854775808, float: 2.0, nan: 0.0 / 0.0, text: 'é🐝', list: [1, [null]], map: {b: 1, a: 2},
  date: date('1815-12-10'), localtime: localtime('12:30:01.000000002'), time: time('12:30+05:30'),
  localdatetime: localdatetime('1843-07-01T09:00'), datetime: datetime('2020-06-01T12:00[Europe/London]'),
  duration: duration('P1Y2DT3.5S'), point: point({longitude: 12.5, latitude: 41.75})}`)
await db.transaction((tx) => {
  tx.updateNode('ada', { gone: null })
  tx.updateEdge('knows', { since: 1833 })
  tx.removeLabel('ada', 'Draft')
  tx.addLabel('charles', 'Inventor')
  tx.removeEdge('cut')
  tx.removeNode('deleted')
})
await db.tag('first')

// A merge, with a write that a tightened rule holds back, and a revoke that is withdrawn.
const laptop = await clone(db, { name: 'laptop' })
await laptop.transaction((tx) => tx.updateNode('ada', { age: 200 }))
await laptop.query("MERGE (:Person {email: 'mary@example.org'})")
await db.defineSchema({ nodes: { Person: { properties: { age: { type: 'integer', min: 0, max: 150 } } } } })
await db.revoke(laptop.key)
await db.withdrawRevoke(laptop.key)
await db.sync(laptop)
await db.transaction((tx) => tx.addNode({ id: 'deleted', labels: ['Person'], properties: { note: 'back' } }))

const server = await serve(db, { port: 0 })
const token = await server.createToken({ name: 'sample', role: 'read', expiresIn: 100 * 365 * 86_400_000 })
const recorded = { id: db.id, key: db.key, heads: db.heads, digest: await db.digest(), token }
writeFileSync(join(folder, 'recorded.json'), `${JSON.stringify(recorded, null, 2)}\n`)
writeFileSync(join(folder, 'graph.bundle'), await db.bundle())
await Promise.all([db.close(), laptop.close()])
// LevelDB's own diary, which it doesn't read.
for (const name of ['LOG', 'LOG.old', 'LOCK']) rmSync(join(folder, 'replica', 'weft.db', name), { force: true })
