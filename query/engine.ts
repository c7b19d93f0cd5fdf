import { check } from './cypher/check/check.ts'
import { locate } from './cypher/errors.ts'
import { FunctionRegistry } from './cypher/functions/registry.ts'
import type { UserAggregate, UserFunction } from './cypher/functions/user-defined.ts'
import { parse } from './cypher/parse/parse.ts'
import type { Procedure } from './cypher/procedures/procedure.ts'
import { Procedures } from './cypher/procedures/registry.ts'
import type { ProcedureSignature, UserProcedure } from './cypher/procedures/user-defined.ts'
import type { Loader } from './cypher/run/frame.ts'
import { asWeftError, type Environment, PreparedStatement } from './cypher/run/statement.ts'
import { spend, withBudget } from './values/budget.ts'

export { locateInScript } from './cypher/errors.ts'
export { splitScript } from './cypher/parse/script.ts'
export type { Loader, LoadRequest } from './cypher/run/frame.ts'
export type { PreparedStatement, RawExecution } from './cypher/run/statement.ts'

const MAX_CACHED_STATEMENTS = 1000
/** A compiled statement takes about a hundred times the memory of its text. */
const MAX_CACHED_LENGTH = 256 * 1024

const countToken = () => spend(8)

/** Turns Cypher text into statements that can run. A replica has one, which holds its functions and procedures. */
export class QueryEngine implements Environment {
  readonly functions = new FunctionRegistry()
  readonly procedures = new Procedures()
  /** Gives LOAD CSV and LOAD JSON their rows. They are refused while there is none. */
  loader: Loader | undefined
  readonly optimize: boolean

  /** Oldest first. One that was used since it last came up for eviction gets another round. */
  readonly #cache = new Map<string, { readonly prepared: PreparedStatement; used: boolean }>()
  #cachedLength = 0
  #cachedVersion = 0

  /** With `optimize: false`, queries run as written, with no index or shortcut: the yardstick for the planner. */
  constructor({ optimize = true } = {}) {
    this.optimize = optimize
  }

  /** Parses and checks one statement. Throws a CYPHER_ERROR that points into the text, or TIMEOUT. */
  prepare(text: string, deadlineMs = Infinity): PreparedStatement {
    const version = this.functions.version + this.procedures.version
    if (version !== this.#cachedVersion) {
      this.#cache.clear()
      this.#cachedLength = 0
      this.#cachedVersion = version
    }
    const cached = this.#cache.get(text)
    if (cached) {
      cached.used = true
      return cached.prepared
    }
    try {
      const statement = withBudget({ deadlineMs }, () => check(parse(text, countToken), this))
      return this.#remember(new PreparedStatement(text, statement, this))
    } catch (error) {
      throw locate(asWeftError(error), text)
    }
  }

  defineFunction(name: string, body: UserFunction): void {
    this.functions.defineFunction(name, body)
  }

  defineAggregate<State>(name: string, definition: UserAggregate<State>): void {
    this.functions.defineAggregate(name, definition)
  }

  defineProcedure(name: string, signature: ProcedureSignature, body: UserProcedure): void {
    this.procedures.define(name, signature, body)
  }

  /** Adds a built-in procedure from a layer above this one. */
  addProcedure(procedure: Procedure): void {
    this.procedures.add(procedure)
  }

  #remember(prepared: PreparedStatement): PreparedStatement {
    const cache = this.#cache
    if (prepared.text.length > MAX_CACHED_LENGTH / 4) return prepared
    this.#cachedLength += prepared.text.length
    for (const [text, entry] of cache) {
      if (cache.size < MAX_CACHED_STATEMENTS && this.#cachedLength <= MAX_CACHED_LENGTH) break
      cache.delete(text)
      if (entry.used) cache.set(text, { prepared: entry.prepared, used: false })
      else this.#cachedLength -= text.length
    }
    cache.set(prepared.text, { prepared, used: false })
    return prepared
  }
}
