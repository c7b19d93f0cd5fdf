import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { clone, open } from '../../index.ts'
import { OriginGuard } from '../../serve/http/origin-guard.ts'
import { serve } from '../../serve/index.ts'
import { weft } from '../cli/host.ts'
import { failure, scratchFolder } from '../support/replicas.ts'
import { makeCertificate } from '../sync/certificate.ts'
import { clientOf, rawRequest, served } from './served.ts'

describe('tokens', () => {
  test('they and their revokes survive a restart, as hashes only', async () => {
    const folder = scratchFolder()
    const first = await served({}, await open(folder))
    await first.server.revokeToken('admin')
    await first.db.close()
    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((file) => file.isFile())
    const stored = files.map((file) => readFileSync(join(file.parentPath, file.name), 'latin1')).join('')
    expect(stored).toContain('local/token/')
    expect(stored).not.toContain(first.write.token.slice(-20))

    const { server } = await served({}, await open(folder))
    expect((await clientOf(server.url, first.write.token).ok('GET /status')).token).toMatchObject({
      name: 'write',
      role: 'write',
    })
    expect((await clientOf(server.url, first.admin.token).call('GET /status')).body.error.detail).toBe('TokenRevoked')
  })

  test('they make no commit, and no clone has them', async () => {
    const db = await open()
    const { heads } = db
    const { admin } = await served({}, db)
    expect(db.heads).toEqual(heads)
    const { server } = await served({}, await clone(db))
    const { status, headers } = await clientOf(server.url, admin.token).call('GET /status')
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer realm="weft"'])
  })

  test('one works until its expiry, which is 90 days unless given', async () => {
    let timeMs = Date.UTC(2030, 0, 1)
    const { server, as, read } = await served({}, await open({ now: () => timeMs }))
    const brief = await as('read', { expiresIn: 1000 })
    timeMs += 999
    await brief.ok('GET /status')
    timeMs += 1
    expect(await brief.call('GET /status')).toMatchObject({ status: 401, body: { error: { detail: 'TokenExpired' } } })
    expect((await read.ok('GET /status')).token.expires).toBe('2030-04-01T00:00:00.000Z')
    expect(server.tokens().at(-1).status).toBe('expired')
  })

  test('an admin makes, lists and revokes them over HTTP', async () => {
    const { server, admin } = await served()
    const { token, id } = await admin.ok('POST /tokens', { name: 'ci', role: 'write' })
    await clientOf(server.url, token).rows('CREATE ()')
    expect((await admin.call('GET /tokens')).text).not.toContain(token)
    expect((await admin.ok(`DELETE /tokens/${id}`)).tokens).toMatchObject([{ name: 'ci', status: 'revoked' }])
    expect((await clientOf(server.url, token).cypher('RETURN 1')).status).toBe(401)
  })

  test('an id, or a token in the address, gives no access', async () => {
    const { server, admin } = await served()
    expect((await clientOf(server.url, server.tokens()[0].id).call('GET /status')).status).toBe(401)
    expect((await clientOf(server.url).call(`GET /status?token=${admin.token}`)).status).toBe(401)
  })

  test("an admin token can't do what the replica's own key may not", async () => {
    const { admin } = await served({}, await clone(await open(), { role: 'reader' }))
    expect(await admin.cypher('CREATE ()')).toMatchObject({ status: 403, code: 'NOT_ALLOWED' })
  })

  test('wrong options are refused by name', async () => {
    const { db, server } = await served()
    for (const [attempt, message] of [
      [() => server.createToken({ name: 'x', role: 'writer' }), /Did you mean 'write'/],
      [() => server.createToken({ name: 'x', expires: 1 }), /Did you mean 'expiresIn'/],
      [() => server.createToken({ name: 'x', expiresIn: -1 }), /above 0/],
      [() => server.createToken({ role: 'read' }), /name/],
      [() => serve(db, { limits: { querytime: 1 } }), /Did you mean 'queryTime'/],
      [() => serve(db, { limits: { rate: 0 } }), /at least 1/],
      [() => serve(db, { origins: ['*'] }), /an origin/],
      [() => serve(db, { hosts: 'example.org' }), /an array/],
      [() => serve(db, { bolt: true }), /0 to 65535/],
    ]) {
      await expect(attempt()).rejects.toMatchObject({ name: 'WeftError', message: expect.stringMatching(message) })
    }
    await expect(server.revokeToken('admim')).rejects.toMatchObject(failure('NOT_FOUND', /Did you mean 'admin'/))
  })

  test('`weft token` works on a folder that nobody holds', async () => {
    const folder = scratchFolder()
    const token = (...words) => weft(folder, ['token', ...words])
    await weft(folder, ['init'])
    const ci = (await token('create', 'ci', '--role', 'write', '--expires', '2h')).stdout.trim()
    await token('create', '--name', 'old')
    expect((await token('revoke', 'old')).status).toBe(0)
    const listed = JSON.parse((await token('list', '--format', 'json')).stdout)
    expect(listed).toMatchObject([
      { name: 'ci', role: 'write', status: 'valid' },
      { name: 'old', role: 'read', status: 'revoked' },
    ])
    expect(Date.parse(listed[0].expires) - Date.parse(listed[0].created)).toBe(7_200_000)
    for (const usage of [['create'], ['create', 'a', '--role', 'root'], ['creat', 'a']])
      expect((await token(...usage)).status).toBe(2)
    expect((await token('revoke', 'nobody')).status).toBe(1)

    const { db, server } = await served({}, await open(folder))
    await clientOf(server.url, ci).rows('CREATE ()')
    expect((await db.show()).actor).toBe('ci')
  })
})

describe('other web pages', () => {
  test('only its own names and origins reach the server, even with a token', async () => {
    const options = { url: 'https://graph.example.org', hosts: ['weft.test'], origins: ['http://localhost:5173'] }
    const { server, admin } = await served(options)
    const { port } = server
    for (const [headers, status] of [
      [{ host: `localhost:${port}` }, 200],
      [{ host: `[::1]:${port}` }, 200],
      [{ host: 'weft.test' }, 200],
      [{ host: 'graph.example.org', origin: 'https://graph.example.org' }, 200],
      [{ origin: 'https://graph.example.org' }, 200],
      [{ origin: server.url }, 200],
      [{ origin: 'http://localhost:5173' }, 200],
      [{ host: `other.example:${port}` }, 403],
      [{ host: `other.example:${port}`, origin: `http://other.example:${port}` }, 403],
      [{ host: 'localhost.other.example' }, 403],
      [{ host: '127.0.0.1.other.example' }, 403],
      [{ host: `0.0.0.0:${port}` }, 403],
      [{ origin: 'https://other.example' }, 403],
      [{ origin: `http://127.0.0.1:${port + 1}` }, 403],
      [{ origin: 'http://graph.example.org' }, 403],
      [{ origin: 'null' }, 403],
    ]) {
      for (const path of ['/status', '/health']) {
        const answer = await rawRequest(server.url + path, {
          headers: { ...headers, authorization: `Bearer ${admin.token}` },
        })
        expect(answer.status, `${path} ${JSON.stringify(headers)}`).toBe(status)
        if (status === 403) expect(answer.headers).not.toHaveProperty('access-control-allow-origin')
      }
    }
  })

  test("a browser's preflight passes only for an origin that was allowed", async () => {
    const { server } = await served({ origins: ['http://localhost:5173/'] })
    const preflight = (origin) =>
      rawRequest(`${server.url}/cypher`, {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'POST' },
      })
    const allowed = {
      'access-control-allow-origin': 'http://localhost:5173',
      'access-control-allow-headers': expect.stringContaining('authorization'),
    }
    expect(await preflight('http://localhost:5173')).toMatchObject({ status: 204, headers: allowed })
    expect((await preflight('http://localhost:5174')).status).toBe(403)
  })

  test('a server for other machines answers to any address, but not to any name', () => {
    const folder = scratchFolder()
    makeCertificate(folder)
    const guard = new OriginGuard(
      { address: '0.0.0.0' },
      { host: '0.0.0.0', tls: { cert: readFileSync(join(folder, 'cert.pem')) } },
    )
    const check = (host) => () => guard.check({ headers: { host } }, { headers: {} })
    expect(check('192.0.2.7:7447')).not.toThrow()
    expect(check('other.example:7447')).toThrow(/--allow-host/)
  })
})

test('a client that offers HTTP/2 on the way is answered as any other', async () => {
  const { server, read } = await served()
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', authorization: `Bearer ${read.token}` }
  const { text } = await rawRequest(`${server.url}/cypher`, { method: 'POST', headers }, '{"query":"RETURN 1 AS one"}')
  expect(JSON.parse(text).rows).toEqual([{ one: 1 }])
})

test('HEAD gives the headers of GET', async () => {
  const { read } = await served()
  for (const [path, type] of [
    ['/status', /json/],
    ['/changes', /event-stream/],
  ]) {
    const { status, headers } = await read.call(`HEAD ${path}`)
    expect([status, headers.get('content-type')]).toEqual([200, expect.stringMatching(type)])
  }
})
