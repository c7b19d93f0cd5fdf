import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { WeftError } from '../../core/errors.ts'
import { errorBody, headersFor, statusOf } from './failures.ts'
import { jsonPieces, toJson } from './json.ts'

const CHUNK_LENGTH = 64 * 1024
const JSON_TYPE = 'application/json; charset=utf-8'

/** Writes to Node's response itself: a standard `Response` costs a small query several times its own time. */
export class Reply {
  readonly headers: OutgoingHttpHeaders = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' }
  status = 200
  #buffered = ''
  #flushing: NodeJS.Immediate | undefined

  /** A client that takes nothing for `stallMs` is cut off. */
  constructor(
    readonly response: ServerResponse,
    private readonly stallMs: number,
    private readonly isLast: () => boolean,
  ) {}

  /** Whether the client has hung up. */
  get gone(): boolean {
    return this.response.destroyed
  }

  /** The whole answer. */
  send(type?: string, body?: string | Uint8Array): void {
    if (body !== undefined) this.headers['content-length'] = Buffer.byteLength(body)
    this.start(type)
    this.response.end(body)
  }

  /** A long answer leaves in chunks, with other work in between. */
  async json(body: object): Promise<void> {
    let text = ''
    for (const piece of jsonPieces(body)) {
      text += piece
      if (text.length < CHUNK_LENGTH) continue
      if (!this.response.headersSent) this.start(JSON_TYPE)
      await this.write(text)
      if (this.gone) return
      text = ''
    }
    if (this.response.headersSent) this.end(text)
    else this.send(JSON_TYPE, text)
  }

  fail(error: WeftError, status = statusOf(error)): void {
    if (this.response.headersSent) return void this.response.destroy()
    this.status = status
    Object.assign(this.headers, headersFor(status))
    this.send(JSON_TYPE, `${toJson({ error: errorBody(error) })}\n`)
  }

  /** Sends the headers. `write` and `end` then send the body. */
  start(type?: string): void {
    if (type !== undefined) this.headers['content-type'] = type
    if (this.isLast()) this.headers.connection = 'close'
    this.response.writeHead(this.status, this.headers)
  }

  /** Gathers small pieces until the next turn. Returns a promise to await when it has sent a chunk. */
  write(text: string): Promise<void> | undefined {
    this.#buffered += text
    if (this.#buffered.length >= CHUNK_LENGTH) return this.#flush() ? nextTurn() : this.#drained()
    this.#flushing ??= setImmediate(() => this.#flush())
    return undefined
  }

  end(text = ''): void {
    this.#buffered += text
    this.#flush()
    this.response.end()
  }

  #flush(): boolean {
    const text = this.#buffered
    clearImmediate(this.#flushing)
    this.#flushing = undefined
    this.#buffered = ''
    return text === '' || this.gone || this.response.write(text)
  }

  async #drained(): Promise<void> {
    const { response } = this
    await new Promise<void>((resolve) => {
      const stalled = setTimeout(() => response.destroy(), Math.min(this.stallMs, 2 ** 31 - 1))
      const done = () => {
        clearTimeout(stalled)
        response.off('drain', done).off('close', done)
        resolve()
      }
      response.on('drain', done).on('close', done)
    })
    // A fast reader drains within the same turn, and would keep the thread for the whole answer.
    await nextTurn()
  }
}
