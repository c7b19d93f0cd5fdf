import { expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { add, failure, scratchFolder, team, update } from '../support/replicas.ts'

const ids = (changes = {}) => ({ added: [], updated: [], removed: [], ...changes })

function record(db) {
  const changes = []
  db.subscribe((change) => changes.push(change))
  return changes
}

test('a transaction is one change, which names what came, changed and went', async () => {
  const db = await open()
  for (const id of ['kept', 'gone']) await add(db, id)
  const changes = record(db)
  await db.transaction((tx) => {
    tx.addNode({ id: 'new' })
    tx.addEdge({ id: 'e', type: 'T', from: 'new', to: 'kept' })
    tx.updateNode('kept', { n: 1 })
    tx.removeNode('gone')
    tx.removeNode(tx.addNode({ id: 'fleeting' }))
  })
  const nodes = { added: ['new'], updated: ['kept'], removed: ['gone'] }
  expect(changes).toEqual([{ local: true, commits: db.heads, nodes, edges: ids({ added: ['e'] }) }])
})

test('many commits that are merged together are one change', async () => {
  const [owner, writer] = await team(['writer'])
  for (const id of ['a', 'b', 'c']) await add(writer, id)
  const changes = record(owner)
  await owner.sync(writer)
  await owner.sync(writer)
  expect(changes).toMatchObject([{ local: false, commits: { length: 3 }, nodes: ids({ added: ['a', 'b', 'c'] }) }])
})

test('what the quarantine holds is announced when it is released, and no sooner', async () => {
  const [owner, writer] = await team(['writer'])
  const person = (required) => ({ nodes: { Person: { properties: { name: { type: 'string', required } } } } })
  await owner.defineSchema(person(true))
  await add(writer, 'nameless', {}, ['Person'])
  const changes = record(owner)
  await owner.sync(writer)
  expect(changes).toEqual([])
  await owner.defineSchema(person(false))
  expect(changes).toMatchObject([{ local: true, nodes: ids({ added: ['nameless'] }) }])
})

test('a revoke announces what it hides', async () => {
  const [owner, writer] = await team(['writer'])
  const after = owner.heads
  await add(writer, 'forged')
  await owner.sync(writer)
  const changes = record(owner)
  await owner.revoke(writer.key, { after })
  expect(changes).toMatchObject([{ nodes: ids({ removed: ['forged'] }) }])
})

test('a rollback, a read and a write of the same value announce nothing', async () => {
  const db = await open()
  await add(db, 'a', { n: 1 })
  const changes = record(db)
  const tx = await db.begin()
  tx.addNode({ id: 'b' })
  await tx.rollback()
  await db.query('MATCH (n) RETURN n')
  await update(db, 'a', { n: 1 })
  expect(changes).toEqual([])
})

test('a listener that throws, rejects or spoils its argument harms nobody', async () => {
  const warnings = []
  const db = await open({ onWarning: (message) => warnings.push(message) })
  db.subscribe(({ nodes }) => {
    nodes.added.pop()
    throw new Error('now')
  })
  db.subscribe(() => Promise.reject(new Error('later')))
  const changes = record(db)
  await add(db, 'a')
  expect(changes).toMatchObject([{ nodes: ids({ added: ['a'] }) }])
  await expect
    .poll(() => warnings)
    .toEqual([expect.stringMatching(/threw: now/), expect.stringMatching(/threw: later/)])
})

test('a listener may write, stop itself and subscribe anew', async () => {
  const db = await open()
  const seen = []
  const listen = () => {
    const stop = db.subscribe(({ nodes }) => {
      stop()
      listen()
      seen.push(...nodes.added)
      return seen.length < 3 && add(db, `n${seen.length}`)
    })
  }
  listen()
  await add(db, 'n0')
  await expect.poll(() => seen).toEqual(['n0', 'n1', 'n2'])
})

test.each(['memory', 'disk'])(
  'changes in %s come in the order of the log, however writes and merges race',
  async (where) => {
    const owner = await open()
    const db = await clone(owner, where === 'disk' ? scratchFolder() : undefined)
    const changes = record(db)
    for (let ticks = 0; ticks < 60; ticks++) {
      await add(owner, `merged${ticks}`)
      const merging = db.applyBundle(await owner.bundle())
      for (let tick = 0; tick < ticks; tick++) await null
      await Promise.all([merging, add(db, `first${ticks}`), add(db, `second${ticks}`)])
    }
    const order = changes.flatMap(({ commits }) => commits.map((hash) => db.kernel.log.dag.find(hash)))
    expect(order).toEqual(Array.from({ length: 180 }, (_, i) => order[0] + i))
    await db.close()
  },
)

test('a listener must be a function, and the replica open', async () => {
  const db = await open()
  expect(() => db.subscribe()).toThrow(expect.objectContaining(failure('INVALID_ARGUMENT')))
  await db.close()
  expect(() => db.subscribe(() => {})).toThrow(expect.objectContaining(failure('CLOSED')))
})
