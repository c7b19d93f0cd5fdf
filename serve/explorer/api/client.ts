import { parseJson } from './json.ts'
import { signOut, token } from './session.ts'

export interface ErrorBody {
  readonly code: string
  readonly message: string
  readonly type?: string
  readonly line?: number
  readonly column?: number
}

/** A `WeftError` as the server reports it, or the failure to reach the server. */
export class ApiError extends Error implements ErrorBody {
  readonly code: string
  readonly type?: string
  readonly line?: number
  readonly column?: number

  /** `passing` errors say nothing about the request, so an earlier answer to it is still worth showing. */
  constructor(
    { code, message, type, line, column }: ErrorBody,
    readonly passing = false,
  ) {
    super(message)
    this.code = code
    this.type = type
    this.line = line
    this.column = column
  }

  static from(cause: unknown): ApiError {
    return cause instanceof ApiError ? cause : new ApiError({ code: 'FAILED', message: String(cause) })
  }
}

const UNREACHABLE = { code: 'UNREACHABLE', message: "The server doesn't answer. Check that weft serve is running." }

/** A 401 also ends the session. Paths are relative, so that the page works under a proxy's prefix. */
export async function request(path: string, init: RequestInit): Promise<Response> {
  const sent = token.peek()
  const headers = { authorization: `Bearer ${sent}`, ...(init.body && { 'content-type': 'application/json' }) }
  const response = await fetch(path, { ...init, headers }).catch(() => {
    throw new ApiError(UNREACHABLE, true)
  })
  if (response.ok) return response
  const { status } = response
  const body: { error?: ErrorBody } | undefined = await response.json().catch(() => undefined)
  const error = body?.error ?? { code: 'FAILED', message: `The server answered with the status ${status}.` }
  // The form gives the remedy itself.
  if (status === 401 && sent === token.peek()) signOut(error.message.replace(/ Make [^.]*`\.$/, ''))
  throw new ApiError(error, status === 429 || status === 502 || status === 503)
}

/** What every read takes. */
export interface Reading {
  /** A commit. Undefined for the present. */
  readonly at?: string
  readonly signal: AbortSignal
}

export async function get<T>(
  path: string,
  { signal, ...parameters }: Reading & { limit?: number; ops?: number; digest?: boolean },
): Promise<T> {
  const given = Object.entries(parameters).flatMap(([name, value]) => (value === undefined ? [] : [[name, `${value}`]]))
  const response = await request(`${path}?${new URLSearchParams(given)}`, { signal })
  return parseJson(await response.text()) as T
}
