import { quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { TYPES } from '../../values/types.ts'
import type { Clause, Foreach } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ClauseOf, ClauseSyntax, QuerySyntax } from '../parse/syntax.ts'
import { checkCall, checkShow, checkTransactions } from './calls.ts'
import type { BranchScope, CheckedQuery, Checker, QueryRole } from './checker.ts'
import { checkMatch } from './match.ts'
import { checkProjection } from './projection.ts'
import { type Declared, Scope } from './scope.ts'
import { ANY, itemsOf, listOf, MAP, NULL, typeOfMask, union } from './static-type.ts'
import { checkCallSubquery } from './subqueries.ts'
import { checkChange, checkDelete, checkMerge, checkWrittenPattern } from './updates.ts'

interface CheckedBranch {
  readonly clauses: Clause[]
  readonly columns: ReadonlyMap<string, Declared>
}

export function checkQuery(checker: Checker, syntax: QuerySyntax, role: QueryRole, scopeOf: BranchScope): CheckedQuery {
  const alone = role === 'statement' && syntax.branches.length === 1
  const checked = syntax.branches.map((clauses) => checkBranch(checker, clauses, scopeOf(clauses), role, alone))
  const names = [...checked[0].columns.keys()]
  const rows = checked.map(({ columns }, i) => {
    if (columns.size === names.length && names.every((name) => columns.has(name))) {
      return names.map((name) => columns.get(name) as Declared)
    }
    const [first, other] = [names, [...columns.keys()]].map((list) => list.map(quote).join(', ') || 'nothing')
    const message = `The parts of a UNION must return the same columns, but one returns ${first} and this one ${other}.`
    throw syntaxError('DifferentColumnsInUnion', message, syntax.branches[i][0].at)
  })
  const unite = (name: string, i: number) => checker.fresh(rows.map((row) => row[i].type).reduce(union, NULL), name)
  const outputs = rows.length === 1 ? rows[0] : names.map(unite)
  const variablesOf = (row: Declared[]) => row.map(({ variable }) => variable)
  const branches = checked.map(({ clauses }, i) => ({ clauses, outputs: variablesOf(rows[i]) }))
  return {
    query: { branches, distinct: syntax.distinct, outputs: variablesOf(outputs) },
    columns: new Map(names.map((name, i) => [name, outputs[i]])),
  }
}

/** `alone` is whether this branch is the whole statement. */
function checkBranch(
  checker: Checker,
  syntax: readonly ClauseSyntax[],
  start: Scope,
  role: QueryRole,
  alone: boolean,
): CheckedBranch {
  const last = syntax[syntax.length - 1]
  const standaloneCall = alone && syntax.length === 1 && last.kind === 'call'
  const clauses: Clause[] = []
  let scope = start
  for (const [i, clause] of syntax.entries()) {
    if (clause !== last && (isReturn(clause) || clause.kind === 'finish')) {
      const keyword = clause.kind === 'finish' ? 'FINISH' : 'RETURN'
      throw badComposition(`${keyword} ends a query, so nothing can follow. To go on, use WITH.`, syntax[i + 1].at)
    }
    if (clause.kind === 'subquery' && clause.batchRows) {
      if (!alone) throw badComposition("IN TRANSACTIONS can't stand in a UNION or in another subquery.", clause.at)
      checker.commitsInBatches = true
    }
    if (clause.kind === 'projection') {
      const projection = checkProjection(checker, clause, scope, clause.keyword !== 'RETURN' || role === 'call')
      clauses.push(...projection.clauses)
      scope = projection.output
    } else if (clause.kind === 'call') clauses.push(checkCall(checker, clause, scope, standaloneCall))
    else for (const checked of checkClause(checker, clause, scope)) clauses.push(checked)
  }
  if (isReturn(last) || standaloneCall || syntax[0].kind === 'show' || syntax[0].kind === 'transactions') {
    return { clauses, columns: last.kind === 'finish' ? new Map() : scope.own }
  }
  if (role !== 'exists' && role !== 'count' && last.kind !== 'finish' && !hasOnlyEffects(clauses[clauses.length - 1])) {
    throw badComposition("A query can't end with this clause. Add a RETURN, or a clause that writes.", last.at)
  }
  return { clauses, columns: new Map() }
}

function isReturn(clause: ClauseSyntax): boolean {
  return clause.kind === 'projection' && clause.keyword === 'RETURN'
}

const WRITING_CLAUSES = new Set(['create', 'merge', 'update', 'delete', 'foreach'])

function hasOnlyEffects(clause: Clause): boolean {
  if (clause.kind === 'call') return clause.procedure.outputs.length === 0
  return clause.kind === 'subquery' ? clause.query.outputs.length === 0 : WRITING_CLAUSES.has(clause.kind)
}

function badComposition(message: string, at: number): WeftError {
  return syntaxError('InvalidClauseComposition', message, at)
}

type PlainClause = Exclude<ClauseSyntax, { kind: 'projection' | 'call' }>

/** Adds the clause's variables to the scope. */
function checkClause(checker: Checker, syntax: PlainClause, scope: Scope): Clause[] {
  if (WRITING_CLAUSES.has(syntax.kind)) checker.writeCount++
  switch (syntax.kind) {
    case 'match':
      return [checkMatch(checker, syntax, scope)]
    case 'filter':
      return [{ kind: 'filter', where: checker.predicate(syntax.where, { scope }) }]
    case 'let':
      return syntax.items.map(({ name, value }) => {
        const { expression, type } = checker.expression(value, { scope })
        return { kind: 'let', variable: checker.declare(scope, name, type), expression }
      })
    case 'unwind': {
      const { expression: list, type } = checker.expression(syntax.list, { scope })
      return [{ kind: 'unwind', list, variable: checker.declare(scope, syntax.name, itemsOf(type)) }]
    }
    case 'finish':
      return []
    case 'show':
      return [checkShow(checker, syntax, scope)]
    case 'transactions':
      return [checkTransactions(checker, syntax, scope)]
    case 'subquery':
      return [checker.nested(syntax.at, () => checkCallSubquery(checker, syntax, scope))]
    case 'load': {
      const { name, ...load } = syntax
      const source = checker.typed(syntax.source, { scope }, TYPES.STRING, 'What LOAD reads from').expression
      const row = load.format === 'json' ? ANY : load.headers ? MAP : listOf(typeOfMask(TYPES.STRING))
      checker.awaits = true
      return [{ ...load, source, variable: checker.declare(scope, name, row) }]
    }
    case 'create':
      return [
        { kind: 'create', patterns: syntax.patterns.map((p) => checkWrittenPattern(checker, p, scope, 'CREATE')) },
      ]
    case 'merge':
      return [checkMerge(checker, syntax, scope)]
    case 'update':
      return [{ kind: 'update', changes: syntax.changes.map((change) => checkChange(checker, change, scope)) }]
    case 'delete':
      return [checkDelete(checker, syntax, scope)]
    case 'foreach':
      return [checker.nested(syntax.at, () => checkForeach(checker, syntax, scope))]
  }
}

function checkForeach(checker: Checker, syntax: ClauseOf<'foreach'>, scope: Scope): Foreach {
  const { expression: list, type } = checker.typed(syntax.list, { scope }, TYPES.LIST, 'What follows IN')
  const inner = new Scope(scope)
  const variable = checker.shadow(inner, syntax.name, itemsOf(type))
  const clauses = syntax.clauses.flatMap((clause) => {
    if (WRITING_CLAUSES.has(clause.kind)) return checkClause(checker, clause as PlainClause, inner)
    throw badComposition('FOREACH takes only clauses that write. To read as well, use UNWIND or CALL { }.', clause.at)
  })
  return { kind: 'foreach', variable, list, clauses }
}
