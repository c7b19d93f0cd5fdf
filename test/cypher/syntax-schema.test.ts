import { describe, expect, test } from 'vitest'
import { clone, open } from '../../index.ts'

async function replicaAfter(script) {
  const db = await open()
  await db.script(script)
  return db
}

const valuesOf = async (db, text, params = {}) => (await db.query(text, params)).rows.map(Object.values)

describe('constraints', () => {
  test.each([
    ['FOR (n:A) REQUIRE n.x IS UNIQUE', 'UNIQUENESS', 'CREATE (:A {x: 1}), (:A), (:A)', 'CREATE (:A {x: 1})'],
    [
      'ON (n:A) ASSERT (n.x, n.y) IS UNIQUE',
      'UNIQUENESS',
      'CREATE (:A {x: 1, y: 1}), (:A {x: 1, y: 2})',
      'CREATE (:A {x: 1, y: 2})',
    ],
    ['FOR (n:A) REQUIRE (n.x) IS NOT NULL', 'NODE_PROPERTY_EXISTENCE', 'CREATE (:A {x: 1})', 'CREATE (:A)'],
    [
      'FOR (n:A) REQUIRE n.x, n.y IS NOT NULL',
      'NODE_PROPERTY_EXISTENCE',
      'CREATE (:A {x: 1, y: 1})',
      'CREATE (:A {x: 1})',
    ],
    ['ON (n:A) ASSERT exists(n.x)', 'NODE_PROPERTY_EXISTENCE', 'CREATE (:B)', 'CREATE (:A)'],
    ['k FOR (n:A) REQUIRE (n.x, n.y) IS NODE KEY', 'NODE_KEY', 'CREATE (:A {x: 1, y: 1})', 'CREATE (:A {x: 2})'],
    [
      'FOR (n:A) REQUIRE n.x IS :: STRING | LIST<INT NOT NULL>',
      'NODE_PROPERTY_TYPE',
      "CREATE (:A {x: 'a'}), (:A {x: [1]})",
      'CREATE (:A {x: 1})',
    ],
    [
      'FOR ()-[r:T]-() REQUIRE r.x IS REL UNIQUE',
      'RELATIONSHIP_UNIQUENESS',
      'CREATE ()-[:T {x: 1}]->()',
      'CREATE ()-[:T {x: 1}]->()',
    ],
    [
      'FOR ()-[r:T]->() REQUIRE r.x IS RELATIONSHIP KEY',
      'RELATIONSHIP_KEY',
      'CREATE ()-[:T {x: 1}]->()',
      'CREATE ()-[:T]->()',
    ],
  ])('CREATE CONSTRAINT %s holds until it is dropped', async (definition, type, allowed, refused) => {
    const db = await replicaAfter(`CREATE CONSTRAINT ${definition}; ${allowed}`)
    await expect(db.query(refused)).rejects.toMatchObject({ code: 'SCHEMA_VIOLATION' })
    const [constraint] = (await db.query('SHOW CONSTRAINTS YIELD *')).rows
    expect(constraint.type).toBe(type)
    expect((await replicaAfter(constraint.createStatement)).schema()).toEqual(db.schema())
    await db.query('DROP CONSTRAINT $name', { name: constraint.name })
    await db.query(refused)
  })

  test('one that the data breaks is refused, and leaves nothing', async () => {
    const db = await replicaAfter('CREATE (:A {x: 1}), (:A {x: 1})')
    await expect(db.query('CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE')).rejects.toMatchObject({
      code: 'SCHEMA_VIOLATION',
    })
    expect(await valuesOf(db, 'SHOW CONSTRAINTS')).toEqual([])
  })

  test('two replicas that make the same unnamed one have one', async () => {
    const desk = await open()
    const laptop = await clone(desk, undefined, { role: 'admin' })
    await desk.query('CREATE CONSTRAINT FOR (n:A) REQUIRE n.x IS UNIQUE')
    await laptop.query('CREATE CONSTRAINT ON (a:A) ASSERT a.x IS UNIQUE')
    await desk.applyBundle(await laptop.bundle())
    expect(await valuesOf(desk, 'SHOW CONSTRAINTS YIELD properties')).toEqual([[['x']]])
  })
})

test.each([
  ['INDEX FOR (n:A) ON (n.x, n.y)', ['RANGE', 'NODE', ['A'], ['x', 'y'], {}]],
  ['INDEX ON :`A``b`(x)', ['RANGE', 'NODE', ['A`b'], ['x'], {}]],
  ['RANGE INDEX for FOR ()-[r:T]-() ON r.x', ['RANGE', 'RELATIONSHIP', ['T'], ['x'], {}]],
  [
    "TEXT INDEX t IF NOT EXISTS FOR (n:A) ON (n.x) OPTIONS {indexProvider: 'text-2.0'}",
    ['TEXT', 'NODE', ['A'], ['x'], {}],
  ],
  ['POINT INDEX FOR (n:A) ON (n.x)', ['POINT', 'NODE', ['A'], ['x'], {}]],
  [
    "FULLTEXT INDEX f FOR (n:A|B) ON EACH [n.x, n.y] OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}}",
    ['FULLTEXT', 'NODE', ['A', 'B'], ['x', 'y'], { 'fulltext.analyzer': 'english' }],
  ],
  [
    "VECTOR INDEX v FOR (n:A) ON n.x OPTIONS {indexConfig: {`vector.dimensions`: 1 + 2, `vector.similarity_function`: 'COSINE'}}",
    ['VECTOR', 'NODE', ['A'], ['x'], { 'vector.dimensions': 3, 'vector.similarity_function': 'cosine' }],
  ],
])('CREATE %s is listed, and can be made again from the list', async (definition, expected) => {
  const db = await replicaAfter(`CREATE ${definition}`)
  const listing = 'SHOW INDEXES YIELD * RETURN type, entityType, labelsOrTypes, properties, options.indexConfig'
  expect(await valuesOf(db, listing)).toEqual([expected])
  const [[name, statement]] = await valuesOf(db, 'SHOW INDEXES YIELD name, createStatement')
  expect((await replicaAfter(statement)).schema()).toEqual(db.schema())
  await db.query('DROP INDEX $name', { name })
  expect(await valuesOf(db, listing)).toEqual([])
})

const EXISTING = `CREATE CONSTRAINT c FOR (n:A) REQUIRE n.x IS UNIQUE; CREATE CONSTRAINT t FOR (n:A) REQUIRE n.x IS :: INT;
  CREATE INDEX i FOR (n:A) ON (n.y); CREATE NODE TYPE Host (name STRING); CREATE NODE TYPE Server EXTENDS Host`

test.each([
  ['CREATE CONSTRAINT c [IF NOT EXISTS] FOR (m:A) REQUIRE m.x IS UNIQUE', 'EquivalentSchemaRuleAlreadyExists'],
  ['CREATE CONSTRAINT d [IF NOT EXISTS] FOR (n:A) REQUIRE n.x IS UNIQUE', 'ConstraintAlreadyExists'],
  ['CREATE CONSTRAINT c [IF NOT EXISTS] FOR (n:B) REQUIRE n.x IS UNIQUE', 'ConstraintWithNameAlreadyExists'],
  ['CREATE CONSTRAINT IF NOT EXISTS FOR (n:A) REQUIRE n.x IS :: STRING', 'ConstraintAlreadyExists'],
  ['CREATE CONSTRAINT i IF NOT EXISTS FOR (n:B) REQUIRE n.x IS UNIQUE', 'IndexWithNameAlreadyExists'],
  ['CREATE INDEX i [IF NOT EXISTS] FOR (n:A) ON (n.y)', 'EquivalentSchemaRuleAlreadyExists'],
  ['CREATE INDEX [IF NOT EXISTS] FOR (n:A) ON (n.y)', 'IndexAlreadyExists'],
  ['CREATE INDEX i [IF NOT EXISTS] FOR (n:A) ON (n.z)', 'IndexWithNameAlreadyExists'],
  ['CREATE VECTOR INDEX FOR (n:A) ON n.v OPTIONS {indexConfig: {`vector.dimension`: 3}}', 'InvalidArgumentValue'],
  ['CREATE VECTOR INDEX FOR (n:A) ON n.v OPTIONS {indexConfig: {`vector.dimensions`: 0}}', 'InvalidArgumentValue'],
  ['DROP CONSTRAINT i [IF EXISTS]', 'ConstraintDropFailed'],
  ['DROP INDEX j [IF EXISTS]', 'IndexDropFailed'],
  ['DROP INDEX c IF EXISTS', 'IndexDropFailed'],
  ['CREATE NODE TYPE Host [IF NOT EXISTS] (other INT)', 'TypeAlreadyExists'],
  ['CREATE NODE TYPE Job EXTENDS Hots', 'TypeNotFound'],
  ['ALTER NODE TYPE Job [IF EXISTS] ADD x INT', 'TypeNotFound'],
  ['ALTER NODE TYPE Host ADD name INT', 'PropertyAlreadyExists'],
  ['ALTER NODE TYPE Server DROP name', 'PropertyNotFound'],
  ['DROP EDGE TYPE Host [IF EXISTS]', 'TypeNotFound'],
  ['DROP NODE TYPE Host', 'TypeInUse'],
])('%s is refused as %s, and does nothing with the words in brackets', async (text, detail) => {
  const db = await replicaAfter(EXISTING)
  const { heads } = db
  await expect(db.query(text.replace(/\[IF.*?\]/, ''))).rejects.toMatchObject({ code: 'CYPHER_ERROR', detail })
  if (text.includes('[IF')) await db.query(text.replace(/\[(IF.*?)\]/, '$1'))
  expect(db.heads).toEqual(heads)
})

test('a schema command is a write, which EXPLAIN does not make', async () => {
  const db = await open()
  await expect(db.query('CREATE INDEX FOR (n:A) ON n.x', {}, { readOnly: true })).rejects.toMatchObject({
    code: 'READ_ONLY',
  })
  await db.query('EXPLAIN CREATE INDEX FOR (n:A) ON n.x')
  expect((await db.query('SHOW INDEXES', {}, { readOnly: true })).rows).toEqual([])
})

test('types inherit, fill in defaults, limit the ends of edges, and can be altered', async () => {
  const db = await replicaAfter(`
    CREATE NODE TYPE Host (name STRING NOT NULL);
    CREATE NODE TYPE Server EXTENDS Host (cores INT DEFAULT 1, load FLOAT DEFAULT 0 NOT NULL);
    CREATE NODE TYPE Job ALLOW ADDITIONAL PROPERTIES;
    CREATE EDGE TYPE RUNS_ON (since DATE) FROM Service, Job TO Server;
    CREATE (:Job {anything: 1})-[:RUNS_ON {since: date('2020-01-01')}]->(:Server {name: 'a'})`)
  const refused = (text) => expect(db.query(text)).rejects.toMatchObject({ code: 'SCHEMA_VIOLATION' })
  expect(await valuesOf(db, 'MATCH (h:Host) RETURN h.cores, toString(h.load)')).toEqual([[1, '0.0']])
  await refused('CREATE (:Server)')
  await refused("CREATE (:Server {name: 'b', rack: 'r'})")
  await refused('CREATE (:Job)-[:RUNS_ON]->(:Job)')
  await db.script("ALTER NODE TYPE Server ADD rack STRING; CREATE (:Server {name: 'b', rack: 'r'})")
  await refused('ALTER NODE TYPE Server DROP rack')
  await db.script('DROP EDGE TYPE RUNS_ON; CREATE (:Job)-[:RUNS_ON]->(:Job)')
  await refused('SET SCHEMA VALIDATION CLOSED')
  await db.script('MATCH ()-[r]->() DELETE r; SET SCHEMA VALIDATION CLOSED')
  await refused('CREATE (:Stranger)')
})

test.each([
  [
    'SHOW CONSTRAINTS YIELD name, ownedIndex, propertyType',
    [
      ['c', 'c', null],
      ['t', null, 'INTEGER'],
    ],
  ],
  ['SHOW NODE PROPERTY TYPE CONSTRAINTS YIELD name', [['t']]],
  ['SHOW RELATIONSHIP UNIQUENESS CONSTRAINTS YIELD name', []],
  ['SHOW ALL INDEXES YIELD name AS n, owningConstraint ORDER BY n DESC LIMIT 1', [['i', null]]],
  ['SHOW RANGE INDEXES YIELD state WHERE state = "ONLINE" RETURN count(*)', [[2]]],
  ['SHOW TEXT INDEXES', []],
  [
    "SHOW BUILT IN FUNCTIONS YIELD name, aggregating WHERE name IN ['abs', 'sum']",
    [
      ['abs', false],
      ['sum', true],
    ],
  ],
  ["SHOW PROCEDURES EXECUTABLE WHERE name = 'db.labels'", [['db.labels', expect.any(String), 'READ', false]]],
])('%s', async (text, expected) => {
  expect(await valuesOf(await replicaAfter(EXISTING), text)).toEqual(expected)
})
