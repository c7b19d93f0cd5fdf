import type { WebSocket } from 'ws'
import type { Terminal } from '../context.ts'

// A command runs over one WebSocket. Its input and output are binary frames, and all else is JSON in text frames.

export const COMMAND_PATH = '/command'
export const PEER_PATH = '/peer'

/** A frame from the holder starts with one of these. Frames from the caller are its input, with no such byte. */
export const STDOUT = 1
export const STDERR = 2

export interface Start {
  readonly kind: 'start'
  readonly argv: readonly string[]
  readonly cwd: string
  readonly env: Readonly<Record<string, string | undefined>>
  readonly stdout: Terminal | undefined
  readonly stderr: Terminal | undefined
  readonly inputIsTerminal: boolean
}

export type FromCaller = Start | { readonly kind: 'inputEnded' | 'outputClosed' | 'interrupt' }

export type FromHolder =
  /** Asks for one more frame of input. Nothing is read from the caller's input unasked. */
  | { readonly kind: 'read' }
  | { readonly kind: 'rawMode'; readonly on: boolean }
  | { readonly kind: 'exit'; readonly status: number }

export function say(socket: WebSocket, message: FromCaller | FromHolder): void {
  socket.send(JSON.stringify(message))
}
