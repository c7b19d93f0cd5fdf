import { malformed, WeftError } from '../../core/errors.ts'
import { DIALECT_VERSION } from '../../query/cypher/procedures/database.ts'
import type { Client, ClientOrigin } from '../access/client.ts'
import type { Gate } from '../access/gate.ts'
import { failingAs, failureOf } from './failures.ts'
import type { BoltVersion } from './handshake.ts'
import { Packer } from './packer.ts'
import { type Dictionary, Structure } from './packstream.ts'
import { kindOf, type Request, requestOf, type Terms } from './requests.ts'
import { type Dialect, structureOf, valueFor } from './structures.ts'
import type { WarningFilter } from './summary.ts'
import { unpack } from './unpacker.ts'
import { Work } from './work.ts'

const SUCCESS = 0x70
const RECORD = 0x71
const IGNORED = 0x7e
const FAILURE = 0x7f

/** The Java driver refuses a server whose name starts in any other way. */
const AGENT = `Neo4j/${DIALECT_VERSION}-weft`
const ROUTING_TTL_SECONDS = 300n

/** The connection, as a session sees it. */
export interface Line {
  readonly origin: ClientOrigin
  /** The host and port at which the server listens. */
  readonly serverAddress: string
  /** A promise says that the client is behind: await it before sending much more. */
  send(message: Buffer): Promise<void> | undefined
}

/** One client's conversation: https://neo4j.com/docs/bolt/current/bolt/server-state/ */
export class Session {
  /** Stays true after a LOGOFF. */
  hasLoggedOn = false
  /** Set when the connection must end. */
  isOver = false
  #greeted = false
  #client: Client | undefined
  #work: Work | undefined
  /** After a FAILURE, all but a RESET is ignored. */
  #failed = false
  /** The RESETs that have arrived and are waiting their turn. All before them is ignored. */
  #resets = 0
  #dialect: Dialect
  #warnings: WarningFilter = {}

  constructor(
    private readonly gate: Gate,
    private readonly version: BoltVersion,
    private readonly line: Line,
  ) {
    this.#dialect = { elementIds: version >= 500, utc: version >= 500 }
  }

  /** Told of each message as it arrives, since a RESET stops what is running ahead of it. */
  notice(message: Buffer): void {
    if (kindOf(message) !== 'RESET') return
    this.#resets++
    this.#client?.interrupt()
  }

  /** Answers a message. Calls must not overlap. Never rejects. */
  async answer(message: Buffer): Promise<void> {
    const kind = kindOf(message)
    if (kind === 'GOODBYE') return this.end()
    if (kind === 'RESET') this.#resets--
    else if (this.#failed || this.#resets > 0) return this.#send(IGNORED)
    try {
      const request = requestOf(unpack(message, valueFor), this.version)
      return this.#send(SUCCESS, await this.#obey(request))
    } catch (error) {
      return this.fail(error)
    }
  }

  /** Sends a FAILURE, and rolls back. A stranger, or a client that breaks the protocol, gets no second try. */
  fail(error: unknown): Promise<void> | undefined {
    const isWeftError = error instanceof WeftError
    if (!isWeftError) this.gate.db.kernel.warn('A Bolt request met a bug in Weft.', error)
    else if (error.code === 'TIMEOUT' && this.#work?.terms.timeoutMs) failingAs('ownTimeout', error)
    this.#failed = true
    this.#abandon()
    if (!this.#client || (isWeftError && error.code === 'MALFORMED')) this.end()
    return this.#send(FAILURE, failureOf(error, this.version))
  }

  /** Stops what is running, and rolls back what is open. */
  end(): void {
    this.isOver = true
    this.#client?.interrupt()
    this.#abandon()
  }

  async #obey(request: Request): Promise<Dictionary> {
    const client = this.#client
    if (request.kind === 'HELLO' && !this.#greeted) return this.#greet(request)
    if (request.kind === 'LOGON' && this.#greeted && !client) return this.#logOn(request.secret)
    if (request.kind === 'RESET' && this.#greeted) {
      this.#failed = false
      this.#abandon()
      return {}
    }
    const answer = client && (await (this.#work ? this.#goOn(this.#work, request) : this.#start(client, request)))
    if (answer) return answer
    const state = !client ? 'before the client has logged on' : `${this.#work ? 'inside' : 'outside'} a transaction`
    throw malformed(`${request.kind} can't be sent ${state}`)
  }

  #greet({ secret, wantsUtc, warnings }: Extract<Request, { kind: 'HELLO' }>): Dictionary {
    const patched = wantsUtc && this.version >= 403 && this.version < 500
    if (patched) this.#dialect = { ...this.#dialect, utc: true }
    this.#greeted = true
    this.#warnings = warnings
    if (this.version < 501) this.#logOn(secret)
    const patches = patched ? ['utc'] : undefined
    return { server: AGENT, connection_id: this.line.origin.connection, hints: {}, patch_bolt: patches }
  }

  #logOn(secret: string | undefined): Dictionary {
    if (!secret) throw new WeftError('INVALID_TOKEN', 'Give a token as the password. `weft token create` makes one.')
    this.#client = this.gate.admit(secret, this.line.origin)
    this.hasLoggedOn = true
    return {}
  }

  /** Outside a transaction. Gives undefined for a request that has no place there. */
  async #start(client: Client, request: Request): Promise<Dictionary | undefined> {
    switch (request.kind) {
      case 'BEGIN':
        return { db: this.#begin(client, request.terms, true).terms.database }
      case 'RUN': {
        const work = this.#begin(client, request.terms, false)
        return { ...(await work.run(request.text, request.params)), db: work.terms.database }
      }
      case 'ROUTE': {
        client.allow('read')
        // The address that the client dialled is right behind a proxy or a mapped port too.
        const addresses = [request.address ?? this.line.serverAddress]
        const servers = ['ROUTE', 'READ', 'WRITE'].map((role) => ({ role, addresses }))
        return { rt: { ttl: ROUTING_TTL_SECONDS, db: request.database, servers } }
      }
      case 'LOGOFF':
        this.#client = undefined
        return {}
      case 'TELEMETRY':
        return {}
      default:
        return undefined
    }
  }

  /** Inside a transaction. Gives undefined for a request that has no place there. */
  async #goOn(work: Work, request: Request): Promise<Dictionary | undefined> {
    if (request.kind === 'PULL' || request.kind === 'DISCARD') {
      const answer = await work.fetch(request, (record) => this.#sendRecord(record))
      if (work.isOver) this.#abandon()
      return answer
    }
    if (!work.isExplicit) return undefined
    if (request.kind === 'RUN') return work.run(request.text, request.params)
    if (request.kind !== 'COMMIT' && request.kind !== 'ROLLBACK') return undefined
    const answer = request.kind === 'COMMIT' ? await work.commit() : {}
    this.#abandon()
    return answer
  }

  #begin(client: Client, terms: Terms, isExplicit: boolean): Work {
    const warnings = {
      minimumSeverity: terms.warnings.minimumSeverity ?? this.#warnings.minimumSeverity,
      disabledCategories: terms.warnings.disabledCategories ?? this.#warnings.disabledCategories,
    }
    this.#work = new Work(client, { ...terms, warnings }, isExplicit, this.version)
    return this.#work
  }

  #abandon(): void {
    this.#work?.abandon()
    this.#work = undefined
  }

  #sendRecord(record: unknown[]): Promise<void> | undefined {
    if (this.#resets > 0 || this.isOver) throw new WeftError('ABORTED', 'The client gave the result up.')
    return this.#send(RECORD, record)
  }

  #send(tag: number, ...fields: unknown[]): Promise<void> | undefined {
    const packer = new Packer((value) => structureOf(value, this.#dialect))
    return this.line.send(packer.pack(new Structure(tag, fields)).bytes)
  }
}
