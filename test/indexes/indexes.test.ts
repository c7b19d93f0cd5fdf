import fc from 'fast-check'
import { expect, test } from 'vitest'
import { distance } from '../../core/point.ts'
import { clone, open, Point } from '../../index.ts'
import { SortedList } from '../../materialize/indexes/sorted-list.ts'

test('a sorted list stays sorted as its chunks split and empty', () => {
  const list = new SortedList<number>((a, b) => a - b)
  const held = new Set<number>()
  const toggle = (item: number) => {
    if (held.delete(item)) list.remove(item)
    else {
      held.add(item)
      list.add(item)
    }
  }
  for (let round = 0; round < 12; round++) {
    const random = fc.sample(fc.noBias(fc.nat(5000)), { numRuns: 900, seed: round })
    for (const item of round % 4 === 3 ? [...held].filter((item) => item < round * 500) : random) toggle(item)
    for (const [low, high] of [
      [0, 5000],
      [1234, 4321],
      [-9, -1],
      [5001, 6000],
    ]) {
      const expected = [...held].filter((item) => item >= low && item <= high).sort((a, b) => a - b)
      expect(list.slice((item) => (item < low ? -1 : Number(item > high)))).toEqual(expected)
    }
  }
})

test('a search by distance misses nothing near the poles, the date line or underground', async () => {
  const degrees = (max: number) =>
    fc.oneof(fc.double({ min: -max, max, noNaN: true }), fc.constantFrom(max, -max, max - 0.01))
  const place = fc.record({ longitude: degrees(180), latitude: degrees(90), height: fc.constantFrom(0, 9000, -3e6) })
  const points = fc.sample(place, 60).map((parts) => new Point(parts))
  const db = await open()
  await db.transaction((tx) => points.map((at) => tx.addNode({ labels: ['L'], properties: { at } })))
  const index = db.kernel.read().indexes.point('node', 'L', 'at')
  for (const center of points) {
    for (const [slot, point] of points.entries()) {
      expect(Array.from(index.withinDistance(center, distance(center, point))), `${center} ${point}`).toContain(slot)
    }
  }
})

test('later writes leave the result of a seek as it was', async () => {
  const db = await open()
  const ids = await db.transaction((tx) =>
    Array.from({ length: 40 }, () => tx.addNode({ labels: ['L'], properties: { k: 1 } })),
  )
  const index = db.kernel.read().indexes.equality('node', 'L', ['k'])
  const before = index.seekOne(1)
  await db.transaction((tx) => tx.updateNode(ids[3], { k: 2 }))
  expect([before.length, index.seekOne(1).length, index.seekOne(2).length]).toEqual([40, 39, 1])
})

test('an index costs nothing until it is used, and nothing once it is dropped', async () => {
  const db = await open()
  const { nodes } = db.kernel.read()
  const watcherCount = () => nodes.watchers.length + nodes.column('k').watchers.length
  const before = watcherCount()
  await db.script("CREATE (:L {k: 'word'}); CREATE FULLTEXT INDEX words FOR (n:L) ON EACH [n.k]")
  expect(watcherCount()).toBe(before)
  await db.query("CALL db.index.fulltext.queryNodes('words', 'word')")
  await db.query('CREATE INDEX another FOR (n:M) ON (n.j)')
  expect(watcherCount()).toBe(before + 2)
  await db.query('DROP INDEX words')
  expect(watcherCount()).toBe(before)
})

test('a definition that arrives by sync covers the older data', async () => {
  const desk = await open()
  const laptop = await clone(desk)
  await laptop.query("CREATE (:L {k: 'older'})")
  await desk.query('CREATE FULLTEXT INDEX words FOR (n:L) ON EACH [n.k]')
  await desk.sync(laptop)
  for (const db of [desk, laptop]) {
    const { rows } = await db.query("CALL db.index.fulltext.queryNodes('words', 'older') YIELD node RETURN node.k AS k")
    expect(rows).toEqual([{ k: 'older' }])
  }
})

async function vectors(similarity: string) {
  const db = await open()
  await db.script(`
    UNWIND [[1, 0], [0.0, 2.0], [-1, 0], [0, 0], [1, 2, 3], ['x', 1], 'text'] AS v CREATE (:L {v: v})-[:T {v: v}]->();
    CREATE VECTOR INDEX nodes FOR (n:L) ON (n.v)
      OPTIONS {indexConfig: {\`vector.dimensions\`: 2, \`vector.similarity_function\`: '${similarity}'}};
    CREATE VECTOR INDEX edges FOR ()-[r:T]-() ON (r.v)`)
  const search = async (call: string) =>
    (await db.query(`CALL db.index.vector.${call}, score RETURN hit.v, score`)).rows
  return async (call: string) => (await search(call)).map(Object.values)
}

test('cosine scores run from 1 for the same direction to 0 for the opposite', async () => {
  const search = await vectors('cosine')
  const expected = [
    [[1, 0], 1],
    [[0, 2], 0.5],
    [[-1, 0], 0],
  ]
  expect(await search("queryNodes('nodes', 9, [1e300, 0]) YIELD node AS hit")).toEqual(expected)
  expect(await search("queryRelationships('edges', 2, [3, 0]) YIELD relationship AS hit")).toEqual(expected.slice(0, 2))
})

test('a Euclidean score is 1 / (1 + the squared distance)', async () => {
  const search = await vectors('euclidean')
  expect(await search("queryNodes('nodes', 3, [2, 0]) YIELD node AS hit")).toEqual([
    [[1, 0], 1 / 2],
    [[0, 0], 1 / 5],
    [[0, 2], 1 / 9],
  ])
})

test.each([
  ["'nodes', 1, [1, 2, 3]", /list of 2 finite numbers/],
  ["'nodes', 1, [0, 0]", /not all of them zero/],
  ["'nodes', -1, [1, 0]", /whole number/],
  ["'node', 1, [1, 0]", /Did you mean 'nodes'/],
  ["'edges', 1, [1, 0]", /on relationships/],
])('the vector search (%s) is refused', async (args, message) => {
  const search = await vectors('cosine')
  await expect(search(`queryNodes(${args}) YIELD node AS hit`)).rejects.toThrow(message)
})
