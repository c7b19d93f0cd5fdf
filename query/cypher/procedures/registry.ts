import { invalidArgument } from '../../../core/arguments.ts'
import { WeftError } from '../../../core/errors.ts'
import { ALGORITHM_PROCEDURES } from '../../algorithms/procedures.ts'
import { DATABASE_PROCEDURES } from './database.ts'
import { INDEX_PROCEDURES } from './indexes.ts'
import type { Procedure } from './procedure.ts'
import { type ProcedureSignature, type UserProcedure, userProcedure } from './user-defined.ts'

const BUILT_IN = [...DATABASE_PROCEDURES, ...INDEX_PROCEDURES, ...ALGORITHM_PROCEDURES]

const DOTTED_NAME = /^[\p{ID_Start}_]\p{ID_Continue}*(\.[\p{ID_Start}_]\p{ID_Continue}*)*$/u

/** The procedures that one replica's queries can call. Names ignore case. */
export class Procedures {
  /** Grows with each change, after which cached plans are out of date. */
  version = 0
  readonly #builtIn = new Map(BUILT_IN.map((procedure) => [procedure.name.toLowerCase(), procedure]))
  readonly #own = new Map<string, Procedure>()

  find(name: string): Procedure | undefined {
    const key = name.toLowerCase()
    return this.#builtIn.get(key) ?? this.#own.get(key)
  }

  /** Sorted by name. */
  list(): Procedure[] {
    return [...this.#builtIn, ...this.#own].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, procedure]) => procedure)
  }

  /** Adds a built-in one from a layer that queries don't know, such as the audit. */
  add(procedure: Procedure): void {
    this.#builtIn.set(procedure.name.toLowerCase(), procedure)
    this.version++
  }

  /** Replaces the program's earlier procedure of that name, but never a built-in one. */
  define(name: string, signature: ProcedureSignature, body: UserProcedure): void {
    if (typeof name !== 'string' || !DOTTED_NAME.test(name)) {
      throw invalidArgument("A procedure's name", "words joined by dots, such as 'app.pairs'", name)
    }
    if (this.#builtIn.has(name.toLowerCase())) {
      throw new WeftError('INVALID_ARGUMENT', `The procedure ${name} is built in. Give yours another name.`)
    }
    this.#own.set(name.toLowerCase(), userProcedure(name, signature, body))
    this.version++
  }
}
