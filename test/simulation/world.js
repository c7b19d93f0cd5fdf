// Plays one history on real replicas, and compares each with the model after every step.
import assert from 'node:assert/strict'
import { MemoryLevel } from 'memory-level'
import { clone, open, WeftError } from 'weftdb'
import { digest } from '../support/reference.js'
import { meaningOf } from './model.js'

const START_MS = 1_700_000_000_000
const MAX_REPLICAS = 5

/** `afterStep` gets each replica that a step changed, and `atEnd` all of them once they have converged. */
export async function play({ access, start, roles, clocks, steps, salt }, { afterStep, atEnd } = {}) {
  const restoreRandom = fixRandomBytes(salt)
  const world = new World(clocks)
  try {
    await world.found(access, start, roles)
    for (const step of steps) for (const db of await world.take(step)) await afterStep?.(db)
    await world.converge()
    await atEnd?.(world.replicas.map(({ db }) => db))
  } finally {
    restoreRandom()
    await Promise.all(world.replicas.map(({ db }) => db.close()))
  }
}

/** Keys, nonces and generated ids decide ties, so a failure replays only if they do. */
function fixRandomBytes(salt) {
  let state = salt + 1
  crypto.getRandomValues = (bytes) => {
    for (let i = 0; i < bytes.length; i++) {
      state = (Math.imul(state, 1103515245) + 12345) | 0
      bytes[i] = state >>> 16
    }
    return bytes
  }
  return () => delete crypto.getRandomValues
}

/** Awaits a call that a random step may rightly be refused for. Returns whether it went through. */
async function attempt(codes, call) {
  try {
    await call()
    return true
  } catch (error) {
    if (error instanceof WeftError && codes.includes(error.code)) return false
    throw error
  }
}

const visible = ({ graph }) => {
  const plain = (entities) => entities.map((entity) => ({ ...entity })).sort((a, b) => a.id.localeCompare(b.id))
  return { nodes: plain(graph.nodes().toArray()), edges: plain(graph.edges().toArray()) }
}

class World {
  replicas = []
  #commits = new Map()
  #ticks = 0

  constructor(clocks) {
    const offsets = { true: 0, ahead: 1e12, behind: -1e12 }
    this.clocks = clocks.map((clock) => () => {
      if (clock === 'frozen') return START_MS
      return clock === 'backwards' ? START_MS - this.#ticks : START_MS + this.#ticks + offsets[clock]
    })
  }

  async found(access, start, roles) {
    await this.#add((options) => open({ ...options, access }))
    if (start) await this.write(this.replicas[0], { writes: start, commits: true })
    for (const role of roles) await this.#add((options) => clone(this.replicas[0].db, { ...options, role }))
    for (const { db } of this.replicas) await send(this.replicas[0].db, db)
  }

  async take(step) {
    this.#ticks++
    const replica = this.replicas[step.at % this.replicas.length]
    const peer = this.replicas[step.peer % this.replicas.length]
    await this[step.kind](replica, step, peer?.db)
    const changed = [...new Set([replica.db, peer?.db ?? replica.db])]
    for (const db of changed) await this.#check(db)
    return changed
  }

  /** Once all have every commit, each in an order of its own, they and a fresh clone are alike in every word. */
  async converge() {
    const [first, ...others] = this.replicas.map(({ db }) => db)
    for (const other of others) await send(other, first)
    for (const other of others) await send(first, other)
    const fresh = await clone(first, { identity: first.exportIdentity() })
    this.replicas.push({ db: fresh })
    const report = async (db) => [
      db.heads,
      await db.digest(),
      await db.quarantine(),
      db.members({ former: true }),
      db.schema(),
    ]
    for (const db of [first, ...others, fresh]) {
      await this.#check(db)
      assert.deepEqual(await report(db), await report(first))
    }
  }

  async write({ db }, { writes, commits }) {
    const before = visible(db)
    const hidden = async () => (await db.quarantine()).filter((entry) => entry.hidden && entry.rule !== 'revoked')
    const tx = await db.begin()
    const perform = async (write) => {
      const { kind, id, properties, label, into, ...rest } = write
      if (kind === 'peek') assert.deepEqual(visible(db), before)
      else if (kind === 'undone') {
        const atSavepoint = visible(tx)
        const undone = tx.savepoint(async () => {
          for (const inner of write.writes) await perform(inner)
          throw new Error('undo')
        })
        await assert.rejects(undone, /^Error: undo$/)
        assert.deepEqual(visible(tx), atSavepoint)
      } else {
        const call = () =>
          kind === 'addNode' || kind === 'addEdge'
            ? tx[kind]({ id, properties, ...rest })
            : tx[kind](id, properties ?? label ?? into)
        await attempt(id === into ? ['INVALID_ARGUMENT', 'NOT_FOUND'] : ['NOT_FOUND'], call)
      }
    }
    for (const write of writes) await perform(write)
    const inside = visible(tx)
    const committed = commits && (await attempt(['SCHEMA_VIOLATION', 'NOT_ALLOWED'], () => tx.commit()))
    await tx.rollback()
    if (!committed) return assert.deepEqual(visible(db), before)
    // A local write hides no node that its author could see.
    for (const { kind, id } of await hidden())
      assert.ok(kind === 'edge' || !inside.nodes.some((node) => node.id === id))
  }

  async defineSchema({ db }, { schema, quarantine }) {
    const before = visible(db)
    const refusals = ['INVALID_SCHEMA', 'NOT_ALLOWED', ...(quarantine ? [] : ['SCHEMA_VIOLATION'])]
    await attempt(refusals, () => db.defineSchema(schema, { quarantine }))
    if (!quarantine) for (const { id } of before.nodes) assert.ok(db.graph.node(id))
  }

  /** Drops one element alone, as a merge can leave it. */
  async dropSchema({ db: { kernel } }, { element }) {
    const settings = kernel.materializer.settings.all().filter(({ winner }) => winner?.kind === 'defineSchema')
    if (settings.length === 0) return
    const work = await kernel.begin()
    work.writer.dropSchema(settings[element % settings.length].path)
    await attempt(['NOT_ALLOWED'], () => kernel.commit(work, { quarantine: true }))
  }

  grant({ db }, { role }, peer) {
    return attempt(['NOT_ALLOWED'], () => db.grant(peer.key, role))
  }

  revoke({ db }, { after, keep }, peer) {
    const { dag } = db.kernel.log
    const options = { after: after === null ? undefined : dag.hashOf(after % dag.size), keep }
    return attempt(['NOT_ALLOWED', 'NOT_FOUND'], () => db.revoke(peer.key, options))
  }

  withdraw({ db }, _, peer) {
    return attempt(['NOT_ALLOWED', 'NOT_FOUND'], () => db.withdrawRevoke(peer.key))
  }

  async sync({ db }, _, peer) {
    if (db !== peer && (await attempt(['NOT_A_MEMBER'], () => db.sync(peer)))) assert.deepEqual(db.heads, peer.heads)
  }

  async send({ db }, { segments, twice }, peer) {
    await send(db, peer, segments, twice)
  }

  async reopen(replica, { checkpoint }) {
    if (checkpoint === 'write') await replica.db.kernel.checkpointer.write()
    if (checkpoint === 'delete') await replica.options.store.del('checkpoint')
    await replica.db.close()
    replica.db = await open(replica.options)
  }

  /** As `cp -r` would: one key then writes two branches. */
  async copy({ options }) {
    if (this.replicas.length === MAX_REPLICAS) return
    const entries = await options.store.iterator({ valueEncoding: 'view' }).all()
    await this.#add(async (copied) => {
      await copied.store.batch(
        entries.map(([key, value]) => ({ type: 'put', key, value })),
        { valueEncoding: 'view' },
      )
      return open(copied)
    })
  }

  async #add(make) {
    const options = { store: new MemoryLevel(), now: this.clocks[this.replicas.length] }
    this.replicas.push({ options, db: await make(options) })
  }

  async #check(db) {
    const { log } = db.kernel
    const { dag } = log
    const hashes = Array.from({ length: dag.size }, (_, index) => dag.hashOf(index))
    for await (const [index, ops] of log.opsOf(
      [...hashes.keys()].filter((index) => !this.#commits.has(hashes[index])),
    )) {
      const parents = dag.parentsOf(index).map((parent) => hashes[parent])
      this.#commits.set(hashes[index], {
        hash: hashes[index],
        parents,
        author: dag.authorOf(index).key,
        time: dag.timeOf(index),
        ops,
      })
    }
    const { nodes, edges, held } = meaningOf(hashes.map((hash) => this.#commits.get(hash)))
    assert.deepEqual(visible(db), { nodes, edges })
    assert.deepEqual(
      (await db.quarantine()).map(({ kind, id, key = '', rule }) => `${kind} ${id} ${key} ${rule}`).sort(),
      held,
    )
    assert.equal(await db.digest(), digest({ nodes, edges }))
    for (const { id } of nodes) {
      const ids = (list) => list.map((edge) => edge.id).sort()
      assert.deepEqual(ids(db.graph.outgoing(id)), ids(edges.filter(({ from }) => from === id)))
      assert.deepEqual(ids(db.graph.incoming(id)), ids(edges.filter(({ to }) => to === id)))
    }
  }
}

/** One way and with no handshake, as a relay would, and cut after `limit` of the sender's stored segments. */
export async function send(from, to, limit = Number.POSITIVE_INFINITY, twice = false) {
  const { log } = from.kernel
  const { dag, segments } = log
  await log.flush()
  const lacking = Array.from({ length: dag.size }, (_, index) => index).filter(
    (index) => to.kernel.log.dag.find(dag.hashOf(index)) < 0,
  )
  const numbers = [...new Set(lacking.map((index) => segments.segmentOf(index)))].slice(0, limit)
  for await (const { packed, commits } of log.pack(
    lacking.filter((index) => numbers.includes(segments.segmentOf(index))),
  )) {
    assert.equal(await to.kernel.receive(packed), commits)
    if (twice) assert.equal(await to.kernel.receive(packed), 0)
  }
}
