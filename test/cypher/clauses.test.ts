import { describe, expect, test } from 'vitest'
import { clone } from '../../index.ts'
import { expectRows, graphOf, rowsOf } from './asking.ts'

//  a -1-> b -2-> c -3-> d      and a -9-> d, d -4-> d
const LINE = [
  "CREATE (a:P {n: 'a'})-[:R {w: 1}]->(b:P {n: 'b'})-[:R {w: 2}]->(c:P:Q {n: 'c'})-[:R {w: 3}]->(d:Q {n: 'd'}), " +
    '(a)-[:S {w: 9}]->(d), (d)-[:S {w: 4}]->(d)',
]
const WEIGHTS = '[r IN relationships(p) | r.w]'

describe('reading', () => {
  test.each([
    ['MATCH (x:P&!Q) RETURN x.n', [['a'], ['b']]],
    ["MATCH (x:$(['P', 'Q'])) RETURN x.n", [['c']]],
    ["MATCH ({n: 'a'})-[r:$any(['S', 'T'])]->() RETURN r.w", [[9]]],
    ["MATCH ({n: 'a'})-[r:!R]->(x WHERE x.n > 'c') RETURN r.w", [[9]]],
    ["MATCH ({n: 'd'})<-[rs:R*3]-() RETURN [r IN rs | r.w]", [[[3, 2, 1]]]],
    ["MATCH ()-[rs:R*3]->({n: 'd'}) RETURN [r IN rs | r.w]", [[[1, 2, 3]]]],
    [
      "MATCH () ((x)-[r:R]->(y)){2} ({n: 'd'}) RETURN [i IN x | i.n], [i IN r | i.w], [i IN y | i.n]",
      [
        [
          ['b', 'c'],
          [2, 3],
          ['c', 'd'],
        ],
      ],
    ],
    ["MATCH p = ({n: 'a'}) (()-[r]->()-[s]->() WHERE r.w < s.w)+ () RETURN length(p)", [[2], [4]]],
    ["MATCH (x {n: 'a'}) (()-[r]->() WHERE r.w < size(x.n) + 2)* (y) RETURN y.n", [['a'], ['b'], ['c']]],
    ["MATCH (x {n: 'b'})-[:R*]-(y) RETURN DISTINCT y.n", [['a'], ['c'], ['d']]],
    ["MATCH (x {n: 'b'})-[*1..4]-(y) RETURN DISTINCT y.n", [['a'], ['b'], ['c'], ['d']]],
    ["MATCH (x {n: 'b'})-[*1..3]-(y) RETURN DISTINCT y.n", [['a'], ['c'], ['d']]],
    [`MATCH p = shortestPath(({n: 'a'})-[*]->({n: 'd'})) RETURN ${WEIGHTS}`, [[[9]]]],
    [
      `MATCH p = shortestPath(({n: 'a'})-[*]->({n: 'd'})) WHERE none(r IN relationships(p) WHERE r:S) RETURN ${WEIGHTS}`,
      [[[1, 2, 3]]],
    ],
    [`MATCH p = allShortestPaths(({n: 'b'})-[*]-({n: 'd'})) RETURN ${WEIGHTS}`, [[[1, 9]], [[2, 3]]]],
    ["MATCH p = shortestPath(({n: 'd'})-[*]->(y)) RETURN y.n", []],
    ["MATCH p = shortestPath(({n: 'd'})-[*0..]->(y)) RETURN y.n, length(p)", [['d', 0]]],
    [`MATCH p = SHORTEST 3 ({n: 'a'})-->+({n: 'd'}) RETURN ${WEIGHTS}`, [[[9]], [[9, 4]], [[1, 2, 3]]]],
    [`MATCH p = ANY SHORTEST ({n: 'a'})-->+({n: 'd'}) WHERE length(p) > 1 RETURN ${WEIGHTS}`, []],
    [`MATCH p = ANY SHORTEST ({n: 'a'})-->+(:P:Q)-->({n: 'd'}) RETURN ${WEIGHTS}`, [[[1, 2, 3]]]],
    ["MATCH (x {n: 'a'}), (y {n: 'c'}) RETURN length(shortestPath((x)-[*]->(y)))", [[2]]],
    [
      'MATCH (x:Q) OPTIONAL CALL (x) { MATCH (x)-[:R]->(y) RETURN y } RETURN x.n, y.n',
      [
        ['c', 'd'],
        ['d', null],
      ],
    ],
    ['MATCH (x:Q) CALL (x) { MATCH (x)<-[r]-() RETURN r.w AS w ORDER BY w DESC LIMIT 1 } RETURN w', [[2], [9]]],
    ["MATCH (x {n: 'a'}) RETURN COLLECT { MATCH (x)-[r]->() RETURN r.w ORDER BY r.w DESC }", [[[9, 1]]]],
    ['MATCH (x:Q) WITH collect(x) AS xs RETURN [x IN xs WHERE (x)-[:S]-() | COUNT { (x)--() }]', [[[3]]]],
    ['MATCH (x:Q) WITH collect(x) AS xs RETURN reduce(n = 0, x IN xs | n + COUNT { (x)<--() })', [[4]]],
    [
      'UNWIND [0, 2] AS i RETURN CASE WHEN i = 0 THEN -1 ELSE COUNT { UNWIND range(1, 4 / i) AS j RETURN j } END',
      [[-1], [2]],
    ],
    ['UNWIND [0, 2] AS i RETURN i = 0 OR EXISTS { WITH 1 AS one WHERE 4 / i = 3 RETURN one }', [[true], [false]]],
    [
      'RETURN [i IN range(1, null) | i], single(i IN range(1, 3) WHERE i = 2), all(i IN range(1, 2) WHERE null)',
      [[null, true, null]],
    ],
    ['MATCH (x:Q) WITH collect(x) AS xs UNWIND xs AS x MATCH (x)-[:R]->(y) RETURN y.n', [['d']]],
    ['MATCH (x)-[r]->() RETURN x.n, count(*) AS n GROUP BY x.n HAVING n > 1', [['a', 2]]],
  ])('%s', (text, rows) => expectRows(LINE, text, rows))

  test('a shortest match that cannot exist is not sought along every path', async () => {
    const db = await graphOf(
      'UNWIND range(1, 12) AS i CREATE (:K {i: i})',
      'MATCH (a:K), (b:K) WHERE a.i < b.i CREATE (a)-[:R]->(b)',
      'MATCH (a:K {i: 1}) CREATE (:Leaf)-[:R]->(a)',
    )
    expect(await rowsOf(db, 'MATCH SHORTEST 2 (:Leaf)--+(b) RETURN count(*), count(DISTINCT b)')).toEqual([[24, 12]])
  })

  test('a long sort is stable, and a limit keeps the same rows as cutting it would', async () => {
    const db = await graphOf()
    const expected = Array.from({ length: 7000 }, (_, i) => [i]).sort(([a], [b]) => ((b * 31) % 97) - ((a * 31) % 97))
    const text = 'UNWIND range(0, 6999) AS i RETURN i ORDER BY i * 31 % 97 DESC'
    expect(await rowsOf(db, text)).toEqual(expected)
    for (const n of [0, 1, 100, 3000, 9000]) {
      expect(await rowsOf(db, `${text} SKIP 5 LIMIT $n`, { n })).toEqual(expected.slice(5, 5 + n))
    }
  })

  test('a cached plan keeps nothing of the last parameters', async () => {
    const db = await graphOf(...LINE)
    const text = "MATCH (x:P) WHERE x.n IN $names + ['y', 'z'] AND x.n <> toLower($not) RETURN collect(x.n)"
    const padding = Array.from('klmnopqrs')
    expect(await rowsOf(db, text, { names: ['a', 'b', ...padding], not: 'A' })).toEqual([[['b']]])
    expect(await rowsOf(db, text, { names: ['a', 'c', ...padding], not: 'C' })).toEqual([[['a']]])
  })

  test('two runs of one statement may be under way at once', async () => {
    const db = await graphOf()
    const runs = [0, 100_000].map((n) => db.stream('UNWIND range($n + 1, $n + 9000) AS i RETURN i', { n }))
    const sums = [0, 0]
    for (let i = 0; i < 9000; i++) for (const run of [0, 1]) sums[run] += (await runs[run].next()).value.i
    expect(sums).toEqual([4500 * 9001, 4500 * 9001 + 9000 * 100_000])
  })

  test('64-bit integers group and join by all their digits', () =>
    expectRows(
      ['UNWIND [0, 1, 1] AS i CREATE (:N {v: 4611686018427387904 + i})'],
      'MATCH (a:N), (b:N) WHERE a.v + 0 = b.v + 0 RETURN a.v, count(*)',
      [
        [2n ** 62n, 1],
        [2n ** 62n + 1n, 4],
      ],
    ))

  test('__proto__ is a name like any other', async () => {
    const db = await graphOf('CREATE (:__proto__ {__proto__: 1})')
    const text = 'MATCH (constructor:__proto__ {__proto__: $__proto__}) RETURN constructor.__proto__ AS __proto__'
    const { rows } = await db.query(text, JSON.parse('{"__proto__": 1}'))
    expect(Object.entries(rows[0])).toEqual([['__proto__', 1]])
    await expect(db.query('RETURN $constructor')).rejects.toMatchObject({ detail: 'MissingParameter', column: 8 })
  })
})

describe('writing', () => {
  test.each([
    [
      'FOREACH (i IN [1, 2] | CREATE (:T) FOREACH (j IN range(1, i) | CREATE (:T))) WITH 1 AS x MATCH (t:T) RETURN count(t)',
      [[5]],
    ],
    [
      "MATCH (x {n: 'a'}) SET x[x.n] = 1, x:$('X' + x.n) REMOVE x:$(['P']), x['n'] RETURN properties(x), labels(x)",
      [[{ a: 1 }, ['Xa']]],
    ],
    ["MERGE (x:$('P') {n: 'a'}) MERGE (x)-[r:$('T')]->(x) RETURN type(r), COUNT { () }", [['T', 4]]],
    ['UNWIND [1, 2, 3] AS i MERGE (c:C) SET c.n = coalesce(c.n, 0) + i RETURN c.n', [[6], [6], [6]]],
    ['UNWIND [1, 2] AS i CALL () { MATCH (x:P) WITH count(x) AS n CREATE (:P) RETURN n } RETURN n', [[3], [4]]],
    ['MATCH (x:P) CREATE (:P) WITH x LIMIT 0 WITH count(*) AS n RETURN n, COUNT { (:P) }', [[0, 6]]],
    ['MATCH (x:P) CREATE (:P) WITH x ORDER BY x.n MATCH (y:P) RETURN count(y)', [[18]]],
    ["MATCH (x {n: 'd'})-[r]-() DELETE x WITH r DELETE r WITH count(*) AS n RETURN COUNT { () }", [[3]]],
    ["MATCH (x {n: 'a'}) DETACH DELETE x WITH x MATCH (x) RETURN count(*)", [[0]]],
    ['MERGE (x:New {n: rand()}) ON CREATE SET x.made = true RETURN x.made', [[true]]],
  ])('%s', (text, rows) => expectRows(LINE, text, rows))

  test.each([
    ["MATCH (x {n: 'd'}) NODETACH DELETE x", 'DeleteConnectedNode'],
    ['OPTIONAL MATCH (x:None) CREATE (x)-[:R]->()', 'MissingNode'],
    ['MERGE (:N {v: 0.0 / 0.0})', 'MergeReadOwnWrites'],
    ['MERGE (a:N {v: 1})-[:R]->(:N {v: a.v})', 'UndefinedVariable'],
    ["CREATE ()-[:$(['A', 'B'])]->()", 'NoSingleRelationshipType'],
    ["CREATE () WITH fromJSON('1') AS x MATCH (x)-->() CREATE ()", 'InvalidArgumentType'],
    ['UNWIND [1, 0] AS i CREATE (:N {v: 1 / i})', 'DivisionByZero'],
    ['MERGE (a:N {v: 1}) DELETE a MERGE (b:N {v: 1}) SET a.x = 1', 'DeletedEntityAccess'],
  ])('%s fails with %s, and leaves nothing', async (text, detail) => {
    const db = await graphOf(...LINE)
    const digest = await db.digest()
    await expect(db.query(text)).rejects.toMatchObject({ code: 'CYPHER_ERROR', detail, line: 1 })
    expect(await db.digest()).toBe(digest)
  })

  test('the statistics count what changed', async () => {
    const db = await graphOf(...LINE)
    const text =
      "MATCH (c {n: 'c'}), (d {n: 'd'}) SET c = {m: 1}, c:P:X REMOVE c:Q, c:Y, c.z DETACH DELETE d CREATE (:A:B {x: 1, y: null})"
    expect((await db.query(text)).stats).toEqual({
      nodesCreated: 1,
      nodesDeleted: 1,
      relationshipsCreated: 0,
      relationshipsDeleted: 3,
      propertiesSet: 3,
      labelsAdded: 3,
      labelsRemoved: 1,
    })
  })

  test('SET writes a value that is there already', async () => {
    const db = await graphOf('CREATE (:N {v: 1})')
    expect((await db.query('MATCH (n:N) SET n.v = 1')).commit).not.toBeNull()
  })

  test('two replicas that merge one pattern, however they write it, end with one copy', async () => {
    const desk = await graphOf('CREATE (:Flat {no: 1}), (:Flat {no: 2})')
    const laptop = await clone(desk)
    await desk.query("MATCH (f:Flat) MERGE (f)-[:HAS]->(:Room {use: 'bath', m2: 5})")
    await laptop.query("MATCH (f:Flat) MERGE (:Room {m2: 5.0, use: 'bath'})<-[:HAS]-(f)")
    await desk.sync(laptop)
    await laptop.close()
    expect(await rowsOf(desk, 'MATCH (f:Flat)-->(r) RETURN count(*), count(DISTINCT r)')).toEqual([[2, 2]])
  })

  test('IN TRANSACTIONS keeps the batches that came before a failure', async () => {
    const db = await graphOf()
    const text = 'UNWIND [5, 4, 3, 2, 1, 0] AS i CALL (i) { CREATE (:N {v: 1 / i}) } IN TRANSACTIONS OF 2 ROWS'
    await expect(db.query(text)).rejects.toMatchObject({ detail: 'DivisionByZero' })
    expect(await rowsOf(db, 'RETURN COUNT { (:N) }')).toEqual([[4]])
  })
})

describe('rows from outside', () => {
  test('an async procedure is awaited for each row, and closed when a limit cuts it short', async () => {
    const db = await graphOf()
    let closed = 0
    db.defineProcedure(
      'app.from',
      { inputs: { start: 'INTEGER' }, outputs: { i: 'INTEGER' } },
      async function* (start) {
        try {
          for (let i = start; ; i++) yield { i }
        } finally {
          closed++
        }
      },
    )
    const text = 'UNWIND [10, 20] AS s CALL (s) { CALL app.from(s) YIELD i RETURN i LIMIT 2 } RETURN i'
    expect(await rowsOf(db, text)).toEqual([[10], [11], [20], [21]])
    await expect.poll(() => closed).toBe(2)
  })

  test('LOAD in transactions commits as it reads, and does not hold the file in memory', async () => {
    const db = await graphOf()
    const counts = []
    db.kernel.engine.loader = async function* ({ source }) {
      for (let i = 0; i < 6; i++) {
        counts.push(db.graph.nodes('N').count())
        yield { name: `${source}${i}` }
      }
    }
    await db.query(
      "LOAD JSON FROM 'n' AS row WITH row.name AS name WHERE size(name) > 0 " +
        'CALL (name) { MERGE (:N {name: name}) } IN TRANSACTIONS OF 2 ROWS',
    )
    expect(counts).toEqual([0, 0, 2, 2, 4, 4])
  })
})

test('nodes, edges and paths are ordered by id, whatever order they arrived in', async () => {
  const db = await graphOf()
  await db.transaction((tx) => {
    for (const id of ['c', 'a', 'b']) tx.addEdge({ id, type: 'R', from: tx.addNode({ id }), to: id })
  })
  for (const key of ['n', 'r', 'p', '[n]', '{k: r}']) {
    expect(await rowsOf(db, `MATCH p = (n)-[r]->() RETURN id(n) ORDER BY ${key}`)).toEqual([['a'], ['b'], ['c']])
  }
  expect(await rowsOf(db, 'MATCH (n)-[r]->() RETURN id(min(n)), id(max(r))')).toEqual([['a', 'c']])
})

test('a percentile is the value at its rank', async () => {
  const db = await graphOf()
  const list = Array.from({ length: 101 }, (_, i) => (i * 37) % 23)
  const ranked = list.toSorted((a, b) => a - b)
  for (let rank = 0; rank <= 100; rank++) {
    const text = 'UNWIND $list AS x RETURN percentileDisc(x, $share)'
    expect(await rowsOf(db, text, { list, share: (rank + 0.5) / 101 })).toEqual([[ranked[rank]]])
  }
})

test('a doubled quote stands for one', async () => {
  expect(await rowsOf(await graphOf(), `RETURN 'O''Hare ""', "a""\\"", ''''`)).toEqual([[`O'Hare ""`, 'a""', "'"]])
})

test('comparing an id with a number gives a warning', async () => {
  const db = await graphOf('CREATE ()')
  expect((await db.query('MATCH (n) WHERE id(n) IN [0, 1] RETURN n')).warnings).toEqual([
    expect.stringContaining('string'),
  ])
  expect((await db.query("MATCH (n) WHERE id(n) = '0' RETURN n")).warnings).toEqual([])
})
