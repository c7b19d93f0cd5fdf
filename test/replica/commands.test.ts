import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { weft } from '../cli/host.ts'
import { scratchFolder } from '../support/replicas.ts'

/** Two replicas, `a` and its clone `b`. `run` must succeed, and `json` reads a command's data. */
async function pair() {
  const folder = scratchFolder()
  const attempt = (...argv) => weft(folder, argv)
  async function run(...argv) {
    const { status, stdout, stderr } = await attempt(...argv)
    expect(status, stderr).toBe(0)
    return stdout + stderr
  }
  const json = async (...argv) => JSON.parse((await attempt(...argv, '--format', 'json')).stdout)
  await run('init', 'a', '--name', 'hq')
  await run('clone', 'a', 'b', '--name', 'field')
  return { folder, attempt, run, json }
}

test('a schema is applied from a file, shown as it was given, and holds back what a sync brings against it', async () => {
  const { folder, attempt, run, json } = await pair()
  const nodes = {
    Person: { properties: { age: { type: 'integer', min: 0 }, name: { type: 'string', required: true } } },
  }
  writeFileSync(join(folder, 'schema.json'), `\ufeff${JSON.stringify({ nodes })}`)
  await run('-d', 'a', 'schema', 'apply', 'schema.json')
  expect(await run('-d', 'a', 'schema', 'apply', 'schema.json')).toContain('already')
  expect((await json('-d', 'a', 'schema')).nodes).toEqual(nodes)
  expect(await attempt('-d', 'b', 'schema', 'apply', 'schema.json')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('admin'),
  })

  await run('-d', 'b', 'query', 'CREATE (:Person {age: 3})')
  expect(await run('-d', 'a', 'sync', 'b')).toMatch(/quarantine/)
  expect(await run('-d', 'a', 'quarantine')).toMatch(
    /is hidden \(required\), by 'field'.*\n.*'Person.name' is required.*\n.*Set the property/,
  )
  const [{ id }] = await json('-d', 'a', 'quarantine')
  await run('-d', 'a', 'quarantine', 'set', id, 'name', 'Ada')
  expect(await json('-d', 'a', 'query', 'MATCH (p:Person) RETURN p.name AS name, p.age AS age')).toEqual([
    { name: 'Ada', age: 3 },
  ])
})

test('members are granted and revoked by name', async () => {
  const { attempt, run, json } = await pair()
  const roles = async () => (await json('-d', 'a', 'members', '--former')).map(({ name, role }) => [name, role])
  await run('-d', 'a', 'grant', 'field', 'admin')
  expect(await roles()).toEqual([
    ['hq', 'owner'],
    ['field', 'admin'],
  ])
  await run('-d', 'a', 'revoke', 'field')
  expect((await roles())[1]).toEqual(['field', null])
  await run('-d', 'a', 'revoke', 'field', '--withdraw')
  expect((await roles())[1]).toEqual(['field', 'admin'])
  expect(await attempt('-d', 'a', 'revoke', 'feild')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Did you mean 'field'"),
  })
  expect((await attempt('-d', 'a', 'grant', 'field', 'king')).status).toBe(2)
})

test('a key is backed up, never overwritten by accident, and put back', async () => {
  const { folder, attempt, run } = await pair()
  const key = await run('-d', 'a', 'identity')
  await run('-d', 'a', 'identity', 'export', 'owner.key')
  const saved = readFileSync(join(folder, 'owner.key'))
  expect(statSync(join(folder, 'owner.key')).mode & 0o077).toBe(0)
  expect((await attempt('-d', 'b', 'identity', 'export', 'owner.key')).status).toBe(1)
  expect((await attempt('-d', 'b', 'identity', 'import', 'owner.key')).stderr).toContain('--replace')
  expect(readFileSync(join(folder, 'owner.key'))).toEqual(saved)

  rmSync(join(folder, 'a', 'weft.key'))
  await run('-d', 'a', 'identity', 'import', 'owner.key')
  expect(await run('-d', 'a', 'identity')).toBe(key)
})

test('the demo shows an add beating a delete, one merged node, and the later write', async () => {
  const { status, stdout } = await weft(scratchFolder(), ['demo'])
  expect(status, stdout).toBe(0)
  expect(stdout).toMatch(/camera\W+2\W+dome.*\n.*nas\D+4.*\n.*printer.*new/)
})

async function withNodes(folder, nodes, schema = {}) {
  const db = await open(join(folder, 'a'))
  await db.transaction((tx) => nodes.map((node) => tx.addNode(node)))
  await db.defineSchema(schema, { quarantine: true })
  await db.close()
}

test('a derived id that starts with a dash is no option', async () => {
  const { folder, run, json } = await pair()
  const ids = ['-dR7nGN-OvMc2-L6uDOx', '-VR7nGN-OvMc2-L6uDOx.1', '--R7nGN-OvMc2-L6uDOx']
  await withNodes(
    folder,
    ids.map((id) => ({ id, properties: { own: id } })),
  )
  for (const id of ids) {
    expect(await json('-d', 'a', 'blame', id)).toMatchObject([{ key: 'own', value: id }])
    expect(await json('log', '--node', id, '-d', 'a')).toHaveLength(1)
  }
  await run('-d', 'a', 'quarantine', 'merge', ids[0], ids[1])
  expect(await json('-d', 'a', 'query', 'MATCH (n) RETURN id(n) AS id ORDER BY id')).toEqual([
    { id: ids[2] },
    { id: ids[1] },
  ])
})

test('a hidden node is mended with values of the declared types, and by its labels', async () => {
  const { folder, run, json } = await pair()
  const properties = { on: { type: 'date', required: true }, zip: { type: 'string' }, big: { type: 'integer' } }
  await withNodes(folder, [{ id: 'n', labels: ['Evnet'] }], { mode: 'closed', nodes: { Event: { properties } } })
  await run('-d', 'a', 'quarantine', 'label', 'n', 'Event')
  await run('-d', 'a', 'quarantine', 'label', 'n', 'Evnet', '--remove')
  for (const entry of Object.entries({ on: '2024-02-29', zip: '78701', big: '9007199254740993', free: '2.0' }))
    await run('-d', 'a', 'quarantine', 'set', 'n', ...entry)
  const text = 'MATCH (n:Event) RETURN [n.on.day, n.zip, toString(n.big), toString(n.free)] AS got'
  expect(await json('-d', 'a', 'query', text)).toEqual([{ got: [29, '78701', '9007199254740993', '2.0'] }])
})

test('the quarantine fits 80 columns, and its reasons spell out controls', async () => {
  const { folder, run } = await pair()
  const node = { id: 'n', labels: ['P'], properties: { age: `\u009b\u202e${'old '.repeat(18)}` } }
  await withNodes(folder, [node], { nodes: { P: { properties: { age: { type: 'integer' } } } } })
  const output = await run('-d', 'a', 'quarantine')
  expect(output).toContain("'\\u009b\\u202eold")
  expect(output.split('\n').filter((text) => text.length > 80)).toEqual([])
  const [{ reason }] = JSON.parse(await run('-d', 'a', 'quarantine', '--format', 'json'))
  expect(reason).toMatch(/^[ -~]+$/)
})
