import { type ErrorCode, messageOf, WeftError } from '../../core/errors.ts'
import type { BoltVersion } from './handshake.ts'
import type { Dictionary } from './packstream.ts'

// Drivers act on Neo4j's codes. They retry a managed transaction after a TransientError, and after no other.

/** Neo4j's code without its `Neo.`, and the GQL status that goes with it. */
type Status = readonly [code: string, gqlStatus: keyof typeof DESCRIPTIONS]

const DESCRIPTIONS = {
  '08N06': 'connection exception - protocol error',
  '22000': 'data exception',
  '22G03': 'data exception - invalid value type',
  '25000': 'invalid transaction state',
  '25G03': 'invalid transaction state - read-only GQL-transaction',
  '25N14': 'invalid transaction state - transaction termination client error',
  '42000': 'syntax error or access rule violation',
  '42001': 'syntax error or access rule violation - invalid syntax',
  '42002': 'syntax error or access rule violation - invalid reference',
  '42NFF': 'syntax error or access rule violation - permission/access denied',
  '50N42': 'general processing exception - unexpected error',
  '53000': 'insufficient resources',
  G1001: 'dependent object error - edges still exist',
}

const UNKNOWN: Status = ['DatabaseError.General.UnknownError', '50N42']
const BAD_ARGUMENT: Status = ['ClientError.Statement.ArgumentError', '22000']
const TERMINATED: Status = ['ClientError.Transaction.Terminated', '25N14']
const TOO_LARGE: Status = ['ClientError.General.TransactionOutOfMemoryError', '53000']

const BY_CODE: Partial<Record<ErrorCode, Status>> = {
  INVALID_ARGUMENT: BAD_ARGUMENT,
  INVALID_VALUE: BAD_ARGUMENT,
  LIMIT_EXCEEDED: BAD_ARGUMENT,
  UNKNOWN_VERSION: BAD_ARGUMENT,
  INVALID_SCHEMA: BAD_ARGUMENT,
  NOT_FOUND: ['ClientError.Statement.EntityNotFound', '22000'],
  UNSUPPORTED: ['ClientError.Statement.UnsupportedOperationError', '42000'],
  BAD_FILE: ['ClientError.Statement.ExternalResourceFailed', '22000'],
  HAS_CYCLE: ['ClientError.Procedure.ProcedureCallFailed', '22000'],
  SCHEMA_VIOLATION: ['ClientError.Schema.ConstraintValidationFailed', '22000'],
  READ_ONLY: ['ClientError.Statement.AccessMode', '25G03'],
  NOT_ALLOWED: ['ClientError.Security.Forbidden', '42NFF'],
  INVALID_TOKEN: ['ClientError.Security.Unauthorized', '42NFF'],
  MALFORMED: ['ClientError.Request.Invalid', '08N06'],
  TIMEOUT: ['ClientError.Transaction.TransactionTimedOut', '25N14'],
  ABORTED: TERMINATED,
  TERMINATED,
  TRANSACTION_ENDED: TERMINATED,
  OUT_OF_MEMORY: TOO_LARGE,
  TOO_MANY_RESULTS: TOO_LARGE,
  LOCK_TIMEOUT: ['TransientError.Transaction.LockAcquisitionTimeout', '25000'],
  RATE_LIMITED: ['TransientError.Request.NoThreadsAvailable', '53000'],
  CLOSED: ['TransientError.General.DatabaseUnavailable', '50N42'],
}

const schemaError = (detail: string): [string, Status] => [detail, [`ClientError.Schema.${detail}`, '22000']]

/** By a Cypher error's detail, or else by its type. */
const BY_CYPHER_NAME: Partial<Record<string, Status>> = {
  SyntaxError: ['ClientError.Statement.SyntaxError', '42001'],
  SemanticError: ['ClientError.Statement.SemanticError', '42000'],
  ParameterMissing: ['ClientError.Statement.ParameterMissing', '42002'],
  TypeError: ['ClientError.Statement.TypeError', '22G03'],
  ArgumentError: BAD_ARGUMENT,
  ArithmeticError: ['ClientError.Statement.ArithmeticError', '22000'],
  EntityNotFound: ['ClientError.Statement.EntityNotFound', '22000'],
  ConstraintVerificationFailed: ['ClientError.Schema.ConstraintValidationFailed', 'G1001'],
  ProcedureNotFound: ['ClientError.Procedure.ProcedureNotFound', '42002'],
  ProcedureError: ['ClientError.Procedure.ProcedureCallFailed', '22000'],
  IndexDropFailed: ['DatabaseError.Schema.IndexDropFailed', '22000'],
  ConstraintDropFailed: ['DatabaseError.Schema.ConstraintDropFailed', '22000'],
  ...Object.fromEntries(
    ['EquivalentSchemaRule', 'Index', 'IndexWithName', 'Constraint', 'ConstraintWithName'].map((subject) =>
      schemaError(`${subject}AlreadyExists`),
    ),
  ),
}

/** For what only a Bolt client can run into. */
const BY_CASE = {
  noSuchDatabase: ['ClientError.Database.DatabaseNotFound', '22000'],
  aheadOfReplica: ['TransientError.Transaction.BookmarkTimeout', '25000'],
  ownTimeout: ['ClientError.Transaction.TransactionTimedOutClientConfiguration', '25N14'],
} as const satisfies Record<string, Status>

const chosen = new WeakMap<WeftError, Status>()

/** Gives an error a status other than its code's. Returns the error. */
export function failingAs(name: keyof typeof BY_CASE, error: WeftError): WeftError {
  chosen.set(error, BY_CASE[name])
  return error
}

function statusOf(error: WeftError): Status {
  const { code, type = '', detail = '' } = error
  const usual =
    code === 'CYPHER_ERROR' ? (BY_CYPHER_NAME[detail] ?? BY_CYPHER_NAME[type] ?? BAD_ARGUMENT) : BY_CODE[code]
  return chosen.get(error) ?? usual ?? UNKNOWN
}

/** The content of a FAILURE. From Bolt 5.7 on, it has room for Weft's own account of the error. */
export function failureOf(thrown: unknown, version: BoltVersion): Dictionary {
  const error =
    thrown instanceof WeftError ? thrown : new WeftError('INTERNAL', `This is a bug in Weft: ${messageOf(thrown)}`)
  const { message, code, type, detail, phase, line, column } = error
  const [status, gqlStatus] = statusOf(error)
  if (version < 507) return { code: `Neo.${status}`, message }
  return {
    neo4j_code: `Neo.${status}`,
    message,
    gql_status: gqlStatus,
    description: `error: ${DESCRIPTIONS[gqlStatus]}`,
    diagnostic_record: {
      _classification: status.replace(/Error\..*/, '_ERROR').toUpperCase(),
      weft: { code, type, detail, phase, line: line && BigInt(line), column: column && BigInt(column) },
    },
  }
}
