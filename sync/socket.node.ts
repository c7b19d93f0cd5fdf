import type { ClientOptions, WebSocket } from 'ws'
import { malformed, messageOf, WeftError } from '../core/errors.ts'
import { LIMITS, overLimit } from '../core/limits.ts'
import type { Channel } from './transport.ts'

/** Segments are deflated already, and a second layer would only be a way to use up memory. */
export const SOCKET_OPTIONS = { maxPayload: LIMITS.frameBytes, perMessageDeflate: false } as const

/** How long a closing socket waits for the peer to close too. */
const LINGER_MS = 1000

/** Opens a WebSocket. Rejects with CONNECTION_FAILED, or with the signal's reason. */
export async function dial(url: string, signal: AbortSignal, options: ClientOptions = {}): Promise<Channel> {
  // Loaded here, so that a program that never syncs over a network doesn't pay for it.
  const ws = await import('ws')
  return new Promise((resolve, reject) => {
    signal.throwIfAborted()
    const socket = new ws.WebSocket(url, { ...SOCKET_OPTIONS, ...options })
    const giveUp = () => socket.terminate()
    signal.addEventListener('abort', giveUp)
    socket.once('open', () => {
      signal.removeEventListener('abort', giveUp)
      resolve(channelOf(socket))
    })
    socket.once('error', (cause) => {
      signal.removeEventListener('abort', giveUp)
      reject(signal.aborted ? signal.reason : unreachable(url, cause))
    })
  })
}

/** For a socket that has just opened. Nothing is read from it until the channel has a listener. */
export function channelOf(socket: WebSocket): Channel {
  socket.pause()
  let fault: WeftError | undefined
  let lingering: NodeJS.Timeout | undefined
  const close = () => {
    if (socket.readyState === socket.CLOSED) return
    socket.close()
    socket.resume()
    lingering ??= setTimeout(() => socket.terminate(), LINGER_MS)
  }
  socket.on('close', () => clearTimeout(lingering))
  socket.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') fault = overLimit('A frame', 'frameBytes')
    else if (code?.startsWith('WS_ERR_')) fault = malformed(message)
    close()
  })
  return {
    send(frame) {
      if (socket.readyState === socket.OPEN) socket.send(frame)
    },
    get bufferedBytes() {
      return socket.bufferedAmount
    },
    listen(onFrame, onClose) {
      socket.on('message', onFrame).resume()
      if (socket.readyState === socket.CLOSED) onClose(fault)
      else socket.on('close', () => onClose(fault))
    },
    close,
  }
}

function unreachable(url: string, cause: NodeJS.ErrnoException): WeftError {
  const remedy = /CERT|SIGNATURE/.test(cause.code ?? '')
    ? "If the server's certificate is your own, name its file in the environment variable NODE_EXTRA_CA_CERTS."
    : 'Check the address, and that `weft serve` is running there.'
  const problem = messageOf(cause).trim() || cause.code
  return new WeftError('CONNECTION_FAILED', `${url} could not be reached (${problem}). ${remedy}`, { cause })
}
