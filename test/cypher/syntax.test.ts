import { describe, expect, test } from 'vitest'
import { open } from '../../index.ts'
import { FORMS, PARAMS, PEOPLE } from './syntax-forms.js'

async function firstColumn(db, text, params = {}) {
  const { columns, rows } = await db.query(text, params)
  return rows.map((row) => row[columns[0]])
}

describe.each(Object.entries(FORMS))('%s', (_, forms) => {
  test.each(forms)('%s', async (text, expected) => {
    const db = await open()
    await db.query(PEOPLE)
    expect(await firstColumn(db, text, PARAMS)).toEqual(expected)
  })
})

const KEYWORDS =
  `all and any as asc by call case collect constraint contains count create csv delete desc detach distinct
  drop else end ends exists explain filter finish for foreach from group having in index inf insert is key let limit load
  match merge nan node none not of offset on optional or order profile reduce remove return rows set shortest show single
  skip starts then type union unique unwind use using when where with xor yield __proto__ constructor`.split(/\s+/)

test.each(KEYWORDS)('%s works as a variable, label, type, key, alias and parameter', async (word) => {
  const db = await open()
  const params = JSON.parse(`{"${word}": 7}`)
  await db.query(
    `CREATE (${word}:${word} {${word}: $${word}})-[:${word}]->() SET ${word}.copy = ${word}.${word}`,
    params,
  )
  const text = `MATCH (${word}:${word})-[:${word}]->() WHERE ${word}.${word} = 7
    WITH ${word}, 1 AS one WITH ${word}.copy AS ${word} RETURN ${word} AS ${word}, [${word}] AS list ORDER BY ${word}`
  expect((await db.query(text)).rows.map(Object.entries)).toEqual([
    [
      [word, 7],
      ['list', [7]],
    ],
  ])
})

test('an unaliased column is named by its text as written', async () => {
  const db = await open()
  const { columns } = await db.query(
    'WITH {a: 1} AS `m n` RETURN `m n`, `m n` . a,  CoUnT( * ), ( 1 /* one */ +2 ) // end',
  )
  expect(columns).toEqual(['m n', '`m n` . a', 'CoUnT( * )', '( 1 /* one */ +2 )'])
})

describe('length is not depth', () => {
  const repeat = (count, part, separator) => Array.from({ length: count }, (_, i) => part(i)).join(separator)
  test.each([
    ['a sum', `RETURN ${repeat(50_000, () => '1', ' + ')}`, 50_000],
    ['a disjunction', `WITH 19999 AS x RETURN ${repeat(20_000, (i) => `x = ${i}`, ' OR ')}`, true],
    ['a chain of comparisons', `RETURN ${repeat(20_000, String, ' < ')}`, true],
    ['a list', `RETURN size([${repeat(200_000, String, ',')}])`, 200_000],
    ['a map', `RETURN size(keys({${repeat(20_000, (i) => `k${i}: ${i}`, ',')}}))`, 20_000],
    ['a CASE', `RETURN CASE 9999 ${repeat(10_000, (i) => `WHEN ${i} THEN ${-i}`, ' ')} END`, -9999],
    ['a UNION', `CALL { ${repeat(5000, (i) => `RETURN ${i} AS x`, ' UNION ')} } RETURN count(x)`, 5000],
    ['a row of aggregates', `UNWIND [1, 2] AS x RETURN ${repeat(5000, (i) => `sum(x + ${i}) AS c${i}`, ',')}`, 3],
    ['a path', `CREATE p = ${repeat(20_000, () => '()', '-[:R]->')} RETURN length(p)`, 19_999],
    ['a run of clauses', `${repeat(20_000, (i) => `CREATE (n${i} {i: ${i}})`, ' ')} RETURN n19999.i`, 19_999],
  ])('%s', async (_, text, expected) => {
    expect(await firstColumn(await open(), text)).toEqual([expected])
  })
})

test.each([
  ['parentheses', (n) => `RETURN ${'('.repeat(n)}1${')'.repeat(n)}`],
  ['lists', (n) => `RETURN size(${'['.repeat(n)}${']'.repeat(n)})`],
  ['NOT', (n) => `RETURN ${'NOT '.repeat(n)}true`],
  ['signs', (n) => `RETURN ${'- '.repeat(n)}1`],
  ['properties', (n) => `RETURN {}${'.a'.repeat(n)}`],
  ['sort keys', (n) => `WITH {} AS m RETURN DISTINCT m.a AS a, m ORDER BY m${'.a'.repeat(n)}`],
  [
    'aggregated subqueries',
    (n) => `RETURN ${'COUNT { RETURN count(*) ORDER BY sum('.repeat(n / 2)}1${') }'.repeat(n / 2)}`,
  ],
  ['tests', (n) => `RETURN 1${' IS NULL'.repeat(n)}`],
  ['comparisons', (n) => `RETURN ${'1 < ('.repeat(n / 2)}1${') < 2'.repeat(n / 2)}`],
  ['labels', (n) => `MATCH (n:${'!'.repeat(n)}A) RETURN n`],
  ['types', (n) => `RETURN 1 IS :: INTEGER${' LIST'.repeat(n)}`],
  ['patterns', (n) => `MATCH ${'('.repeat(n)}(n)${')'.repeat(n)} RETURN n`],
  ['subqueries', (n) => `${'CALL { '.repeat(n)}CREATE ()${' }'.repeat(n)}`],
  ['FOREACH', (n) => `${'FOREACH (x IN [1] | '.repeat(n)}CREATE ()${')'.repeat(n)}`],
])('%s may nest, up to the limit', async (_, nest) => {
  const db = await open()
  await db.query(nest(100))
  await expect(db.query(nest(50_000))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', line: 1 })
})

describe('a script', () => {
  test('splits on semicolons outside strings, comments and backticks', async () => {
    const db = await open()
    const script = `\ufeff// a;\nRETURN 'b;\\';' AS x;; /* c; ' */ RETURN ";" AS \`d;\`\`\`;\n// it's over;`
    expect((await db.script(script)).map(({ rows }) => rows)).toEqual([[{ x: "b;';" }], [{ 'd;`': ';' }]])
  })

  test.each([
    ['RETURN 1;\r\n\r\nRETURN 2; RETURN y', 3, 18],
    ['RETURN 1;\n/* a\nb */\nUNWIND [0] AS x\nRETURN 1 / x', 5, 8],
    ["RETURN 1;\nRETURN 'open;\nRETURN 2", 2, 8],
  ])('gives its own line in an error: %j', async (script, line, column) => {
    const db = await open()
    const message = expect.stringContaining(`(line ${line}, column ${column})`)
    await expect(db.script(script)).rejects.toMatchObject({ line, column, message })
  })
})
