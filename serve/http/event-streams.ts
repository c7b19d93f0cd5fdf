import type { Difference } from '../../audit/diff.ts'

import { headsOf, type Version } from '../../audit/version.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { EntityChanges } from '../../materialize/changes.ts'
import { ledgerOf } from '../../replica/audit.ts'
import type { Change } from '../../replica/kernel.ts'
import type { Client } from '../access/client.ts'
import { type Gate, serverClosing } from '../access/gate.ts'
import { invalidToken, type Token } from '../access/tokens.ts'
import type { PeerEvent } from '../peer-sockets.ts'
import { errorBody } from './failures.ts'
import { toJson } from './json.ts'
import type { Reply } from './reply.ts'

const MOST_IDS = 10_000
/** A follower that is this far behind is cut off. It can catch up from the id of its last event. */
const BACKLOG_BYTES = 8 * 1024 * 1024
const CHECK_MS = 1000
const CHECKS_PER_COMMENT = 15

interface Follower {
  readonly client: Client
  /** The newest commit that it has been told of, in this replica's order. */
  readonly told: number
  /** Events that wait while it catches up. */
  held: string[] | undefined
}

/** The clients that follow /changes, as server-sent events. Changes are worked out only while there is one. */
export class EventStreams {
  readonly #followers = new Map<Reply, Follower>()
  #timer: ReturnType<typeof setInterval> | undefined
  /** The heads as of the last change that was sent. The replica's own may be further on. */
  #heads = new Set<number>()
  #checks = 0

  constructor(private readonly gate: Gate) {}

  get size(): number {
    return this.#followers.size
  }

  /** With `after`, the first change is all that happened since that version. */
  async open(client: Client, reply: Reply, after: Version | undefined): Promise<void> {
    const { db, limits } = this.gate
    const { kernel } = db
    if (this.size >= limits.connections) {
      const problem = `The server has its most event streams already (connections is ${limits.connections}).`
      throw new WeftError('RATE_LIMITED', `${problem} Close one, or try again later.`)
    }
    const since = after === undefined ? kernel.heads : headsOf(ledgerOf(kernel), after)
    const [from, to] = [kernel.log.hashesOf(since), db.heads]
    const missed = kernel.log.dag.outside(since).filter(ledgerOf(kernel).includes)
    const follower: Follower = { client, told: Math.max(...kernel.heads), held: [] }
    if (this.size === 0) this.#listen()
    this.#followers.set(reply, follower)
    reply.response.on('close', () => this.#forget(reply))

    const events = [eventText('ready', { heads: from }, from)]
    if (missed.length > 0) {
      const differences = await db.diff(from, to)
      const commits = missed.slice(-MOST_IDS - 1).map((commit) => kernel.log.dag.hashOf(commit))
      const [nodes, edges] = [changesOf(differences, 'node'), changesOf(differences, 'edge')]
      events.push(changeText({ local: false, commits, nodes, edges }, to))
    }
    if (!this.#followers.has(reply)) return
    Object.assign(reply.headers, { connection: 'close', 'x-accel-buffering': 'no' })
    reply.start('text/event-stream; charset=utf-8')
    reply.response.write([...events, ...(follower.held ?? [])].join(''))
    follower.held = undefined
  }

  tellOfPeer({ kind, name, key, address }: PeerEvent): void {
    if (kind === 'refused') return
    for (const reply of this.#followers.keys()) this.#send(reply, eventText('peer', { kind, name, key, address }))
  }

  close(): void {
    for (const reply of this.#followers.keys()) this.#end(reply, serverClosing())
  }

  #listen(): void {
    const { db, tokens } = this.gate
    this.#heads = new Set(db.kernel.heads)
    db.kernel.changeListeners.add(this.#onChange)
    tokens.revokeListeners.add(this.#onRevoke)
    this.#timer = setInterval(() => this.#check(), CHECK_MS)
  }

  #forget(reply: Reply): void {
    if (!this.#followers.delete(reply) || this.size > 0) return
    this.gate.db.kernel.changeListeners.delete(this.#onChange)
    this.gate.tokens.revokeListeners.delete(this.#onRevoke)
    clearInterval(this.#timer)
  }

  readonly #onChange = (change: Change): void => {
    const { log } = this.gate.db.kernel
    const commits = change.commits.map((hash) => log.dag.find(hash))
    if (commits[0] <= Math.max(...this.#heads)) return
    for (const commit of commits) {
      for (const parent of log.dag.parentsOf(commit)) this.#heads.delete(parent)
      this.#heads.add(commit)
    }
    const text = changeText(change, log.hashesOf([...this.#heads]))
    for (const [reply, { told }] of this.#followers) if (commits[0] > told) this.#send(reply, text)
  }

  readonly #onRevoke = (token: Token): void => {
    for (const [reply, { client }] of this.#followers) if (client.token === token) this.#end(reply, invalidToken(token))
  }

  #check(): void {
    // Proxies hang up on a connection that stays silent.
    const text = ++this.#checks % CHECKS_PER_COMMENT === 0 ? ':\n\n' : ''
    for (const reply of this.#followers.keys()) this.#send(reply, text)
  }

  #send(reply: Reply, text: string): void {
    const { client, held } = this.#followers.get(reply) as Follower
    if (this.gate.tokens.statusOf(client.token) !== 'valid') this.#end(reply, invalidToken(client.token))
    else if (reply.response.writableLength > BACKLOG_BYTES) reply.response.destroy()
    else if (held) held.push(text)
    else if (text !== '') reply.response.write(text)
  }

  #end(reply: Reply, error: WeftError): void {
    this.#forget(reply)
    if (reply.response.headersSent) reply.end(eventText('error', { error: errorBody(error) }))
    else reply.fail(error)
  }
}

/** JSON holds no line break, so no user's text can start a field of its own. */
function eventText(name: string, data: object, heads?: readonly Hash[]): string {
  return `event: ${name}\n${heads ? `id: ${heads.join(',')}\n` : ''}data: ${toJson(data)}\n\n`
}

function changeText({ local, commits, nodes, edges }: Change, heads: readonly Hash[]): string {
  let truncated = false
  const cut = (ids: readonly string[]) => {
    truncated ||= ids.length > MOST_IDS
    return ids.slice(-MOST_IDS)
  }
  const cutEach = ({ added, updated, removed }: EntityChanges) => ({
    added: cut(added),
    updated: cut(updated),
    removed: cut(removed),
  })
  const lists = { commits: cut(commits), heads, nodes: cutEach(nodes), edges: cutEach(edges) }
  return eventText('change', { local, ...lists, truncated }, heads)
}

function changesOf(differences: readonly Difference[], kind: 'node' | 'edge'): EntityChanges {
  const idsOf = (change: Difference['change']) =>
    differences.filter((found) => found.kind === kind && found.change === change).map(({ id }) => id)
  return { added: idsOf('added'), updated: idsOf('changed'), removed: idsOf('removed') }
}
