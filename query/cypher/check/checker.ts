import { didYouMean, quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { LIMITS, overLimit } from '../../../core/limits.ts'
import { spend } from '../../values/budget.ts'
import { TYPES, type TypeMask } from '../../values/types.ts'
import type { Expression, Query, Variable } from '../ast.ts'
import { pointAt, syntaxError } from '../errors.ts'
import type { AggregateFunction } from '../functions/definition.ts'
import type { FunctionRegistry } from '../functions/registry.ts'
import type { ClauseSyntax, ExpressionOf, ExpressionSyntax, Name, QuerySyntax } from '../parse/syntax.ts'
import type { Procedures } from '../procedures/registry.ts'
import type { Declared, Scope, Typed } from './scope.ts'
import { fits, mismatch, type StaticType } from './static-type.ts'

/** What a statement may call. */
export interface Catalog {
  readonly functions: FunctionRegistry
  readonly procedures: Procedures
}

/** Where an expression stands, and so what it may hold. */
export interface Place {
  readonly scope: Scope
  /** Present where an aggregate may stand. Gives what stands for its result. */
  readonly aggregate?: (call: ExpressionOf<'function'>, definition: AggregateFunction) => Typed
  /** Gives what stands for an expression that a projection has already computed. */
  readonly computed?: (syntax: ExpressionSyntax, scope: Scope) => Typed | undefined
  readonly inAggregate?: boolean
  readonly caseSubject?: Declared
}

/** What a query is used as. That decides how it may end. */
export type QueryRole = 'statement' | 'call' | 'exists' | 'count' | 'collect'

export interface CheckedQuery {
  readonly query: Query
  /** In the order of the query's outputs. */
  readonly columns: ReadonlyMap<string, Declared>
}

export type BranchScope = (clauses: readonly ClauseSyntax[]) => Scope

/** The two rules through which checking comes back to itself. Passing them in keeps imports free of cycles. */
interface Rules {
  expression(checker: Checker, syntax: ExpressionSyntax, place: Place, asPredicate: boolean): Typed
  query(checker: Checker, syntax: QuerySyntax, role: QueryRole, scopeOf: BranchScope): CheckedQuery
}

const KINDS = new Map<TypeMask, Variable['kind']>([
  [TYPES.NODE, 'node'],
  [TYPES.RELATIONSHIP, 'edge'],
  [TYPES.PATH, 'path'],
])

/** What has been learnt so far about one statement. */
export class Checker {
  readonly parameters = new Map<string, number>()
  variableCount = 0
  /** How many clauses that write have been met. */
  writeCount = 0
  awaits = false
  commitsInBatches = false
  readonly #everDeclared = new Set<string>()
  #depth = 0

  constructor(
    readonly catalog: Catalog,
    private readonly rules: Rules,
  ) {}

  expression(syntax: ExpressionSyntax, place: Place, asPredicate = false): Typed {
    return this.nested(syntax.at, () => this.rules.expression(this, syntax, place, asPredicate))
  }

  /** An expression that must have one of some types. `subject` starts the sentence: "A list's index". */
  typed(syntax: ExpressionSyntax, place: Place, mask: TypeMask, subject: string): Typed {
    const typed = this.expression(syntax, place, mask === TYPES.BOOLEAN)
    if (!fits(typed.type, mask)) throw mismatch(subject, mask, typed.type, syntax.at)
    return typed
  }

  predicate(syntax: ExpressionSyntax, place: Place, subject = 'A condition'): Expression {
    return this.typed(syntax, place, TYPES.BOOLEAN, subject).expression
  }

  where(syntax: ExpressionSyntax | undefined, scope: Scope): Expression | undefined {
    return syntax && this.predicate(syntax, { scope })
  }

  query(syntax: QuerySyntax, role: QueryRole, scopeOf: BranchScope): CheckedQuery {
    return this.rules.query(this, syntax, role, scopeOf)
  }

  /** Bounds the depth of the tree, which the parser can't: it reads `a.b.c` in a loop. */
  nested<T>(at: number, check: () => T): T {
    if (++this.#depth > LIMITS.expressionNesting)
      throw pointAt(overLimit("The query's nesting", 'expressionNesting'), at)
    spend(8)
    const result = check()
    this.#depth--
    return result
  }

  /** A variable that no scope holds yet. */
  fresh(type: StaticType, name = ''): Declared {
    this.#everDeclared.add(name)
    return { variable: { id: this.variableCount++, name, kind: KINDS.get(type.mask) ?? 'value' }, type }
  }

  /** Adds a variable, which may hide an outer one of its name. */
  shadow(scope: Scope, { name }: Name, type: StaticType): Variable {
    const declared = this.fresh(type, name)
    scope.own.set(name, declared)
    return declared.variable
  }

  /** Adds a variable whose name must be free. */
  declare(scope: Scope, name: Name, type: StaticType): Variable {
    if (scope.peek(name.name)) throw alreadyBound(name, 'Choose another name.')
    return this.shadow(scope, name, type)
  }

  resolve(scope: Scope, name: Name): Declared {
    const declared = scope.find(name)
    if (declared) return declared
    const hint = this.#everDeclared.has(name.name)
      ? ' It is out of scope here: WITH passes on only what it lists, and CALL { } sees only what it imports.'
      : didYouMean(name.name, scope.names())
    throw syntaxError('UndefinedVariable', `The variable ${quote(name.name)} is not defined.${hint}`, name.at)
  }
}

export function alreadyBound({ name, at }: Name, remedy: string): WeftError {
  return syntaxError('VariableAlreadyBound', `The variable ${quote(name)} is already defined. ${remedy}`, at)
}
