// What must hold of every audit, checked on the random histories of the simulation.
import assert from 'node:assert/strict'
import { Kernel } from '../../replica/kernel.ts'
import { openHome } from '../../replica/open.ts'
import { Replica } from '../../replica/replica.ts'
import { meaningOf } from '../simulation/model.js'
import { play, send } from '../simulation/world.js'

export async function collect(entries) {
  const all = []
  for await (const entry of entries) all.push(entry)
  return all
}

function contentsOf(graph) {
  const plain = (entities) => entities.map((entity) => ({ ...entity })).sort((a, b) => a.id.localeCompare(b.id))
  return { nodes: plain(graph.nodes().toArray()), edges: plain(graph.edges().toArray()) }
}

/** A replica in memory that is given `db`'s commits and no others. It has the same key. */
async function freshCopy(db) {
  const options = { identity: db.exportIdentity(), now: () => 2e12 }
  const home = await openHome(undefined, options, { origin: 'clone', create: 'if-empty', mustBeNew: true })
  const kernel = await Kernel.load(home, options)
  await send(db, { kernel })
  return new Replica(kernel)
}

/** Every version that some replica was at, and what a fresh replica with only its commits showed. */
function playRecording(history, atEnd) {
  const versions = new Map()
  const afterStep = async (db) => {
    if (versions.has(String(db.heads))) return
    const fresh = await freshCopy(db)
    const quarantine = (await fresh.quarantine()).map(({ kind, id, rule }) => ({ kind, id, rule }))
    const conflicts = (await fresh.conflicts()).map(({ type, id, key }) => ({ type, id, key }))
    const { elements } = fresh.kernel.read().ontology.value
    versions.set(String(db.heads), {
      heads: db.heads,
      contents: contentsOf(fresh.graph),
      elements,
      quarantine,
      conflicts,
    })
  }
  return play(history, { afterStep, atEnd: (replicas) => atEnd(replicas, [...versions.values()]) })
}

export function atEqualsAFreshReplica(history) {
  return playRecording(history, async (replicas, versions) => {
    for (const [i, { heads, contents, quarantine, conflicts }] of versions.entries()) {
      const db = replicas[i % replicas.length]
      assert.deepEqual(contentsOf(await db.at(heads)), contents)
      const call = async (text) => (await db.query(text, {}, { at: heads })).rows
      assert.deepEqual(await call('CALL weft.quarantine() YIELD kind, id, rule'), quarantine)
      assert.deepEqual(await call('CALL weft.conflicts() YIELD type, id, key'), conflicts)
    }
  })
}

/** Versions that no replica was ever at: each pair of neighbours in the log. */
export function atEqualsTheModel(history) {
  const atEnd = async ([db]) => {
    const entries = await collect(db.log())
    const { log } = db.kernel
    const ops = new Map(await collect(log.opsOf([...entries.keys()])))
    for (const i of entries.keys()) {
      const heads = entries.slice(i, i + 2).map(({ hash }) => hash)
      const wanted = new Set(heads)
      const commits = []
      for (const { hash, parents, author, time } of entries) {
        if (!wanted.has(hash)) continue
        for (const parent of parents) wanted.add(parent)
        commits.unshift({ hash, parents, author, time: time.getTime(), ops: ops.get(log.dag.find(hash)) })
      }
      const { nodes, edges } = meaningOf(commits)
      assert.deepEqual(contentsOf(await db.at(heads)), { nodes, edges })
    }
  }
  return play(history, { atEnd })
}

export function diffLeadsFromOneVersionToTheOther(history) {
  return playRecording(history, async ([db], versions) => {
    for (const [i, from] of versions.entries()) {
      const to = versions[(i * 7 + 3) % versions.length]
      const [state, goal] = [from, to].map(({ contents, elements }) => ({
        node: new Map(contents.nodes.map(({ id, ...rest }) => [id, rest])),
        edge: new Map(contents.edges.map(({ id, ...rest }) => [id, rest])),
        schema: new Set(elements.map(canonical)),
      }))
      for (const { kind, id, before, after } of await db.diff(from.heads, to.heads)) {
        assert.notDeepEqual(before, after)
        if (kind === 'schema') {
          if (before) assert.ok(state.schema.delete(canonical(before.properties)))
          if (after) state.schema.add(canonical(after.properties))
          continue
        }
        assert.deepEqual(state[kind].get(id) ?? null, before)
        if (after) state[kind].set(id, after)
        else state[kind].delete(id)
      }
      assert.deepEqual(state, goal)
    }
  })
}

function canonical(element) {
  return JSON.stringify(
    Object.entries(element)
      .filter(([, value]) => value !== undefined)
      .sort(),
  )
}

/** On a copy of a replica after each step, whenever its key may make the revert. */
export function revertOfTheNewestRestoresTheDigest(history) {
  const tried = new Set()
  const afterStep = async (db) => {
    const [newest] = await collect(db.log({ limit: 1 }))
    if (newest.parents.length === 0 || tried.has(String(db.heads))) return
    tried.add(String(db.heads))
    const copy = await freshCopy(db)
    const before = contentsOf(await copy.at('HEAD~1'))
    const outcome = await copy.revert(newest.hash).catch((error) => error)
    const isMembership = newest.ops.some((op) => 'member' in op)
    if (outcome?.code === 'NOT_ALLOWED' || (outcome?.code === 'CONFLICT' && isMembership)) return
    if (outcome instanceof Error) throw outcome
    if (await hasReranked(copy, newest)) return
    assert.deepEqual(contentsOf(copy.graph), before)
    assert.deepEqual(await copy.diff(`${db.heads}`.replaceAll(newest.hash, `${newest.hash}~1`)), [])
  }
  return play(history, { afterStep })
}

/** Rivals for a unique key rank by their first adds, and no op can take back an add that came before the first. */
async function hasReranked(db, { hash, ops }) {
  if (!(await db.quarantine()).some(({ rule }) => rule === 'unique')) return false
  for (const { kind, id } of ops.filter((op) => op.kind === 'addNode' || op.kind === 'addEdge')) {
    const writes = await db.history(kind === 'addNode' ? { node: id } : { edge: id })
    if (writes.some(({ action, commit }) => action === 'add' && commit !== hash)) return true
  }
  return false
}

export function replicasTellOneStory(history) {
  const storyOf = async (db) => {
    const log = await collect(db.log())
    const ops = log.flatMap((entry) => entry.ops).filter((op) => 'id' in op)
    const subjects = new Map(ops.map(({ kind, id }) => [id, kind.endsWith('Edge') ? { edge: id } : { node: id }]))
    const entities = []
    for (const subject of subjects.values()) {
      const commits = (await collect(db.log(subject))).map(({ hash }) => hash)
      entities.push({ subject, commits, history: await db.history(subject), blame: await db.blame(subject) })
    }
    const { ok, commits, digest } = await db.verify()
    assert.deepEqual([ok, commits, digest], [true, log.length, await db.digest()])
    return { log, entities, conflicts: await db.conflicts() }
  }
  const atEnd = async ([first, ...others]) => {
    const story = await storyOf(first)
    for (const db of others) assert.deepEqual(await storyOf(db), story)

    const listed = new Set()
    for (const { hash, parents } of story.log) {
      assert.ok(!parents.some((parent) => listed.has(parent)))
      listed.add(hash)
    }
    for (const { subject, history: writes, blame } of story.entities) {
      const entity = subject.node ? first.graph.node(subject.node) : first.graph.edge(subject.edge)
      const won = writes.filter(({ status, action }) => status === 'won' && action === 'set')
      const by = (pick) => Object.fromEntries(won.map((write) => [write.key, pick(write)]))
      assert.deepEqual(
        by(({ value }) => value),
        entity?.properties ?? {},
      )
      for (const { key, commit } of won) assert.equal(blame[key].commit, commit)
    }

    const digest = await first.digest()
    await first.acceptConflicts(story.conflicts)
    assert.deepEqual(await first.conflicts(), [])
    assert.equal(await first.digest(), digest)
  }
  return play(history, { atEnd })
}

/** Whatever later work did, a forced undo goes through, and leaves a log that verifies. */
export function anyCommitCanBeRevertedByForce(history) {
  const atEnd = async ([db]) => {
    for (const { hash, parents } of await collect(db.log())) {
      if (parents.length === 0) continue
      const before = db.heads
      const refusal = await db.revert(hash).then(
        () => undefined,
        (error) => error,
      )
      if (!refusal) continue
      assert.deepEqual(db.heads, before)
      if (refusal.code === 'NOT_ALLOWED') continue
      if (!['CONFLICT', 'SCHEMA_VIOLATION'].includes(refusal.code)) throw refusal
      await db.revert(hash, { force: true })
    }
    assert.deepEqual((await db.verify()).problems, [])
  }
  return play(history, { atEnd })
}
