import { WeftError } from '../../../core/errors.ts'
import { definitionOf } from '../../../core/schema-definition.ts'
import { digestOf } from '../../../materialize/digest.ts'
import { ledgerOf } from '../../../replica/audit.ts'
import type { Kernel } from '../../../replica/kernel.ts'
import { nameOf } from '../../../replica/members.ts'
import { heldIn } from '../../../replica/quarantine.ts'
import type { Interrupt } from '../../../replica/turn.ts'
import { inferSchema } from '../../inferred-schema.ts'
import { flag, version, withDefault } from '../fields.ts'
import { AT, reading, route } from '../route.ts'
import { INTEGER, list, named, OBJECT, orNull, STRING, STRINGS, shape } from '../schemas.ts'

const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8'
/** How long /status waits for a writer before it gives up on counting the quarantine. */
const PATIENCE_MS = 250

/** By the heads that they hold for. */
const digests = new WeakMap<object, string>()
const quarantineCounts = new WeakMap<object, number>()

export const STATE_ROUTES = [
  route({
    method: 'GET',
    path: '/status',
    id: 'getStatus',
    summary: "The replica's ids, heads and counts, and the caller's own token.",
    role: 'read',
    query: {
      digest: withDefault(
        flag('Whether to give the digest, which reads the whole graph once after each change.'),
        true,
      ),
    },
    gives: shape(
      {
        ...{ id: STRING, key: STRING, name: orNull(STRING), role: orNull(STRING), heads: STRINGS, commits: INTEGER },
        ...{
          nodes: INTEGER,
          edges: INTEGER,
          quarantine: orNull(INTEGER),
          token: named('Token'),
          boltUrl: orNull(STRING),
        },
      },
      { digest: STRING },
    ),
    async handle({ db, site, client, query }) {
      const { kernel, id, key } = db
      const quarantine = await countQuarantine(kernel)
      const { nodes, edges } = kernel.read()
      return {
        ...{ id, key, name: nameOf(kernel, key), role: kernel.log.members.roleOf(key) ?? null, heads: db.heads },
        ...{ commits: Math.max(...kernel.heads) + 1, nodes: nodes.count, edges: edges.count, quarantine },
        digest: query.digest ? currentDigest(kernel) : undefined,
        token: site.gate.tokens.describe(client.token),
        boltUrl: site.boltUrl ?? null,
      }
    },
  }),
  route({
    method: 'GET',
    path: '/schema',
    id: 'getSchema',
    summary: 'The declared schema, and under `inferred` the labels, types and properties that the data has.',
    role: 'read',
    query: { at: AT },
    gives: shape({
      ...{ mode: STRING, nodes: OBJECT, edges: OBJECT },
      inferred: shape({ nodes: list(OBJECT), edges: list(OBJECT), connections: list(OBJECT) }),
    }),
    handle: async ({ db, query: { at } }) => ({
      ...(await reading(db, at, (graph) => definitionOf(graph.ontology.value))),
      inferred: await inferSchema(db, at),
    }),
  }),
  route({
    method: 'GET',
    path: '/peers',
    id: 'listPeers',
    summary: 'The peers that are connected, those that this replica has called, and the members.',
    role: 'read',
    gives: shape({ connected: list(OBJECT), called: list(OBJECT), members: list(OBJECT) }),
    handle: async ({ db, site }) => ({ connected: site.peers(), called: await db.peers(), members: db.members() }),
  }),
  route({
    method: 'GET',
    path: '/changes',
    id: 'followChanges',
    summary: 'Server-sent events: `ready`, then a `change` for each batch of commits, local or merged.',
    role: 'read',
    query: { after: version('Start with all that changed since this version. The header Last-Event-ID overrides it.') },
    givesType: 'text/event-stream',
    async handle({ site, client, request, reply, query }) {
      if (request.method === 'HEAD') reply.send('text/event-stream')
      else await site.streams.open(client, reply, request.headers['last-event-id'] || query.after)
      return undefined
    },
  }),
  route({
    method: 'GET',
    path: '/metrics',
    id: 'getMetrics',
    summary: 'Counts and timings, for Prometheus.',
    role: 'read',
    givesType: 'text/plain',
    handle: ({ site, reply }) => void reply.send(METRICS_TYPE, site.metrics.text(site)),
  }),
]

function currentDigest(kernel: Kernel): string {
  const digest = digests.get(kernel.heads) ?? digestOf(kernel.read())
  digests.set(kernel.heads, digest)
  return digest
}

/** Null while a writer is busy: counting needs the writer's turn, and a look at the status must not hang. */
async function countQuarantine(kernel: Kernel): Promise<number | null> {
  const busy = new WeftError('TIMEOUT', 'A writer is busy.')
  const impatience: Interrupt = (stop) => {
    const timer = setTimeout(() => stop(busy), PATIENCE_MS)
    return () => clearTimeout(timer)
  }
  const count = async () => {
    const { length } = await heldIn(ledgerOf(kernel))
    quarantineCounts.set(kernel.heads, length)
    return length
  }
  try {
    return quarantineCounts.get(kernel.heads) ?? (await kernel.exclusively(count, impatience))
  } catch (error) {
    if (error === busy) return null
    throw error
  }
}
