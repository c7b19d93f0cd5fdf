import { MemoryLevel } from 'memory-level'
import { describe, expect, onTestFinished, test } from 'vitest'
import { clone, type Link, open, type Replica } from '../../index.ts'
import { add, failure, held, propertiesOf, steadyClock, update } from '../support/replicas.ts'
import { addNoise, arrival } from './network.ts'

/** How one transport does what all must. */
export interface Setup {
  /** A new replica of the graph, made over the transport, whose key is a writer. `db` is the owner. */
  join(db: Replica): Promise<Replica>
  /** Brings both in step, over the transport. */
  exchange(a: Replica, b: Replica): Promise<unknown>
  /** Links that keep the two in step. The suite closes them. */
  live?(a: Replica, b: Replica): Link[] | Promise<Link[]>
}

async function expectInStep(first: Replica, ...others: Replica[]) {
  for (const other of others) expect([other.heads, await other.digest()]).toEqual([first.heads, await first.digest()])
}

const ids = (db: Replica) => db.graph.nodes().ids().sort()

/** What every transport must do alike. */
export function conformance(name: string, { join, exchange, live }: Setup) {
  describe(`over ${name}`, () => {
    test('a clone has the whole history, and a key of its own that may write', async () => {
      const owner = await open()
      await add(owner, 'ada', { born: 1815 })
      await update(owner, 'ada', { born: 1816 })
      const copy = await join(owner)
      expect([copy.id, copy.key === owner.key]).toEqual([owner.id, false])
      expect(propertiesOf(copy, 'ada')).toEqual({ born: 1816 })
      expect(copy.members().find(({ key }) => key === copy.key)?.role).toBe('writer')
      expect(await copy.verify()).toMatchObject({ ok: true })
    })

    test('writes made apart meet, whichever side starts, and again changes nothing', async () => {
      const owner = await open()
      const copy = await join(owner)
      for (const [round, [a, b]] of [
        [owner, copy],
        [copy, owner],
      ].entries()) {
        await add(a, `a${round}`)
        await add(b, `b${round}`)
        await exchange(a, b)
        await expectInStep(a, b)
      }
      const { heads } = owner
      await exchange(owner, copy)
      expect([owner.heads, ids(copy)]).toEqual([heads, ['a0', 'a1', 'b0', 'b1']])
    })

    test("a replica passes on others' commits, also those of a member that the reader has not heard of", async () => {
      const owner = await open()
      const early = await join(owner)
      const late = await join(owner)
      await add(owner, 'owner')
      await exchange(owner, late)
      await add(late, 'late')
      await add(early, 'early')
      await exchange(early, late)
      await exchange(early, owner)
      expect(ids(early)).toEqual(['early', 'late', 'owner'])
      await expectInStep(owner, early, late)
    })

    test('two branches of one key converge', async () => {
      const owner = await open()
      await add(owner, 'shared')
      const twin = await clone(owner, { identity: owner.exportIdentity() })
      for (let i = 0; i < 40; i++) await add(i % 3 ? owner : twin, `n${i}`)
      await exchange(owner, twin)
      expect(ids(twin)).toHaveLength(41)
      await expectInStep(owner, twin)
    })

    test.each([1, 2, 7])('a graph with %i heads is cloned whole', async (count) => {
      const owner = await open()
      const twins = []
      for (let i = 0; i < count; i++) twins.push(await clone(owner, { identity: owner.exportIdentity() }))
      const copy = await join(owner)
      for (const [i, twin] of twins.entries()) await add(twin, `n${i}`)
      for (const twin of twins) await owner.sync(twin)
      await exchange(copy, owner)
      expect(copy.heads.length).toBeGreaterThanOrEqual(count)
      await expectInStep(owner, copy)
    })

    test("a commit larger than any transport's message arrives, among many small ones", async () => {
      const owner = await open()
      const copy = await join(owner)
      for (let i = 0; i < 500; i++) await add(copy, `n${i}`)
      await addNoise(copy, 1, 3 << 20)
      await addNoise(owner, 3, 1 << 20)
      await exchange(owner, copy)
      expect(ids(owner)).toHaveLength(504)
      await expectInStep(owner, copy)
    })

    test('a write that lands during a sync is in the next one, and survives a reopen', async () => {
      const store = new MemoryLevel()
      const owner = await open({ store })
      const copy = await join(owner)
      await addNoise(copy, 8, 200_000)
      let writes = 0
      let syncing = true
      const exchanged = exchange(owner, copy).finally(() => {
        syncing = false
      })
      while (syncing) {
        await add(owner, `during${writes++}`)
        await new Promise(setImmediate)
      }
      await exchanged
      await exchange(owner, copy)
      await owner.close()
      expect(ids(copy)).toHaveLength(8 + writes)
      await expectInStep(await open({ store }), copy)
    })

    test('what breaks a rule made meanwhile arrives, and is held alike on both sides', async () => {
      const owner = await open({ now: steadyClock() })
      const copy = await join(owner)
      await owner.defineSchema({ nodes: { Person: { properties: { age: { type: 'integer', min: 0 } } } } })
      await add(copy, 'ada', { age: -1 }, ['Person'])
      await exchange(copy, owner)
      for (const db of [owner, copy]) expect(await held(db)).toEqual(['ada.age min'])
    })

    test('another graph is refused, and neither changes', async () => {
      const [ours, theirs] = [await open(), await open()]
      const heads = [ours.heads, theirs.heads]
      await expect(exchange(ours, theirs)).rejects.toMatchObject(failure('DIFFERENT_GRAPH'))
      expect([ours.heads, theirs.heads]).toEqual(heads)
    })

    if (!live) return
    test('a live link passes on each write unasked, both ways, and says when it is stored', async () => {
      const owner = await open()
      const copy = await join(owner)
      await add(copy, 'before')
      const links = await live(owner, copy)
      for (const link of links) onTestFinished(() => link.close())
      await arrival(owner, 'before')
      for (const [i, [from, to]] of [
        [owner, copy],
        [copy, owner],
        [owner, copy],
      ].entries()) {
        await add(from, `n${i}`)
        await arrival(to, `n${i}`)
      }
      for (const link of [...links, ...links]) await link.synced()
      expect(links.map(({ status, unsent }) => [status, unsent])).toEqual(links.map(() => ['live', 0]))
      await expectInStep(owner, copy)
    })
  })
}
