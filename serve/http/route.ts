import type { IncomingMessage } from 'node:http'
import type { Version } from '../../audit/version.ts'
import type { Graph } from '../../materialize/graph.ts'
import { graphAt } from '../../replica/audit.ts'
import type { Replica } from '../../replica/replica.ts'
import type { Client } from '../access/client.ts'
import type { Gate } from '../access/gate.ts'
import type { TokenRole } from '../access/roles.ts'
import type { ConnectedPeer } from '../peer-sockets.ts'
import type { EventStreams } from './event-streams.ts'
import { count, type Fields, type Given, type Schema, version, withDefault } from './fields.ts'
import type { Metrics } from './metrics.ts'
import type { Reply } from './reply.ts'

/** What the routes know of the server that they are part of. */
export interface Site {
  readonly gate: Gate
  readonly streams: EventStreams
  readonly metrics: Metrics
  readonly boltUrl: string | undefined
  peers(): ConnectedPeer[]
}

/** One request that has passed the guards. */
export interface Call<Q extends Fields = Fields, B extends Fields = Fields> {
  readonly site: Site
  readonly db: Replica
  readonly client: Client
  readonly request: IncomingMessage
  readonly reply: Reply
  /** The path's one variable part, decoded. */
  readonly name: string
  readonly query: Given<Q>
  readonly body: Given<B>
}

/** The router, the guards and /openapi.json all read this. */
export interface Route<Q extends Fields = Fields, B extends Fields = Fields> {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  /** As OpenAPI writes it: `/nodes/{id}`. */
  readonly path: string
  /** Its `operationId`. */
  readonly id: string
  readonly summary: string
  /** The least that a token needs. */
  readonly role: TokenRole
  readonly query?: Q
  readonly body?: B
  /** Default 200. */
  readonly status?: number
  /** The schema of its JSON, if it gives any. */
  readonly gives?: Schema
  /** Any other media type that it gives. */
  readonly givesType?: string
  /** Returns what to send as JSON, or nothing once it has replied itself. */
  handle(call: Call<Q, B>): Promise<object | undefined> | object | undefined
}

/** Types a route's handler by its fields. */
export function route<Q extends Fields, B extends Fields>(definition: Route<Q, B>): Route {
  return definition as unknown as Route
}

export const AT = version(
  'Read this version: a commit hash or a prefix of one, a tag, a time, or heads joined by commas.',
)

export const SKIP = withDefault(count('How many to leave out at the start.'), 0)

export function pageSize(fallback: number) {
  return withDefault(count('The most to give.', { least: 1, most: 10_000 }), fallback)
}

export function pageOf<T>(items: readonly T[], { skip, limit }: { skip: number; limit: number }): T[] {
  return items.slice(skip, skip + limit)
}

/** Calls `read` with the graph at a version, or as last committed. It must not await. */
export async function reading<T>({ kernel }: Replica, at: Version | undefined, read: (graph: Graph) => T): Promise<T> {
  return read(at === undefined ? kernel.read() : await graphAt(kernel, at))
}
