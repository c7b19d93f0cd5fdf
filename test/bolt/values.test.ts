import { deepStrictEqual } from 'node:assert'
import neo4j from 'neo4j-driver'
import { describe, expect, test } from 'vitest'
import { column, driverAt, relay, served } from './served.ts'

const { Date: Day, DateTime, Duration, LocalDateTime, LocalTime, Point, Time } = neo4j.types

const edges = (bits: bigint) => [-(2n ** bits) - 1n, -(2n ** bits), 2n ** bits - 1n, 2n ** bits]
const SIZES = [0, 15, 16, 255, 256, 65_535, 65_536]

/** A driver's value, and the Cypher that must give the same. */
const SPELLED = [
  [1n, '1'],
  [1, '1.0'],
  [-0, '-0.0'],
  [2n ** 63n - 1n, '9223372036854775807'],
  [[1n, [2.5, null], { a: { b: true } }], '[1, [2.5, null], {a: {b: true}}]'],
  [new Day(2024n, 2n, 29n), "date('2024-02-29')"],
  [new Day(-44n, 3n, 15n), 'date({year: -44, month: 3, day: 15})'],
  [new LocalTime(23n, 59n, 59n, 999_999_999n), "localtime('23:59:59.999999999')"],
  [new Time(1n, 2n, 3n, 4n, -12_600n), "time('01:02:03.000000004-03:30')"],
  [new LocalDateTime(1815n, 12n, 10n, 6n, 30n, 1n, 5n), "localdatetime('1815-12-10T06:30:01.000000005')"],
  [new DateTime(1969n, 12n, 31n, 23n, 59n, 59n, 7n, 19_800n), "datetime('1969-12-31T23:59:59.000000007+05:30')"],
  [new Duration(14n, -3n, -5n, 250n), 'duration({months: 14, days: -3, seconds: -5, nanoseconds: 250})'],
  [new Point(7203n, 1, 2.5), 'point({x: 1, y: 2.5})'],
  [new Point(4979n, 2.35, 48.86, 35), 'point({longitude: 2.35, latitude: 48.86, height: 35})'],
] as const

async function driverSpeaking(version) {
  const { db, port, token } = await served()
  // The newest versions can only be had from the server's manifest.
  const driver = driverAt(`bolt://${(await relay(port, version === '6.1' ? undefined : version)).address}`, token)
  expect(String((await driver.getServerInfo()).protocolVersion)).toBe(version)
  return { db, driver }
}

describe.each(['3.0', '4.2', '4.4', '5.0', '5.1', '5.7', '6.1'])('Bolt %s', (version) => {
  test('each type of value means the same on both sides', async () => {
    const { driver } = await driverSpeaking(version)
    for (const [value, text] of SPELLED) {
      const query = `CREATE (n {v: $value}) RETURN [n.v, ${text}, valueType($value) = valueType(${text})]`
      expect(await column(driver, query, { value }), text).toEqual([[value, value, true]])
    }
    const summer = new DateTime(2024n, 7n, 1n, 12n, 0n, 0n, 0n, 7200n, 'Europe/Paris')
    const [[given, made]] = await column(
      driver,
      "RETURN [toString($summer), datetime('2024-07-01T12:00[Europe/Paris]')]",
      { summer },
    )
    expect(given).toBe('2024-07-01T12:00+02:00[Europe/Paris]')
    expect(made).toMatchObject({ day: 1n, hour: 12n, timeZoneId: 'Europe/Paris' })
    await expect(driver.executeQuery('RETURN 1 / 0')).rejects.toMatchObject({
      code: 'Neo.ClientError.Statement.ArithmeticError',
    })
  })

  test('a path keeps its directions and its repeated nodes', async () => {
    const { db, driver } = await driverSpeaking(version)
    await db.transaction((tx) => {
      for (const id of ['a', 'b']) tx.addNode({ id, labels: ['N'], properties: { name: id } })
      for (const [id, from, to] of ['xab', 'yab', 'zaa']) tx.addEdge({ id, type: id, from, to, properties: { w: 1 } })
    })
    const [[path, a, x]] = await column(driver, 'MATCH p = (a)-[x:x]->()<-[:y]-()-[:z]->() RETURN [p, a, x]')
    const steps = path.segments.map(({ start, relationship, end }) => [
      start.properties.name + relationship.type + end.properties.name,
      relationship.start === start.identity,
    ])
    expect(steps).toEqual([
      ['axb', true],
      ['bya', false],
      ['aza', true],
    ])
    expect(a).toMatchObject({ labels: ['N'], properties: { name: 'a' } })
    expect([path.start, path.segments[0].relationship]).toEqual([a, x])
    expect(x).toMatchObject({ type: 'x', properties: { w: 1n }, start: a.identity })
    if (version >= '5') expect([a.elementId, x.elementId, x.endNodeElementId]).toEqual(['a', 'x', 'b'])
  })
})

test.each(['4.3', '4.4', '5.0'])('routing works in Bolt %s', async (version) => {
  const { port, token } = await served()
  expect(await column(driverAt(`neo4j://${(await relay(port, version)).address}`, token), 'RETURN 1')).toEqual([1n])
})

test.each(['4.4', '5.8'])('an hour that the clocks show twice keeps its instant in Bolt %s', async (version) => {
  const { driver } = await driverSpeaking(version)
  const times = [7200n, 3600n].map((offset) => new DateTime(2024n, 10n, 27n, 2n, 30n, 0n, 0n, offset, 'Europe/Paris'))
  const first = BigInt(Date.UTC(2024, 9, 27, 0, 30) / 1000)
  expect(await column(driver, 'UNWIND $times AS t RETURN [t, t.epochSeconds]', { times })).toEqual([
    [times[0], first],
    [times[1], first + 3600n],
  ])
})

test('values of every width come back as they went', async () => {
  const { driver } = await served()
  const values = [
    [...edges(4n), ...edges(7n), ...edges(15n), ...edges(31n), ...edges(53n), -(2n ** 63n)],
    [Number.NaN, Infinity, -Infinity, Number.MIN_VALUE, 2 ** 53],
    ['\ufeffa', '\ufffd', 'é\u0000😀', ...SIZES.map((size) => 'x'.repeat(size))],
    SIZES.map((size) => new Int8Array(size).fill(-3)),
    SIZES.map((size) => Array(size).fill(true)),
    SIZES.slice(0, -2).map((size) => Object.fromEntries(Array.from({ length: size }, (_, i) => [`k${i}`, null]))),
  ]
  for (const value of values) {
    const [returned] = await column(driver, 'RETURN $value', { value })
    deepStrictEqual(returned, value)
  }
})

test('a vector arrives as a list of numbers, and a UUID as text', async () => {
  const { driver } = await served()
  const integers = [Int8Array, Int16Array, Int32Array].map((type) => type.of(1, -2))
  const arrays = [...integers, BigInt64Array.of(1n, -2n), Float32Array.of(1, -0.5), Float64Array.of(1, -0.1)]
  const vectors = arrays.map((array) => neo4j.vector(array))
  expect(await column(driver, 'UNWIND $vectors AS v RETURN v', { vectors })).toEqual([
    ...Array(4).fill([1n, -2n]),
    [1, -0.5],
    [1, -0.1],
  ])
  const text = '123e4567-e89b-12d3-a456-426614174000'
  expect(await column(driver, 'RETURN $id', { id: neo4j.uuid(text) })).toEqual([text])
})

test('a parameter that is no value of Weft is refused, and the connection stays', async () => {
  const { driver } = await served()
  const nested = Array.from({ length: 80 }).reduce((inner) => [inner], 1)
  for (const [value, message] of [
    [new Point(1234n, 1, 2), /no coordinate system/],
    [new Time(1n, 0n, 0n, 0n, 100_000n), /time/],
    [nested, /valueNesting/],
  ]) {
    await expect(driver.executeQuery('RETURN $value', { value })).rejects.toMatchObject({
      code: 'Neo.ClientError.Statement.ArgumentError',
      message: expect.stringMatching(message),
    })
  }
  expect(await column(driver, 'RETURN 1')).toEqual([1n])
})

test('the integer ids of similar nodes differ, and are safe in JavaScript', async () => {
  const { db, driver } = await served()
  await db.transaction((tx) => {
    for (let i = 0; i < 2000; i++) tx.addNode({ id: `n${i}` })
  })
  const ids = (await column(driver, 'MATCH (n) RETURN n')).map(({ identity }) => Number(identity))
  expect(new Set(ids.filter((id) => Number.isSafeInteger(id) && id >= 0)).size).toBe(2000)
})
