import { timingSafeEqual } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { type WebSocket, WebSocketServer } from 'ws'
import { platform } from '#platform'
import { toUtf8 } from '../../core/bytes.ts'
import { messageOf } from '../../core/errors.ts'
import { answerNeighbor } from '../../replica/answer.ts'
import { welcome } from '../../replica/peers.ts'
import type { Replica } from '../../replica/replica.ts'
import { withRun } from '../../replica/sync-run.ts'
import { asWeftError, refuse } from '../../sync/refusal.ts'
import { channelOf } from '../../sync/socket.node.ts'
import { Context, type Host } from '../context.ts'
import { Guest } from './guest.ts'
import { type Notice, postNotice, prepareNotice, removeNotice } from './notice.ts'
import { PEER_PATH } from './wire.ts'

/** When the holder stops, other commands get this long to finish, and as long again to heed their signal. */
const GRACE_MS = 1000

/** As `context.withReplica`, for a command that runs for long. Meanwhile, other commands run in this process. */
export function holdReplica<T>(
  context: Context,
  work: (db: Replica, hasGuests: () => boolean) => Promise<T>,
): Promise<T> {
  if (context.host.replica) return work(context.host.replica, () => false)
  const holder = new Holder(context)
  const hold = async (db: Replica) => {
    try {
      await holder.open(db).catch((error) => context.warn(`Other commands can't use the folder: ${messageOf(error)}`))
      return await work(db, () => holder.hasGuests)
    } finally {
      await holder.close()
    }
  }
  return context.withReplica(hold, { onWarning: (message) => holder.warn(message) })
}

class Holder {
  readonly #http = createServer((_, response) => response.writeHead(426).end())
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: 0 })
  readonly #stopping = new AbortController()
  /** Those whose commands are running. */
  readonly #guests = new Map<Guest, Context>()
  #notice: Notice | undefined

  constructor(private readonly context: Context) {}

  /** Whether another command is connected, to run here or to sync. */
  get hasGuests(): boolean {
    return this.#sockets.clients.size > 0
  }

  async open(db: Replica): Promise<void> {
    const notice = await prepareNotice(this.context.folder)
    this.#notice = notice
    this.#http.on('upgrade', (request, socket, head) => this.#accept(db, notice, request, socket, head))
    await once(this.#http.listen(notice.socket), 'listening')
    await postNotice(notice)
  }

  /** The replica doesn't say whose work a warning is about, so all hear it. */
  warn(message: string): void {
    for (const context of [this.context, ...this.#guests.values()]) context.warn(message)
  }

  async close(): Promise<void> {
    if (this.#notice) await removeNotice(this.#notice)
    const closed = new Promise((resolve) => this.#http.close(resolve))
    const timers = [
      setTimeout(() => this.#stopGuests(), GRACE_MS),
      setTimeout(() => {
        for (const socket of this.#sockets.clients) socket.terminate()
        this.#http.closeAllConnections()
      }, 2 * GRACE_MS),
    ]
    await closed
    for (const timer of timers) clearTimeout(timer)
  }

  #stopGuests(): void {
    this.#stopping.abort()
    for (const [guest, context] of this.#guests) {
      context.tell(['red', 'Error: '], 'The process that holds the folder is stopping, and this command ran in it.')
      guest.stop()
    }
  }

  #accept(db: Replica, { secret }: Notice, request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const [given, expected] = [request.headers.authorization ?? '', secret].map((text) => platform.sha256(toUtf8(text)))
    if (!timingSafeEqual(given, expected)) return void socket.destroy()
    const { pathname, searchParams } = new URL(request.url ?? '', 'ws://holder')
    this.#sockets.handleUpgrade(request, socket, head, (opened) => {
      if (pathname === PEER_PATH) void this.#answer(db, opened, searchParams)
      else void this.#run(db, new Guest(opened))
    })
  }

  async #run(replica: Replica, guest: Guest): Promise<void> {
    const start = await guest.started
    if (!start) return
    const host: Host = { ...guest.hostFor(start), replica, forward: this.context.host.forward }
    this.#guests.set(guest, new Context(host, this.context.runCommand))
    const status = await this.context.runCommand(start.argv, host)
    this.#guests.delete(guest)
    guest.exit(this.#stopping.signal.aborted ? 1 : status)
  }

  /** For a command on another replica that names this folder as its peer, or as the source of a clone. */
  async #answer({ kernel }: Replica, socket: WebSocket, query: URLSearchParams): Promise<void> {
    const newcomer = query.get('newcomer')
    const channel = channelOf(socket)
    try {
      await withRun(kernel, { signal: this.#stopping.signal }, async (run) => {
        const { key, ...wishes } = JSON.parse(newcomer ?? '{}')
        if (newcomer) await welcome(kernel, key, wishes)
        await answerNeighbor(kernel, query.get('place') ?? undefined, channel, run, { trusted: newcomer !== null })
      })
    } catch (error) {
      refuse(channel, asWeftError(error))
    }
  }
}
