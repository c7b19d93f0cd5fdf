import { didYouMean, isPlainObject } from '../../core/arguments.ts'
import { WeftError } from '../../core/errors.ts'
import type { Hash } from '../../core/ops.ts'
import type { QueryOptions } from '../../replica/queries.ts'
import type { Replica } from '../../replica/replica.ts'
import type { QueryResult } from '../../replica/run.ts'
import type { Transaction } from '../../replica/transaction.ts'
import { cypherName } from '../text.ts'

/** What a script in the style of `cypher-shell` may say beside its statements. */
const DIRECTIVES = ['begin', 'commit', 'rollback', 'param']

const PARAMETER = /^(?:`(.+?)`|([\p{ID_Continue}]+))\s*(?:=>|:|=|\s)(.+)$/su

/** An exported script gives its nodes this label, by which its edges find them, and then removes it. */
export const IMPORT_LABEL = 'UNIQUE IMPORT LABEL'
// APOC before version 5 ends its scripts so, in a form that Cypher no longer has.
const APOC_CLEANUP = /^DROP CONSTRAINT ON \(\w+:`UNIQUE IMPORT LABEL`\)/

/** Statements that share parameters, and perhaps a transaction. Integers go in and come out as bigints. */
export class Session {
  /** By name. */
  readonly params = new Map<string, unknown>()
  #transaction: Transaction | undefined

  constructor(
    readonly db: Replica,
    public options: QueryOptions = {},
  ) {}

  get transaction(): Transaction | undefined {
    return this.#transaction
  }

  query(given: string, signal = this.options.signal): Promise<QueryResult> {
    const text = APOC_CLEANUP.test(given) ? (this.#cleanup() ?? given) : given
    const params = Object.fromEntries(this.params)
    const { timeout, readOnly } = this.options
    if (this.#transaction)
      return this.#transaction.query(text, params, { timeout, readOnly, signal, integers: 'bigint' })
    return this.db.query(text, params, { ...this.options, signal, integers: 'bigint' })
  }

  /** Resolves to the hash of a commit that it made. `others` are the caller's own, to suggest for a slip. */
  async obey(directive: string, text: string, others: readonly string[] = []): Promise<Hash | null> {
    if (directive === 'param' || directive === 'params') await this.#setParameters(text)
    else if (directive === 'begin') await this.#begin()
    else if (directive === 'commit') return this.#end().commit()
    else if (directive === 'rollback') await this.#end().rollback()
    // There is one database, and its indexes are never behind.
    else if (directive !== 'use' && directive !== 'schema await') {
      const known = [...DIRECTIVES, ...others].map((name) => `:${name}`)
      const hint = didYouMean(`:${directive}`, known) || ` There are ${known.join(', ')}.`
      throw new WeftError('INVALID_ARGUMENT', `There is no command :${directive}.${hint}`)
    }
    return null
  }

  /** Rolls back an open transaction, and says whether there was one. */
  async close(): Promise<boolean> {
    if (!this.#transaction) return false
    await this.#end().rollback()
    return true
  }

  #cleanup(): string | undefined {
    const { constraints } = (this.#transaction?.writer.graph ?? this.db.kernel.read()).ontology.value
    const helper = constraints.find(({ label }) => label === IMPORT_LABEL)
    return helper && `DROP CONSTRAINT ${cypherName(helper.name)}`
  }

  async #begin(): Promise<void> {
    if (this.#transaction)
      throw new WeftError('INVALID_ARGUMENT', 'A transaction is open. :commit or :rollback it first.')
    if (this.options.at !== undefined) throw new WeftError('READ_ONLY', 'A past version takes no transaction.')
    this.#transaction = await this.db.begin({ message: this.options.message })
  }

  #end(): Transaction {
    const transaction = this.#transaction
    if (!transaction) throw new WeftError('INVALID_ARGUMENT', 'No transaction is open. Start one with :begin.')
    this.#transaction = undefined
    return transaction
  }

  async #setParameters(text: string): Promise<void> {
    if (text === 'clear') return this.params.clear()
    const [, quotedName, bareName, expression = text] = PARAMETER.exec(text) ?? []
    const name = quotedName ?? bareName
    const usage = new WeftError('INVALID_ARGUMENT', "Write :param name => 'value', or :param {a: 1, b: 2}.")
    if (name === undefined && !text.startsWith('{')) throw usage
    const { columns, rows } = await this.query(`RETURN ${expression}`)
    const value = rows[0]?.[columns[0]]
    if (name !== undefined) this.params.set(name, value)
    else if (isPlainObject(value)) for (const [key, item] of Object.entries(value)) this.params.set(key, item)
    else throw usage
  }
}
