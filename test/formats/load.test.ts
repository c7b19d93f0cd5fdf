import { once } from 'node:events'
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { allowLoading } from '../../formats/index.ts'
import { open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { failure, scratchFolder } from '../support/replicas.ts'
import { imported } from './files.ts'

async function withFolder(files) {
  const root = scratchFolder()
  const folder = join(root, 'import')
  mkdirSync(folder)
  for (const [name, data] of Object.entries(files)) writeFileSync(join(folder, name), data)
  const db = await open()
  allowLoading(db, { folder })
  return { db, root, folder }
}

const load = async (db, source, clause = 'CSV WITH HEADERS', end = '') =>
  (await db.query(`LOAD ${clause} FROM $source AS row ${end} RETURN row`, { source })).rows.map(({ row }) => row)

/** Answers /to/URL with a redirect, and counts its requests. */
async function webServer() {
  const requests = []
  const server = createServer(({ url }, response) => {
    requests.push(url)
    if (url.startsWith('/to/')) response.writeHead(302, { location: url.slice(4) }).end()
    else response.writeHead(url === '/a.csv' ? 200 : 404).end('a\n1\n')
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return { origin: `http://127.0.0.1:${server.address().port}`, requests }
}

test('LOAD CSV gives strings, an empty string for "", and null for a bare field', async () => {
  const { db } = await withFolder({
    'a b.csv': '\ufeffid, name,\n007,"",\n  \n2,,\n',
    'c.gz': gzipSync('1; x\n2;"y;z"\n'),
  })
  const rows = [
    { id: '007', name: '' },
    { id: '2', name: null },
  ]
  for (const source of ['a b.csv', 'file:///a%20b.csv']) expect(await load(db, source)).toEqual(rows)
  expect(await load(db, 'c.gz', 'CSV', "FIELDTERMINATOR ';'")).toEqual([
    ['1', ' x'],
    ['2', 'y;z'],
  ])
})

test('LOAD JSON gives the items of an array, or the values of the lines', async () => {
  const { db } = await withFolder({
    a: '[{"n": 9007199254740993}, {"n": [2.0]}]',
    b: '{"n": 9007199254740993}\n{"n": [2.0]}',
  })
  for (const source of ['a', 'b'])
    expect(await load(db, source, 'JSON')).toEqual([{ n: 9007199254740993n }, { n: [2] }])
  expect(await load(db, 'a', 'JSON', 'FILTER row.n IS :: LIST<FLOAT>')).toHaveLength(1)
})

test('a LOAD that fails half-way writes nothing, and an imported script may LOAD', async () => {
  const { db } = await withFolder({ 'bad.csv': 'n\n1\n"2\n', 'good.csv': 'n\n1\n' })
  const script = (name) => `LOAD CSV WITH HEADERS FROM '${name}' AS row CREATE (:P {n: toInteger(row.n)})`
  await expect(db.query(script('bad.csv'))).rejects.toMatchObject(failure('BAD_FILE', /bad.csv, line 3/))
  const { nodes } = await imported({ 's.cypher': script('good.csv') }, {}, db)
  expect(Object.values(nodes)).toEqual([{ ':': 'P', n: 1 }])
})

test('the library reads nothing until it is given a folder, and then nothing outside it', async () => {
  const { db, root, folder } = await withFolder({})
  const outside = join(root, 'import-other.csv')
  writeFileSync(outside, 'a\n1\n')
  symlinkSync(outside, join(folder, 'link.csv'))
  symlinkSync(root, join(folder, 'up'))
  await expect(load(await open(), outside)).rejects.toThrow(/LOAD CSV here/)
  for (const source of [
    '../import-other.csv',
    'file:///%2e%2e/import-other.csv',
    'link.csv',
    'up/import-other.csv',
    '../no.csv',
  ])
    await expect(load(db, source), source).rejects.toMatchObject(failure('NOT_ALLOWED', /outside the folder/))
  await expect(load(db, outside)).rejects.toMatchObject(failure('BAD_FILE', /no such file/))
})

test('a URL is fetched only if its origin is allowed, and so is each redirect', async () => {
  const [near, far] = [await webServer(), await webServer()]
  const { db } = await withFolder({})
  await expect(load(db, `${near.origin}/a.csv`)).rejects.toMatchObject(failure('NOT_ALLOWED'))
  expect(near.requests).toEqual([])
  allowLoading(db, { urls: [near.origin] })
  expect(await load(db, `${near.origin}/to//a.csv`)).toEqual([{ a: '1' }])
  await expect(load(db, `${near.origin}/b.csv`)).rejects.toMatchObject(failure('BAD_FILE', /404/))
  for (const source of [
    `${far.origin}/a.csv`,
    `${near.origin}/to/${far.origin}/a.csv`,
    `${near.origin}/to/file:///a.csv`,
    'a.csv',
  ])
    await expect(load(db, source), source).rejects.toMatchObject(failure('NOT_ALLOWED'))
  expect(far.requests).toEqual([])
})

test('the command line reads local files, fetches with --allow-urls, and leaves the replica as strict as it was', async () => {
  const { origin } = await webServer()
  const cwd = scratchFolder()
  const replica = await open()
  writeFileSync(join(cwd, 'a.csv'), 'a\n1\n')
  const run = (source, ...flags) =>
    weft(cwd, ['query', `LOAD CSV WITH HEADERS FROM '${source}' AS r RETURN r.a`, '-f', 'csv', ...flags], { replica })
  for (const source of ['a.csv', 'file:///a.csv', `file://${cwd}/a.csv`])
    expect((await run(source)).stdout).toBe('r.a\n1\n')
  expect(await run(`${origin}/a.csv`)).toMatchObject({ status: 1, stderr: expect.stringContaining('--allow-urls') })
  expect((await run(`${origin}/a.csv`, '--allow-urls')).stdout).toBe('r.a\n1\n')
  await expect(load(replica, join(cwd, 'a.csv'))).rejects.toMatchObject(failure('NOT_ALLOWED'))
})
