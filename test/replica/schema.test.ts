import { expect, test, vi } from 'vitest'
import { LocalDate, open } from '../../index.ts'
import { add, failure, held, meet, propertiesOf, team, update } from '../support/replicas.ts'

const person = (properties, more = {}) => ({ nodes: { Person: { properties, ...more } } })
const uniqueEmail = person({ email: { type: 'string', unique: true } })
const addPerson = (db, id, properties) => add(db, id, properties, ['Person'])

test('a rule tightened on A hides what B writes against it, until it is loosened', async () => {
  const [a, b] = await team(['writer'], person({ age: { type: 'integer' } }))
  await addPerson(a, 'ada', { age: 36 })
  await a.sync(b)
  await a.defineSchema(person({ age: { type: 'integer', max: 150 } }))
  await update(b, 'ada', { age: 210, city: 'London' })
  const [commit] = b.heads
  await a.sync(b)
  for (const db of [a, b]) {
    expect(propertiesOf(db, 'ada')).toEqual({ age: 36, city: 'London' })
    const reason = "'Person.age' must be at most 150, but is 210."
    expect(await db.quarantine()).toMatchObject([
      { kind: 'node', id: 'ada', key: 'age', value: 210, commit, author: b.key, rule: 'max', reason },
    ])
  }
  await a.defineSchema(person({ age: { type: 'integer' } }))
  await a.sync(b)
  for (const db of [a, b]) expect([propertiesOf(db, 'ada').age, await held(db)]).toEqual([210, []])
})

async function withDuplicate() {
  const [a, b] = await team(['writer'], uniqueEmail)
  await addPerson(a, 'first', { email: 'x@example.org', city: 'London' })
  await addPerson(b, 'second', { email: 'x@example.org', city: 'Paris', phone: 1 })
  await b.transaction((tx) => tx.addEdge({ id: 'e', type: 'OWNS', from: 'second', to: tx.addNode({ id: 'car' }) }))
  await a.sync(b)
  return [a, b]
}

test('of two nodes given one email, the first added stays', async () => {
  for (const db of await withDuplicate()) {
    expect([db.graph.nodes('Person').ids(), db.graph.edge('e'), await held(db)]).toEqual([
      ['first'],
      undefined,
      ['second.email unique'],
    ])
  }
})

test.each([
  ['it gets another key', (tx) => tx.updateNode('second', { email: 'y@example.org' })],
  ['the holder gets another key', (tx) => tx.updateNode('first', { email: null })],
  ['the holder is removed', (tx) => tx.removeNode('first')],
  ['the holder is folded into it', (tx) => tx.mergeNodes('first', 'second')],
])('a duplicate is released with its edges once %s', async (_, repair) => {
  const [a] = await withDuplicate()
  await a.transaction(repair)
  expect([a.graph.neighbors('second'), await held(a)]).toEqual([['car'], []])
})

test('mergeNodes folds a duplicate and its edges into the survivor', async () => {
  const [a, b] = await withDuplicate()
  await a.transaction((tx) => tx.mergeNodes('second', 'first'))
  await a.sync(b)
  expect([propertiesOf(b, 'first'), b.graph.edge('e').from, await held(b)]).toEqual([
    { email: 'x@example.org', city: 'London', phone: 1 },
    'first',
    [],
  ])
})

test('one key made on two replicas is one node', async () => {
  const [a, b] = await team(['writer'], uniqueEmail)
  await a.query("CREATE (:Person {email: 'x@example.org', a: 1})")
  const id = await addPerson(b, undefined, { email: 'x@example.org', b: 2 })
  await a.sync(b)
  expect([propertiesOf(a, id), await held(a)]).toEqual([{ email: 'x@example.org', a: 1, b: 2 }, []])
})

test('two valid edits that combine into a clash on a composite key are judged as merged', async () => {
  const [a, b] = await team(['writer'], person({}, { unique: [['first', 'last']] }))
  await addPerson(a, 'old', { first: 'Ada', last: 'King' })
  await addPerson(a, 'new', { first: 'A', last: 'K' })
  await a.sync(b)
  await update(a, 'new', { first: 'Ada' })
  await update(b, 'new', { last: 'King' })
  await a.sync(b)
  expect(await a.quarantine()).toMatchObject([{ id: 'new', key: 'first, last', value: ['Ada', 'King'], author: b.key }])
})

test('two nodes may swap their unique keys in one transaction', async () => {
  const [db] = await team([], uniqueEmail)
  await addPerson(db, 'a', { email: '1' })
  await addPerson(db, 'b', { email: '2' })
  await db.transaction((tx) => [tx.updateNode('a', { email: '2' }), tx.updateNode('b', { email: '1' })])
  expect(propertiesOf(db, 'a')).toEqual({ email: '2' })
})

test('an entity that breaks two rules is listed for both', async () => {
  const db = await open()
  await addPerson(db, 'ada', { age: -1 })
  await db.defineSchema(person({ age: { min: 0 }, name: { required: true } }), { quarantine: true })
  expect(await held(db)).toEqual(['ada.age min', 'ada.name required'])
})

test('a local write that would hide another entity is refused', async () => {
  const [db] = await team([], { ...person({}), edges: { KNOWS: { to: ['Person'] } } })
  await db.transaction((tx) =>
    tx.addEdge({ id: 'e', type: 'KNOWS', from: tx.addNode(), to: tx.addNode({ id: 'ada', labels: ['Person'] }) }),
  )
  await expect(db.transaction((tx) => tx.removeLabel('ada', 'Person'))).rejects.toMatchObject(
    failure('SCHEMA_VIOLATION', /edge 'e'/),
  )
})

test('a subtype inherits rules and defaults, and is found and accepted as its parent', async () => {
  const [db] = await team([], {
    nodes: {
      Host: {
        additional: false,
        properties: { name: { required: true, unique: true }, cores: { default: 1 }, load: { type: 'float' } },
      },
      Server: { extends: 'Host', properties: { cores: { default: 8 } } },
    },
    edges: { PINGS: { from: ['Host'] } },
  })
  await db.query("CREATE (s:Server {name: 's', load: 2, rack: 4})-[:PINGS]->(s)")
  const { rows } = await db.query('MATCH (h:Host) RETURN labels(h) AS labels, h.cores AS cores, h.load / 4 AS load')
  expect(rows).toEqual([{ labels: ['Host', 'Server'], cores: 8, load: 0.5 }])
  for (const bad of ['CREATE (:Server)', "CREATE (:Host {name: 's'})"])
    await expect(db.query(bad)).rejects.toMatchObject(failure('SCHEMA_VIOLATION'))
})

test('a label that is added later brings its defaults and its floats', async () => {
  const [db] = await team([], person({ since: { type: 'date', default: '2024-01-01' }, height: { type: 'float' } }))
  const { rows } = await db.query('CREATE (n {height: 3}) SET n:Person RETURN n.since AS since, n.height / 2 AS half')
  expect(rows).toEqual([{ since: LocalDate.parse('2024-01-01'), half: 1.5 }])
})

test('concurrent changes to one type both hold, and a cycle of extends is ignored', async () => {
  const [a, b] = await team(['admin'], { nodes: { A: {}, B: {} } })
  await a.defineSchema({ nodes: { A: { extends: 'B', properties: { x: { min: 0 } } } } })
  await b.defineSchema({ nodes: { A: { properties: { y: { max: 0 } } }, B: { extends: 'A' } } })
  await meet(a, b)
  await add(a, 'n', {}, ['A'])
  expect([Object.keys(a.schema().nodes.A.properties), a.graph.node('n').labels]).toEqual([['x', 'y'], ['A']])
})

test('the mode warn lets an undeclared label in, and says so', async () => {
  const [db] = await team([], { mode: 'warn', ...person({}) })
  expect((await db.query('CREATE (:Persn)')).warnings).toEqual([
    expect.stringMatching(/'Persn'.*Did you mean 'Person'/),
  ])
})

test('defining the same schema again, or what schema() gives, writes nothing', async () => {
  const schema = {
    mode: 'closed',
    nodes: {
      A: {
        description: 'An A',
        key: ['k'],
        properties: { f: { type: 'float', default: 1, min: 0 }, e: { unique: true, enum: [1] } },
      },
    },
    edges: { R: { from: ['A'], additional: false } },
    indexes: { byF: { entity: 'node', labels: ['A'], keys: ['f'], method: 'range' } },
  }
  const [db] = await team([], schema)
  const { heads } = db
  await db.defineSchema(schema)
  await db.defineSchema(JSON.parse(JSON.stringify(db.schema())))
  await db.defineSchema({ edges: { R: {} } })
  expect(db.heads).toEqual(heads)
})

test.each([
  [{ node: {} }, /Did you mean 'nodes'/],
  [person({ a: { requierd: true } }), /Did you mean 'required'/],
  [person({ a: { type: 'strng' } }), /Did you mean 'string'/],
  [person({ a: 'string' }), /must be an object/],
  [person({ a: { type: 'string', min: 1 } }), /min can't be 1/],
  [person({ a: { type: 'integer', min: 2, max: 1 } }), /above max/],
  [person({ a: { type: 'integer', min: 1, default: 0 } }), /default must be at least 1/],
  [person({ a: { pattern: '(?=a)' } }), /look-around/],
  [person({}, { unique: ['a'] }), /list of lists/],
  [person({}, { extends: 'Person' }), /extend itself/],
  [{ nodes: { Person: {}, Author: { extends: 'Persn' } } }, /Did you mean 'Person'/],
])('the schema %j is refused', async (schema, message) => {
  await expect((await open()).defineSchema(schema)).rejects.toMatchObject(failure('INVALID_SCHEMA', message))
})

test('a bad write reads only the commits of its entity, and a schema change only those of its label', async () => {
  const [a, b] = await team(['writer'])
  for (let i = 0; i < 20; i++) await add(a, `n${i}`, { age: i === 5 ? 0 : -1 }, [i === 5 ? 'Person' : 'Other'])
  await a.sync(b)
  const reads = vi.spyOn(a.kernel.log, 'opsOf')
  await a.defineSchema(person({ age: { min: 0 } }))
  await update(b, 'n5', { age: -1 })
  await a.sync(b)
  expect(reads.mock.calls.flatMap(([commits]) => commits)).toHaveLength(2)
})

const constraintsOf = async (db) => (await db.query('SHOW CONSTRAINTS')).rows.flatMap((row) => row.properties).sort()

test('the mode open is in force before anyone says so, and saying so writes nothing', async () => {
  const [db] = await team([], uniqueEmail)
  const { heads } = db
  await db.defineSchema(db.schema())
  expect(db.heads).toEqual(heads)
})

test.each(['', 'byEmail'])(
  'defineSchema drops the Cypher constraint %j only if it says unique: false',
  async (name) => {
    const db = await open()
    await db.query(`CREATE CONSTRAINT ${name} FOR (p:Person) REQUIRE p.email IS UNIQUE`)
    for (const unique of [undefined, undefined, true, undefined]) {
      await db.defineSchema(person({ email: { type: 'string', unique } }))
      expect(await constraintsOf(db)).toEqual(['email'])
    }
    await db.defineSchema(person({ email: { type: 'string', unique: false } }))
    expect(await constraintsOf(db)).toEqual([])
  },
)

test('a rule that no longer says unique is no longer unique', async () => {
  const [db] = await team([], uniqueEmail)
  await db.defineSchema(person({ email: { type: 'string' } }))
  expect(await constraintsOf(db)).toEqual([])
})

test('a dropped property or type takes the keys of its definition along, and leaves other constraints', async () => {
  const [db] = await team([], person({ a: { unique: true }, b: { unique: true } }, { key: ['c'] }))
  await db.query('CREATE CONSTRAINT FOR (p:Person) REQUIRE p.d IS UNIQUE')
  await db.query('ALTER NODE TYPE Person DROP a')
  expect(await constraintsOf(db)).toEqual(['b', 'c', 'd'])
  await db.query('DROP NODE TYPE Person')
  expect(await constraintsOf(db)).toEqual(['d'])
})

test('a RegExp for a pattern is refused, with the property and the remedy', async () => {
  const refusal = (await open()).defineSchema(person({ name: { pattern: /a/ } }))
  await expect(refusal).rejects.toMatchObject(failure('INVALID_SCHEMA', /'Person.name', give pattern as a string/))
})

test("a map's keys have one order for its writer and for a peer", async () => {
  const map = { z: [{ y: 1, b: 2 }], a: 3 }
  const [a, b] = await team(['writer'], person({ byDefault: { default: map } }))
  await addPerson(a, 'ada', { added: map })
  await update(a, 'ada', { set: map })
  await a.sync(b)
  for (const db of [a, b]) {
    const texts = Object.values(propertiesOf(db, 'ada')).map((value) => JSON.stringify(value))
    expect(texts).toEqual(Array(3).fill('{"a":3,"z":[{"b":2,"y":1}]}'))
  }
  expect(JSON.stringify(a.schema())).toBe(JSON.stringify(b.schema()))
})

test('at, diff and quarantine answer inside an open transaction, without its writes', async () => {
  const [a] = await withDuplicate()
  const before = a.heads
  await update(a, 'first', { city: 'Rome' })
  await a.transaction(async (tx) => {
    tx.removeNode('first')
    const [now, changes, entries] = await Promise.all([a.at('HEAD'), a.diff(before, 'HEAD'), held(a)])
    expect(now.node('first').properties.city).toBe('Rome')
    expect(changes).toMatchObject([{ id: 'first', change: 'changed', keys: ['city'] }])
    expect(entries).toEqual(['second.email unique'])
  })
  expect([a.graph.nodes('Person').ids(), await held(a)]).toEqual([['second'], []])
})
