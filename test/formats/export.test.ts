import { tableFromIPC } from 'apache-arrow'
import { parse } from 'csv-parse/sync'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { exportGraph, formatResult } from '../../formats/index.ts'
import { open } from '../../index.ts'
import { failure } from '../support/replicas.ts'
import { exported, imported } from './files.ts'
import { graphs, replicaOf } from './graphs.ts'

const RUNS = { numRuns: 30 }

describe('export, then import', () => {
  test.each(['jsonl', 'csv', 'tsv', 'graphml'])('gives the same digest with %s, and then nothing to write', (format) =>
    fc.assert(
      fc.asyncProperty(graphs(format), async (graph) => {
        const db = await replicaOf(graph)
        const files = { [`graph.${format}`]: await exported(db, { format }) }
        const copy = (await imported(files)).db
        expect(String(await exported(copy))).toBe(String(await exported(db)))
        expect(await copy.digest()).toBe(await db.digest())
        expect((await imported(files, {}, db)).report.commits).toEqual([])
      }),
      RUNS,
    ),
  )

  test('gives the same graph but for its ids with Cypher', () => {
    async function withoutIds(db) {
      const result = await db.query(
        `MATCH (a) OPTIONAL MATCH (a)-[r]->(b)
         RETURN labels(a), properties(a), type(r), properties(r), labels(b), properties(b), a = b`,
        {},
        { integers: 'bigint' },
      )
      return (await formatResult(result, 'jsonl', { integers: 'bigint' })).split('\n').sort()
    }
    return fc.assert(
      fc.asyncProperty(graphs('cypher'), async (graph) => {
        const db = await replicaOf(graph)
        const copy = (await imported({ 'graph.cypher': await exported(db, { format: 'cypher' }) })).db
        expect(await withoutIds(copy)).toEqual(await withoutIds(db))
      }),
      RUNS,
    )
  })

  test('keeps all of the schema with JSON Lines, and constraints and indexes with Cypher', async () => {
    const db = await open()
    await db.defineSchema({
      mode: 'closed',
      nodes: { P: { properties: { n: { type: 'float', default: 1 } } }, Author: { extends: 'P' } },
      edges: { R: { from: ['P'], to: ['P'] } },
    })
    await db.script(`CREATE CONSTRAINT one FOR (p:P) REQUIRE (p.a, p.b) IS UNIQUE;
      CREATE CONSTRAINT two FOR ()-[r:R]-() REQUIRE r.at IS :: LIST<INTEGER NOT NULL> | ZONED DATETIME;
      CREATE INDEX three FOR (p:P) ON (p.n); CREATE FULLTEXT INDEX four FOR (p:P|Author) ON EACH [p.a, p.b];
      CREATE (a:Author {a: 1, b: 2})-[:R]->(p:P) REMOVE p.n`)
    const copy = (await imported({ 'g.jsonl': await exported(db) })).db
    expect([await copy.digest(), copy.schema()]).toEqual([await db.digest(), db.schema()])
    const { constraints, indexes } = db.schema()
    const scripted = (await imported({ 'g.cypher': await exported(db, { format: 'cypher' }) })).db
    expect(scripted.schema()).toMatchObject({ constraints, indexes })
  })
})

async function pair(name = 'Ada') {
  const db = await open()
  await db.transaction((tx) => {
    tx.addNode({ id: 'a', labels: ['P'], properties: { name } })
    tx.addNode({ id: 'b', properties: { id: 7 } })
    tx.addEdge({ id: 'a', type: 'R', from: 'a', to: 'b' })
  })
  return db
}

describe('an export', () => {
  test('may be of a past version, of the graph that a query finds, or of its rows', async () => {
    const db = await pair()
    const [at, before] = [db.heads, await exported(db)]
    await db.query('CREATE (:Later)')
    expect(await exported(db, { at })).toEqual(before)
    expect(await exported(db, { query: 'MATCH ()-[r]->() RETURN r' })).toEqual(before)
    const rows = await exported(db, { format: 'csv', query: 'RETURN $i AS i, $i * 1.0 AS f', params: { i: 2 } })
    expect(String(rows)).toBe('i,f\n2,2.0\n')
    await expect(exported(db, { query: 'CREATE (n) RETURN n' })).rejects.toMatchObject(failure('READ_ONLY'))
  })

  test('shows one state, whatever is written while it is read', async () => {
    const db = await open()
    await db.query("UNWIND range(1, 2000) AS i CREATE (:P {text: 'some words to fill several chunks of output'})")
    const before = await exported(db)
    const chunks = []
    for await (const chunk of exportGraph(db)) if (chunks.push(chunk) === 1) await db.query('MATCH (p) DELETE p')
    expect(chunks.length).toBeGreaterThan(1)
    expect(Buffer.concat(chunks).equals(before)).toBe(true)
  })
})

describe('a result', () => {
  const db = open()
  const print = async (text, format, params = {}, options = {}) =>
    formatResult(await (await db).query(text, params, { integers: 'bigint' }), format, {
      integers: 'bigint',
      ...options,
    })
  const NUMBERS = "RETURN 9223372036854775807 AS i, 2.0 AS f, 1e300 AS e, '' AS s, null AS n"

  test.each([
    ['csv', 'i,f,e,s,n\n9223372036854775807,2.0,1e+300,"",\n'],
    ['tsv', 'i\tf\te\ts\tn\n9223372036854775807\t2.0\t1e+300\t""\t\n'],
    ['jsonl', '{"i":9223372036854775807,"f":2.0,"e":1e+300,"s":"","n":null}\n'],
    ['json', '[\n  {"i":9223372036854775807,"f":2.0,"e":1e+300,"s":"","n":null}\n]\n'],
  ])('keeps 64 bits, floats, and the empty string apart from null in %s', async (format, expected) => {
    expect(await print(NUMBERS, format)).toBe(expected)
  })

  test('has its types in Arrow', async () => {
    const table = tableFromIPC(await print(`${NUMBERS}, [1, null] AS l, date('2025-03-04') AS d, {a: 1} AS m`, 'arrow'))
    const { l, ...row } = table.get(0).toJSON()
    expect(row).toEqual({ i: 2n ** 63n - 1n, f: 2, e: 1e300, s: '', n: null, d: Date.UTC(2025, 2, 4), m: '{"a":1}' })
    expect([...l]).toEqual([1n, null])
  })

  test('holds no formula in CSV, and comes back unchanged', async () => {
    const texts = ['=1+1', '+x', '-x', '@SUM(A1)', '\t=1', '\r=1', "'=1", "'tis", 'a;b']
    const csv = await print('UNWIND $texts AS t RETURN t AS `=t`', 'csv', { texts })
    expect(parse(csv).filter(([cell]) => /^[=+\-@\t\r]/.test(cell))).toEqual([])
    const { nodes } = await imported({ 'T.csv': csv })
    expect(
      Object.values(nodes)
        .map((node) => node['=t'])
        .sort(),
    ).toEqual(texts.sort())
    expect(await print('RETURN -1 AS n', 'csv')).toBe('n\n-1\n')
  })

  test('lines up as a table with wide characters, and lets no control character through', async () => {
    const texts = ['東京', 'e\u0308', '👩‍👩‍👧', '\x1b[2J']
    expect((await print('UNWIND $texts AS t RETURN t', 'table', { texts })).split('\n').slice(3, 7)).toEqual([
      '│ 東京      │',
      '│ e\u0308         │',
      '│ 👩‍👩‍👧        │',
      '│ \\u001b[2J │',
    ])
  })

  test.each([20, 50])('fits a table in %i columns and loses no text', async (width) => {
    const table = await print('RETURN $x AS a, 1 AS b, $x AS c', 'table', { x: 'x'.repeat(100) }, { width })
    expect(Math.max(...table.split('\n').map((line) => line.length))).toBeLessThanOrEqual(width)
    expect(table.match(/x/g)).toHaveLength(200)
  })

  test('stays text in Markdown', async () => {
    expect(await print('RETURN $t AS t, 1 AS n', 'markdown', { t: 'a|<b>\n*c*' })).toBe(
      '| t | n |\n| --- | --: |\n| a\\|\\<b\\><br>\\*c\\* | 1 |\n',
    )
  })

  test.each([
    ['dot', 'n0 [label="\\"<i>\\n%x&amp;\\n:P"'],
    ['mermaid', 'n0["#34;#60;i#62;<br>#37;x#38;<br>:P"]'],
    ['plantuml', 'rectangle "<U+0022><U+003C>i<U+003E>\\n<U+0025>x<U+0026>\\n:P" as n0'],
  ])('is escaped in %s, which takes only graphs', async (format, line) => {
    const result = await (await pair('"<i>\n%x&')).query('MATCH p = ()-->() RETURN p')
    expect(await formatResult(result, format)).toContain(line)
    await expect(print('RETURN 1', format)).rejects.toMatchObject(failure('INVALID_ARGUMENT', /for graphs/))
  })

  test('has no clash of ids or keys in Cytoscape', async () => {
    const text = await formatResult(await (await pair()).query('MATCH p = ()-->() RETURN p'), 'cytoscape')
    expect(JSON.parse(text).elements).toEqual({
      nodes: [{ data: { id: 'a', labels: ['P'], name: 'Ada' } }, { data: { id: 'b', labels: [], _id: 7 } }],
      edges: [{ data: { id: 'edge:a', source: 'a', target: 'b', type: 'R' } }],
    })
  })
})
