import { describe, expect, test } from 'vitest'
import { open } from '../../index.ts'
import { add } from '../support/replicas.ts'
import { SOON, served } from './served.ts'

const linesOf = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line))

test('a statement gives its columns, rows, stats and commit', async () => {
  const { db, write } = await served()
  const query = 'CREATE (n:Person {name: $name}) RETURN n.name AS name, 1 AS `0`'
  const { body, headers } = await write.cypher(query, { params: { name: 'Ada' }, message: 'Add Ada' })
  expect(body).toMatchObject({ columns: ['name', '0'], rows: [{ name: 'Ada', 0: 1 }], commit: db.heads[0] })
  expect(body.stats).toMatchObject({ nodesCreated: 1, labelsAdded: 1, propertiesSet: 1 })
  expect(headers.get('weft-commit')).toBe(db.heads[0])
  expect(await db.show()).toMatchObject({ message: 'Add Ada', actor: 'write' })
})

test('at reads a past version', async () => {
  const { db, read } = await served()
  await add(db, 'a')
  const { heads } = db
  await add(db, 'b')
  for (const at of [heads, heads[0].slice(0, 10), 'HEAD~1']) {
    expect((await read.cypher('MATCH (n) RETURN count(n) AS n', { at })).body.rows).toEqual([{ n: 1 }])
  }
  expect(await read.cypher('RETURN 1', { at: 'never' })).toMatchObject({ status: 404, code: 'UNKNOWN_VERSION' })
})

describe.each(['auto', 'bigint'])('with integers: %s', (integers) => {
  /** Each as Cypher, and as the JSON that stands for it in both directions. */
  const VALUES = [
    ['9007199254740991', '9007199254740991'],
    ['9007199254740993', '{"$integer":"9007199254740993"}'],
    ['-9223372036854775808', '{"$integer":"-9223372036854775808"}'],
    ['2', '2'],
    ['2.0', '2.0'],
    ['-0.0', '-0.0'],
    ['1e300', '1e+300'],
    ['9007199254740992.0', '9007199254740992.0'],
    ['-1.0 / 0', '{"$float":"-Infinity"}'],
    ["date('2025-03-04')", '{"$date":"2025-03-04"}'],
    ["localtime('12:30:01.000000001')", '{"$localtime":"12:30:01.000000001"}'],
    ["time('12:30+02:00')", '{"$time":"12:30+02:00"}'],
    ["localdatetime('2025-03-04T12:30')", '{"$localdatetime":"2025-03-04T12:30"}'],
    ["datetime('2025-03-04T12:30[Europe/Oslo]')", '{"$datetime":"2025-03-04T12:30+01:00[Europe/Oslo]"}'],
    ["duration('P1M2DT3S')", '{"$duration":"P1M2DT3S"}'],
    ["'2025-03-04'", '"2025-03-04"'],
    ["'\\uFEFF\\n\\u00e9\\uD83E\\uDDF6'", '"\uFEFF\\né🧶"'],
    ['[1, 1.0, [true, {a: 9007199254740993}]]', '[1,1.0,[true,{"a":{"$integer":"9007199254740993"}}]]'],
    ["{`$date`: 'soon'}", '{"$map":{"$date":"soon"}}'],
    ['{`$integer`: 1, b: 2}', '{"$integer":1,"b":2}'],
    ['{__proto__: 1}', '{"__proto__":1}'],
  ]

  test('each value survives a query, a parameter, a property and the log', async () => {
    const { write } = await served({}, await open({ integers }))
    for (const [cypher, json] of VALUES) {
      expect((await write.cypher(`RETURN ${cypher} AS v`)).text).toContain(`"rows":[{"v":${json}}]`)
      const query = JSON.stringify(`RETURN $v = ${cypher} AND valueType($v) = valueType(${cypher}) AS same`)
      expect((await write.ok('POST /cypher', `{"query":${query},"params":{"v":${json}}}`)).rows, json).toEqual([
        { same: true },
      ])
      await write.ok('PUT /nodes/n', `{"properties":{"v":${json}}}`)
      for (const path of ['/nodes/n', '/nodes', '/commits/HEAD']) {
        expect((await write.call(`GET ${path}`)).text).toContain(`"properties":{"v":${json}}`)
      }
      expect((await write.call('GET /nodes/n/blame')).text).toContain(`"value":${json},`)
    }
  })

  test('bare digits are read exactly, and bytes, points and NaN come back as they went', async () => {
    const { read } = await served({}, await open({ integers }))
    const exact = '{"query":"RETURN $v - 9007199254740992 AS d","params":{"v":9007199254740993}}'
    expect((await read.ok('POST /cypher', exact)).rows).toEqual([{ d: 1 }])
    const [{ point }] = await read.rows('RETURN point({x: 3, y: 4}) AS point')
    const v = [{ $bytes: 'AP8=' }, { $float: 'NaN' }, point]
    expect(await read.rows('RETURN $v AS v, $v[2].y AS y', { v })).toEqual([{ v, y: 4 }])
  })
})

test('nodes, edges and paths have the shape that the library gives, and can be told from maps', async () => {
  const { db, read } = await served()
  await db.transaction((tx) => {
    tx.addNode({ id: 'a', labels: ['A'], properties: { x: 1 } })
    tx.addEdge({ id: 'e', type: 'T', from: 'a', to: 'a' })
  })
  const n = { id: 'a', labels: ['A'], properties: { x: 1 } }
  const r = { id: 'e', type: 'T', from: 'a', to: 'a', properties: {} }
  const p = { nodes: [n, n], edges: [r] }
  const query = 'MATCH p = (n)-[r]->() RETURN n, [r] AS rs, p, {`$node`: 1} AS m'
  const m = { $map: { $node: 1 } }
  expect(await read.rows(query)).toEqual([{ n, rs: [r], p, m }])
  const tagged = [{ n: { $node: n }, rs: [{ $edge: r }], p: { $path: p }, m }]
  expect((await read.cypher(query, { tagEntities: true })).body.rows).toEqual(tagged)
})

test('limit cuts the rows and says so, and a write still runs whole', async () => {
  const { db, write } = await served()
  const three = 'UNWIND [1, 2, 3] AS i RETURN i'
  expect((await write.cypher(three, { limit: 2 })).body).toMatchObject({ rows: [{ i: 1 }, { i: 2 }], truncated: true })
  expect((await write.cypher(three, { limit: 3 })).body.truncated).toBe(false)
  const { body } = await write.cypher('UNWIND [1, 2, 3] AS i CREATE () RETURN i', { limit: 1 })
  expect(body).toMatchObject({ rows: [{ i: 1 }], stats: { nodesCreated: 3 }, commit: db.heads[0] })
})

test('a long result and a long body arrive whole', async () => {
  const { read } = await served()
  const list = Array.from({ length: 8000 }, (_, i) => `🧶é${i}`)
  expect((await read.rows('UNWIND $list AS s RETURN s', { list })).map(({ s }) => s)).toEqual(list)
})

describe('JSON Lines', () => {
  test.each([
    [{ stream: true }, {}],
    [{}, { accept: 'application/x-ndjson' }],
    [{}, { accept: 'application/jsonl' }],
  ])('has a row on each line, given %j and %j', async (more, headers) => {
    const { read } = await served()
    const answer = await read.cypher('UNWIND range(1, 9000) AS i RETURN i', more, { headers })
    expect(answer.headers.get('content-type')).toBe('application/x-ndjson')
    expect(linesOf(answer.text)).toEqual(Array.from({ length: 9000 }, (_, i) => ({ i: i + 1 })))
  })

  test('a failure has its status before the first row, and is the last line after it', async () => {
    const { read } = await served()
    expect(await read.cypher('RETURN 1 / 0', { stream: true })).toMatchObject({ status: 400, code: 'CYPHER_ERROR' })
    const { status, text } = await read.cypher('UNWIND range(20000, 0, -1) AS i RETURN 1 / i AS v', { stream: true })
    const lines = linesOf(text)
    expect([status, lines[0], lines.at(-1).$error.type]).toEqual([200, { v: 0 }, 'ArithmeticError'])
  })

  test('rows come before the query ends, and hanging up ends it', async () => {
    const { read, admin } = await served()
    const query = 'UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN a, b'
    const reader = (await read.send('POST /cypher', { query, stream: true })).body.getReader()
    expect(Buffer.from((await reader.read()).value).toString()).toMatch(/^\{"a":1,"b":1\}\n/)
    await reader.cancel()
    await expect.poll(() => admin.rows('SHOW TRANSACTIONS'), SOON).toHaveLength(1)
  })

  test('a write is committed before its first row', async () => {
    const { db, write } = await served()
    const { headers, text } = await write.cypher('CREATE () RETURN 1 AS one', { stream: true })
    expect([headers.get('weft-commit'), text]).toEqual([db.heads[0], '{"one":1}\n'])
  })
})

test('a Cypher error says what and where', async () => {
  const { read } = await served()
  const { status, body } = await read.cypher('MATCH (n)\nRETURN m')
  const where = { phase: 'compile', line: 2, column: 8 }
  expect(status).toBe(400)
  expect(body.error).toMatchObject({ code: 'CYPHER_ERROR', type: 'SyntaxError', detail: 'UndefinedVariable', ...where })
})

test('a bad request gets its status, its code and a remedy, and writes nothing', async () => {
  const { db, admin } = await served()
  await db.defineSchema({ nodes: { Person: { properties: { age: { type: 'integer', min: 0 } } } } })
  const { heads } = db
  const withParam = (json) => `{"query":"CREATE ({v: $v})","params":{"v":${json}}}`
  for (const [line, body, status, code, message] of [
    ['POST /cypher', undefined, 400, 'INVALID_ARGUMENT', /query is missing/],
    ['POST /cypher', '{"query":', 400, 'INVALID_ARGUMENT', /not valid JSON/],
    ['POST /cypher', '"RETURN 1', 400, 'INVALID_ARGUMENT', /JSON/],
    ['POST /cypher', 'RETURN 1', 400, 'INVALID_ARGUMENT', /not valid JSON/],
    ['POST /cypher', '{"query":"CREATE ()"} "', 400, 'INVALID_ARGUMENT', /JSON/],
    ['POST /cypher', '[]', 400, 'INVALID_ARGUMENT', /one JSON object/],
    ['POST /cypher', '{} {}', 400, 'INVALID_ARGUMENT', /one JSON object/],
    ['POST /cypher', Buffer.from('{"query":"\xff"}', 'latin1'), 400, 'INVALID_ARGUMENT', /UTF-8/],
    ['POST /cypher', '['.repeat(100_000), 400, 'INVALID_ARGUMENT', /nested too deeply/],
    ['POST /cypher', { query: 1 }, 400, 'INVALID_ARGUMENT', /must be a string/],
    ['POST /cypher', { query: 'CREATE ()', readonly: true }, 400, 'INVALID_ARGUMENT', /Did you mean 'readOnly'/],
    ['POST /cypher?readOnly=true', { query: 'CREATE ()' }, 400, 'INVALID_ARGUMENT', /no parameter 'readOnly'/],
    ['POST /cypher', { query: 'CREATE ()', params: [] }, 400, 'INVALID_ARGUMENT', /must be an object/],
    ['POST /cypher', { query: 'CREATE ()', timeout: 0 }, 400, 'INVALID_ARGUMENT', /above 0/],
    ['POST /cypher', withParam('9223372036854775808'), 400, 'INVALID_VALUE', /64 bits/],
    ['POST /cypher', withParam('{"$date":"soon"}'), 400, /INVALID_VALUE|CYPHER_ERROR/, /soon/],
    ['POST /cypher', withParam('{"$integer":"x"}'), 400, 'INVALID_VALUE', /\$integer/],
    ['POST /cypher', withParam('"\\ud800"'), 400, /INVALID_/, /surrogate/],
    ['POST /cypher', { query: 'CREATE (:Person {age: -1})' }, 409, 'SCHEMA_VIOLATION', /age/],
    ['POST /nodes', { labels: ['Person'], properties: { age: -1 } }, 409, 'SCHEMA_VIOLATION', /age/],
    ['POST /nodes', { label: 'Person' }, 400, 'INVALID_ARGUMENT', /Did you mean 'labels'/],
    ['POST /edges', { type: 'T', from: 'x', to: 'y' }, 404, 'NOT_FOUND', /'x'/],
    ['GET /nodes?limit=0', undefined, 400, 'INVALID_ARGUMENT', /from 1 to 10000/],
    ['GET /nodes?after=x', undefined, 400, 'INVALID_ARGUMENT', /cursor/],
    ['GET /nodes?constructor=1', undefined, 400, 'INVALID_ARGUMENT', /no parameter/],
    ['GET /nodes/%E0%A4%A', undefined, 404, 'NOT_FOUND', /no node/],
    ['GET /log?since=whenever', undefined, 400, 'INVALID_ARGUMENT', /whenever/],
    ['GET /diff', undefined, 400, 'INVALID_ARGUMENT', /from is missing/],
    ['GET /algorithms/pagerank', undefined, 404, 'NOT_FOUND', /Did you mean 'pageRank'/],
    ['GET /algorithms/shortestPath?from=a', undefined, 400, 'INVALID_ARGUMENT', /needs from and to/],
    ['GET /algorithms/louvain?damping=0.5', undefined, 400, 'INVALID_ARGUMENT', /no option 'damping'/],
    ['GET /cyper', undefined, 404, 'NOT_FOUND', /Did you mean '\/cypher'/],
    ['GET /cypher', undefined, 405, 'UNSUPPORTED', /only POST/],
  ]) {
    const answer = await admin.call(line, body)
    const error = { code: expect.stringMatching(code), message: expect.stringMatching(message) }
    expect
      .soft({ status: answer.status, ...answer.body?.error }, `${line} ${message}`)
      .toMatchObject({ status, ...error })
  }
  expect(db.heads).toEqual(heads)
})

test('serving leaves the globals of the program alone', async () => {
  const before = [Request, Response, fetch]
  const { read } = await served()
  await read.rows('RETURN 1')
  expect([Request, Response, fetch]).toEqual(before)
})
