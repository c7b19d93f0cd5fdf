import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toValue } from '../../core/convert.ts'
import { distance, withinBox } from '../../core/point.ts'
import type { IndexElement } from '../../core/schema-elements.ts'
import { complete } from '../../core/task.ts'
import {
  clone,
  Duration,
  float,
  LocalDate,
  open,
  Point,
  type Replica,
  type Transaction,
  WeftError,
  ZonedDateTime,
} from '../../index.ts'
import type { Graph } from '../../materialize/graph.ts'
import { Indexes, type Slots } from '../../materialize/indexes/indexes.ts'
import { equals, lessOrEqual, lessThan } from '../../query/values/compare.ts'

const POINTS = [
  new Point({ x: 0, y: 0 }),
  new Point({ x: 3, y: 4 }),
  new Point({ longitude: 179.9, latitude: 10 }),
  new Point({ longitude: -179.9, latitude: 10.1 }),
]
const ORDERED = [
  ...[0, -0, 5, float(5), 5.5, Infinity, 2n ** 53n, 2n ** 53n + 1n, 2 ** 53, true, false],
  ...['', 'a', 'a b', 'b a a', 'abc', '\uffff', '😀', LocalDate.parse('2020-01-01'), LocalDate.parse('2021-01-01')],
  ...[ZonedDateTime.parse('2020-01-01T12:00Z'), ZonedDateTime.parse('2020-01-01T13:00+01:00')],
]
const INPUTS = [
  ...ORDERED,
  ...POINTS,
  ...[null, Number.NaN, [1, 2], [float(1), 2], [3, -1], [1, null], { k: 1, j: 2 }, { j: 2, k: float(1) }],
  ...[Duration.parse('P1D'), Uint8Array.of(1)],
]

const id = fc.constantFrom('p', 'q', 'r', 's', 't')
const input = fc.constantFrom(...INPUTS)
const properties = fc.record({ a: input, b: input }, { requiredKeys: ['a'] })
const write = fc.record({
  op: fc.constantFrom('node', 'node', 'edge', 'edge', 'unlabel', 'remove'),
  id,
  to: id,
  properties,
})
const step = fc.record({
  action: fc.constantFrom('commit', 'commit', 'commit', 'rollback', 'savepoint', 'sync', 'tighten', 'loosen'),
  onOther: fc.boolean(),
  writes: fc.array(write, { minLength: 1, maxLength: 5 }),
  probes: fc.tuple(input, input),
})
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never

function apply(tx: Transaction, writes: Step['writes']) {
  for (const { op, id, to, properties } of writes) {
    if (op === 'node' || !tx.graph.node(id)) tx.addNode({ id, labels: ['L'], properties })
    else if (op === 'unlabel') tx.removeLabel(id, 'L')
    else if (op === 'remove') tx.removeNode(id)
    else if (tx.graph.node(to)) tx.addEdge({ id: to, type: 'L', from: id, to, properties })
  }
}

/** Each index of `L` must find what a scan finds, and where it promises to, nothing else. */
function checkIndexes(graph: Graph, probes: Step['probes']) {
  const [x, y] = probes.map((probe) => toValue(probe, 'auto'))
  for (const entity of ['node', 'edge'] as const) {
    const table = graph.table(entity)
    const covered = [...table.visible().toArray()].filter((slot) => table.labelsOf(slot).names.includes('L'))
    const a = (slot: number) => table.get(slot, 'a')
    const b = (slot: number) => table.get(slot, 'b')
    const check = (found: Slots, holds: (slot: number) => unknown, exact = true) =>
      expect(Array.from(found)).toEqual(
        covered.filter((slot) => holds(slot) || (!exact && Array.from(found).includes(slot))),
      )
    const { indexes } = graph
    const exact = probes.every((probe) => ORDERED.includes(probe as never))

    for (const value of [x, ...covered.map(a)]) {
      check(indexes.equality(entity, 'L', ['a']).seekOne(value), (slot) => equals(a(slot), value))
      check(
        indexes.equality(entity, 'L', ['a', 'b']).seek([value, y]),
        (slot) => equals(a(slot), value) && equals(b(slot), y),
      )
      const composite = indexes.range(entity, 'L', ['a', 'b'])
      check(composite.seek([value]), (slot) => equals(a(slot), value) && b(slot) !== null, false)
      check(
        composite.seek([value], { value: y, inclusive: true }),
        (slot) => equals(a(slot), value) && lessOrEqual(y, b(slot)),
        false,
      )
    }
    const range = indexes.range(entity, 'L', ['a'])
    check(range.seek([]), (slot) => a(slot) !== null)
    check(range.seek([x]), (slot) => equals(a(slot), x), exact)
    check(range.seek([], undefined, { value: x, inclusive: false }), (slot) => lessThan(a(slot), x), exact)
    const between = range.seek([], { value: x, inclusive: false }, { value: y, inclusive: true })
    check(between, (slot) => lessThan(x, a(slot)) && lessOrEqual(a(slot), y), exact)

    const text = indexes.text(entity, 'L', 'a')
    const textOf = (slot: number) => (typeof a(slot) === 'string' ? String(a(slot)) : undefined)
    for (const part of ['', 'a', 'a b', 'bc', '😀']) {
      check(range.startsWith([], part), (slot) => textOf(slot)?.startsWith(part))
      check(text.startsWith(part), (slot) => textOf(slot)?.startsWith(part))
      check(text.endsWith(part), (slot) => textOf(slot)?.endsWith(part))
      check(text.contains(part), (slot) => textOf(slot)?.includes(part))
    }

    const points = indexes.point(entity, 'L', 'a')
    const at = (holds: (point: Point) => unknown) => (slot: number) =>
      a(slot) instanceof Point && holds(a(slot) as Point)
    check(
      points.withinDistance(POINTS[0], 5),
      at((point) => (distance(point, POINTS[0]) ?? Infinity) <= 5),
    )
    check(
      points.withinBox(POINTS[2], POINTS[3]),
      at((point) => withinBox(point, POINTS[2], POINTS[3])),
    )

    // Scores depend on all that is indexed, so these must equal indexes that never saw a change.
    const fresh = new Indexes(graph)
    const words: IndexElement = {
      kind: 'index',
      name: 'i',
      method: 'fulltext',
      entity,
      labels: ['L'],
      keys: ['a', 'b'],
    }
    const vectors: IndexElement = { ...words, method: 'vector', keys: ['a'] }
    const ranked = (from: Indexes) => [
      complete(from.fulltext(words).search('a "b a" ab* abd~1', 9), 'search'),
      complete(from.vector(vectors).nearest([1, 1], 2), 'search'),
    ]
    expect(ranked(indexes)).toEqual(ranked(fresh))
    fresh.fulltext(words).release()
    fresh.vector(vectors).release()
  }
}

async function take(db: Replica, other: Replica, { action, onOther, writes, probes }: Step) {
  if (action === 'sync') await db.sync(other)
  else if (action === 'tighten' || action === 'loosen') {
    const properties = {
      a: { type: action === 'tighten' ? 'string' : 'any' },
      b: { required: action === 'tighten' },
    } as const
    // Defined, or the change of schema would free the indexes instead of testing them.
    const layouts = (['node', 'edge'] as const).flatMap((entity) => [
      ...(['range', 'text', 'point', 'vector'] as const).map((method) => ({
        entity,
        method,
        labels: ['L'],
        keys: ['a'],
      })),
      ...(['range', 'fulltext'] as const).map((method) => ({ entity, method, labels: ['L'], keys: ['a', 'b'] })),
    ])
    const indexes = Object.fromEntries(layouts.map((layout, i) => [`index${i}`, layout]))
    await db.defineSchema({ nodes: { L: { properties } }, indexes }, { quarantine: true })
  } else {
    const replica = onOther ? other : db
    const tx = await replica.begin()
    const inside = () => {
      apply(tx, writes)
      checkIndexes(tx.writer.graph, probes)
      checkIndexes(replica.kernel.read(), probes)
    }
    const undone = () => {
      inside()
      throw UNDO
    }
    try {
      if (action === 'savepoint') await tx.savepoint(undone).catch(ignoreRefusal)
      else inside()
      if (action !== 'rollback') await tx.commit()
    } catch (error) {
      ignoreRefusal(error)
    } finally {
      await tx.rollback()
    }
  }
  for (const replica of [db, other]) checkIndexes(replica.kernel.read(), probes)
}

const UNDO = new Error('undo')

function ignoreRefusal(error: unknown) {
  if (error !== UNDO && !(error instanceof WeftError && error.code === 'SCHEMA_VIOLATION')) throw error
}

test('every index equals a scan after writes, rollbacks, merges and quarantine, in and beside a transaction', () =>
  fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 14 }), async (steps) => {
      const db = await open()
      const other = await clone(db)
      for (const next of steps) await take(db, other, next)
    }),
    { numRuns: 20 },
  ))
