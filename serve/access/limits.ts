import { checkOptions, invalidArgument } from '../../core/arguments.ts'
import { LIMITS } from '../../core/limits.ts'

/** What a server allows its clients, over HTTP and Bolt alike. Times are in ms. `Infinity` lifts a limit. */
export interface ServerLimits {
  /** The body of an HTTP request, or a Bolt message. Default 64 MiB. */
  readonly bodyBytes: number
  /** Requests and statements a second, for each token. A second's worth may come at once. Default 10,000. */
  readonly rate: number
  /** One statement, from its arrival to its last row. Default 30,000. */
  readonly queryTime: number
  /** The rows of a result that the server holds at once. Default 1,000,000. */
  readonly resultRows: number
  /** About how much those rows may hold. Default 64 MiB. */
  readonly resultBytes: number
  /** How long an open transaction may do nothing. At most 5,000 while it keeps a writer waiting. Default 30,000. */
  readonly idleTime: number
  /** How long a transaction may stay open. Default 300,000. */
  readonly transactionTime: number
  /** Bolt connections, and as many event streams. Default 1,000. */
  readonly connections: number
}

export const DEFAULT_LIMITS: ServerLimits = {
  bodyBytes: LIMITS.httpBodyBytes,
  rate: 10_000,
  queryTime: 30_000,
  resultRows: 1_000_000,
  resultBytes: 64 * 1024 * 1024,
  idleTime: 30_000,
  transactionTime: 300_000,
  connections: 1000,
}

/** The defaults, with these in their place. */
export function limitsFrom(given: Partial<ServerLimits> = {}): ServerLimits {
  checkOptions(given, Object.keys(DEFAULT_LIMITS), 'limits')
  const chosen = Object.entries(given).filter(([, amount]) => amount !== undefined)
  for (const [name, amount] of chosen) {
    if (!(typeof amount === 'number' && amount >= 1)) throw invalidArgument(`The limit ${name}`, 'at least 1', amount)
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(chosen) }
}
