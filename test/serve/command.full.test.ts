import { readFileSync } from 'node:fs'
import { get } from 'node:https'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { open } from '../../index.ts'
import { scratchFolder } from '../support/replicas.ts'
import { makeCertificate } from '../sync/certificate.ts'
import { output, run, SOON, serving } from '../sync/processes.ts'
import { clientOf, ENDLESS, eventsOf, rawRequest, running } from './served.ts'

async function started(...flags) {
  const folder = scratchFolder()
  await output(folder, ['init', 'g'])
  return { folder, ...(await restarted(folder, ...flags)) }
}

async function restarted(folder, ...flags) {
  const server = await serving(folder, 'g', ...flags)
  const link = new URL(await server.says(/https?:\S+#token=\S+/))
  return { server, link: clientOf(link.origin, link.hash.replace('#token=', '')) }
}

test('`weft token` works through the server that holds the folder, and its tokens outlive the link', async () => {
  const { folder, server, link } = await started('--bolt', '0', '--limit', 'resultRows=2', '--limit', 'rate=none')
  await server.says(/bolt:\/\/127\.0\.0\.1:\d+/)
  const token = (...words) => output(folder, ['-d', 'g', 'token', ...words])
  const [kept, dropped] = await Promise.all(['kept', 'dropped'].map((name) => token('create', name, '--role', 'write')))
  await clientOf(server.url, dropped).rows('CREATE ()')
  await token('revoke', 'dropped')
  expect((await clientOf(server.url, dropped).cypher('RETURN 1')).status).toBe(401)
  expect((await link.ok('GET /log')).commits[0].actor).toBe('dropped')
  expect((await link.cypher('UNWIND [1, 2, 3] AS i RETURN i')).status).toBe(413)
  await server.kill()

  const { url } = (await restarted(folder)).server
  const statuses = [kept, dropped, link.token].map(
    async (each) => (await clientOf(url, each).call('GET /status')).status,
  )
  expect(await Promise.all(statuses)).toEqual([200, 401, 401])
})

test('SIGTERM keeps just the writes that were acknowledged, answers the rest, and exits 0', async () => {
  const { folder, server, link } = await started()
  const events = eventsOf(await link.send('GET /changes'))
  const acknowledged = []
  const writers = Array.from({ length: 16 }, async (_, writer) => {
    for (let i = 0; ; i++) {
      const id = `${writer}-${i}`
      const answer = await link.call('POST /nodes', { id }).catch(() => undefined)
      if (answer?.status !== 201) return answer?.code
      acknowledged.push(id)
    }
  })
  await expect.poll(() => acknowledged.length, SOON).toBeGreaterThan(200)
  const { status, stderr } = await server.kill('SIGTERM')
  expect(status, stderr).toBe(0)
  for (const ending of await Promise.all(writers)) expect(['CLOSED', undefined]).toContain(ending)
  let event = await events.next()
  while (event.event !== 'error') event = await events.next()
  expect(event.data.error.code).toBe('CLOSED')

  const db = await open(join(folder, 'g'))
  expect(db.graph.nodes().ids().sort()).toEqual(acknowledged.sort())
  expect((await db.verify()).ok).toBe(true)
  await db.close()
})

test("a query that would never end doesn't keep the server from stopping", async () => {
  const { server, link } = await started('--limit', 'queryTime=none')
  const answer = link.cypher(ENDLESS)
  await running(link, ENDLESS)
  expect((await server.kill('SIGTERM')).status).toBe(0)
  expect(await answer).toMatchObject({ status: 503, code: 'CLOSED' })
})

test('with a certificate the API is served over TLS', async () => {
  const folder = scratchFolder()
  makeCertificate(folder)
  await output(folder, ['init', 'g'])
  const { server, link } = await restarted(folder, '--cert', 'cert.pem', '--key', 'key.pem')
  const options = { ca: readFileSync(join(folder, 'cert.pem')), headers: { authorization: `Bearer ${link.token}` } }
  const response = await new Promise((resolve, reject) =>
    get(`${server.url}/status`, options, resolve).on('error', reject),
  )
  expect(JSON.parse(Buffer.concat(await response.toArray())).token.name).toBe('explorer')
})

test('a misspelt limit is wrong usage', async () => {
  const { status, stderr } = await run(scratchFolder(), ['serve', '--limit', 'querytime=5'])
  expect([status, stderr]).toEqual([2, expect.stringContaining("Did you mean 'queryTime'")])
})

test("the page's own files need no token and run no other script, and nothing else is served", async () => {
  const { server } = await started()
  const { status, headers } = await clientOf(server.url).call('GET /')
  expect([status, headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8'])
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'$/,
  )
  expect((await rawRequest(server.url, { headers: { 'if-none-match': headers.get('etag') } })).status).toBe(304)
  expect((await rawRequest(server.url, { headers: { host: 'other.example' } })).status).toBe(403)
  for (const [path, expected] of [
    ['/explorer/icon.svg', 200],
    ['/explorer/nothing.js', 404],
    ['/explorer/..%2F..%2Fpackage.json', 404],
    ['/explorer/../status', 401],
    ['/package.json', 401],
  ]) {
    expect((await rawRequest(server.url, { path })).status, path).toBe(expected)
  }
})
