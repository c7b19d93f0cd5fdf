import { integerOf, isInteger } from '../../../core/values.ts'
import { slice } from '../../values/access.ts'
import { checkListLength, spend } from '../../values/budget.ts'
import { describeTyped, outOfRange, runError } from '../../values/errors.ts'
import { isQueryMap, type QueryValue } from '../../values/query-value.ts'
import { codePointCount } from '../../values/text.ts'
import { scalar } from './definition.ts'
import { reverseText } from './strings.ts'

/** A list of integers whose items are worked out when asked for. */
export interface Range {
  readonly length: number
  at(index: number): number | bigint
}

function rangeBound(value: QueryValue, name: string): bigint {
  if (isInteger(value)) return BigInt(value)
  const message = `The ${name} of range() must be INTEGER, but is ${describeTyped(value)}.`
  throw runError('ArgumentError', 'InvalidArgumentType', message)
}

/** `range(start, end, step)`, without building the list. */
export function rangeOf(start: QueryValue, end: QueryValue, step: QueryValue = 1): Range | null {
  if (start === null || end === null || step === null) return null
  const first = rangeBound(start, 'start')
  const distance = rangeBound(end, 'end') - first
  const stride = rangeBound(step, 'step')
  if (stride === 0n) throw outOfRange("The step of range() can't be 0.")
  const length = distance * stride < 0n ? 0 : Number(distance / stride) + 1
  if (typeof start === 'number' && typeof end === 'number' && typeof step === 'number' && isInteger(end - start)) {
    return { length, at: (index) => start + index * step }
  }
  return { length, at: (index) => integerOf(first + BigInt(index) * stride) }
}

function listOfRange(start: QueryValue, end: QueryValue, step?: QueryValue): QueryValue {
  const range = rangeOf(start, end, step)
  if (range === null) return null
  checkListLength(range.length, 'The range')
  const list = new Array<QueryValue>(range.length)
  for (let i = 0; i < list.length; i++) {
    list[i] = range.at(i)
    spend(1)
  }
  return list
}

export const LIST_FUNCTIONS = [
  scalar('head', ['list: LIST<ANY>'], 'ANY', 'The first item.', (list) => list[0] ?? null),
  scalar('last', ['list: LIST<ANY>'], 'ANY', 'The last item.', (list) => list.at(-1) ?? null),
  scalar('tail', ['list: LIST<ANY>'], 'LIST<ANY>', 'All but the first item.', (list) => slice(list, 1, undefined)),
  // openCypher wants another type refused when the statement runs, not when it is checked.
  scalar(
    'range',
    ['start: ANY', 'end: ANY', 'step?: ANY'],
    'LIST<INTEGER>',
    'The integers from start to end, both included.',
    listOfRange,
  ),
  scalar('reverse', ['input: STRING | LIST<ANY>'], 'STRING | LIST<ANY>', 'From last to first.', (input) => {
    if (typeof input === 'string') return reverseText(input)
    checkListLength(input.length, 'The reversed list')
    return input.toReversed()
  }),
  scalar('size', ['input: STRING | BYTES | LIST<ANY>'], 'INTEGER', 'How many code points, bytes or items.', (input) =>
    typeof input === 'string' ? codePointCount(input) : input.length,
  ),
  scalar('isEmpty', ['input: STRING | MAP | LIST<ANY>'], 'BOOLEAN', 'Whether it has nothing in it.', (input) =>
    isQueryMap(input) ? input.size === 0 : input.length === 0,
  ),
]
