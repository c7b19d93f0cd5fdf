import { once } from 'node:events'
import { WebSocket } from 'ws'
import { WeftError } from '../../core/errors.ts'
import type { Host, Input } from '../context.ts'
import { type Notice, reaching, readNotice } from './notice.ts'
import { COMMAND_PATH, type FromHolder, STDOUT, say } from './wire.ts'

/** Runs a command line in the process that holds the folder. Resolves to undefined if that one takes none. */
export async function forward(folder: string, argv: readonly string[], host: Host): Promise<number | undefined> {
  const notice = await readNotice(folder)
  const socket = notice && (await reach(notice, host.signal))
  return socket && relay(socket, argv, host)
}

async function reach(notice: Notice, signal: AbortSignal): Promise<WebSocket | undefined> {
  const socket = new WebSocket(`ws://holder${COMMAND_PATH}`, { ...reaching(notice), maxPayload: 0 })
  socket.on('error', () => {})
  try {
    await once(socket, 'open', { signal })
    return socket
  } catch {
    socket.terminate()
    return undefined
  }
}

function relay(socket: WebSocket, argv: readonly string[], host: Host): Promise<number> {
  const { stdout, stderr, cwd, env, signal } = host
  const input: Input & { setRawMode?(on: boolean): void } = host.stdin()
  const inputIsTerminal = input.isTTY === true
  let pieces: AsyncIterator<Buffer | string> | undefined
  let status: number | undefined
  let failure: unknown

  async function sendInput(): Promise<void> {
    pieces ??= input[Symbol.asyncIterator]()
    const { done, value } = await pieces.next()
    if (done) say(socket, { kind: 'inputEnded' })
    else socket.send(Buffer.from(value))
  }

  async function write(frame: Buffer): Promise<void> {
    const behind = (frame[0] === STDOUT ? stdout : stderr).write(frame.subarray(1))
    if (behind) {
      socket.pause()
      await behind
      socket.resume()
    }
    if (stdout.closed) say(socket, { kind: 'outputClosed' })
  }

  async function obey(message: FromHolder): Promise<void> {
    if (message.kind === 'exit') status = message.status
    else if (message.kind === 'rawMode') input.setRawMode?.(message.on)
    else await sendInput()
  }

  socket.on('message', (frame: Buffer, isBinary) => {
    ;(isBinary ? write(frame) : obey(JSON.parse(frame.toString()))).catch((error) => {
      failure = error
      socket.terminate()
    })
  })
  const interrupt = () => say(socket, { kind: 'interrupt' })
  signal.addEventListener('abort', interrupt)
  say(socket, { kind: 'start', argv, cwd, env, stdout: stdout.terminal, stderr: stderr.terminal, inputIsTerminal })
  return new Promise((resolve, reject) => {
    socket.on('close', () => {
      signal.removeEventListener('abort', interrupt)
      // A read that is still open would keep this process alive.
      if (pieces) input.destroy()
      const problem = 'The process that holds the folder ended while this command ran in it.'
      if (status !== undefined) resolve(status)
      else reject(failure ?? new WeftError('CONNECTION_FAILED', `${problem} See with \`weft log\` whether it wrote.`))
    })
  })
}
