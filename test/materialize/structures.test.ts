import { inspect } from 'node:util'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { KeyTable, NONE } from '../../core/key-table.ts'
import { SnapshotReader, SnapshotWriter } from '../../core/snapshot.ts'
import { Float } from '../../core/values.ts'
import { open } from '../../index.ts'
import { ANY_TYPE } from '../../materialize/adjacency.ts'
import { Column, NEVER_WRITTEN } from '../../materialize/column.ts'
import { Journal } from '../../materialize/journal.ts'

test('a column equals a Map as it turns sparse and dense, is saved, and is rolled back', () => {
  const value = fc.constantFrom(
    null,
    true,
    false,
    7,
    2 ** 31,
    -0,
    0.5,
    new Float(2),
    'text',
    'long'.repeat(20),
    2n ** 60n,
    [1],
  )
  const run = fc.record({
    start: fc.oneof(fc.nat(300), fc.nat(20_000)),
    count: fc.nat(200),
    stride: fc.constantFrom(1, -1, 3, 97),
    value,
  })
  const property = fc.property(fc.array(run, { maxLength: 12 }), (runs) => {
    const space = { journal: new Journal(), firstNew: Number.POSITIVE_INFINITY }
    const column = new Column(space)
    const expected = new Map()
    for (const [stamp, { start, count, stride, value }] of runs.entries()) {
      for (let i = 0, slot = start; i < count && slot >= 0; i++, slot += stride) {
        column.set(slot, value, stamp)
        expected.set(slot, [value, stamp])
      }
    }
    const out = new SnapshotWriter()
    column.save(out)
    const loaded = new Column(space)
    loaded.load(out.reader())
    const slots = [...expected.keys()].flatMap((slot) => [slot, slot + 1])
    const read = (from) => JSON.stringify(slots.map((slot) => [inspect(from.get(slot)), from.stampOf(slot)]))
    const asMap = (map) => ({
      get: (slot) => map.get(slot)?.[0] ?? null,
      stampOf: (slot) => map.get(slot)?.[1] ?? NEVER_WRITTEN,
    })
    expect(read(column)).toBe(read(asMap(expected)))
    expect(read(loaded)).toBe(read(asMap(expected)))
    space.journal.rollBack(0)
    expect(read(column)).toBe(read(asMap(new Map())))
  })
  fc.assert(property, { seed: 1, numRuns: 100 })
})

test('a snapshot is of the moment when it was taken, however late its pages are read', () => {
  const [ids, column] = [new KeyTable(), new Column({ journal: new Journal(), firstNew: 0 })]
  const write = (from, to, prefix) => {
    for (let i = from; i < to; i++) column.set(ids.addText(`n${i}`), `${prefix} ${i}`, 0)
  }
  write(0, 3000, 'then')
  const out = new SnapshotWriter()
  ids.save(out)
  column.save(out)
  write(0, 20_000, 'later')

  const pages = [...out.pages()]
  const from = new SnapshotReader(() => pages.shift())
  const [oldIds, oldColumn] = [new KeyTable(), new Column(column.space)]
  oldIds.load(from)
  oldColumn.load(from)
  const all = Array.from({ length: 20_000 }, (_, i) => i)
  expect(all.map((i) => oldIds.findText(`n${i}`))).toEqual(all.map((i) => (i < 3000 ? i : NONE)))
  expect(all.map((i) => oldColumn.get(i))).toEqual(all.map((i) => (i < 3000 ? `then ${i}` : null)))
})

test('adjacency lists equal a scan of the edges, and a list that was handed out never changes', async () => {
  const node = fc.nat(3).map(String)
  const write = fc.record({
    id: fc.nat(150).map(String),
    type: fc.constantFrom('A', 'B', 'C', null),
    from: node,
    to: node,
  })
  const batch = fc.record({ writes: fc.array(write, { maxLength: 60 }), commits: fc.boolean() })
  const property = fc.asyncProperty(fc.array(batch, { maxLength: 60, size: 'max' }), async (batches) => {
    const db = await open()
    await db.transaction((tx) => ['0', '1', '2', '3'].map((id) => tx.addNode({ id })))
    const handedOut = []
    for (const { writes, commits } of batches) {
      const tx = await db.begin()
      for (const edge of writes) {
        if (edge.type) tx.addEdge(edge)
        else if (tx.graph.edge(edge.id)) tx.removeEdge(edge.id)
      }
      tx.graph.outgoing('0')
      await (commits ? tx.commit() : tx.rollback())
      const { edges } = db.kernel.read()
      const [types, from, to] = [edges.type.values, edges.from.values, edges.to.values]
      const all = [...edges.visible().toArray()].sort((a, b) => types[a] - types[b] || to[a] - to[b] || a - b)
      const slot = handedOut.length % 4
      for (const type of [ANY_TYPE, 0, 1, 2]) {
        const start = edges.outgoing.seek(slot, type)
        const listed = edges.outgoing.edges.subarray(start, edges.outgoing.end)
        expect([...listed]).toEqual(
          all.filter((edge) => from[edge] === slot && (type === ANY_TYPE || types[edge] === type)),
        )
        if (type === ANY_TYPE) handedOut.push([listed, listed.join()])
      }
    }
    for (const [listed, then] of handedOut) expect(listed.join()).toBe(then)
  })
  await fc.assert(property, { seed: 1, numRuns: 40 })
})
