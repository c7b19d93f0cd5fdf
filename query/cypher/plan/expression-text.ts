import { quote } from '../../../core/arguments.ts'
import { describeValue } from '../../../core/values.ts'
import type { Expression, LabelExpression, MapEntry, Variable } from '../ast.ts'

// Expressions as a plan shows them. This is for people, and need not parse.

const OPERATORS: Record<string, string> = {
  in: 'IN',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
  contains: 'CONTAINS',
}

export function nameText(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${quote(name).slice(1, -1)}\``
}

/** A variable that the text didn't name is shown by its number. */
export function variableText({ name, id }: Variable): string {
  return name === '' ? `_${id}` : nameText(name)
}

export function labelsText(labels: LabelExpression, nested = false): string {
  switch (labels.kind) {
    case 'label':
      return nameText(labels.name)
    case 'dynamic':
      return `$${labels.any ? 'any' : ''}(${expressionText(labels.expression)})`
    case 'wildcard':
      return '%'
    case 'not':
      return `!${labelsText(labels.operand, true)}`
    case 'and':
    case 'or': {
      const text = labels.operands.map((operand) => labelsText(operand, true)).join(labels.kind === 'and' ? '&' : '|')
      return nested ? `(${text})` : text
    }
  }
}

function operandText(e: Expression): string {
  const isLoose = ['and', 'or', 'xor', 'not', 'binary', 'arithmetic', 'isNull', 'isType'].includes(e.kind)
  return isLoose ? `(${expressionText(e)})` : expressionText(e)
}

export function listText(expressions: readonly Expression[]): string {
  return expressions.map(expressionText).join(', ')
}

function entriesText(entries: readonly MapEntry[]): string[] {
  return entries.map(({ key, value }) => `${nameText(key)}: ${expressionText(value)}`)
}

/** The words and the expression, or nothing if there is no expression. */
export function clauseText(words: string, e: Expression | undefined): string {
  return e ? `${words}${expressionText(e)}` : ''
}

export function expressionText(e: Expression): string {
  switch (e.kind) {
    case 'literal':
      return describeValue(e.value)
    case 'parameter':
      return `$${e.name}`
    case 'variable':
      return variableText(e.variable)
    case 'list':
      return `[${listText(e.items)}]`
    case 'map':
      return `{${entriesText(e.entries).join(', ')}}`
    case 'mapProjection':
      return `${operandText(e.subject)} {${[...(e.all ? ['.*'] : []), ...entriesText(e.entries)].join(', ')}}`
    case 'property':
      return `${operandText(e.subject)}.${nameText(e.key)}`
    case 'index':
      return `${operandText(e.subject)}[${expressionText(e.index)}]`
    case 'slice':
      return `${operandText(e.subject)}[${clauseText('', e.from)}..${clauseText('', e.to)}]`
    case 'and':
    case 'or':
    case 'xor':
      return e.operands
        .map((operand) => ('operands' in operand ? operandText(operand) : expressionText(operand)))
        .join(` ${e.kind.toUpperCase()} `)
    case 'not':
      return e.operand.kind === 'isNull'
        ? `${operandText(e.operand.operand)} IS NOT NULL`
        : `NOT ${operandText(e.operand)}`
    case 'negate':
      return `-${operandText(e.operand)}`
    case 'isNull':
      return `${operandText(e.operand)} IS NULL`
    case 'isType':
      return `${operandText(e.operand)} IS :: ${e.type.map(({ name }) => name).join(' | ')}`
    case 'isNormalized':
      return `${operandText(e.operand)} IS ${e.form} NORMALIZED`
    case 'binary':
      return `${operandText(e.left)} ${OPERATORS[e.operator] ?? e.operator} ${operandText(e.right)}`
    case 'arithmetic':
      return [
        operandText(e.first),
        ...e.rest.map(({ operator, operand }) => `${operator} ${operandText(operand)}`),
      ].join(' ')
    case 'hasLabels':
      return `${operandText(e.subject)}:${labelsText(e.labels)}`
    case 'function':
      return `${e.name}(${listText(e.args)})`
    case 'case': {
      const subject = e.subject ? ` ${variableText(e.subject.variable)} = ${expressionText(e.subject.expression)}` : ''
      const branches = e.branches.map(({ when, result }) => clauseText(' WHEN ', when) + clauseText(' THEN ', result))
      return `CASE${subject}${branches.join('')}${clauseText(' ELSE ', e.otherwise)} END`
    }
    case 'comprehension':
      return `[${loopText(e)}${clauseText(' WHERE ', e.where)}${clauseText(' | ', e.result)}]`
    case 'quantifier':
      return `${e.quantifier}(${loopText(e)}${clauseText(' WHERE ', e.where)})`
    case 'reduce':
      return `reduce(${variableText(e.accumulator)} = ${expressionText(e.initial)}, ${loopText(e)} | ${expressionText(e.step)})`
    case 'subquery':
      return `${e.mode.toUpperCase()} { ... }`
  }
}

function loopText({ variable, list }: { variable: Variable; list: Expression }): string {
  return `${variableText(variable)} IN ${expressionText(list)}`
}
