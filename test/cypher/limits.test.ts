import { spawnSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import { graphOf, rowsOf } from './asking.ts'

const CLIQUE = ['UNWIND range(1, 30) AS i CREATE (:K {i: i})', 'MATCH (a:K), (b:K) WHERE a <> b CREATE (a)-[:R]->(b)']

/** None of these would end in a lifetime. */
const ENDLESS = [
  'UNWIND range(1, 1000000000000000) AS i WITH i WHERE i < 0 RETURN i',
  'MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j) WHERE a.i + b.i + c.i + d.i + e.i + f.i + g.i + h.i + i.i < j.i - 99 RETURN a',
  'MATCH (a)-[*]->(b) RETURN count(*)',
  'MATCH (a) (()-->()-->())+ (b) RETURN count(*)',
  'MATCH p = shortestPath((:K {i: 1})-[*]->(:K {i: 2})) WHERE length(p) > 900 RETURN p',
  'MATCH (a) RETURN CASE WHEN a.i > 0 THEN [x IN [1] | COUNT { (a)-[*]->() }] END',
  'RETURN reduce(s = 0, i IN range(1, 1000000000000000) | i)',
  'WITH range(1, 9999) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE any(d IN l WHERE a + b + c + d < 0))))',
  'WITH range(1, 1000000) AS l RETURN size([x IN l WHERE -x IN l])',
  'WITH range(1, 1000000) AS l RETURN size(reduce(all = [], x IN l | all + x))',
  "WITH reduce(s = 'é', i IN range(1, 20) | s + s) AS s UNWIND range(1, 1000000000) AS i RETURN count(s = toUpper(s + i))",
  'FOREACH (i IN range(1, 1000000000000000) | MERGE (:K {i: 1}))',
]

describe.each(ENDLESS)('%s', (text) => {
  test('stops at a timeout', async () => {
    await expect((await graphOf(...CLIQUE)).query(text, {}, { timeout: 20 })).rejects.toMatchObject({ code: 'TIMEOUT' })
  })

  test('lets timers run, so that a signal stops it', async () => {
    const db = await graphOf(...CLIQUE)
    await expect(db.query(text, {}, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ code: 'ABORTED' })
    expect(await rowsOf(db, 'RETURN COUNT { () }')).toEqual([[30]])
  })
})

test('a signal stops a regular expression in the middle of one text', async () => {
  const db = await graphOf()
  const asked = db.query("RETURN $text =~ '(a*)*\\\\1b'", { text: 'a'.repeat(60) }, { signal: AbortSignal.timeout(5) })
  await expect(asked).rejects.toMatchObject({ code: 'ABORTED' })
})

test('a timeout stops a huge statement while it is being read', async () => {
  const text = `RETURN [${'1, '.repeat(200_000)} unclosed`
  await expect((await graphOf()).query(text, {}, { timeout: 1 })).rejects.toMatchObject({ code: 'TIMEOUT' })
})

test.each([
  ['RANGE', 'n.s > "x"'],
  ['TEXT', 'n.s CONTAINS "xyz"'],
])('a %s index whose first build was aborted is finished by the next query', async (method, where) => {
  const db = await graphOf(
    'UNWIND range(1, 30000) AS i CREATE (:N {s: CASE i WHEN 29999 THEN "xyz" ELSE toString(i * 7919) END})',
    `CREATE ${method} INDEX FOR (n:N) ON (n.s)`,
  )
  const text = `MATCH (n:N) WHERE ${where} RETURN n.s`
  const controller = new AbortController()
  const first = db.query(text, {}, { signal: controller.signal }).catch((error) => error.code)
  controller.abort()
  await first
  await db.query('CREATE (:N {s: "xyz!"})')
  expect(await rowsOf(db, text)).toEqual([['xyz'], ['xyz!']])
})

test('a long text changes case and form as a whole, though it is taken in pieces', async () => {
  const text = 'ΟΔΟΣ Straße e\u0301a ΑΣa 각 \u1100\u1161 '.repeat(9001)
  const asked = 'RETURN [toLower($text), toUpper($text), normalize($text), normalize($text, NFD)] = $expected'
  const expected = [text.toLowerCase(), text.toUpperCase(), text.normalize(), text.normalize('NFD')]
  expect(await rowsOf(await graphOf(), asked, { text, expected })).toEqual([[true]])
})

test('a query that would fill the heap fails, and the process goes on', () => {
  const script = `
    import { open } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url).href)}
    const db = await open()
    const endless = 'UNWIND range(1, 1000000000000) AS i '
    for (const rest of ['RETURN i, [i]', 'RETURN i ORDER BY -i', 'RETURN i, count(*)', 'RETURN count(DISTINCT [i])', 'CREATE ({i: i})']) {
      console.log(await db.query(endless + rest).catch((error) => error.code))
    }
    console.log((await db.query('RETURN COUNT { () } AS n')).rows[0].n)`
  const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=96', '--input-type=module', '-e', script])
  expect(String(stdout)).toBe(`${'OUT_OF_MEMORY\n'.repeat(5)}0\n`)
})

describe('long statements and long paths need no deep stack', () => {
  const times = (count, write) => Array.from({ length: count }, (_, i) => write(i))

  test('thousands of MERGE clauses, whose variables all stay in use', async () => {
    const db = await graphOf()
    const nodes = times(2000, (i) => `MERGE (n${i}:N {i: ${i}})`)
    const edges = times(2000, (i) => `MERGE (n${i})-[:R]->(n${(i * 7 + 1) % 2000})`)
    expect((await db.query([...nodes, ...edges].join('\n'))).stats).toMatchObject({
      nodesCreated: 2000,
      relationshipsCreated: 2000,
    })
    const { rows } = await db.query(`MATCH ${times(1000, (i) => `(n${i}:N {i: ${i}})`)} RETURN n0.i + n999.i AS sum`)
    expect(rows).toEqual([{ sum: 999 }])
  })

  test('thousands of OPTIONAL MATCH and WITH clauses', async () => {
    const db = await graphOf('CREATE ()')
    const clauses = times(3000, (i) => `OPTIONAL MATCH (:None) WITH n${i} + 1 AS n${i + 1} LIMIT 1`)
    expect(await rowsOf(db, `WITH 0 AS n0 ${clauses.join(' ')} RETURN n3000`)).toEqual([[3000]])
  })

  test.each(['&', '|'])('20,000 labels joined by %s', async (operator) => {
    const db = await graphOf('CREATE (:L0), (:Other)')
    const text = `MATCH (n:${times(20_000, (i) => `L${i}`).join(operator)}) RETURN count(n)`
    expect(await rowsOf(db, text)).toEqual([[operator === '|' ? 1 : 0]])
  })

  test('a path of 20,000 edges', async () => {
    const db = await graphOf(
      'UNWIND range(0, 20000) AS i CREATE (:N {i: i})',
      'MATCH (a:N), (b:N {i: a.i + 1}) CREATE (a)-[:R]->(b)',
    )
    expect(await rowsOf(db, 'MATCH (:N {i: 0})-[*]-(b) RETURN count(b)')).toEqual([[20_000]])
    expect(await rowsOf(db, 'MATCH (:N {i: 0}) (()--()--())+ (b) RETURN count(b)')).toEqual([[10_000]])
    for (const selector of ['ANY SHORTEST', 'SHORTEST 2']) {
      const text = `MATCH p = ${selector} (:N {i: 0})-->+(:N {i: 20000}) RETURN length(p)`
      expect(await rowsOf(db, text)).toEqual([[20_000]])
    }
  })
})
