import { isPlainObject, quote } from '../../core/arguments.ts'
import { malformed, WeftError } from '../../core/errors.ts'
import { failingAs } from './failures.ts'
import type { BoltVersion } from './handshake.ts'
import type { Dictionary, Structure } from './packstream.ts'
import type { WarningFilter } from './summary.ts'

// A client's messages, with their fields checked: https://neo4j.com/docs/bolt/current/bolt/message/

/** How a transaction is to run. A BEGIN says so, or else the RUN that is a transaction by itself. */
export interface Terms {
  readonly readOnly: boolean
  readonly timeoutMs: number | undefined
  readonly metadata: Dictionary | undefined
  readonly bookmarks: readonly string[]
  readonly database: string
  readonly warnings: WarningFilter
}

export type Request =
  | {
      readonly kind: 'HELLO'
      readonly secret: string | undefined
      readonly wantsUtc: boolean
      readonly warnings: WarningFilter
    }
  | { readonly kind: 'LOGON'; readonly secret: string | undefined }
  | { readonly kind: 'BEGIN'; readonly terms: Terms }
  | { readonly kind: 'RUN'; readonly text: string; readonly params: Dictionary; readonly terms: Terms }
  /** `count` may be infinite. With no `resultId`, it is the last result. */
  | { readonly kind: 'PULL' | 'DISCARD'; readonly count: number; readonly resultId: bigint | undefined }
  /** `address` is the one that the client dialled. */
  | { readonly kind: 'ROUTE'; readonly address: string | undefined; readonly database: string }
  | { readonly kind: 'LOGOFF' | 'COMMIT' | 'ROLLBACK' | 'RESET' | 'GOODBYE' | 'TELEMETRY' }

const KINDS: Partial<Record<number, Request['kind']>> = {
  1: 'HELLO',
  2: 'GOODBYE',
  15: 'RESET',
  16: 'RUN',
  17: 'BEGIN',
  18: 'COMMIT',
  19: 'ROLLBACK',
  47: 'DISCARD',
  63: 'PULL',
  84: 'TELEMETRY',
  102: 'ROUTE',
  106: 'LOGON',
  107: 'LOGOFF',
}

/** A message's kind, known without reading its fields. */
export function kindOf(message: Buffer): Request['kind'] | undefined {
  return KINDS[message[1]]
}

/** The one graph goes by each of these. Drivers ask for `system` when they check a login. */
const DATABASES = ['neo4j', 'weft', 'system']

export function requestOf({ tag, fields }: Structure, version: BoltVersion): Request {
  const kind = KINDS[tag]
  if (!kind) throw malformed(`Bolt has no message with the tag 0x${tag.toString(16)}`)
  const dictionary = (i: number) => optional(fields[i], isPlainObject, `field ${i + 1} of ${kind}`) ?? {}
  switch (kind) {
    case 'HELLO': {
      const extra = dictionary(0)
      const wantsUtc = field(extra, 'patch_bolt', isTexts)?.includes('utc') ?? false
      return { kind, secret: secretOf(extra), wantsUtc, warnings: warningFilterOf(extra) }
    }
    case 'LOGON':
      return { kind, secret: secretOf(dictionary(0)) }
    case 'BEGIN':
      return { kind, terms: termsOf(dictionary(0)) }
    case 'RUN':
      if (!isText(fields[0])) throw malformed('RUN has no query')
      return { kind, text: fields[0], params: dictionary(1), terms: termsOf(dictionary(2)) }
    case 'PULL':
    case 'DISCARD': {
      // Bolt 3 gives no count, and means all.
      const [count = -1n, resultId] = ['n', 'qid'].map((key) => field(dictionary(0), key, isInteger))
      if (count <= 0n && count !== -1n) throw malformed(`${kind} asks for ${count} records`)
      return { kind, count: count < 0n ? Infinity : Number(count), resultId: resultId === -1n ? undefined : resultId }
    }
    case 'ROUTE': {
      const database = databaseOf(version < 404 ? { db: fields[2] } : dictionary(2))
      return { kind, address: field(dictionary(0), 'address', isText), database }
    }
    default:
      return { kind }
  }
}

/** A token is the password of any user, or a bearer token. */
function secretOf(auth: Dictionary): string | undefined {
  return auth.scheme === 'basic' || auth.scheme === 'bearer' ? field(auth, 'credentials', isText) : undefined
}

function termsOf(extra: Dictionary): Terms {
  const timeoutMs = Number(field(extra, 'tx_timeout', isInteger))
  return {
    readOnly: field(extra, 'mode', isText) === 'r',
    timeoutMs: timeoutMs > 0 ? timeoutMs : undefined,
    metadata: field(extra, 'tx_metadata', isPlainObject),
    bookmarks: field(extra, 'bookmarks', isTexts) ?? [],
    database: databaseOf(extra),
    warnings: warningFilterOf(extra),
  }
}

function databaseOf(extra: Dictionary): string {
  if (field(extra, 'imp_user', isText)) {
    throw new WeftError('NOT_ALLOWED', "Weft has no impersonation. Give the session that user's token instead.")
  }
  const name = field(extra, 'db', isText)?.toLowerCase() || DATABASES[0]
  if (DATABASES.includes(name)) return name
  const problem = `There is no database ${quote(name)}: a server has one graph.`
  throw failingAs('noSuchDatabase', new WeftError('NOT_FOUND', `${problem} Leave the name out, or use 'neo4j'.`))
}

function warningFilterOf(extra: Dictionary): WarningFilter {
  return {
    minimumSeverity: field(extra, 'notifications_minimum_severity', isText),
    disabledCategories:
      field(extra, 'notifications_disabled_classifications', isTexts) ??
      field(extra, 'notifications_disabled_categories', isTexts),
  }
}

const isText = (value: unknown) => typeof value === 'string'
const isInteger = (value: unknown) => typeof value === 'bigint'
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText)

function field<T>(extra: Dictionary, key: string, fits: (value: unknown) => value is T): T | undefined {
  return optional(extra[key], fits, `the field ${key}`)
}

function optional<T>(value: unknown, fits: (value: unknown) => value is T, subject: string): T | undefined {
  if (value === undefined || value === null) return undefined
  if (fits(value)) return value
  throw malformed(`${subject} has the wrong type`)
}
