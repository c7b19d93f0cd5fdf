import { TYPES } from '../../values/types.ts'
import type { LabelExpression, LabelTerm } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { LabelSyntax } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'

export function checkLabels(checker: Checker, syntax: LabelSyntax, place: Place): LabelExpression {
  switch (syntax.kind) {
    case 'label':
    case 'wildcard':
      return syntax
    case 'dynamic': {
      const { expression } = checker.typed(syntax.expression, place, TYPES.STRING | TYPES.LIST, 'A dynamic label')
      return { kind: 'dynamic', expression, any: syntax.any }
    }
    case 'not':
      return { kind: 'not', operand: checkLabels(checker, syntax.operand, place) }
    case 'and':
    case 'or':
      return { kind: syntax.kind, operands: syntax.operands.map((operand) => checkLabels(checker, operand, place)) }
  }
}

/** Labels to write: they must say exactly which, so only `:A:B` and `:A&B` will do. */
export function checkWrittenLabels(checker: Checker, syntax: LabelSyntax, place: Place): LabelTerm[] {
  if (syntax.kind === 'and') return syntax.operands.flatMap((operand) => checkWrittenLabels(checker, operand, place))
  const term = checkLabels(checker, syntax, place)
  if (term.kind === 'label' || (term.kind === 'dynamic' && !term.any)) return [term]
  const message = "Labels with '|', '!', '%' or $any() can be matched, but not written. List them as :A:B."
  throw syntaxError('InvalidLabelExpression', message, syntax.at)
}
