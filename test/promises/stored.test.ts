// format-1/ was made by write-sample.js, and never changes: every later version must open it, whole.
import { chmodSync, cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, expect, onTestFinished, test } from 'vitest'
import { decode } from '../../core/cbor.ts'
import { clone, open } from '../../index.ts'
import { serve } from '../../serve/index.ts'
import { scratchFolder } from '../support/replicas.ts'

const sample = (name) => fileURLToPath(new URL(`format-1/${name}`, import.meta.url))
const recorded = JSON.parse(readFileSync(sample('recorded.json'), 'utf8'))

async function openCopy() {
  const folder = join(scratchFolder(), 'replica')
  cpSync(sample('replica'), folder, { recursive: true })
  // Git doesn't keep this.
  chmodSync(join(folder, 'weft.key'), 0o600)
  const db = await open(folder, { create: false })
  onTestFinished(() => db.close())
  return db
}

describe.each([
  ['folder', openCopy],
  ['bundle', () => clone(sample('graph.bundle'))],
])('a %s in format 1', (_, load) => {
  test('opens to the same heads and digest, and verifies', async () => {
    const db = await load()
    expect([db.id, db.heads, await db.digest()]).toEqual([recorded.id, recorded.heads, recorded.digest])
    expect(await db.verify()).toMatchObject({ ok: true, problems: [] })
  })

  test('holds every type of value', async () => {
    const db = await load()
    const { date, localtime, time, localdatetime, datetime, duration, point, ...plain } =
      db.graph.node('values').properties
    expect(plain).toEqual({
      yes: true,
      integer: -(2n ** 63n),
      float: 2,
      nan: Number.NaN,
      text: 'é🐝',
      marked: '\ufeffa',
      bytes: Uint8Array.of(0, 255),
      list: [1, [null]],
      map: { a: 2, b: 1 },
    })
    expect([date, localtime, time, localdatetime, datetime, duration].map(String)).toEqual([
      '1815-12-10',
      '12:30:01.000000002',
      '12:30+05:30',
      '1843-07-01T09:00',
      '2020-06-01T12:00+01:00[Europe/London]',
      'P1Y2DT3.5S',
    ])
    expect(point).toMatchObject({ srid: 4326, x: 12.5, y: 41.75 })
    expect((await db.query('MATCH (v:Values) RETURN v.float IS :: FLOAT AS is')).rows).toEqual([{ is: true }])
  })

  test('holds its topology, schema, quarantine, members, tags and history', async () => {
    const db = await load()
    expect(db.graph.node('ada')).toEqual({
      id: 'ada',
      labels: ['Author', 'Person'],
      properties: { age: 36, note: 'wrote programs' },
    })
    expect(db.graph.edges().toArray()).toMatchObject([{ id: 'knows', properties: { since: 1833 } }])
    expect(db.graph.nodes('Item').count()).toBe(1000)
    expect(await db.quarantine()).toMatchObject([{ id: 'ada', key: 'age', value: 200, authorName: 'laptop' }])
    expect(db.members().map(({ name, role }) => `${name} ${role}`)).toEqual(['desk owner', 'laptop writer'])
    expect((await db.at('first')).node('deleted')).toBeUndefined()
    const { note } = await db.blame({ node: 'ada' })
    expect(await db.show(note.commit)).toMatchObject({ message: 'Add everything', actor: 'importer' })
    const found = await db.query("CALL db.index.fulltext.queryNodes('notes', 'back') YIELD node RETURN node")
    expect(found.rows).toMatchObject([{ node: { id: 'deleted' } }])
  })
})

test('the folder keeps its key and its tokens, and derives the same ids', async () => {
  const db = await openCopy()
  expect(db.key).toBe(recorded.key)
  const mary = () => db.graph.nodes('Person').where({ email: 'mary@example.org' }).one().id
  const id = mary()
  await db.transaction((tx) => tx.removeNode(id))
  await db.query("CREATE (:Person {email: 'mary@example.org'})")
  expect(mary()).toBe(id)
  const { url } = await serve(db, { port: 0 })
  const response = await fetch(new URL('/nodes/ada', url), { headers: { authorization: `Bearer ${recorded.token}` } })
  expect(response.status).toBe(200)
})

test('the sample uses each of the fifteen ops', async () => {
  const { log } = (await openCopy()).kernel
  const numbers = new Set()
  for await (const [, { body }] of log.read(log.dag.outside([])))
    for (const [number] of decode(body).slice(1)) numbers.add(number)
  expect([...numbers].sort((a, b) => a - b)).toEqual(Array.from({ length: 15 }, (_, number) => number))
})
