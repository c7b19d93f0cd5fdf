import { afterAll, describe, expect, test } from 'vitest'
import { open } from 'weftdb'

const db = await open()
afterAll(() => db.close())

/** With `integers: 'bigint'`, so that 1 and 1.0 are told apart. */
async function evaluate(expression: string) {
  const { rows } = await db.query(`RETURN ${expression} AS value`, {}, { integers: 'bigint' })
  return rows[0].value
}

function gives(cases: [expression: string, expected: unknown][]) {
  test.each(cases)('%s', async (expression, expected) => expect(await evaluate(expression)).toEqual(expected))
}

describe('strings', () => {
  gives([
    ["[size('a🐝b'), char_length('🐝')]", [3n, 1n]],
    ["[left('🐝ab', 2), right('ab🐝', 2), right('ab', 9), left('ab', 0)]", ['🐝a', 'b🐝', 'ab', '']],
    ["[substring('🐝a🐝b', 1, 2), substring('ab', 1), substring('ab', 9)]", ['a🐝', 'b', '']],
    ["reverse('a🐝b')", 'b🐝a'],
    ["[split('a🐝', ''), split(',a,,', ','), split('', ',')]", [['a', '🐝'], ['', 'a', '', ''], ['']]],
    ["split('a,b;;c', [';;', ','])", ['a', 'b', 'c']],
    ["[replace('aaa', 'a', '$&'), replace('aaa', 'aa', 'b'), replace('aaa', 'a', 'b', 2)]", ['$&$&$&', 'ba', 'bba']],
    ["replace('a🐝', '', '-')", '-a-🐝-'],
    ["[trim(' a '), ltrim(' a '), rtrim(' a '), btrim('🐝xa🐝', 'x🐝')]", ['a', 'a ', ' a', 'a']],
    ["[upper('straße'), toLower('ÉA')]", ['STRASSE', 'éa']],
    ["[normalize('e\\u0301'), normalize('\\uFB01', NFKC)]", ['é', 'fi']],
    ["join(['a', null, 1, 2.0, date('2024')], '|')", 'a|1|2.0|2024-01-01'],
    ["['a' + 1, 1.0 + 'a', 'a' || 'b', left(null, 1), 'a' + null]", ['a1', '1.0a', 'ab', null, null]],
  ])
})

describe('numbers', () => {
  gives([
    ['[abs(-2), abs(-2.0), sign(-0.5), sign(0.0), ceil(1), floor(-0.5)]', [2n, 2, -1n, 0n, 1, -1]],
    ['[round(2.5), round(-1.5), round(-1.5, 0), round(-0.2), round(3)]', [3, -1, -1, 0, 3]],
    ['[round(1.005, 2), round(-1.55, 1), round(1e-7, 7), round(1e300, 2)]', [1.01, -1.6, 1e-7, 1e300]],
    [
      "[mode IN ['UP', 'DOWN', 'CEILING', 'FLOOR', 'HALF_UP', 'HALF_DOWN', 'HALF_EVEN'] | round(-1.25, 1, mode)]",
      [-1.3, -1.2, -1.2, -1.3, -1.3, -1.2, -1.2],
    ],
    [
      '[log(0), sqrt(-1), isNaN(sqrt(-1)), log10(1000), degrees(pi()), haversin(pi())]',
      [-Infinity, NaN, true, 3, 180, 1],
    ],
    ['range(9223372036854775806, 9223372036854775807)', [2n ** 63n - 2n, 2n ** 63n - 1n]],
    ['range(-9007199254740991, 9007199254740991, 6004799503160659)[3]', -9007199254740991n + 3n * 6004799503160659n],
  ])
})

describe('conversions', () => {
  gives([
    [
      "toIntegerList(['9007199254740993', '9007199254740993.9', '-1.9', '1e3', '.5', true, -0.5])",
      [2n ** 53n + 1n, 2n ** 53n + 1n, -1n, 1000n, 0n, 1n, 0n],
    ],
    ["toIntegerList(['', '0x10', '1 2', '1e400', 1e300, [], null])", Array(7).fill(null)],
    ["toFloatList(['1', ' 2.5 ', '-Infinity', '', 'e', true])", [1, 2.5, -Infinity, null, null, null]],
    ["toBooleanList(['TRUE', ' false ', 0, 2, 'yes', 1.0])", [true, false, false, true, null, null]],
    [
      'toStringList([1, 1.0, -0.0, [1], point({x: 1, y: 2})])',
      ['1', '1.0', '-0.0', null, "point({x: 1.0, y: 2.0, crs: 'cartesian'})"],
    ],
    [
      '[nullIf(1, 1.0), nullIf(1, null), isEmpty({}), isEmpty(" "), head([]), tail([])]',
      [null, 1n, true, false, null, []],
    ],
    ['[valueType(1), valueType(null), valueType([])]', ['INTEGER NOT NULL', 'NULL', 'LIST<NOTHING> NOT NULL']],
    ["valueType([1.5, 'a', null])", 'LIST<STRING | FLOAT> NOT NULL'],
    ['valueType([[], [1], [2]])', 'LIST<LIST<INTEGER NOT NULL> NOT NULL> NOT NULL'],
    [
      '[null IS :: INTEGER, null IS :: INTEGER NOT NULL, [1, 2.0] IS :: LIST<INTEGER>, 1.0 IS :: FLOAT]',
      [true, false, false, true],
    ],
  ])
})

describe('JSON', () => {
  gives([
    [
      `toJSON({a: [1, 1.0, 9007199254740993, null], b: 'x"', c: date('2024')})`,
      '{"a":[1,1.0,9007199254740993,null],"b":"x\\"","c":"2024-01-01"}',
    ],
    [
      `fromJSON(' [1, 1.0, 1e2, 9007199254740993, "\\\\u00e9\\\\"", true, {}] ')`,
      [1n, 1, 100, 2n ** 53n + 1n, 'é"', true, {}],
    ],
    [`keys(fromJSON('{"__proto__": 1, "constructor": 2}'))`, ['__proto__', 'constructor']],
  ])

  test('an entity has the fields that a result gives it', async () => {
    const { rows } = await db.query('CREATE p = (:A {n: 1})-[:T {w: 0.5}]->() RETURN p, toJSON(p) AS json')
    expect(JSON.parse(String(rows[0].json))).toEqual(JSON.parse(JSON.stringify(rows[0].p)))
  })
})

describe('time and space', () => {
  gives([
    ["toString(date('2024-01-31') + duration('P1M'))", '2024-02-29'],
    ["toString(datetime('2024-03-30T12:00[Europe/Paris]') + duration('P1D'))", '2024-03-31T12:00+02:00[Europe/Paris]'],
    [
      "toString(datetime('2024-03-30T12:00[Europe/Paris]') + duration('PT24H'))",
      '2024-03-31T13:00+02:00[Europe/Paris]',
    ],
    ["toString(datetime({epochMillis: -1, timezone: 'Asia/Tokyo'}))", '1970-01-01T08:59:59.999+09:00[Asia/Tokyo]'],
    ["toString(datetime(date('2024-Q2-31')))", '2024-05-01T00:00Z'],
    ["toString(duration.between(date('2024-01-31'), date('2024-03-01')))", 'P1M1D'],
    ["toString(-duration('P1DT0.5S'))", 'P-1DT-0.5S'],
    [
      "[date('2021-01-03').weekYear, date('2021-01-03').dayOfWeek, datetime('1969-12-31T23:59:59.5Z').epochSeconds]",
      [2020n, 7n, -1n],
    ],
    ['[datetime().epochMillis = timestamp(), date() = date(datetime())]', [true, true]],
    ['point.distance(point({x: 0, y: 0}), point({x: 3, y: 4}))', 5],
    [
      '[point({x: 1, y: null}), point({latitude: 1, longitude: 2, height: 3}).srid, point({x: 1, y: 2}).x]',
      [null, 4979n, 1],
    ],
    ['[vector.similarity.cosine([1, 0], [0, 2]), vector.similarity.euclidean([0, 0], [1, 1.0])]', [0.5, 1 / 3]],
  ])

  test("the statement's clock is the replica's", async () => {
    await using fixed = await open({ now: () => Date.UTC(2024, 6, 1, 23, 30) })
    const { rows } = await fixed.query(
      "RETURN toStringList([date({timezone: 'Asia/Tokyo'}), time.statement('Europe/Paris')]) AS now",
    )
    expect(rows).toEqual([{ now: ['2024-07-02', '01:30+02:00'] }])
  })
})

test.each([
  [
    '[2, 4, 4, 4, 5, 5, 7, 9]',
    '[stDevP(x), avg(x), sum(x), percentileDisc(x, 0.5), percentileCont(x, 0.5)]',
    [2, 5, 40n, 4n, 4.5],
  ],
  ['[1e9 + 1, 1e9 + 2, 1e9 + 3]', 'stDev(x)', 1],
  ['[9223372036854775807, 9223372036854775807]', 'avg(x)', 2 ** 63],
  ['[9007199254740991, 2, null]', 'sum(x)', 2n ** 53n + 1n],
  ["[duration('P1D'), duration('PT2H')]", 'toStringList([sum(x), avg(x)])', ['P1DT2H', 'PT13H']],
  ['[]', '[sum(x), avg(x), min(x), stDev(x), percentileCont(x, 0.5), collect(x)]', [0n, null, null, 0, null, []]],
])('over %s, %s', async (list, expression, expected) => {
  const { rows } = await db.query(`UNWIND ${list} AS x RETURN ${expression} AS value`, {}, { integers: 'bigint' })
  expect(rows).toEqual([{ value: expected }])
})

test.each([
  ["left('a', -1)", /can't be negative/],
  ["substring('a', null)", /must be INTEGER/],
  ['[x IN [1, "a"] | toUpper(x)]', /input of toUpper\(\) must be STRING, but is the INTEGER 1/],
  ['abs(-9223372036854775808)', /64-bit/],
  ["toInteger('9223372036854775808')", /64 bits/],
  ["round(1.5, 1, 'HALF_UPP')", /Did you mean 'HALF_UP'/],
  ["fromJSON('[1,]')", /expected a value at character 4/],
  ["date('2024-02-30')", /from 1 to 29/],
  ["date('2024').yaer", /Did you mean 'year'/],
  ["date.truncate('hour', datetime())", /can't be truncated to 'hour'/],
  ["date('+999999999-12-31') + duration('P1D')", /out of range/],
  ["duration('P1D') / 0", /Division by zero/],
  ['point({x: 1, y: 2}).latitude', /no component 'latitude'/],
  ['vector.similarity.cosine([1], [1, 2])', /one size/],
  ['vector.similarity.cosine([0], [1])', /no direction/],
])('%s fails, and says why', async (expression, message) => {
  await expect(evaluate(expression)).rejects.toMatchObject({
    code: 'CYPHER_ERROR',
    message: expect.stringMatching(message),
  })
})

test.each([
  'range(1, 1000000000000)',
  "reduce(text = 'ab', i IN range(1, 60) | text + text)",
  "reduce(text = 'aaaaaaaaaaaaaaaa', i IN range(1, 9) | replace(text, 'a', text))",
  'reduce(list = [], i IN range(1, 200000) | [list])',
])('what grows without bound is an error, and the process lives: %s', async (expression) => {
  await expect(evaluate(expression)).rejects.toMatchObject({
    code: expect.stringMatching(/LIMIT_EXCEEDED|OUT_OF_MEMORY/),
  })
})
