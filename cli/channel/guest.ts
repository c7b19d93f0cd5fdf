import { Readable } from 'node:stream'
import type { WebSocket } from 'ws'
import { WeftError } from '../../core/errors.ts'
import type { Host, Output, Terminal } from '../context.ts'
import { type FromCaller, STDERR, STDOUT, type Start, say } from './wire.ts'

const MAX_BUFFERED_BYTES = 1 << 20

/** Another process's command line, seen from the holder: a host whose streams are that process's. */
export class Guest {
  /** Undefined if the caller went before it said what to run. */
  readonly started: Promise<Start | undefined>
  readonly #stopping = new AbortController()
  readonly #input: Readable
  #outputClosed = false

  constructor(private readonly socket: WebSocket) {
    this.#input = new Readable({ read: () => say(socket, { kind: 'read' }) }).on('error', () => {})
    socket.on('error', () => socket.terminate())
    this.started = new Promise((resolve) => {
      socket.on('message', (data: Buffer, isBinary) => {
        const message: FromCaller | undefined = isBinary ? undefined : JSON.parse(data.toString())
        if (!message) this.#input.push(data)
        else if (message.kind === 'start') resolve(message)
        else if (message.kind === 'inputEnded') this.#input.push(null)
        else if (message.kind === 'interrupt') this.#stopping.abort()
        else this.#outputClosed = true
      })
      socket.on('close', () => {
        this.#outputClosed = true
        this.stop()
        resolve(undefined)
      })
    })
  }

  hostFor({ cwd, env, stdout, stderr, inputIsTerminal }: Start): Host {
    const setRawMode = (on: boolean) => say(this.socket, { kind: 'rawMode', on })
    const input = inputIsTerminal ? Object.assign(this.#input, { isTTY: true, setRawMode }) : this.#input
    return {
      stdout: this.#output(STDOUT, stdout),
      stderr: this.#output(STDERR, stderr),
      stdin: () => input,
      cwd,
      env,
      signal: this.#stopping.signal,
    }
  }

  /** Its input fails, and doesn't just end, so that half a file is never taken for the whole. */
  stop(): void {
    this.#stopping.abort()
    this.#input.destroy(new WeftError('ABORTED', 'The command was stopped before its input ended.'))
  }

  exit(status: number): void {
    say(this.socket, { kind: 'exit', status })
    this.socket.close()
  }

  #output(stream: number, terminal: Terminal | undefined): Output {
    const { socket } = this
    const isClosed = () => (stream === STDOUT && this.#outputClosed) || socket.readyState !== socket.OPEN
    return {
      terminal,
      get closed() {
        return isClosed()
      },
      write(data) {
        if (isClosed()) return undefined
        const frame = Buffer.concat([Uint8Array.of(stream), Buffer.from(data)])
        const sent = new Promise<void>((resolve) => socket.send(frame, () => resolve()))
        return socket.bufferedAmount > MAX_BUFFERED_BYTES ? sent : undefined
      },
    }
  }
}
