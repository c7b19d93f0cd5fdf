import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { platform } from '#platform'
import { importGraph } from '../../formats/index.ts'
import { clone, open } from '../../index.ts'
import { failure } from '../support/replicas.ts'
import { imported, inputs } from './files.ts'

const UNIQUE_MAIL = { nodes: { P: { properties: { mail: { type: 'string', unique: true } } } } }

describe('bad rows', () => {
  const files = { 'P.csv': '~id,age:int\n1,"3\n"\n2,old\n3\n1,4\n', 'knows.csv': 'from,to\n1,1\n1,9\n' }

  test('are named by file, line, column and value, and nothing is imported', async () => {
    const db = await open()
    const { heads } = db
    const { code, message } = await imported(files, {}, db).catch((error) => error)
    expect(code).toBe('BAD_FILE')
    expect(message).toContain("P.csv, line 4, column 'age': 'old' is not an integer")
    expect(message).toContain("knows.csv, line 3, column 'to': There is no node with the id '9'")
    expect([db.heads, db.graph.nodes().count()]).toEqual([heads, 0])
  })

  test('are listed and left out with skipBadRows', async () => {
    const { report, nodes, edges } = await imported(files, { skipBadRows: true })
    expect(report.skipped.map(({ file, line, value }) => `${file} ${line} ${value}`)).toEqual([
      'P.csv 4 old',
      'P.csv 5 3',
      'P.csv 6 1',
      'knows.csv 3 9',
    ])
    expect([nodes, edges]).toEqual([{ 1: { ':': 'P', age: 3 } }, ['1 KNOWS 1']])
  })

  test('include those that break the schema', async () => {
    const db = await open()
    await db.defineSchema({
      nodes: { P: { properties: { ...UNIQUE_MAIL.nodes.P.properties, age: { type: 'integer', min: 0 } } } },
    })
    const table = { 'P.csv': '~id,mail,age\n1,007,1\n2,007,2\n3,c,-1\n' }
    await expect(imported(table, {}, db)).rejects.toMatchObject(failure('BAD_FILE', /2 rows are bad/))
    const { report, nodes } = await imported(table, { skipBadRows: true }, db)
    expect([report.skipped.map(({ line }) => line), Object.keys(nodes)]).toEqual([[3, 4], ['1']])
  })

  test('createNodes makes the ends of a bare list of edges', async () => {
    const options = { createNodes: true, header: ['from', 'to'], delimiter: ' ', label: 'Page' }
    const { nodes, edges } = await imported({ 'cites.txt': '# A list\n1 2\n2 1\n' }, options)
    expect([nodes, edges]).toEqual([{ 1: { ':': 'Page' }, 2: { ':': 'Page' } }, ['1 CITES 2', '2 CITES 1']])
  })
})

describe('tables that each count from 1', () => {
  const tables = { 'Person.csv': 'id\n1\n2\n', 'Post.csv': 'id\n1\n' }
  const refusal = failure('BAD_FILE', /--id-spaces/)

  test('get an id space each where the edge files say which is meant', async () => {
    const { db, edges } = await imported({ ...tables, 'Person_wrote_Post.csv': 'from,to\n2,1\n' })
    expect(edges).toEqual(['Person:2 WROTE Post:1'])
    const { nodes } = await imported({ 'Post.csv': 'id\n1\n2\n' }, {}, db)
    expect(Object.keys(nodes).sort()).toEqual(['Person:1', 'Person:2', 'Post:1', 'Post:2'])
  })

  test('are otherwise refused, until an option says what they are', async () => {
    await expect(imported(tables)).rejects.toMatchObject(refusal)
    await expect(imported({ ...tables, 'wrote.csv': 'from,to\n2,1\n' })).rejects.toMatchObject(refusal)
    expect(Object.keys((await imported(tables, { idSpaces: 'label' })).nodes)).toHaveLength(3)
    expect((await imported(tables, { idSpaces: 'shared' })).nodes[1][':']).toBe('Person:Post')
  })

  test.each([
    ['csv', (label) => `~id,~label\n1,${label}\n`],
    ['json', (label) => `{"nodes": [{"id": 1, "labels": ["${label}"]}]}`],
    ['graphml', (label) => `<graphml><graph><node id="1" labels=":${label}"/></graph></graphml>`],
  ])('are not fused by two imports of %s', async (format, text) => {
    const { db } = await imported({ [`a.${format}`]: text('Person') })
    await expect(imported({ [`b.${format}`]: text('Post') }, {}, db)).rejects.toMatchObject(refusal)
  })
})

describe('importing again', () => {
  const files = {
    'P.csv': 'id,name,age\n1,Ada,36\n2,Bo,7\n',
    'Note.csv': 'text\nsame\nsame\n',
    'knows.csv': 'from,to,w\n1,2,1\n1,2,1\n',
  }

  test('writes nothing, and identical rows without ids stay two', async () => {
    const { db } = await imported(files)
    const { report, edges, nodes, notes } = await imported(files, {}, db)
    expect(report).toMatchObject({ commits: [], nodes: { added: 0, unchanged: 4 }, edges: { unchanged: 2 } })
    expect([edges.length, Object.keys(nodes).length]).toEqual([2, 4])
    expect(notes).toMatch(/no id.*--id/)
  })

  test('a changed file writes only the changes, so an edit made elsewhere survives', async () => {
    const { db } = await imported(files)
    const other = await clone(db)
    await other.transaction((tx) => tx.updateNode('1', { name: 'Ada L.' }))
    const { report } = await imported({ ...files, 'P.csv': 'id,name,age\n1,Ada,37\n2,Bo,\n' }, {}, db)
    expect(report.nodes).toEqual({ added: 0, changed: 2, unchanged: 2 })
    await db.sync(other)
    expect(['1', '2'].map((id) => db.graph.node(id).properties)).toEqual([
      { id: 1, name: 'Ada L.', age: 37 },
      { id: 2, name: 'Bo' },
    ])
  })

  test('on two replicas leaves one copy after a sync', async () => {
    const a = await open()
    const b = await clone(a)
    for (const db of [a, b]) await imported({ ...files, 's.cypher': 'CREATE (:S)-[:R]->(:S)' }, {}, db)
    const digest = await a.digest()
    await a.sync(b)
    expect([await a.digest(), b.graph.nodes().count(), b.graph.edges().count()]).toEqual([digest, 6, 3])
  })

  test('a row without an id finds its node by a unique key', async () => {
    const db = await open()
    await db.defineSchema(UNIQUE_MAIL)
    await db.transaction((tx) => tx.addNode({ id: 'ada', labels: ['P'], properties: { mail: 'a' } }))
    expect((await imported({ 'P.csv': 'mail,age\na,36\n' }, {}, db)).nodes).toEqual({
      ada: { ':': 'P', mail: 'a', age: 36 },
    })
  })

  test('append adds an edge whose properties differ, where it would be a change', async () => {
    const first = { 'P.csv': 'id\n1\n', 'paid.csv': 'from,to,sum\n1,1,5\n' }
    for (const append of [false, true]) {
      const { db } = await imported(first, { append })
      const { edges } = await imported({ 'paid.csv': 'from,to,sum\n1,1,6\n' }, { append }, db)
      expect(edges).toEqual([...(append ? ['1 PAID 1 {"sum":5}'] : []), '1 PAID 1 {"sum":6}'])
    }
  })
})

describe('a file too large for one commit', () => {
  const rows = Array.from({ length: 2000 }, (_, i) => `${i},${'x'.repeat(100)}\n`).join('')
  const files = { 'P.csv': `id,text\n${rows}`, 'knows.csv': 'from,to\n0,1999\n' }
  const partBytes = 50_000

  test('is checked to its last row before a part is committed', async () => {
    const db = await open()
    const broken = { ...files, 'knows.csv': 'from,to\n0,2000\n' }
    await expect(imported(broken, { partBytes }, db)).rejects.toMatchObject(failure('BAD_FILE', /Nothing was imported/))
    expect(db.graph.nodes().count()).toBe(0)
  })

  test('is committed in parts, and running it again finishes an interrupted import', async () => {
    const db = await open()
    const stop = new AbortController()
    const onProgress = ({ phase }) => phase === 'writing' && stop.abort()
    await expect(imported(files, { partBytes, signal: stop.signal, onProgress }, db)).rejects.toMatchObject(
      failure('ABORTED', /Run the import again/),
    )
    const done = db.graph.nodes().count()
    expect(done).toBeGreaterThan(0)
    const { report } = await imported(files, { partBytes }, db)
    expect(report.nodes).toEqual({ added: 2000 - done, changed: 0, unchanged: done })
    expect(report.commits.length).toBeGreaterThan(1)
    expect(await db.digest()).toBe(await (await imported(files)).db.digest())
  })

  test('is read piece by piece, from a stream too', async () => {
    async function* data() {
      for (const line of files['P.csv'].split(/(?<=9,x+\n)/)) yield line
    }
    const counts = []
    const onProgress = ({ phase, rows }) => phase === 'checking' && counts.push(rows)
    await importGraph(await open(), { name: 'P.csv', data: data() }, { onProgress })
    expect(counts[0]).toBeLessThan(1000)
    expect(counts.at(-1)).toBe(2000)
  })
})

test('a dry run reports what an import would, and writes nothing', async () => {
  const files = { 'P.csv': 'id,x\n1,0.5\n' }
  const { report, nodes } = await imported(files, { dryRun: true })
  expect([report, nodes]).toEqual([{ ...(await imported(files)).report, commits: [] }, {}])
  expect(report).toMatchObject({ labels: { P: { added: 1 } }, files: [{ types: { id: 'integer', x: 'float' } }] })
})

test('an import that fills the heap stops, and leaves the replica as it was', async () => {
  const { db } = await imported({ 'P.csv': 'id\n1\n' })
  const room = vi.spyOn(platform, 'heapRoomBytes')
  onTestFinished(() => room.mockRestore())
  const files = { 'Q.csv': ':ID\n2\n', 'R.csv': ':ID\n3\n' }
  const onProgress = ({ phase }) => phase === 'checking' && room.mockReturnValue(0)
  await expect(imported(files, { onProgress }, db)).rejects.toMatchObject(failure('OUT_OF_MEMORY'))
  expect(db.graph.nodes().ids()).toEqual(['1'])
})

test('a misspelt option, and a reader, are refused', async () => {
  const db = await open()
  const files = inputs({ 'P.csv': 'id\n1\n' })
  await expect(importGraph(db, files, { dryrun: true })).rejects.toThrow(/dryRun/)
  await expect(importGraph(await clone(db, { role: 'reader' }), files)).rejects.toMatchObject(failure('NOT_ALLOWED'))
})
