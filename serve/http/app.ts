import type { IncomingMessage, RequestListener } from 'node:http'
import { getRequestListener, type HttpBindings } from '@hono/node-server'
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response'
import { type Context, Hono } from 'hono'
import { didYouMean, quote } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import { asWeftError } from '../../query/cypher/run/statement.ts'
import type { Client } from '../access/client.ts'
import { readBody } from './body.ts'
import { readFields, valuesInQuery } from './fields.ts'
import type { OriginGuard } from './origin-guard.ts'
import { sendPageFile } from './page.ts'
import { Reply } from './reply.ts'
import type { Route, Site } from './route.ts'
import { ROUTES } from './routes/index.ts'

type Bound = Context<{ Bindings: HttpBindings }>
type Handler = (context: Bound, reply: Reply) => Promise<void> | void

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

/** Answers every request that is not for a sync socket. */
export function requestListener(site: Site, guard: OriginGuard): RequestListener {
  const { gate } = site
  const app = new Hono<{ Bindings: HttpBindings }>({ strict: false })

  const guarded = (title: string, handler: Handler) => async (context: Bound) => {
    const { incoming, outgoing } = context.env
    const startMs = performance.now()
    const reply = new Reply(outgoing, gate.limits.idleTime, () => gate.closing)
    try {
      guard.check(incoming, reply)
      await handler(context, reply)
    } catch (thrown) {
      const error = asWeftError(thrown)
      if (error.code === 'INTERNAL') gate.db.kernel.warn(`${title} failed. ${error.message}`, error)
      reply.fail(error)
    }
    site.metrics.record(title, reply.status, performance.now() - startMs)
    return RESPONSE_ALREADY_SENT
  }

  const health: Handler = (_, reply) => {
    gate.checkOpen()
    gate.db.kernel.checkOpen()
    return reply.json({ status: 'ok' })
  }
  const page: Handler = ({ req, env }, reply) => sendPageFile(req.param('file') ?? 'index.html', env.incoming, reply)
  const unrouted: Handler = ({ req, env }, reply) => {
    // A browser's question before a call from another origin. It carries no token, and the guard has answered it.
    if (req.method === 'OPTIONS' && req.header('access-control-request-method')) {
      reply.status = 204
      return reply.send()
    }
    admit(site, env.incoming).allow('read')
    refuseUnrouted(
      req.path,
      METHODS.filter((method) => app.router.match(method, req.path)[0].length > 0),
      reply,
    )
  }

  app.get('/health', guarded('GET /health', health))
  app.get('/', guarded('GET /', page))
  app.get('/explorer/:file', guarded('GET /explorer/{file}', page))
  for (const route of ROUTES) {
    const handler: Handler = (context, reply) => follow(site, route, context, reply)
    app.on(route.method, route.path.replace(/\{\w+\}/, ':name'), guarded(`${route.method} ${route.path}`, handler))
  }
  app.notFound(guarded('other', unrouted))
  // By default it would replace the program's own Request and Response.
  return getRequestListener(app.fetch, { overrideGlobalObjects: false })
}

/** The token and its role are checked before any of the body is read. */
async function follow(site: Site, route: Route, { req, env }: Bound, reply: Reply): Promise<void> {
  const { db, limits } = site.gate
  const request = env.incoming
  const client = admit(site, request)
  client.allow(route.role)
  const { query: parameters = {}, body: fields } = route
  const query = readFields(parameters, valuesInQuery(parameters, request.url ?? ''), 'parameter')
  const body = fields ? readFields(fields, await readBody(request, limits.bodyBytes), 'field') : {}
  if (reply.gone) return
  const hangUp = () => client.interrupt()
  reply.status = route.status ?? 200
  reply.response.on('close', hangUp)
  try {
    const answer = await route.handle({ site, db, client, request, reply, name: req.param('name') ?? '', query, body })
    if (answer) await reply.json(answer)
  } finally {
    reply.response.off('close', hangUp)
  }
}

function admit({ gate }: Site, { headers, socket }: IncomingMessage): Client {
  const secret = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1]
  const origin = { protocol: 'http', address: `${socket.remoteAddress}:${socket.remotePort}` } as const
  if (secret) return gate.admit(secret, origin)
  gate.countStranger(origin)
  const remedy = 'Send it as `Authorization: Bearer TOKEN`. `weft token create` makes one.'
  throw new WeftError('INVALID_TOKEN', `This route needs a token. ${remedy}`)
}

function refuseUnrouted(path: string, methods: readonly string[], reply: Reply): void {
  if (methods.length === 0) {
    const hint = didYouMean(path, new Set(ROUTES.map((route) => route.path))) || ' /openapi.json lists them.'
    throw new WeftError('NOT_FOUND', `There is no route ${quote(path)}.${hint}`)
  }
  reply.headers.allow = methods.join(', ')
  reply.fail(new WeftError('UNSUPPORTED', `The route ${quote(path)} takes only ${reply.headers.allow}.`), 405)
}
