import { describe, expect, test } from 'vitest'
import { Node, open } from '../../index.ts'

const valuesOf = async (db, text, params = {}) => (await db.query(text, params)).rows.map(Object.values)

test.each([
  ['CALL db.labels()', [['A'], ['B']]],
  ['CALL db.relationshipTypes', [['T']]],
  ['CALL db.propertyKeys() YIELD propertyKey AS key WHERE key > "w"', [['x'], ['y']]],
  [
    'CALL db.schema.nodeTypeProperties()',
    [
      [':`A`', ['A'], 'x', ['Long', 'String'], true],
      [':`A`', ['A'], 'y', ['DoubleArray'], false],
      [':`A`:`B`', ['A', 'B'], null, null, false],
    ],
  ],
  ['CALL db.schema.relTypeProperties()', [[':`T`', 'w', ['Date'], true]]],
  [
    'CALL db.schema.visualization() YIELD nodes, relationships RETURN nodes, [r IN relationships | r.from + r.type + r.to]',
    [
      [
        [
          { name: 'A', indexes: ['x'], constraints: [] },
          { name: 'B', indexes: [], constraints: [] },
        ],
        ['ATA', 'ATB'],
      ],
    ],
  ],
  ["CALL db.awaitIndexes() CALL db.awaitIndex('i', 1) RETURN 1", [[1]]],
  ["CALL dbms.components() YIELD versions RETURN versions[0] STARTS WITH '5.'", [[true]]],
  ['CREATE (:C) WITH 1 AS one CALL db.labels() YIELD label RETURN collect(label)', [[['A', 'B', 'C']]]],
])('%s describes what is visible', async (text, expected) => {
  const db = await open()
  await db.script(`CREATE INDEX i FOR (n:A) ON n.x;
    CREATE (:A {x: 1})-[:T {w: date('2020-01-01')}]->(:A:B), (:A {x: 'a', y: [1.0]}), (:Gone {z: 1})-[:GONE]->(:Gone);
    MATCH (n:Gone) DETACH DELETE n`)
  expect(await valuesOf(db, text)).toEqual(expected)
})

describe("a program's procedure", () => {
  const signature = { inputs: { n: 'INTEGER' }, outputs: { a: 'INTEGER', b: 'STRING' } }
  const rowsUpTo = (n) => Array.from({ length: n }, (_, a) => ({ a, b: 'x'.repeat(a) }))

  test.each([
    [
      'a generator',
      function* (n) {
        yield* rowsUpTo(n)
      },
    ],
    [
      'an async generator',
      async function* (n) {
        yield* await Promise.resolve(rowsUpTo(n))
      },
    ],
    ['a function', rowsUpTo],
    ['an async function', async (n) => rowsUpTo(n)],
  ])('may be %s', async (_, body) => {
    const db = await open()
    db.defineProcedure('app.pairs', signature, body)
    expect(await valuesOf(db, 'CALL app.pairs', { n: 2 })).toEqual([
      [0, ''],
      [1, 'x'],
    ])
    const text = 'UNWIND [0, 2] AS n OPTIONAL CALL app.pairs(n) YIELD b, a AS c WHERE c > 0 RETURN n, b'
    expect(await valuesOf(db, text)).toEqual([
      [0, null],
      [2, 'x'],
    ])
  })

  test('is listed, takes defaults, widens integers to floats, and passes nodes both ways', async () => {
    const db = await open()
    const inputs = { node: 'NODE NOT NULL', weight: { type: 'FLOAT', default: 2 } }
    db.defineProcedure('app.echo', { inputs, outputs: { same: 'NODE', weight: 'FLOAT' } }, function* (node, weight) {
      expect(node).toBeInstanceOf(Node)
      yield { same: node, weight }
    })
    const text = 'CREATE (n) WITH n CALL app.echo(n) YIELD same, weight MATCH (same) RETURN same = n, weight / 4'
    expect(await valuesOf(db, text)).toEqual([[true, 0.5]])
    expect(
      await valuesOf(db, "SHOW PROCEDURES YIELD name, signature WHERE name = 'app.echo' RETURN signature"),
    ).toEqual([['app.echo(node :: NODE NOT NULL, weight :: FLOAT = 2.0) :: (same :: NODE, weight :: FLOAT)']])
    await expect(db.query('CALL app.echo(null)')).rejects.toMatchObject({ type: 'TypeError', phase: 'run' })
  })

  test('may yield plain numbers as integers to a query in the mode bigint', async () => {
    const db = await open({ integers: 'bigint' })
    db.defineProcedure('app.one', { outputs: { a: 'INTEGER' } }, () => [{ a: 1 }])
    expect(await valuesOf(db, 'CALL app.one()')).toEqual([[1n]])
  })

  test('is closed when the query needs no more rows, and can be replaced', async () => {
    const db = await open()
    let closed = false
    db.defineProcedure('app.pairs', signature, function* () {
      try {
        for (let a = 0; ; a++) yield { a }
      } finally {
        closed = true
      }
    })
    const text = 'CALL app.pairs(1) YIELD a, b RETURN a, b LIMIT 1'
    expect([await valuesOf(db, text), closed]).toEqual([[[0, null]], true])
    db.defineProcedure('app.pairs', signature, () => [{ a: 5 }])
    expect(await valuesOf(db, text)).toEqual([[5, null]])
  })

  test.each([
    [() => [{ a: 'one' }], /'a' must be INTEGER/],
    [() => [{ c: 1 }], /no output 'c'/],
    [() => [[1, 'x']], /must be an object/],
    [() => ({ a: 1 }), /must yield rows/],
    [() => Promise.reject(new Error('no network')), /app\.pairs failed: no network/],
  ])('that misbehaves fails the query, which leaves nothing: %s', async (body, message) => {
    const db = await open()
    db.defineProcedure('app.pairs', signature, body)
    const failure = { type: 'ProcedureError', message: expect.stringMatching(message), cause: expect.any(Error) }
    await expect(db.query('CREATE () WITH 1 AS n CALL app.pairs(n) YIELD a RETURN a')).rejects.toMatchObject(failure)
    expect(await valuesOf(db, 'MATCH (n) RETURN n')).toEqual([])
  })

  test.each([
    ['db.labels', signature, rowsUpTo, /built in/],
    ['not a name', signature, rowsUpTo, /dots/],
    ['app.p', { output: {} }, rowsUpTo, /Did you mean 'outputs'/],
    ['app.p', { inputs: { n: 'INTEGR' } }, rowsUpTo, /Did you mean INTEGER/],
    ['app.p', { inputs: { n: { type: 'INTEGER', default: 'x' } } }, rowsUpTo, /default/],
    ['app.p', signature, undefined, /a function/],
  ])('is checked when it is defined: %s %j', async (name, declared, body, message) => {
    const db = await open()
    expect(() => db.defineProcedure(name, declared, body)).toThrow(message)
  })
})
