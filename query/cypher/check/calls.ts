import { didYouMean, quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { TYPES } from '../../values/types.ts'
import type { Call, Expression } from '../ast.ts'
import { listingProcedure } from '../commands/show.ts'
import { transactionsProcedure } from '../commands/transactions.ts'
import { compileError, syntaxError } from '../errors.ts'
import type { ClauseOf, ExpressionSyntax, Name, YieldSyntax } from '../parse/syntax.ts'
import type { Procedure } from '../procedures/procedure.ts'
import { signatureText } from '../procedures/signature.ts'
import type { Checker } from './checker.ts'
import { pluginHint, wrongCount } from './functions.ts'
import type { Scope } from './scope.ts'
import { typeOfTerms } from './static-type.ts'

/** A call that is the whole statement may leave out its arguments, for parameters, and its YIELD, for all outputs. */
export function checkCall(checker: Checker, syntax: ClauseOf<'call'>, scope: Scope, standalone: boolean): Call {
  const { optional, at } = syntax
  const procedure = checker.catalog.procedures.find(syntax.name)
  if (!procedure) throw unknownProcedure(checker, syntax)
  if (procedure.writes) checker.writeCount++
  if (procedure.awaits) checker.awaits = true
  const args = checkArguments(
    checker,
    procedure,
    syntax.args ?? implicitArguments(procedure, standalone, at),
    scope,
    at,
  )
  if (syntax.yields === '*' && !standalone) {
    throw syntaxError('UnexpectedSyntax', 'YIELD * needs the CALL to be the whole query. List the outputs.', at)
  }
  const listed = syntax.yields === '*' ? undefined : syntax.yields
  const all = standalone ? procedure.outputs.map(({ name }) => name) : []
  const yields = declareYields(checker, procedure, listed ?? yieldsOf(all, at), scope)
  return { kind: 'call', optional, procedure, args, yields, where: checker.where(syntax.where, scope), at }
}

export function checkShow(checker: Checker, { listing, types, all, at }: ClauseOf<'show'>, scope: Scope): Call {
  const { procedure, usualColumns } = listingProcedure(listing, types, checker.catalog)
  const columns = all ? procedure.outputs.map(({ name }) => name) : usualColumns
  const yields = declareYields(checker, procedure, yieldsOf(columns, at), scope)
  return { kind: 'call', optional: false, procedure, args: [], yields, at }
}

export function checkTransactions(checker: Checker, syntax: ClauseOf<'transactions'>, scope: Scope): Call {
  const { terminates, ids, all, at } = syntax
  const { procedure, usualColumns } = transactionsProcedure(terminates, ids.length)
  const args = checkArguments(checker, procedure, ids, scope, at)
  const columns = all ? procedure.outputs.map(({ name }) => name) : usualColumns
  const yields = declareYields(checker, procedure, syntax.yields ?? yieldsOf(columns, at), scope)
  return { kind: 'call', optional: false, procedure, args, yields, at }
}

function implicitArguments({ name, inputs }: Procedure, standalone: boolean, at: number): ExpressionSyntax[] {
  const required = inputs.filter((input) => input.default === undefined)
  if (standalone || required.length === 0) return required.map(({ name }) => ({ kind: 'parameter', name, at }))
  throw syntaxError('InvalidArgumentPassingMode', `Within a query, ${name} needs its arguments in parentheses.`, at)
}

function checkArguments(
  checker: Checker,
  procedure: Procedure,
  args: readonly ExpressionSyntax[],
  scope: Scope,
  at: number,
): Expression[] {
  const { name, inputs } = procedure
  const min = inputs.findLastIndex((input) => input.default === undefined) + 1
  if (args.length < min || args.length > inputs.length) {
    const message = `${name} ${wrongCount(min, inputs.length, args.length)} It is ${signatureText(procedure)}.`
    throw syntaxError('InvalidNumberOfArguments', message, at)
  }
  return inputs.map((input, i) => {
    if (i >= args.length) return { kind: 'literal', value: input.default ?? null, at }
    const { mask } = typeOfTerms(input.type)
    const accepted = mask & TYPES.FLOAT ? mask | TYPES.INTEGER : mask
    return checker.typed(args[i], { scope }, accepted, `The argument ${input.name} of ${name}`).expression
  })
}

function yieldsOf(outputs: readonly string[], at: number): YieldSyntax[] {
  return outputs.map((output) => {
    const name: Name = { kind: 'variable', name: output, at }
    return { output: name, name }
  })
}

function declareYields(
  checker: Checker,
  procedure: Procedure,
  yields: readonly YieldSyntax[],
  scope: Scope,
): Call['yields'] {
  const names = procedure.outputs.map(({ name }) => name)
  return yields.map(({ output: { name: wanted, at }, name }) => {
    const output = names.indexOf(wanted)
    if (output >= 0)
      return { output, variable: checker.declare(scope, name, typeOfTerms(procedure.outputs[output].type)) }
    const hint = didYouMean(wanted, names) || ` It yields ${names.join(', ') || 'nothing'}.`
    throw syntaxError('UndefinedVariable', `${procedure.name} has no output ${quote(wanted)}.${hint}`, at)
  })
}

/** Procedures of Neo4j 4 that became SHOW commands. */
const REPLACED = new Map([
  ['db.indexes', 'SHOW INDEXES'],
  ['db.constraints', 'SHOW CONSTRAINTS'],
  ['dbms.functions', 'SHOW FUNCTIONS'],
  ['dbms.procedures', 'SHOW PROCEDURES'],
  ['db.index.fulltext.createNodeIndex', 'CREATE FULLTEXT INDEX'],
  ['db.index.vector.createNodeIndex', 'CREATE VECTOR INDEX'],
  ['apoc.meta.schema', 'db.schema.nodeTypeProperties and db.schema.visualization'],
  ['db.schema', 'db.schema.visualization'],
])

function unknownProcedure({ catalog }: Checker, { name, at }: ClauseOf<'call'>): WeftError {
  const known = catalog.procedures.list().map((procedure) => procedure.name)
  const replacement = REPLACED.get(name)
  let hint = replacement ? ` Use ${replacement}.` : pluginHint(name, 'db.defineProcedure') || didYouMean(name, known)
  if (catalog.functions.find(name)) hint = ' It is a function: use it in an expression.'
  const message = `There is no procedure ${quote(name)}.${hint || ' SHOW PROCEDURES lists them.'}`
  return compileError('ProcedureError', 'ProcedureNotFound', message, at)
}
