import { Readable } from 'node:stream'
import { describe, expect, test } from 'vitest'
import { exportGraph, importGraph } from '../../formats/index.ts'
import { clone, open } from '../../index.ts'
import { add, failure, scratchFolder } from '../support/replicas.ts'

/** An object with just this own key, which a literal would take for its prototype. */
const only = (key, value) => Object.fromEntries([[key, value]])

async function exported(db, format) {
  const pieces = []
  for await (const piece of exportGraph(db, { format })) pieces.push(piece)
  return { name: `graph.${format}`, data: Buffer.concat(pieces) }
}

describe.each(['__proto__', 'constructor', 'valueOf', 'hasOwnProperty'])('%s', (name) => {
  async function named(path = undefined) {
    const db = await open(path, { name })
    await db.transaction((tx) => {
      tx.addNode({ id: name, labels: [name], properties: only(name, 'text') })
      tx.addNode({ id: 'other' })
      tx.addEdge({ id: name, type: name, from: name, to: 'other', properties: only(name, only(name, 1)) })
    })
    return db
  }
  const entries = (object) => Object.entries(object)

  test('is an id, a label, a type and a key, after a reopen and on a peer', async () => {
    const folder = scratchFolder()
    await (await named(folder)).close()
    const db = await open(folder)
    for (const { graph } of [db, await clone(db)]) {
      expect([graph.node(name).labels, entries(graph.node(name).properties)]).toEqual([[name], [[name, 'text']]])
      expect(entries(graph.edge(name).properties).map(([key, map]) => [key, entries(map)])).toEqual([
        [name, [[name, 1]]],
      ])
      expect(graph.nodes(name).where(only(name, 'text')).out(name).ids()).toEqual(['other'])
      expect(
        graph
          .nodes()
          .where(only(name, { exists: false }))
          .ids(),
      ).toEqual(['other'])
    }
    expect(Object.keys(await db.blame({ node: name }))).toEqual([name])
    await db.close()
  })

  test('is a variable, an alias, a map key and a parameter', async () => {
    const db = await named()
    const text =
      'MATCH (X:X {X: $X})-[r:X]->(o) SET o += {X: r.X.X} RETURN o.X AS X, keys(X {.X}) AS keys, {}.X AS none'
    const { rows } = await db.query(text.replace(/\bX\b/g, name), only(name, 'text'))
    expect(rows.map(entries)).toEqual([
      [
        [name, 1],
        ['keys', [name]],
        ['none', null],
      ],
    ])
    await expect(db.query(`RETURN $${name}`)).rejects.toMatchObject({ type: 'ParameterMissing' })
    await expect(db.query(`RETURN ${name}(1)`)).rejects.toMatchObject({ detail: 'UnknownFunction' })
    await expect(db.query(`CALL ${name}()`)).rejects.toMatchObject({ detail: 'ProcedureNotFound' })
  })

  test('is a name in the schema, and a tag', async () => {
    const db = await named()
    await db.defineSchema({
      nodes: only(name, { properties: only(name, { type: 'string', required: true }) }),
      indexes: only(name, { entity: 'node', labels: [name], keys: [name], method: 'range' }),
    })
    const { nodes, indexes } = db.schema()
    expect([nodes, nodes[name].properties, indexes].map(Object.keys)).toEqual([[name], [name], [name]])
    await expect(add(db, 'bare', {}, [name])).rejects.toMatchObject(failure('SCHEMA_VIOLATION', /required/))
    await db.tag(name)
    expect((await db.at(name)).node(name)).toBeDefined()
  })

  test.each(['jsonl', 'csv', 'graphml', 'cypher'])('goes out as %s, and comes back', async (format) => {
    const db = await named()
    await db.transaction((tx) => tx.updateEdge(name, only(name, 1)))
    const copy = await open()
    await importGraph(copy, await exported(db, format))
    const { rows } = await copy.query(`MATCH (a:${name})-[r:${name}]->() RETURN a.${name} AS a, r.${name} AS r`)
    expect(rows).toEqual([{ a: 'text', r: 1 }])
  })
})

const write = (body) => (db, text) => db.transaction((tx) => body(tx, text))
const json = (node) => (db, text) =>
  importGraph(db, { name: 'g.jsonl', data: JSON.stringify({ type: 'node', id: 'n', ...node(text) }) })
const escaped = (text) => JSON.stringify(text)

describe.each([
  ['an id', write((tx, id) => tx.addNode({ id }))],
  ['a label', write((tx, label) => tx.addLabel('a', label))],
  ['a type', write((tx, type) => tx.addEdge({ type, from: 'a', to: 'a' }))],
  ['a key', write((tx, key) => tx.updateNode('a', only(key, 1)))],
  ['a value', write((tx, text) => tx.updateNode('a', { text }))],
  ['an item of a list', write((tx, text) => tx.updateNode('a', { list: [[text]] }))],
  ['a key of a map', write((tx, key) => tx.updateNode('a', { map: only(key, 1) }))],
  ['a message', (db, message) => db.query('CREATE ()', {}, { message })],
  ['a tag', (db, text) => db.tag(text)],
  ["a member's name", async (db, name) => db.grant((await open()).key, 'reader', { name })],
  ['a name in the schema', (db, label) => db.defineSchema({ nodes: only(label, {}) })],
  ['a description', (db, description) => db.defineSchema({ nodes: { A: { description } } })],
  ['a parameter', (db, text) => db.query('CREATE ({text: $text})', { text })],
  ['a dynamic label', (db, text) => db.query('CREATE (:$($text))', { text })],
  ['a literal', (db, text) => db.query(`CREATE ({text: '${text}'})`)],
  ['an escape in a literal', (db, text) => db.query(`CREATE ({text: ${escaped(text)}})`)],
  ['a quoted name', (db, text) => db.query(`CREATE (:\`${text}\`)`)],
  ['an imported value', json((text) => ({ properties: { text } }))],
  ['an imported id', json((id) => ({ id }))],
  ['imported text', (db, text) => importGraph(db, { name: 'A.csv', data: `id,text\nn,${text}\n` })],
  [
    'an imported stream',
    (db, text) => importGraph(db, { name: 'A.csv', data: Readable.from(`id\n${text}\n`.split('')) }),
  ],
])('as %s', (_, store) => {
  // Encoders take another path from 64 units on.
  test('a lone surrogate is refused, short or long, and a pair is kept', async () => {
    const db = await open()
    await add(db, 'a')
    const { heads } = db
    for (const text of ['x\ud83d', '\ude00x', `${'x'.repeat(70)}\ud83d`, 'x\ude00\ud83d']) {
      await expect(store(db, text), escaped(text)).rejects.toMatchObject({
        message: expect.stringMatching(/surrogate/),
      })
    }
    expect(db.heads).toEqual(heads)
    await store(db, 'x😀')
    expect(db.heads).not.toEqual(heads)
    expect(await (await clone(db)).digest()).toBe(await db.digest())
  })
})

test('a lone surrogate finds nothing, not even the text that it would be encoded as', async () => {
  const db = await open()
  await add(db, 'x\ufffd', { text: 'x\ufffd' })
  expect(db.graph.node('x\ud83d')).toBeUndefined()
})
