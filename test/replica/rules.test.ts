// One table of rules, each tried on every way in.
import { MemoryLevel } from 'memory-level'
import { describe, expect, test } from 'vitest'
import {
  clone,
  Duration,
  LocalDate,
  LocalDateTime,
  LocalTime,
  open,
  Point,
  ZonedDateTime,
  ZonedTime,
} from '../../index.ts'
import { add, failure, held, propertiesOf, steadyClock, update } from '../support/replicas.ts'

const onValue = (rule, definition, good, bad) => ({
  name: `${rule}: ${JSON.stringify(definition)}`,
  rule,
  schema: { nodes: { T: { properties: { v: definition } } } },
  good: { v: good },
  cypher: ["MATCH (n:T) WHERE elementId(n) = 'n' SET n.v = $bad", { bad }],
  write: (tx) => tx.updateNode('n', { v: bad }),
  entry: `n.v ${rule}`,
  check: (db) => expect(propertiesOf(db, 'n')).toEqual({ v: good }),
})
const hidden = (db) => expect(db.graph.node('n')).toBeUndefined()
const onEdge = (rule, definition, properties, entry) => ({
  name: `${rule}, on an edge`,
  rule,
  schema: { edges: { R: definition } },
  cypher: ["MATCH (n:T) WHERE elementId(n) = 'n' CREATE (n)-[r:R]->(n) SET r = $properties", { properties }],
  write: (tx) => tx.addEdge({ id: 'e', type: 'R', from: 'n', to: 'n', properties }),
  entry,
  check: (db) => expect(db.graph.edge('e')).toBeUndefined(),
})
const day = LocalDate.parse('2024-02-29')

const RULES = [
  onValue('type', { type: 'string' }, 'a', 1),
  onValue('type', { type: 'integer' }, 2n ** 60n, 1.5),
  onValue('type', { type: 'float' }, 1.5, '1.5'),
  onValue('type', { type: 'boolean' }, false, 0),
  onValue('type', { type: 'bytes' }, Uint8Array.of(1), [1]),
  onValue('type', { type: 'map' }, { a: 1 }, []),
  onValue('type', { type: 'list', items: 'string' }, ['a'], ['a', 1]),
  onValue('type', { type: 'list<list<integer>>' }, [[1]], [1]),
  onValue('type', { type: 'date' }, day, '2024-02-29'),
  onValue('type', { type: 'localtime' }, LocalTime.parse('12:00'), day),
  onValue('type', { type: 'time' }, ZonedTime.parse('12:00Z'), LocalTime.parse('12:00')),
  onValue('type', { type: 'localdatetime' }, LocalDateTime.parse('2024-02-29T12:00'), new Date(0)),
  onValue('type', { type: 'datetime' }, ZonedDateTime.parse('2024-02-29T12:00Z'), day),
  onValue('type', { type: 'duration' }, Duration.parse('P1D'), 86_400),
  onValue('type', { type: 'point' }, new Point({ x: 1, y: 2 }), { x: 1, y: 2 }),
  onValue('enum', { type: 'string', enum: ['up', 'down'] }, 'up', 'sideways'),
  onValue('enum', { type: 'list<integer>', enum: [1, 2] }, [2, 1], [1, 3]),
  onValue('min', { type: 'integer', min: 0 }, 0, -1),
  onValue('min', { type: 'float', min: 0 }, 0.5, Number.NaN),
  onValue('min', { type: 'date', min: '2024-02-29' }, day, LocalDate.parse('2024-02-28')),
  onValue('max', { type: 'integer', max: 2 ** 53 - 1 }, 2 ** 53 - 1, 2n ** 53n),
  onValue('exclusiveMin', { type: 'integer', exclusiveMin: 0 }, 1, 0),
  onValue('exclusiveMax', { type: 'float', exclusiveMax: 1.5 }, 1.25, 1.5),
  onValue('minLength', { type: 'list', minLength: 1 }, [0], []),
  onValue('maxLength', { type: 'string', maxLength: 2 }, '🐝🐝', 'abc'),
  onValue('pattern', { type: 'string', pattern: '(a+)+' }, 'aa', `${'a'.repeat(5000)}!`),
  { ...onValue('required', { required: true }, 1, null), check: hidden },
  {
    ...onValue('additional', {}, 1, 0),
    schema: { nodes: { T: { additional: false, properties: { v: {} } } } },
    cypher: ['MATCH (n:T) SET n.w = 1'],
    write: (tx) => tx.updateNode('n', { w: 1 }),
    entry: 'n.w additional',
  },
  {
    name: 'closed',
    rule: 'closed',
    schema: { mode: 'closed', nodes: { T: {} } },
    cypher: ['MATCH (n:T) SET n:Other'],
    write: (tx) => tx.addLabel('n', 'Other'),
    entry: 'n closed',
    check: hidden,
  },
  {
    name: 'unique',
    rule: 'unique',
    schema: { nodes: { T: { properties: { v: { unique: true } } } } },
    good: { v: 5 },
    cypher: ['CREATE (:T {v: 5.0})'],
    write: (tx) => tx.addNode({ id: 'o', labels: ['T'], properties: { v: 5 } }),
    entry: 'o.v unique',
    check: (db) => expect(db.graph.nodes().ids()).toEqual(['n']),
  },
  onEdge('from', { from: ['Other'] }, {}, 'e from'),
  onEdge('to', { from: ['T'], to: ['Other'] }, {}, 'e to'),
  onEdge('required', { key: ['a', 'b'] }, { a: 1 }, 'e.b required'),
]

describe.each(RULES)('$name', ({ rule, schema, good, cypher, write, entry, check }) => {
  const violation = failure('SCHEMA_VIOLATION', new RegExp(`\\(${rule}\\)`))

  async function start() {
    const store = new MemoryLevel()
    const now = steadyClock()
    const db = await open({ store, now })
    await add(db, 'n', good, ['T'])
    const unaware = await clone(db, { now })
    await db.defineSchema(schema)
    return { db, unaware, store }
  }

  test('Cypher and a transaction are refused, and leave nothing', async () => {
    const { db } = await start()
    const before = [db.heads, await db.digest()]
    await expect(db.query(...cypher)).rejects.toMatchObject(violation)
    await expect(db.transaction(write)).rejects.toMatchObject(violation)
    expect([db.heads, await db.digest(), await held(db)]).toEqual([...before, []])
  })

  test('a sync, a clone and a replay hold it back', async () => {
    const { db, unaware, store } = await start()
    await unaware.transaction(write)
    await db.sync(unaware)
    const cloned = await clone(db)
    for (const replica of [db, unaware, cloned]) check(replica)
    await db.close()
    const replayed = await open({ store })
    check(replayed)
    for (const replica of [unaware, cloned, replayed]) expect(await held(replica)).toEqual([entry])
  })

  test('the rule is refused over data that breaks it, unless that may be quarantined', async () => {
    const db = await open({ now: steadyClock() })
    await add(db, 'n', good, ['T'])
    await db.transaction(write)
    await expect(db.defineSchema(schema)).rejects.toMatchObject(violation)
    expect(db.schema()).toEqual({ mode: 'open', nodes: {}, edges: {}, constraints: {}, indexes: {} })
    await db.defineSchema(schema, { quarantine: true })
    check(db)
    expect(await held(db)).toEqual([entry])
  })
})

test('a held value blocks no other write, and a valid one replaces it', async () => {
  const db = await open()
  await add(db, 'n', { v: -1 }, ['T'])
  await db.defineSchema({ nodes: { T: { properties: { v: { min: 0 } } } } }, { quarantine: true })
  await update(db, 'n', { other: 1 })
  expect(await held(db)).toEqual(['n.v min'])
  await update(db, 'n', { v: 1 })
  expect([await held(db), propertiesOf(db, 'n')]).toEqual([[], { v: 1, other: 1 }])
})
