import { TYPES, type TypeMask } from '../../values/types.ts'
import type { ArithmeticOperator, Expression } from '../ast.ts'
import type { ExpressionOf } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'
import { reference, type Typed } from './scope.ts'
import { ANY, BOOLEAN, fits, mismatch, type StaticType, typeOfMask, union } from './static-type.ts'

export const SIGNED = TYPES.NUMBER | TYPES.DURATION

const OPERANDS: Record<ArithmeticOperator, TypeMask> = {
  '+': TYPES.ANY,
  '-': SIGNED | TYPES.INSTANT,
  '*': SIGNED,
  '/': SIGNED,
  '%': TYPES.NUMBER,
  '^': TYPES.NUMBER,
  '||': TYPES.STRING | TYPES.LIST,
}

export function checkArithmetic(checker: Checker, syntax: ExpressionOf<'arithmetic'>, place: Place): Typed {
  const { at } = syntax
  const first = checker.expression(syntax.first, place)
  let { type } = first
  const rest = syntax.rest.map(({ operator, operand }) => {
    const subject = `An operand of '${operator}'`
    if (!fits(type, OPERANDS[operator])) throw mismatch(subject, OPERANDS[operator], type, at)
    const right = checker.typed(operand, place, OPERANDS[operator], subject)
    type = resultType(operator, type, right.type)
    return { operator, operand: right.expression }
  })
  return { expression: { kind: 'arithmetic', first: first.expression, rest, at }, type }
}

function resultType(operator: ArithmeticOperator, left: StaticType, right: StaticType): StaticType {
  const mask = left.mask | right.mask
  if (operator === '^') return typeOfMask(TYPES.FLOAT)
  if (mask === TYPES.INTEGER || mask === TYPES.STRING || mask === TYPES.LIST) return union(left, right)
  if (mask & ~TYPES.NUMBER) return ANY
  return typeOfMask(left.mask === TYPES.FLOAT || right.mask === TYPES.FLOAT ? TYPES.FLOAT : TYPES.NUMBER)
}

/** `a < b < c` is `a < b AND b < c`, with `b` worked out once. */
export function checkComparisons(checker: Checker, syntax: ExpressionOf<'comparisons'>, place: Place): Typed {
  const { rest, at } = syntax
  const compareFrom = (start: number, leftmost: Expression): Expression => {
    const operands: Expression[] = []
    for (let i = start, left = leftmost; i < rest.length; i++) {
      const { operator } = rest[i]
      const { expression, type } = checker.expression(rest[i].operand, place)
      if (i === rest.length - 1 || isPlain(expression)) {
        operands.push({ kind: 'binary', operator, left, right: expression, at })
        left = expression
        continue
      }
      const shared = checker.fresh(type)
      const right = reference(shared, expression.at).expression
      const others = checker.nested(at, () => compareFrom(i + 1, right))
      const otherwise: Expression = {
        kind: 'and',
        operands: [{ kind: 'binary', operator, left, right, at }, others],
        at,
      }
      operands.push({ kind: 'case', subject: { variable: shared.variable, expression }, branches: [], otherwise, at })
      break
    }
    return operands.length === 1 ? operands[0] : { kind: 'and', operands, at }
  }
  return { expression: compareFrom(0, checker.expression(syntax.first, place).expression), type: BOOLEAN }
}

/** Whether reading it twice is cheap and gives the same. Such an operand stays in sight of the planner's indexes. */
function isPlain(expression: Expression): boolean {
  if (expression.kind === 'property') return isPlain(expression.subject)
  return expression.kind === 'variable' || expression.kind === 'literal' || expression.kind === 'parameter'
}
