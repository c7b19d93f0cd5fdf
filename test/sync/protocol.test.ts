import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { answerPeer } from '../../replica/answer.ts'
import { withRun } from '../../replica/sync-run.ts'
import { kindOf, WINDOW } from '../../sync/frames.ts'
import { pipe } from '../../sync/pipe.ts'
import { call } from '../../sync/protocol.ts'
import { add, failure, meet, team } from '../support/replicas.ts'
import { addNoise } from './network.ts'

/** Syncs over a pipe that loses all after `frames` frames. Resolves to the frames that got through, and each side's outcome. */
async function watchedSync(caller, answerer, frames = Infinity) {
  const ends = pipe()
  const passed = []
  const [near, far] = ends.map((end, side) => ({
    bufferedBytes: 0,
    listen: (onFrame, onClose) => end.listen(onFrame, onClose),
    close: () => end.close(),
    send(frame) {
      if (passed.length === frames) return ends.forEach((each) => void each.close())
      passed.push({ from: side === 0 ? 'caller' : 'answerer', kind: kindOf(frame), sizeBytes: frame.length })
      end.send(frame)
    },
  }))
  const [answered, called] = await Promise.allSettled([
    withRun(answerer.kernel, {}, (run) => answerPeer(answerer.kernel, far, run)),
    withRun(caller.kernel, {}, (run) => call(caller.kernel, near, run)),
  ])
  return { passed, called, answered }
}

const twinOf = (db) => clone(db, { identity: db.exportIdentity() })
const commitsOf = ({ kernel: { log } }) => new Set(Array.from({ length: log.dag.size }, (_, i) => log.dag.hashOf(i)))
const lackedBy = (db, other) => [...commitsOf(other)].filter((hash) => db.kernel.log.dag.find(hash) < 0).length

async function write(db, count) {
  for (let i = 0; i < count; i++) await db.transaction((tx) => tx.addNode({}))
}

describe('what travels', () => {
  test.each([1, 5000])('two replicas in step after %i commits settle in one round trip, under 1 KB', async (count) => {
    const [owner, laptop] = await team(['writer'])
    await write(owner, count)
    await laptop.sync(owner)
    const { passed, called } = await watchedSync(laptop, owner)
    expect(called.value).toMatchObject({ sent: 0, received: 0 })
    expect(called.value.bytesSent + called.value.bytesReceived).toBe(
      passed.reduce((sum, one) => sum + one.sizeBytes, 0),
    )
    expect(called.value.bytesSent + called.value.bytesReceived).toBeLessThan(1000)
    expect(passed.filter(({ kind }) => kind !== 'ack').map(({ from, kind }) => `${from} ${kind}`)).toEqual([
      ...['caller hello', 'answerer challenge', 'caller proof', 'answerer welcome', 'answerer heads'],
      ...['caller heads', 'caller end', 'answerer end'],
    ])
  })

  test('heads settle it when one side is ahead, and one round of tips when both are', async () => {
    const [owner, laptop] = await team(['writer'])
    const asks = async (a, b) => (await watchedSync(a, b)).passed.filter(({ kind }) => kind === 'ask').length
    for (const [a, b] of [
      [owner, laptop],
      [laptop, owner],
    ]) {
      await write(owner, 100)
      expect(await asks(a, b)).toBe(0)
      await write(a, 100)
      await write(b, 100)
      expect(await asks(a, b)).toBe(1)
    }
  })

  test('a fork deep in a long history is found exactly, in a few rounds', async () => {
    const owner = await open()
    await write(owner, 3333)
    const twin = await twinOf(owner)
    await write(owner, 2777)
    await write(twin, 5)
    const { passed, called } = await watchedSync(twin, owner)
    expect([called.value.sent, called.value.received, owner.heads]).toEqual([5, 2777, twin.heads])
    // The tips, and then 6,111 commits in doubt, cut 32 ways a round.
    expect(passed.filter(({ kind }) => kind === 'ask').length).toBeLessThanOrEqual(4)
  })

  test('exactly what is missing is sent, among any authors and forks', async () => {
    const index = fc.nat(4)
    const step = fc.oneof(fc.tuple(index, fc.integer({ min: 1, max: 70 })), fc.record({ a: index, b: index }))
    const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 30 }), async (steps) => {
      const [owner, writer] = await team(['writer'])
      const replicas = [owner, writer, await twinOf(owner), await twinOf(writer), await twinOf(writer)]
      for (const next of steps) {
        if (Array.isArray(next)) await write(replicas[next[0]], next[1])
        else if (next.a !== next.b) {
          const [a, b] = [replicas[next.a], replicas[next.b]]
          const expected = [lackedBy(b, a), lackedBy(a, b)]
          const { called, answered } = await watchedSync(a, b)
          expect([called.value.sent, answered.value.sent]).toEqual(expected)
          expect([answered.value.received, called.value.received]).toEqual(expected)
          expect(a.heads).toEqual(b.heads)
        }
      }
    })
    await fc.assert(property, { numRuns: 30 })
  })

  test('a large commit goes in small frames, and no more than a window of them waits for an ack', async () => {
    const [owner, laptop] = await team(['writer'])
    await addNoise(owner, 1, 5 << 20)
    const { passed } = await watchedSync(laptop, owner)
    let unacked = 0
    const depths = passed.slice(4).map(({ from, kind }) => {
      if ((from === 'caller') === (kind === 'ack')) unacked += kind === 'ack' ? -1 : 1
      return unacked
    })
    expect(Math.max(...depths)).toBe(WINDOW)
    expect(Math.max(...passed.map(({ sizeBytes }) => sizeBytes))).toBe(64 * 1024 + 1)
    expect(laptop.heads).toEqual(owner.heads)
  })
})

test('a sync that is cut after any frame claims no more than it did, and the next one sends the rest', async () => {
  const [owner, writer] = await team(['writer'])
  const fork = await twinOf(writer)
  await write(writer, 3)
  await owner.sync(writer)
  await addNoise(owner, 2, 100_000)
  await addNoise(fork, 2, 100_000)
  let frames = 0
  for (let whole = false; !whole; frames++) {
    const [a, b] = [await twinOf(fork), await twinOf(owner)]
    const { called, answered } = await watchedSync(a, b, frames)
    whole = called.status === 'fulfilled' && answered.status === 'fulfilled'
    for (const outcome of [called, answered]) {
      if (outcome.status === 'fulfilled') expect(a.heads).toEqual(b.heads)
      else expect(outcome.reason).toMatchObject(failure('CONNECTION_FAILED'))
    }
    const rest = { sent: lackedBy(b, a), received: lackedBy(a, b) }
    expect(await a.sync(b)).toMatchObject(rest)
    expect(await a.digest()).toBe(await b.digest())
    for (const { kernel } of [a, b]) expect(kernel.commitListeners.size + kernel.closeListeners.size).toBe(0)
  }
  expect(frames).toBeGreaterThan(30)
})

describe('who is let in', () => {
  test('a stranger is shown neither heads nor the graph id, as caller or as answerer', async () => {
    const [owner, reader] = await team(['reader'])
    const stranger = await clone(reader)
    await add(owner, 'secret')
    for (const [a, b, side] of [
      [stranger, owner, 'answerer'],
      [owner, stranger, 'caller'],
    ]) {
      const { passed, called, answered } = await watchedSync(a, b)
      const said = passed.filter(({ from }) => from === side).map(({ kind }) => kind)
      expect(said).toEqual(side === 'answerer' ? ['challenge', 'refusal'] : ['hello', 'proof', 'refusal'])
      for (const { reason } of [called, answered]) expect(reason).toMatchObject(failure('NOT_A_MEMBER', stranger.key))
    }
  })

  test('two keys that each can only show a chain of grants sync, with no admin there', async () => {
    const owner = await open()
    const [left, right] = [await twinOf(owner), await twinOf(owner)]
    const a = await clone(await clone(await clone(left, { role: 'owner' }), { role: 'admin' }))
    const b = await clone(await clone(await clone(right, { role: 'admin' })), { role: 'reader' })
    await add(a, 'ada')
    await b.sync(a)
    expect([b.heads, b.graph.node('ada')?.id]).toEqual([a.heads, 'ada'])
  })

  test('a chain still holds through a granter that was revoked after granting', async () => {
    const [owner, offline] = await team(['writer'])
    const admin = await clone(owner, { role: 'admin' })
    const writer = await clone(admin)
    await owner.sync(writer)
    await owner.revoke(admin.key)
    await owner.sync(writer)
    await offline.sync(writer)
    expect(offline.heads).toEqual(owner.heads)
  })

  test('a revoke beats a chain, and tells the key what happened', async () => {
    const [owner, admin] = await team(['admin'])
    const commit = await owner.revoke(admin.key)
    const friend = await clone(admin)
    await expect(admin.sync(owner)).rejects.toMatchObject(
      failure('NOT_A_MEMBER', `Your key was revoked in commit ${commit.slice(0, 12)}`),
    )
    await expect(owner.sync(admin)).rejects.toMatchObject(failure('NOT_A_MEMBER', "The peer's key .* was revoked"))
    await expect(friend.sync(owner)).rejects.toMatchObject(failure('NOT_A_MEMBER'))
    expect(owner.heads).toEqual([commit])
    await owner.withdrawRevoke(admin.key)
    await friend.sync(owner)
    expect(friend.heads).toEqual(owner.heads)
  })

  test('a revoked key that brings the news itself gets nothing in return', async () => {
    const [owner, unaware, revoked] = await team(['writer', 'writer'])
    await owner.revoke(revoked.key)
    await meet(owner, revoked)
    await add(unaware, 'secret')
    await expect(unaware.sync(revoked)).rejects.toMatchObject(failure('NOT_A_MEMBER'))
    expect(revoked.graph.node('secret')).toBeUndefined()
  })

  test('a peer whose history revokes it and then restores it is not cut off halfway', async () => {
    const [owner, unaware, restored] = await team(['writer', 'writer'])
    await owner.revoke(restored.key)
    await addNoise(owner, 2, 100_000)
    await owner.grant(restored.key, 'writer')
    await restored.sync(owner)
    await unaware.sync(restored)
    expect(unaware.heads).toEqual(owner.heads)
  })
})
