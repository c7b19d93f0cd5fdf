import type { Call, Statement } from '../ast.ts'
import { commandProcedure } from '../commands/command.ts'
import type { CommandSyntax, StatementSyntax } from '../parse/syntax.ts'
import { type Catalog, type CheckedQuery, Checker } from './checker.ts'
import { checkExpression } from './expressions.ts'
import { checkQuery } from './query.ts'
import { Scope } from './scope.ts'

/** Applies the language's rules of scope, type and aggregation. Its errors point into the text: see `locate`. */
export function check({ mode, body }: StatementSyntax, catalog: Catalog): Statement {
  const checker = new Checker(catalog, { expression: checkExpression, query: checkQuery })
  const { query, columns } =
    body.kind === 'query' ? checker.query(body, 'statement', () => new Scope()) : checkCommand(checker, body)
  const { parameters, variableCount, writeCount, awaits, commitsInBatches } = checker
  const writes = writeCount > 0
  const effects = { writes, changesSchema: body.kind === 'command', awaits, commitsInBatches }
  return { mode, query, columns: [...columns.keys()], parameters, variableCount, ...effects }
}

/** A schema command runs as a call whose arguments are the command's expressions. */
function checkCommand(checker: Checker, syntax: CommandSyntax): CheckedQuery {
  const procedure = commandProcedure(syntax)
  const args = syntax.operands.map((operand) => checker.expression(operand, { scope: new Scope() }).expression)
  const call: Call = { kind: 'call', optional: false, procedure, args, yields: [], at: syntax.at }
  checker.writeCount++
  checker.awaits ||= procedure.awaits
  return { query: { branches: [{ clauses: [call], outputs: [] }], distinct: false, outputs: [] }, columns: new Map() }
}
