import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Statistics } from '../../query/cypher/plan/statistics.ts'
import { graphOf, operatorsOf, rowsOf, sorted, withoutPlanner } from './asking.ts'

const TOWNS = [
  'UNWIND range(0, 4) AS i CREATE (:Land {name: "L" + i})',
  'UNWIND range(0, 299) AS i MATCH (l:Land {name: "L" + i % 5}) ' +
    'CREATE (:Town {n: i, name: "T" + i, at: point({x: i, y: 0})})-[:IN]->(l)',
  'MATCH (a:Town) UNWIND [1, 2, -3] AS step MATCH (b:Town {n: (a.n + step + 300) % 300}) CREATE (a)-[:ROAD {km: a.n}]->(b)',
]

/** The rows that all operators gave together: a measure of work that needs no clock. */
async function workOf(db, text, params = {}) {
  const { plan } = await db.query(`PROFILE ${text}`, params)
  return plan.split('\n').reduce((sum, line) => sum + Number(/ (\d+)$/.exec(line)?.[1] ?? 0), 0)
}

describe('the planner', () => {
  test.each([
    ['IdSeek', 'MATCH (t) WHERE elementId(t) IN $ids RETURN t'],
    ['IndexSeek', 'MATCH (t:Town) WHERE t.n = 1 OR t.n = 2 RETURN t'],
    ['IndexSeek', 'MATCH (t:Town) WITH t, t.n AS n WHERE n = 1 RETURN t'],
    ['IndexSeek', 'MATCH (t:Town), (l:Land) WHERE t.name = l.name RETURN t'],
    ['HashJoin', 'MATCH (t:Town), (l:Land) WHERE toLower(t.name) = toLower(l.name) RETURN t'],
    ['Top', 'MATCH (t:Town) RETURN t ORDER BY t.n LIMIT $n'],
    ['Intersect', 'MATCH (a)-[:ROAD]->(b)-[:ROAD]->(c)-[:ROAD]->(a) RETURN a, b, c'],
    ['HasEdge', 'MATCH (a:Town)-[:ROAD]->(b) WHERE NOT (b)-[:ROAD]->(a) RETURN a'],
    ['CountAll', 'MATCH (t:Town) RETURN count(t)'],
    ['CountAll', 'MATCH ()-[r:ROAD]->() RETURN count(r)'],
    ['CountEdges', 'MATCH (l:Land) RETURN l, COUNT { (l)<--() }'],
    ['PrunedWalk', 'MATCH (:Town {n: 0})-[:ROAD*]-(b) RETURN DISTINCT b'],
    ['PrunedWalk', 'MATCH (:Town {n: 0})-[r:ROAD WHERE r.km < 9]->+(b) RETURN count(DISTINCT b)'],
    ['ShortestPath', 'MATCH p = shortestPath((:Town {n: 0})-[*]-(:Town {n: 9})) RETURN p'],
    [
      'ShortestPath',
      'MATCH p = shortestPath((:Town)-[*]-(:Town)) WHERE all(r IN relationships(p) WHERE r.km > 1) RETURN p',
    ],
  ])('uses %s for %s', async (operator, text) => {
    expect(await operatorsOf(await graphOf(...TOWNS), text)).toContain(operator)
  })

  test.each([
    ['RangeSeek', 'INDEX FOR (t:Town) ON (t.n)', 't.n > 296', 3],
    ['RangeSeek', 'INDEX FOR (t:Town) ON (t.name)', 't.name STARTS WITH "T29"', 11],
    ['RangeSeek', 'INDEX FOR (t:Town) ON (t.name, t.n)', 't.name = "T7" AND t.n <= 7', 1],
    ['RangeSeek', 'CONSTRAINT FOR (t:Town) REQUIRE t.n IS UNIQUE', '2 > t.n', 2],
    ['TextSeek', 'TEXT INDEX FOR (t:Town) ON (t.name)', 't.name CONTAINS "299"', 1],
    ['PointSeek', 'POINT INDEX FOR (t:Town) ON (t.at)', 'point.distance(t.at, point({x: 9, y: 0})) <= 2', 5],
  ])('switches a cached query to %s after CREATE %s', async (operator, definition, where, count) => {
    const db = await graphOf(...TOWNS)
    const text = `MATCH (t:Town) WHERE ${where} RETURN count(t.n)`
    expect(await operatorsOf(db, text)).not.toContain(operator)
    await db.query(`CREATE ${definition}`)
    expect(await operatorsOf(db, text)).toContain(operator)
    expect(await rowsOf(db, text)).toEqual([[count]])
  })

  test('answers for walks that have far too many paths to list', async () => {
    const db = await graphOf(...TOWNS, 'MATCH (t:Town {n: 0}) CREATE (t)-[:ROAD]->(:Port)-[:ROAD]->(:Isle)')
    expect(await rowsOf(db, 'MATCH (:Town {n: 0})-[:ROAD*3..]->(b) RETURN count(DISTINCT b)')).toEqual([[302]])
    // Town 60 is 20 steps of -3 from town 0, and no other way is as short.
    const text = 'MATCH (a:Town {n: 60}), (b:Isle) MATCH p = (a)-[:ROAD*..22]->(b) RETURN length(p)'
    expect(await rowsOf(db, text)).toEqual([[22]])
  })

  test.each([
    'MATCH (a:Town)-[r:ROAD]->(b:Town) WHERE a.n < b.n RETURN a.n, b.n, r.km',
    'MATCH (a:Town)<-[r]-(b) WITH a, r ORDER BY r.km RETURN a.n, r.km',
    'MATCH (a:Town)-[r:ROAD]->(b)-[s]->(c) RETURN a.n, sum(r.km), count(c)',
  ])('reads many edges in their own order, for %s', async (text) => {
    const setup = [...TOWNS, 'MATCH (t:Town {n: 0}) CREATE (t)-[:ROAD {km: 1}]->(:Port)-[:ROAD {km: 2}]->(t)']
    const [db, plain] = [await graphOf(...setup), withoutPlanner(await graphOf(...setup))]
    const { count } = Statistics.prototype
    const magnified = vi.spyOn(Statistics.prototype, 'count').mockImplementation(function (kind, label) {
      return count.call(this, kind, label) * 1000
    })
    onTestFinished(() => magnified.mockRestore())
    expect(await operatorsOf(db, text)).toContain('Ends')
    expect(sorted(await rowsOf(db, text))).toEqual(sorted(await rowsOf(plain, text)))
  })

  test('starts at the selective end, across clauses', async () => {
    const db = await graphOf(...TOWNS, 'CREATE INDEX FOR (t:Town) ON (t.n)')
    const text = 'MATCH (a:Town)-[:ROAD]->(b) MATCH (b)-[:ROAD]->(c:Town) WHERE c.n = 5 RETURN a'
    expect(await workOf(db, text)).toBeLessThan(50)
  })

  test('stops reading at a limit', async () => {
    expect(await workOf(await graphOf(...TOWNS), 'MATCH (a), (b), (c) RETURN a, b, c LIMIT 2')).toBeLessThan(20)
  })

  test('plans again once the counts have changed', async () => {
    const db = await graphOf('CREATE (:A)-[:R]->(:B)', 'UNWIND range(1, 50) AS i CREATE (:B)-[:R]->(:C)')
    const start = async () => (await db.query('EXPLAIN MATCH (a:A)-[:R]->(b:B) RETURN a, b')).plan.split('\n')[1]
    expect(await start()).toContain('(a:A)')
    await db.query('UNWIND range(1, 5000) AS i CREATE (:A)-[:R]->(:C)')
    expect(await start()).toContain('(b:B)')
  })

  test('a MERGE in a loop does work in proportion to its rows, with no index defined', async () => {
    const text = 'UNWIND range(1, 2000) AS i MERGE (a:A {n: i % 1000}) MERGE (b:B {n: i}) MERGE (a)-[:R]->(b)'
    expect(await workOf(await graphOf(), text)).toBeLessThan(2000 * 15)
  })

  test('a predicate fails only for rows that match the pattern', async () => {
    const db = await graphOf('CREATE (:A {n: 0}), (:A {n: 1})-[:R]->(), (:B {n: 1})')
    expect(await rowsOf(db, 'MATCH (a:A)-->() WHERE 1 / a.n = 1 RETURN a.n')).toEqual([[1]])
    expect(await rowsOf(db, 'MATCH (b:B), (a:A) WHERE a.n > 0 AND 1 / a.n = b.n + 0 RETURN a.n')).toEqual([[1]])
    await expect(db.query('MATCH (a:A), (:B) WHERE 1 / a.n = 1 RETURN a')).rejects.toMatchObject({
      detail: 'DivisionByZero',
    })
  })

  test("a user's function runs once for each row, and in its newest version", async () => {
    const db = await graphOf('CREATE (a:A)-[:R]->(), (a)-[:R]->(), (a)-[:R]->()')
    const text = 'MATCH (a:A)-->() WHERE app.tick() > 1 RETURN count(*)'
    let ticks = 0
    db.defineFunction('app.tick', () => ++ticks)
    expect(await rowsOf(db, text)).toEqual([[2]])
    db.defineFunction('app.tick', () => 0)
    expect(await rowsOf(db, text)).toEqual([[0]])
  })

  test('a count by degrees stays exact past 2^53', async () => {
    const db = await graphOf('UNWIND range(1, 499) AS i CREATE (:A)')
    expect(await rowsOf(db, `MATCH ${Array(7).fill('(:A)')} RETURN count(*)`)).toEqual([[499n ** 7n]])
    await expect(db.query(`MATCH ${Array(8).fill('(:A)')} RETURN count(*)`)).rejects.toMatchObject({
      detail: 'IntegerOverflow',
    })
  })
})

describe('EXPLAIN and PROFILE', () => {
  test('EXPLAIN runs nothing, and needs no parameters', async () => {
    const db = await graphOf()
    const result = await db.query('EXPLAIN CREATE (a:A {n: $n}) RETURN a')
    expect(result).toMatchObject({
      columns: ['a'],
      rows: [],
      commit: null,
      plan: expect.stringContaining('(a:A {n: $n})'),
    })
  })

  test('PROFILE gives the rows too, and counts them for each operator', async () => {
    const { rows, plan } = await (await graphOf()).query('PROFILE UNWIND range(1, 9) AS i FILTER i > 7 RETURN i')
    expect(rows).toEqual([{ i: 8 }, { i: 9 }])
    expect(plan).toMatch(/Unwind +range\(1, 9\) AS i +9\nFilter +i > 7 +2\nReturn +i +2$/)
  })
})

describe('a name that exists nowhere', () => {
  test('gives a warning that suggests the nearest, until something has it', async () => {
    const db = await graphOf('CREATE (:Town {name: "a"})-[:ROAD]->()')
    const text = 'MATCH (t:Twon)-[:RAOD]->() RETURN t.nmae'
    expect((await db.query(text)).warnings).toEqual([
      "No node has the label 'Twon'. Did you mean 'Town'?",
      "No relationship has the type 'RAOD'. Did you mean 'ROAD'?",
      "Nothing has the property 'nmae'. Did you mean 'name'?",
    ])
    await db.query('CREATE (:Twon {nmae: 1})-[:RAOD]->()')
    expect((await db.query(text)).warnings).toEqual([])
  })

  test('gives none if the statement writes it', async () => {
    const { warnings } = await (await graphOf()).query(
      'MERGE (t:Town {n: 1})-[:ROAD]->() SET t.seen = true RETURN t.seen',
    )
    expect(warnings).toEqual([])
  })
})

describe('what speeds a query up never outlives the values', () => {
  test('grouping by a property sees each write, and none that was rolled back', async () => {
    const db = await graphOf("UNWIND [1, 1.0, 'a', null, [1], [1.0]] AS v CREATE (:N {v: v})")
    const text = 'MATCH (n:N) RETURN n.v AS v, count(*) AS n ORDER BY v'
    const before = [
      [[1], 2],
      ['a', 1],
      [1, 2],
      [null, 1],
    ]
    expect(await rowsOf(db, text)).toEqual(before)
    const tx = await db.begin()
    await tx.query("MATCH (n:N {v: 1}) SET n.v = 'a' CREATE (:N {v: 'b'})")
    expect(await rowsOf(tx, text)).toEqual([
      [[1], 2],
      ['a', 3],
      ['b', 2],
      [null, 1],
    ])
    expect(await rowsOf(db, text)).toEqual(before)
    await tx.rollback()
    await db.query('CREATE (:N)')
    expect(await rowsOf(db, text)).toEqual(before.with(3, [null, 2]))
  })

  test('a property that keeps changing is still grouped rightly', async () => {
    const db = await graphOf('UNWIND range(1, 600) AS i CREATE (:N {i: i})')
    for (let round = 0; round < 8; round++) {
      await db.query('MATCH (n:N) SET n.v = $round * 1000 + n.i / 2', { round })
      expect(await rowsOf(db, 'MATCH (n:N) RETURN count(DISTINCT n.v)')).toEqual([[301]])
    }
  })

  test.each([
    ['n.v > 2147483647', 3],
    ['n.v >= 2.5 AND n.v < 3', 1],
    ['n.v <= -2147483648', 2],
    ['n.v > 9007199254740992', 2],
    ['n.v < 9007199254740993 AND n.v > 2.0', 4],
    ["n.v > 'a'", 1],
    ['n.v > NaN', 0],
  ])('a scan keeps just the values for which %s', async (where, count) => {
    const values =
      "2, 2.5, 3.0, 2147483647, 2147483648, -2147483648, -1e300, 9007199254740993, Inf, NaN, 'b', true, null"
    const db = await graphOf(`UNWIND [${values}] AS v UNWIND range(1, 100) AS i CREATE (:N {v: v})`)
    expect(await rowsOf(db, `MATCH (n:N) WHERE ${where} RETURN count(*)`)).toEqual([[100 * count]])
  })
})
