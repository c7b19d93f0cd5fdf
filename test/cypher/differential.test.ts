import fc from 'fast-check'
import { expect, test } from 'vitest'
import { graphOf, rowsOf, sorted, withoutPlanner } from './asking.ts'
import { Author, choices, graphs, INDEXES, parameters } from './random-queries.ts'

const runs = { numRuns: Number(process.env.WEFT_RUNS ?? 100) }

/** Checks a rule on three transactions that hold one random graph: without the planner, with it, and with indexes. */
async function forRandomGraphs(rule) {
  const replicas = [withoutPlanner(await graphOf()), await graphOf(), await graphOf(...INDEXES)]
  const property = fc.asyncProperty(graphs, choices, parameters, parameters, fc.context(), async (graph, ...rest) => {
    const [numbers, first, second, context] = rest
    const transactions = await Promise.all(replicas.map((db) => db.begin()))
    try {
      for (const tx of transactions) await tx.query(graph)
      await rule(transactions, new Author(numbers), [first, second], (text) => context.log(text))
    } finally {
      for (const tx of transactions) await tx.rollback()
    }
  })
  await fc.assert(property, runs)
}

test('rewrites and indexes never change the rows', () =>
  forRandomGraphs(async ([plain, ...planned], author, paramSets, log) => {
    const text = `${author.reading()} ${author.returning()}`
    log(text)
    for (const params of paramSets) {
      const expected = sorted(await rowsOf(plain, text, params))
      for (const db of planned) expect(sorted(await rowsOf(db, text, params))).toEqual(expected)
    }
  }))

test('a predicate, its negation and its null case split the rows', () =>
  forRandomGraphs(async ([, ...planned], author, [params], log) => {
    const [reading, predicate, ids] = [author.reading(), author.predicate(), author.ids()]
    log(`${reading} WITH * WHERE ${predicate}`)
    for (const db of planned) {
      const parts = []
      for (const where of [predicate, `NOT (${predicate})`, `(${predicate}) IS NULL`]) {
        parts.push(await rowsOf(db, `${reading} WITH * WHERE ${where} RETURN ${ids}`, params))
      }
      expect(sorted(parts.flat())).toEqual(sorted(await rowsOf(db, `${reading} RETURN ${ids}`, params)))
    }
  }))

test('a selector keeps the shortest of all the matches between each pair of ends', () =>
  forRandomGraphs(async (replicas, author, [params], log) => {
    const middle = () =>
      author.pick(
        '',
        () => author.edge() + author.node(),
        () => author.chain() + author.node(),
      )
    const pattern = `(s)${middle()}${author.chain()}(t)`
    const [selector, count, groups] = author.pick(
      ['ANY SHORTEST', 1, false],
      ['ALL SHORTEST', 1, true],
      ['SHORTEST 3', 3, false],
      ['SHORTEST 2 GROUPS', 2, true],
    )
    const before = author.pick('', 'MATCH (s), (t) WITH s, t ', 'MATCH (t) WITH t ')
    const where = author.pick('', '', ' WHERE length(q) % 2 = 0', ' WHERE all(n IN nodes(q) WHERE n.id <> 1)')
    const query = (words) =>
      `${before}MATCH ${where ? `${words} (q = ${pattern}${where})` : `q = ${words} ${pattern}`} ` +
      'RETURN [s.id, t.id], length(q), [r IN relationships(q) | r.id]'
    log(query(selector))
    const all = await rowsOf(replicas[0], query(''), params)
    const expected = []
    for (const ends of new Set(all.map(([ends]) => String(ends)))) {
      const rows = all.filter((row) => String(row[0]) === ends).sort((a, b) => a[1] - b[1])
      const lengths = [...new Set(rows.map(([, length]) => length))].slice(0, count)
      expected.push(...(groups ? rows.filter(([, length]) => lengths.includes(length)) : rows.slice(0, count)))
    }
    const endsAndLengths = (rows) => sorted(rows.map((row) => row.slice(0, 2)))
    const known = new Set(all.map((row) => JSON.stringify(row)))
    for (const db of replicas) {
      const rows = await rowsOf(db, query(selector), params)
      expect(endsAndLengths(rows)).toEqual(endsAndLengths(expected))
      expect(rows.filter((row) => !known.has(JSON.stringify(row)))).toEqual([])
      if (groups) expect(sorted(rows)).toEqual(sorted(expected))
    }
  }))

test('streaming rows through writes gives what running one clause at a time does', () =>
  forRandomGraphs(async ([plain, ...planned], author, [params], log) => {
    const match = author.match(1)
    const node = () => author.pick(...author.nodes)
    const write = () =>
      author.pick(
        () => `SET ${node()}.y = ${author.pick(0, 1, 'null')}`,
        () => `${author.pick('SET', 'REMOVE')} ${node()}:A`,
        () => `CREATE (${node()})-[:R {id: 9}]->(:A {id: 9, y: 1})`,
        () => `MERGE (${node()})-[:S]->(${node()})`,
        'MERGE (:B {y: 1})',
      )
    const clauses = [match, write(), write(), `WITH * ${author.match(1)}`, author.returning()]
    log(clauses.join(' '))
    const state = 'MATCH (a) OPTIONAL MATCH (a)-[r]->(b) RETURN labels(a), a.id, a.y, type(r), b.id'
    const outcome = async (db, text) => [sorted(await rowsOf(db, text, params)), sorted(await rowsOf(db, state))]
    // A sort must take every row before it gives one.
    const expected = await outcome(plain, clauses.join(' WITH * ORDER BY 0 '))
    for (const db of planned) expect(await outcome(db, clauses.join(' '))).toEqual(expected)
  }))
