import { quote } from '../../../core/arguments.ts'
import { TYPES } from '../../values/types.ts'
import type { Expression } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ExpressionSyntax } from '../parse/syntax.ts'
import type { Checker } from './checker.ts'
import { HidingScope, type Scope } from './scope.ts'
import { partsOf } from './syntax-walk.ts'

/** The number after SKIP, LIMIT or IN TRANSACTIONS OF. It is worked out once, before any row comes. */
export function checkRowCount(
  checker: Checker,
  syntax: ExpressionSyntax,
  scope: Scope,
  keyword: string,
  least = 0,
): Expression {
  for (const { kind, at } of partsOf(syntax)) {
    if (kind !== 'subquery' && kind !== 'pattern' && kind !== 'patternComprehension') continue
    throw syntaxError('NonConstantExpression', `${keyword} can't read the graph. Use a number or a parameter.`, at)
  }
  const constant = new HidingScope(
    undefined,
    (name) => scope.peek(name) !== undefined,
    ({ name, at }) => {
      const message = `${keyword} can't read the variable ${quote(name)}. Use a number or a parameter.`
      return syntaxError('NonConstantExpression', message, at)
    },
  )
  const { expression } = checker.typed(syntax, { scope: constant }, TYPES.INTEGER, `The number after ${keyword}`)
  if (expression.kind === 'literal' && expression.value !== null && Number(expression.value) < least) {
    throw syntaxError('NegativeIntegerArgument', `The number after ${keyword} must be at least ${least}.`, syntax.at)
  }
  return expression
}
