/** Stable across releases. docs/errors.md gives each code its remedy. */
export type ErrorCode =
  // Calling the library
  | 'INVALID_ARGUMENT'
  | 'INVALID_VALUE'
  | 'NOT_FOUND'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'CLOSED'
  | 'TRANSACTION_ENDED'
  | 'LOCK_TIMEOUT'
  // Queries
  | 'CYPHER_ERROR'
  | 'READ_ONLY'
  | 'TIMEOUT'
  | 'ABORTED'
  | 'OUT_OF_MEMORY'
  | 'TOO_MANY_RESULTS'
  | 'HAS_CYCLE'
  // The schema and the members
  | 'INVALID_SCHEMA'
  | 'SCHEMA_VIOLATION'
  | 'NOT_ALLOWED'
  // Storage
  | 'NOT_A_REPLICA'
  | 'ALREADY_EXISTS'
  | 'LOCKED'
  | 'FORMAT_TOO_NEW'
  | 'STORAGE_FAILED'
  | 'DAMAGED'
  // What a peer sends
  | 'MALFORMED'
  | 'BAD_SIGNATURE'
  | 'MISSING_PARENTS'
  | 'DIFFERENT_GRAPH'
  | 'NOT_A_MEMBER'
  | 'INVALID_INVITE'
  | 'CONNECTION_FAILED'
  // A server's clients
  | 'INVALID_TOKEN'
  | 'RATE_LIMITED'
  | 'TERMINATED'
  // History and files
  | 'UNKNOWN_VERSION'
  | 'CONFLICT'
  | 'BAD_FILE'
  // A fault in Weft itself
  | 'INTERNAL'

/** What a failed Cypher statement adds to an error. */
export interface CypherProblem {
  /** The openCypher error type, such as `SyntaxError`. */
  readonly type?: string
  /** The openCypher error detail, such as `UndefinedVariable`. */
  readonly detail?: string
  readonly phase?: 'compile' | 'run'
  /** Counted from 1. */
  readonly line?: number
  /** Counted from 1. */
  readonly column?: number
}

/** Every failure that Weft reports. Programs read `code`; the message is for people and may change. */
export class WeftError extends Error implements CypherProblem {
  override readonly name = 'WeftError'
  readonly code: ErrorCode
  declare readonly type?: string
  declare readonly detail?: string
  declare readonly phase?: 'compile' | 'run'
  declare readonly line?: number
  declare readonly column?: number

  constructor(code: ErrorCode, message: string, { cause, ...problem }: CypherProblem & { cause?: unknown } = {}) {
    super(message, cause === undefined ? undefined : { cause })
    this.code = code
    Object.assign(this, problem)
  }
}

/** For what only a bug of ours can cause. Bad input gets an error with a code of its own. */
export function assert(condition: unknown, expectation: string): asserts condition {
  if (!condition) throw new WeftError('INTERNAL', `This is a bug in Weft: expected ${expectation}.`)
}

/** Refuses bytes that don't follow the format. */
export function malformed(problem: string): WeftError {
  return new WeftError('MALFORMED', `The data is malformed: ${problem}.`)
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown)
}
