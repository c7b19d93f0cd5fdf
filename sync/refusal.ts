import { type ErrorCode, messageOf, WeftError } from '../core/errors.ts'
import { frameOf } from './frames.ts'
import type { MessageOf } from './messages.ts'
import type { Channel } from './transport.ts'

/** The faults that are the peer's, or concern both sides. Trying again won't mend them. */
const FINAL_CODES: readonly ErrorCode[] = [
  'MALFORMED',
  'LIMIT_EXCEEDED',
  'FORMAT_TOO_NEW',
  'BAD_SIGNATURE',
  'MISSING_PARENTS',
  'NOT_ALLOWED',
  'DIFFERENT_GRAPH',
  'NOT_A_MEMBER',
  'INVALID_INVITE',
  'INVALID_ARGUMENT',
]

const MAX_REASON_LENGTH = 1000

/** An error that the peer is told of in other words than our own user. */
export class Refusal extends WeftError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly toPeer: string = message,
  ) {
    super(code, message)
  }
}

/** Tells the peer why, and closes the channel. */
export function refuse(channel: Channel, error: WeftError): void {
  channel.send(frameOf(refusalFor(error)))
  channel.close()
}

/** Our own troubles are not spelled out, as they may name files. */
function refusalFor(error: WeftError): MessageOf<'refusal'> {
  const refusal = (code: ErrorCode, reason: string) =>
    ({ kind: 'refusal', code, reason: reason.slice(0, MAX_REASON_LENGTH).toWellFormed() }) as const
  if (error instanceof Refusal) return refusal(error.code, error.toPeer)
  if (FINAL_CODES.includes(error.code)) return refusal(error.code, error.message)
  const closing = error.code === 'CLOSED' || error.code === 'ABORTED'
  return refusal('CONNECTION_FAILED', closing ? 'It is closing.' : `It can't go on at present (${error.code}).`)
}

/** The peer's words may be anyone's, so they are cut short and kept from driving a terminal. */
export function errorFrom({ code, reason }: MessageOf<'refusal'>): WeftError {
  const text = reason.slice(0, MAX_REASON_LENGTH).replace(/\p{C}/gu, ' ')
  const final = FINAL_CODES.find((known) => known === code)
  return new WeftError(final ?? 'CONNECTION_FAILED', `The peer ${final ? 'refused' : 'hung up'}: ${text}`)
}

/** Anything else that a sync throws is a bug, which must end that sync and no more. */
export function asWeftError(cause: unknown): WeftError {
  return cause instanceof WeftError ? cause : new WeftError('INTERNAL', `A sync failed: ${messageOf(cause)}`, { cause })
}
