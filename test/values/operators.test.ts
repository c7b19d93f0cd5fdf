import fc from 'fast-check'
import { expect, test } from 'vitest'
import { encode } from '../../core/cbor.ts'
import { keyBytes, keyForm, valueToWire } from '../../core/value-codec.ts'
import { Float, floatOf, integerOf, MAX_INTEGER, MIN_INTEGER } from '../../core/values.ts'
import { Graph } from '../../materialize/graph.ts'
import { add, divide, modulo, multiply, negate, subtract } from '../../query/values/arithmetic.ts'
import { withBudget } from '../../query/values/budget.ts'
import { equals, greaterOrEqual, inList, lessThan, order as orderIn } from '../../query/values/compare.ts'
import { groupKey, rowKey } from '../../query/values/keys.ts'
import { and, or, xor } from '../../query/values/logic.ts'
import type { QueryValue } from '../../query/values/query-value.ts'
import { isStorable } from '../../query/values/types.ts'
import { integers, values } from './arbitraries.ts'

const graph = new Graph()
for (const id of ['b', 'a']) for (const table of [graph.nodes, graph.edges]) table.slotFor(id)
const order = (a, b) => orderIn(a, b, graph)

test.each([
  ['+', add, (a: bigint, b: bigint) => a + b],
  ['-', subtract, (a: bigint, b: bigint) => a - b],
  ['*', multiply, (a: bigint, b: bigint) => a * b],
  ['/', divide, (a: bigint, b: bigint) => (b === 0n ? undefined : a / b)],
  ['%', modulo, (a: bigint, b: bigint) => (b === 0n ? undefined : a % b)],
])('%s on integers is exact, or an error', (_, operator, reference) => {
  const exact = fc.property(integers, integers, (a, b) => {
    const expected = reference(a, b)
    const run = () => operator(integerOf(a), integerOf(b))
    if (expected !== undefined && expected >= MIN_INTEGER && expected <= MAX_INTEGER)
      expect(run()).toBe(integerOf(expected))
    else
      expect(run).toThrow(
        expect.objectContaining({ detail: expected === undefined ? 'DivisionByZero' : 'IntegerOverflow' }),
      )
  })
  fc.assert(exact, { numRuns: 2000 })
})

test('a float stays a float, and an integer never becomes -0', () => {
  expect(add(0.5, 0.5)).toStrictEqual(new Float(1))
  expect(divide(floatOf(7), 2)).toBe(3.5)
  expect(divide(1, floatOf(0))).toBe(Infinity)
  expect([negate(0), multiply(0, -1), modulo(-4, 2), divide(-1, 2)]).toEqual([0, 0, 0, 0])
  expect(negate(floatOf(0))).toBe(-0)
  expect(() => negate(MIN_INTEGER)).toThrow(/64-bit/)
})

test('the order is total, and its ties are what grouping puts together', () => {
  const lawful = fc.property(values, values, values, (a, b, c) => {
    expect(Math.sign(order(a, b)) + Math.sign(order(b, a))).toBe(0)
    if (order(a, b) <= 0 && order(b, c) <= 0) expect(order(a, c)).toBeLessThanOrEqual(0)
    expect(new Set([groupKey(a), groupKey(b)]).size === 1).toBe(order(a, b) === 0)
    expect(rowKey([a, c]) === rowKey([c, b])).toBe(order(a, c) === 0 && order(c, b) === 0)
    if (equals(a, b)) expect(order(a, b) === 0).toBe(true)
    if (lessThan(a, b, graph)) expect(order(a, b)).toBeLessThan(0)
    expect(inList(a, [b, c])).toBe(or(equals(a, b), equals(a, c)))
  })
  fc.assert(lawful, { numRuns: 5000 })
})

test('integers and floats compare by their exact values', () => {
  expect([equals(2n ** 60n, 2 ** 60), equals(2n ** 60n + 1n, 2 ** 60), lessThan(MAX_INTEGER, 2 ** 63)]).toEqual([
    true,
    false,
    true,
  ])
  expect([equals(Number.NaN, Number.NaN), greaterOrEqual(Number.NaN, 1n << 60n), lessThan(1, '2')]).toEqual([
    false,
    false,
    null,
  ])
})

test('logic has three values', () => {
  const table = (operator: typeof and) =>
    [true, false, null].flatMap((a) => [true, false, null].map((b) => operator(a, b)))
  expect(table(and)).toEqual([true, false, null, false, false, false, null, false, null])
  expect(table(or)).toEqual([true, true, true, true, false, null, true, null, null])
  expect(table(xor)).toEqual([false, true, null, true, false, null, null, null, null])
})

test('a deadline stops work on a list that shares its parts', () => {
  let list: QueryValue = [1]
  for (let i = 0; i < 80; i++) list = [list, list]
  for (const work of [() => equals(list, list), () => order(list, list), () => groupKey(list)]) {
    expect(() => withBudget({ deadlineMs: 0 }, work)).toThrow(expect.objectContaining({ code: 'TIMEOUT' }))
  }
})

test('a list is refused before it is made too long', () => {
  const list = new Array<QueryValue>(2 ** 25 + 1)
  expect(() => add(list, 1)).toThrow(expect.objectContaining({ code: 'LIMIT_EXCEEDED' }))
})

test("a key's bytes are those of its value, with whole floats as integers", () => {
  const same = fc.property(values.filter(isStorable), (value) => {
    expect([...keyBytes(value)]).toEqual([...encode(valueToWire(keyForm(value)))])
  })
  fc.assert(same, { numRuns: 500 })
})
