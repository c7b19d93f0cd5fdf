import { toUtf8 } from '../core/bytes.ts'
import { messageOf, WeftError } from '../core/errors.ts'
import type { Channel } from './transport.ts'

/** Opens a WebSocket. Rejects with CONNECTION_FAILED, or with the signal's reason. */
export function dial(url: string, signal: AbortSignal): Promise<Channel> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted()
    const socket = openSocket(url)
    const giveUp = () => socket.close()
    signal.addEventListener('abort', giveUp)
    socket.onopen = () => {
      signal.removeEventListener('abort', giveUp)
      resolve(channelOf(socket))
    }
    socket.onclose = () => {
      signal.removeEventListener('abort', giveUp)
      // A browser doesn't tell a page why.
      const remedy = 'Check the address, and that `weft serve` is running there.'
      reject(
        signal.aborted ? signal.reason : new WeftError('CONNECTION_FAILED', `${url} could not be reached. ${remedy}`),
      )
    }
  })
}

function openSocket(url: string): WebSocket {
  try {
    return Object.assign(new WebSocket(url), { binaryType: 'arraybuffer' })
  } catch (cause) {
    const remedy = 'A page that was loaded over https can only use wss.'
    throw new WeftError('UNSUPPORTED', `The browser won't connect to ${url}. ${messageOf(cause)} ${remedy}`, { cause })
  }
}

function channelOf(socket: WebSocket): Channel {
  return {
    send(frame) {
      if (socket.readyState === WebSocket.OPEN) socket.send(frame as Uint8Array<ArrayBuffer>)
    },
    get bufferedBytes() {
      return socket.bufferedAmount
    },
    listen(onFrame, onClose) {
      socket.onmessage = ({ data }) => onFrame(typeof data === 'string' ? toUtf8(data) : new Uint8Array(data))
      if (socket.readyState === WebSocket.CLOSED) onClose()
      else socket.onclose = () => onClose()
    },
    close: () => socket.close(),
  }
}
