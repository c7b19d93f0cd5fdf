import { request as httpRequest } from 'node:http'
import { expect, onTestFinished } from 'vitest'
import { open } from '../../index.ts'
import { serve } from '../../serve/index.ts'

export const SOON = { timeout: 30_000 }

/** Would run for hours, in little memory. */
export const ENDLESS = 'UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b WITH a, b WHERE a + b < 0 RETURN a'

/** A served replica, with a client for each role. The tokens are named after their roles. */
export async function served(options = {}, db = undefined) {
  db ??= await open({ name: 'server' })
  const server = await serve(db, { port: 0, ...options })
  onTestFinished(() => db.close())
  const as = async (role, more = {}) => clientOf(server.url, await server.createToken({ name: role, role, ...more }))
  return { db, server, as, read: await as('read'), write: await as('write'), admin: await as('admin') }
}

/** `call('POST /nodes', body)`. A body that is a string or bytes is sent as it is. */
export function clientOf(url, token = undefined) {
  const send = (line, body = undefined, { headers = {}, ...init } = {}) => {
    const [method, path] = line.split(' ')
    const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array
    const authorization = token && { authorization: `Bearer ${token}` }
    const all = { 'content-type': 'application/json', ...authorization, ...headers }
    return fetch(url + path, { method, headers: all, body: raw ? body : JSON.stringify(body), ...init })
  }
  const call = async (...request) => {
    const response = await send(...request)
    const text = await response.text()
    const isJson = text !== '' && response.headers.get('content-type')?.startsWith('application/json')
    const body = isJson ? JSON.parse(text) : undefined
    return { status: response.status, headers: response.headers, text, body, code: body?.error?.code }
  }
  const ok = async (...request) => {
    const { status, text, body } = await call(...request)
    expect(status, text).toBeLessThan(300)
    return body
  }
  const cypher = (query, more = {}, init = {}) => call('POST /cypher', { query, ...more }, init)
  const rows = async (query, params = {}) => (await ok('POST /cypher', { query, params })).rows
  return { token, send, call, ok, cypher, rows }
}

/** For the headers that `fetch` won't send. */
export function rawRequest(url, options, body = undefined) {
  return new Promise((resolve, reject) => {
    const request = httpRequest(url, { agent: false, ...options }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString()
      resolve({ status: response.statusCode, headers: response.headers, text })
    })
    request.on('error', reject).end(body)
  })
}

/** The server-sent events of a response, one for each `next()`. Null once it has ended. */
export function eventsOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader()
  let text = ''
  const next = async () => {
    while (!text.includes('\n\n')) {
      const { done, value } = await reader.read()
      if (done) return null
      text += value
    }
    const block = text.slice(0, text.indexOf('\n\n'))
    text = text.slice(block.length + 2)
    const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/s, 2)))
    return fields.event ? { ...fields, data: JSON.parse(fields.data) } : next()
  }
  return { next, close: () => reader.cancel() }
}

/** Resolves to the row of SHOW TRANSACTIONS for this query, once it runs. */
export async function running(client, query) {
  const shown = async () => (await client.rows('SHOW TRANSACTIONS')).find((row) => row.currentQuery === query)
  await expect.poll(shown, SOON).toBeDefined()
  return shown()
}
