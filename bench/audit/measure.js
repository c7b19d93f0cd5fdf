// node --expose-gc measure.js COMMITS: writes a log of that many commits on disk, and prints what audits of it take.
import assert from 'node:assert/strict'
import { setTimeout } from 'node:timers/promises'
import { open } from 'weftdb'
import { inScratchFolder, median } from '../harness.js'

const WARM_UP_COMMITS = 10_000
const NODES = 1000
const COMMITS_PER_SEGMENT = 100
const PROBES = 10
const WRITES_PER_PROBE = 10
const PAGE = 20
const OPENINGS = 5

/** The graph keeps its size. Each probe is written ten times, evenly over the log, in segments that no other shares. */
async function writeLog(folder, commits) {
  const db = await open(folder, { durability: 'process' })
  await db.transaction((tx) => {
    for (let i = 0; i < NODES; i++) tx.addNode({ id: `n${i}` })
  })
  const gap = commits / (PROBES * WRITES_PER_PROBE)
  const write = (i) => {
    const id = i % gap === 0 ? `n${(i / gap) % PROBES}` : `n${PROBES + (i % (NODES - PROBES))}`
    return db.transaction((tx) => tx.updateNode(id, { reading: i }))
  }
  for (let start = 0; start < commits; start += COMMITS_PER_SEGMENT)
    await Promise.all(Array.from({ length: COMMITS_PER_SEGMENT }, (_, i) => write(start + i)))
  await db.close()
}

async function timed(work, times = 1) {
  const startMs = performance.now()
  for (let i = 0; i < times; i++) await work(i)
  return (performance.now() - startMs) / times
}

/** On a replica that was just opened, so that Weft has cached nothing: a short log would fit in its caches. */
async function lookUps(folder) {
  const db = await open(folder)
  globalThis.gc()
  const logMs = await timed(async () => {
    let listed = 0
    for await (const _ of db.log({ limit: PAGE })) listed++
    assert.equal(listed, PAGE)
  })
  const probe = (i) => ({ node: `n${i % PROBES}` })
  const historyMs = await timed(
    async (i) => assert.equal((await db.history(probe(i))).length, WRITES_PER_PROBE + 1),
    PROBES,
  )
  const blameMs = await timed(async (i) => assert.ok((await db.blame(probe(i))).reading), 20_000)
  await db.close()
  return { logMs, historyMs, blameMs }
}

function liveBytes() {
  // Twice, as buffers are freed only after the collection that finds them dead.
  globalThis.gc()
  globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}

/** LevelDB's buffers are given back in a later turn. */
async function settledBytes() {
  liveBytes()
  await setTimeout(100)
  return liveBytes()
}

async function verifying(folder, commits) {
  const closedBytes = await settledBytes()
  const db = await open(folder)
  const openBytes = await settledBytes()
  let peakBytes = openBytes
  let samplingMs = 0
  const sampler = setInterval(() => {
    const startMs = performance.now()
    peakBytes = Math.max(peakBytes, liveBytes())
    samplingMs += performance.now() - startMs
  }, commits / 2000)
  const verifyMs = await timed(async () => {
    const result = await db.verify()
    assert.deepEqual([result.ok, result.commits], [true, commits + 2])
  })
  clearInterval(sampler)
  await db.close()
  return { verifyMs: verifyMs - samplingMs, replicaBytes: openBytes - closedBytes, verifyBytes: peakBytes - openBytes }
}

async function measure(folder, commits) {
  await writeLog(folder, commits)
  const runs = []
  while (runs.length < OPENINGS) runs.push(await lookUps(folder))
  const medians = Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))])
  return { ...Object.fromEntries(medians), ...(await verifying(folder, commits)) }
}

// Else a short log would be timed on code that is not yet compiled, and a long one would look good beside it.
await inScratchFolder((folder) => measure(folder, WARM_UP_COMMITS))
console.log(JSON.stringify(await inScratchFolder((folder) => measure(folder, Number(process.argv[2])))))
