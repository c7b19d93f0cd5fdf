import { expect, test } from 'vitest'
import { Duration, float, LocalDate, Node, open, Path, Point, ZonedDateTime } from 'weftdb'

test('values come out of a query as they went in', async () => {
  await using db = await open()
  const values = [
    2n ** 60n,
    new Uint8Array([1]),
    LocalDate.parse('2024'),
    new Duration({ days: 1 }),
    new Point({ x: 1, y: 2 }),
  ]
  const map = JSON.parse('{"__proto__": [1], "constructor": null}')
  const { rows } = await db.query('RETURN $values AS values, $map AS map, $when AS when, $two / 4 AS half', {
    values,
    map,
    when: new Date(0),
    two: float(2),
  })
  expect(rows).toEqual([{ values, map, when: ZonedDateTime.parse('1970-01-01T00:00Z'), half: 0.5 }])
})

test('a node, an edge or a path from one result is a parameter of the next', async () => {
  await using db = await open()
  const [{ a, r, p }] = (await db.query('CREATE p = (a {n: 1})-[r:T]->() RETURN a, r, p')).rows
  const { rows } = await db.query('MATCH p = (a)-[r]->() RETURN [a, r, p] = $all AS same, $all[0].n AS n', {
    all: [a, r, p],
  })
  expect(rows).toEqual([{ same: true, n: 1 }])
  await expect(db.query('RETURN $a', { a: new Node('gone', [], {}) })).rejects.toMatchObject({ code: 'NOT_FOUND' })
  await expect(db.query('RETURN $p', { p: new Path([], []) })).rejects.toMatchObject({ code: 'INVALID_VALUE' })
})

test("a program's function gets copies, and its result is converted back", async () => {
  await using db = await open()
  db.defineFunction('app.drain', (list: number[], fallback) => list.pop() ?? fallback)
  db.defineFunction('app.same', (value) => value)
  const text =
    'CREATE (n) WITH n, [1, 2] AS list RETURN APP.drain(list) AS a, list, app.drain([], null) AS b, app.same(n) = n AS c'
  expect((await db.query(text)).rows).toEqual([{ a: 2, list: [1, 2], b: null, c: true }])
})

test('defining a function again replaces it, also for a query that has run', async () => {
  await using db = await open()
  for (const value of [1, 2]) {
    db.defineFunction('app.value', () => value)
    expect((await db.query('RETURN app.value() AS value')).rows).toEqual([{ value }])
  }
})

test('what a function throws is the cause of the error, and nothing is written', async () => {
  await using db = await open()
  const cause = new RangeError('no luck')
  db.defineFunction('app.fail', () => {
    throw cause
  })
  db.defineFunction('app.later', () => Promise.reject(cause))
  db.defineFunction('app.odd', () => new Set())
  await expect(db.query('CREATE (n) RETURN app.fail()')).rejects.toMatchObject({ code: 'CYPHER_ERROR', cause })
  await expect(db.query('RETURN app.later()')).rejects.toThrow(/defineProcedure/)
  await expect(db.query('RETURN app.odd()')).rejects.toThrow(
    /app\.odd\(\) failed: Weft has no value for an instance of Set/,
  )
  expect((await db.query('MATCH (n) RETURN n')).rows).toEqual([])
})

test("each group of a program's aggregate has a state of its own", async () => {
  await using db = await open()
  db.defineAggregate('app.product', { init: 1, step: (product, value: number) => product * value })
  db.defineAggregate('app.pairs', {
    init: [] as string[],
    step: (list, a, b) => void list.push(`${a}${b}`),
    result: (list) => list.join(),
  })
  const { rows } = await db.query(`
    UNWIND [['a', 2], ['a', 3], ['a', 3], ['b', null], ['b', 5]] AS row
    RETURN row[0] AS key, app.product(DISTINCT row[1]) AS product, app.pairs(row[1], row[0]) AS pairs ORDER BY key`)
  expect(rows).toEqual([
    { key: 'a', product: 6, pairs: '2a,3a,3a' },
    { key: 'b', product: 5, pairs: '5b' },
  ])
})

test('a definition that could never work is refused at once', async () => {
  await using db = await open()
  expect(() => db.defineFunction('TOUPPER', () => 1)).toThrow(/built in/)
  expect(() => db.defineFunction('app slug', () => 1)).toThrow(/words joined by dots/)
  expect(() => db.defineFunction('app.x', 1 as never)).toThrow(/must be a function/)
  expect(() => db.defineAggregate('app.x', { init: 0, stpe: () => 0 } as never)).toThrow(/Did you mean 'step'/)
})
