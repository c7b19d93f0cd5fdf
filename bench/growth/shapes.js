// Each shape takes its size and an empty folder, checks what it built, and gives its figures by name.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { clone, open } from 'weftdb'
import { median, settledResidentBytes, timed } from '../harness.js'
import { bundleOfCrowd } from './crowd.js'

const BATCH = 10_000
// Without fsync, which would hide what a small job costs.
const UNFLUSHED = { durability: 'process' }

const item = (i) => ({
  id: `n${i}`,
  labels: ['Item'],
  properties: { name: `node-${i}`, status: i % 3 ? 'active' : 'idle', seq: i },
})

/** Resolves to the ms that each commit took. */
async function inBatches(db, count, write) {
  const times = []
  for (let start = 0; start < count; start += BATCH) {
    const commit = (tx) => {
      for (let i = start; i < Math.min(start + BATCH, count); i++) write(tx, i)
    }
    times.push((await timed(() => db.transaction(commit)))[0])
  }
  return times
}

/** A hundred at a time, which then share a segment. */
async function oneByOne(db, count, write) {
  for (let start = 0; start < count; start += 100)
    await Promise.all(Array.from({ length: 100 }, (_, i) => db.transaction((tx) => write(tx, start + i))))
}

const sum = (times) => times.reduce((a, b) => a + b)

/** The median ms of a job, once it is warm. */
async function smallJob(times, job) {
  const figures = []
  for (let i = 0; i < 2 * times; i++) figures.push((await timed(() => job(i)))[0])
  return median(figures.slice(times))
}

/** `db` has the items 0 to 999 at least. */
async function smallJobs(db, peer) {
  const write = (replica, i) => replica.transaction((tx) => tx.updateNode(`n${i % 1000}`, { status: `state ${i}` }))
  const query = await smallJob(10_000, async (i) => {
    const { rows } = await db.query('MATCH (n:Item {seq: $seq}) RETURN n.name AS name', { seq: i % 1000 })
    assert.equal(rows[0].name, `node-${i % 1000}`)
  })
  const written = await smallJob(2000, (i) => write(db, i))
  await db.sync(peer)
  const sync = await smallJob(200, async (i) => {
    await Promise.all([write(db, i), write(peer, i + 1)])
    const { sent, received } = await db.sync(peer)
    assert.deepEqual([sent, received], [1, 1])
  })
  return { write: written, sync, query }
}

/** Closes the replica, and takes the figures that every shape has. */
async function common(built, folder) {
  const nodes = built.graph.nodes().count()
  await built.close()
  const [openMs, db] = await timed(() => open(join(folder, 'a'), UNFLUSHED))
  const [cloneMs, peer] = await timed(() => clone(db, join(folder, 'clone'), UNFLUSHED))
  assert.equal(peer.graph.nodes().count(), nodes)
  const figures = { open: openMs, clone: cloneMs, ...(await smallJobs(db, peer)) }
  await Promise.all([db.close(), peer.close()])
  return figures
}

async function withItems(folder, count) {
  const db = await open(join(folder, 'a'), UNFLUSHED)
  await inBatches(db, count, (tx, i) => tx.addNode(item(i)))
  return db
}

async function crowd(commits, authors, folder) {
  const db = await withItems(folder, 1000)
  const bundle = await bundleOfCrowd(db, commits, authors)
  const [build, { received }] = await timed(() => db.applyBundle(bundle))
  assert.equal(received, commits)
  return { build, ...(await common(db, folder)) }
}

export const SHAPES = {
  async graph(nodes, folder) {
    const db = await open(join(folder, 'a'))
    // The square of an even spread, so that low nodes get most of the edges.
    const target = (i) => Math.floor(((Math.imul(i, 2654435761) >>> 0) / 2 ** 32) ** 2 * nodes)
    const edge = (i) => ({ type: 'LINK', from: `n${i % nodes}`, to: `n${target(i)}`, properties: { weight: i % 100 } })
    const times = [
      ...(await inBatches(db, nodes, (tx, i) => tx.addNode(item(i)))),
      ...(await inBatches(db, 5 * nodes, (tx, i) => tx.addEdge(edge(i)))),
    ]
    assert.equal(db.graph.outgoing('n1').length, 5)
    assert.ok(db.graph.incoming('n0').length > 5)
    const resident = await settledResidentBytes()
    const peak = process.resourceUsage().maxRSS * 1024
    const commit = { usualCommit: median(times), slowestCommit: Math.max(...times) }
    return { build: sum(times), resident, peak, ...commit, ...(await common(db, folder)) }
  },

  commits: (commits, folder) => crowd(commits, 100, folder),

  authors: (authors, folder) => crowd(authors * 100, authors, folder),

  async hub(edges, folder) {
    const db = await withItems(folder, edges)
    const times = await inBatches(db, edges, (tx, i) => tx.addEdge({ type: 'HAS', from: 'n0', to: `n${i}` }))
    const pattern = 'MATCH (hub:Item {seq: 0}), (n:Item {seq: $seq}) MERGE (hub)-[:LIKES]->(n)'
    const merge = await smallJob(400, (i) => db.query(pattern, { seq: 900 - i }))
    assert.equal(db.graph.from('n0').outEdges().count(), edges + 800)
    return { build: sum(times), merge, ...(await common(db, folder)) }
  },

  async hotKey(writes, folder) {
    const db = await withItems(folder, 1000)
    const [build] = await timed(() => oneByOne(db, writes, (tx, i) => tx.updateNode('n0', { reading: i })))
    assert.equal(db.graph.node('n0').properties.reading, writes - 1)
    return { build, ...(await common(db, folder)) }
  },

  async branches(commits, folder) {
    const db = await withItems(folder, 1000)
    const other = await clone(db, join(folder, 'b'), UNFLUSHED)
    for (const side of [db, other])
      await oneByOne(side, commits, (tx, i) => tx.updateNode(`n${i % 1000}`, { reading: i, by: side.key }))
    const [build] = await timed(() => db.sync(other))
    assert.equal(await db.digest(), await other.digest())
    await other.close()
    return { build, ...(await common(db, folder)) }
  },

  async deleted(nodes, folder) {
    const db = await withItems(folder, 1000 + nodes)
    const times = await inBatches(db, nodes, (tx, i) => tx.removeNode(`n${1000 + i}`))
    assert.equal(db.graph.nodes().count(), 1000)
    return { build: sum(times), ...(await common(db, folder)) }
  },
}
