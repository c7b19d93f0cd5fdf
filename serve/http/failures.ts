import type { CypherProblem, ErrorCode, WeftError } from '../../core/errors.ts'

const STATUSES: Record<ErrorCode, number> = {
  INVALID_ARGUMENT: 400,
  INVALID_VALUE: 400,
  INVALID_SCHEMA: 400,
  CYPHER_ERROR: 400,
  UNSUPPORTED: 400,
  MALFORMED: 400,
  BAD_FILE: 400,
  BAD_SIGNATURE: 400,
  INVALID_TOKEN: 401,
  NOT_ALLOWED: 403,
  READ_ONLY: 403,
  NOT_A_MEMBER: 403,
  INVALID_INVITE: 403,
  NOT_FOUND: 404,
  UNKNOWN_VERSION: 404,
  ALREADY_EXISTS: 409,
  CONFLICT: 409,
  SCHEMA_VIOLATION: 409,
  HAS_CYCLE: 409,
  TOO_MANY_RESULTS: 409,
  MISSING_PARENTS: 409,
  DIFFERENT_GRAPH: 409,
  TERMINATED: 409,
  ABORTED: 409,
  TRANSACTION_ENDED: 409,
  LIMIT_EXCEEDED: 413,
  RATE_LIMITED: 429,
  NOT_A_REPLICA: 500,
  FORMAT_TOO_NEW: 500,
  STORAGE_FAILED: 500,
  DAMAGED: 500,
  INTERNAL: 500,
  CONNECTION_FAILED: 502,
  CLOSED: 503,
  LOCKED: 503,
  LOCK_TIMEOUT: 503,
  // Not 408, which browsers answer by sending the request again.
  TIMEOUT: 504,
  OUT_OF_MEMORY: 507,
}

const HEADERS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer realm="weft"' },
  429: { 'retry-after': '1' },
  503: { 'retry-after': '1' },
}

export interface ErrorBody extends CypherProblem {
  readonly code: ErrorCode
  readonly message: string
}

export function errorBody({ code, message, type, detail, phase, line, column }: WeftError): ErrorBody {
  return { code, message, type, detail, phase, line, column }
}

export function statusOf({ code }: WeftError): number {
  return STATUSES[code]
}

export function headersFor(status: number): Record<string, string> | undefined {
  return HEADERS[status]
}
