import { didYouMean, quote } from '../../../core/arguments.ts'
import { ratioOf } from '../../../core/temporal/duration.ts'
import { floatOf, isInteger, magnitudeOf } from '../../../core/values.ts'
import { type Numeric, negate } from '../../values/arithmetic.ts'
import { badArgument, outOfRange } from '../../values/errors.ts'
import { alias, contextual, scalar } from './definition.ts'

function real(name: string, description: string, body: (input: number) => number) {
  return scalar(name, ['input: NUMBER'], 'FLOAT', description, (input) => floatOf(body(Number(input))))
}

interface Remainder {
  readonly negative: boolean
  /** Whether the digit that is kept last is odd. */
  readonly odd: boolean
  /** Below, at or above zero as what is dropped is below, at or above a half. */
  readonly overHalf: bigint
}

/** Whether each mode rounds away from zero, when something is dropped. */
const ROUNDING_MODES = new Map<string, (remainder: Remainder) => boolean>([
  ['UP', () => true],
  ['DOWN', () => false],
  ['CEILING', ({ negative }) => !negative],
  ['FLOOR', ({ negative }) => negative],
  ['HALF_UP', ({ overHalf }) => overHalf >= 0n],
  ['HALF_DOWN', ({ overHalf }) => overHalf > 0n],
  ['HALF_EVEN', ({ overHalf, odd }) => overHalf > 0n || (overHalf === 0n && odd)],
])

/** No float has a digit further from the point. */
const MAX_DIGITS = 400

/** Rounds the decimal text, so that 1.005 is a tie although the nearest float lies below it. */
function round(input: Numeric, precision: Numeric = 0, mode?: string): number {
  const value = Number(input)
  const digits = Math.min(Math.trunc(Number(precision)), MAX_DIGITS)
  if (!(digits >= 0)) throw outOfRange(`The precision of round() can't be ${Number(precision)}. Use 0 or more.`)
  // As in Neo4j, a tie goes up here, but away from zero once there is a precision.
  if (mode === undefined && digits === 0) return Math.round(value) + 0
  const roundsAway = ROUNDING_MODES.get(mode ?? 'HALF_UP')
  if (!roundsAway) {
    const modes = [...ROUNDING_MODES.keys()]
    const hint = didYouMean(String(mode), modes) || ` Use one of ${modes.join(', ')}.`
    throw badArgument(`There is no rounding mode ${quote(String(mode))}.${hint}`)
  }
  if (!Number.isFinite(value)) return value
  const [numerator, denominator] = ratioOf(Math.abs(value))
  const scaled = numerator * 10n ** BigInt(digits)
  const kept = scaled / denominator
  const dropped = scaled % denominator
  const away =
    dropped > 0n && roundsAway({ negative: value < 0, odd: kept % 2n === 1n, overHalf: 2n * dropped - denominator })
  return Math.sign(value) * Number(`${away ? kept + 1n : kept}e-${digits}`) + 0
}

const ceil = real('ceil', 'Rounded up.', Math.ceil)
const log = real('log', 'The natural logarithm.', Math.log)

export const NUMERIC_FUNCTIONS = [
  scalar('abs', ['input: NUMBER'], 'NUMBER', 'Without its sign.', (input) => {
    if (!isInteger(input)) return floatOf(Math.abs(Number(input)))
    return input < 0 ? negate(input) : input
  }),
  scalar('sign', ['input: NUMBER'], 'INTEGER', '-1, 0 or 1.', (input) => Math.sign(Number(input)) || 0),
  scalar('isNaN', ['input: NUMBER'], 'BOOLEAN', 'Whether it is NaN.', (input) => Number.isNaN(magnitudeOf(input))),
  ceil,
  alias('ceiling', ceil),
  real('floor', 'Rounded down.', Math.floor),
  scalar(
    'round',
    ['input: NUMBER', 'precision?: NUMBER', 'mode?: STRING'],
    'FLOAT',
    'Rounded to a number of decimal places.',
    (input, precision, mode) => floatOf(round(input, precision, mode)),
  ),
  contextual('chance', 'rand', [], 'FLOAT', 'A random number, from 0 and below 1.', () => floatOf(Math.random())),
]

export const LOGARITHMIC_FUNCTIONS = [
  scalar('e', [], 'FLOAT', 'The base of the natural logarithm.', () => Math.E),
  real('exp', 'e to this power.', Math.exp),
  log,
  alias('ln', log),
  real('log10', 'The logarithm to base 10.', Math.log10),
  real('sqrt', 'The square root.', Math.sqrt),
]

export const TRIGONOMETRIC_FUNCTIONS = [
  scalar('pi', [], 'FLOAT', "A circle's circumference over its diameter.", () => Math.PI),
  real('sin', 'The sine of an angle in radians.', Math.sin),
  real('cos', 'The cosine of an angle in radians.', Math.cos),
  real('tan', 'The tangent of an angle in radians.', Math.tan),
  real('cot', 'The cotangent of an angle in radians.', (angle) => 1 / Math.tan(angle)),
  real('asin', 'The arcsine, in radians.', Math.asin),
  real('acos', 'The arccosine, in radians.', Math.acos),
  real('atan', 'The arctangent, in radians.', Math.atan),
  scalar('atan2', ['y: NUMBER', 'x: NUMBER'], 'FLOAT', 'The angle of a point, in radians.', (y, x) =>
    floatOf(Math.atan2(Number(y), Number(x))),
  ),
  real('sinh', 'The hyperbolic sine.', Math.sinh),
  real('cosh', 'The hyperbolic cosine.', Math.cosh),
  real('tanh', 'The hyperbolic tangent.', Math.tanh),
  real('coth', 'The hyperbolic cotangent.', (input) => 1 / Math.tanh(input)),
  real('haversin', 'Half of one minus the cosine.', (angle) => (1 - Math.cos(angle)) / 2),
  real('degrees', 'Radians as degrees.', (angle) => angle * (180 / Math.PI)),
  real('radians', 'Degrees as radians.', (angle) => angle * (Math.PI / 180)),
]
