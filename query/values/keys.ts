import { Float, Scalar } from '../../core/values.ts'
import { checkStringLength, MAX_STRING_LENGTH, spend } from './budget.ts'
import { EdgeRef, isQueryList, isQueryMap, NodeRef, type QueryList, type QueryValue } from './query-value.ts'

/** A primitive, so that a `Map` or a `Set` compares it by value. */
export type GroupKey = string | number | bigint | boolean | null

/** Starts the key of everything that isn't its own key. */
const MARK = '\0'

/** The same for values that DISTINCT and grouping take as one: those that are equal, and also nulls and NaNs. */
export function groupKey(value: QueryValue): GroupKey {
  if (typeof value === 'string') return value.charCodeAt(0) === 0 ? MARK + keyText(value) : value
  if (typeof value === 'number') return numberKey(value)
  if (typeof value !== 'object' || value === null) return value
  return value instanceof Float ? value.value : MARK + keyText(value)
}

/** One key for several values. Compare it only with keys of as many values. */
export function rowKey(values: QueryList): GroupKey {
  return values.length === 1 ? groupKey(values[0]) : keyText(values)
}

/** A float beyond 2^53 is a whole number, and may equal a bigint. */
function numberKey(value: number): number | bigint {
  const size = Math.abs(value)
  return size > Number.MAX_SAFE_INTEGER && size <= 2 ** 63 ? BigInt(value) : value
}

/** No text is the start of another, so they can be joined as they are. */
function keyText(value: QueryValue): string {
  if (typeof value === 'string') return `"${value.length}:${value}`
  if (typeof value === 'number') return `${numberKey(value)},`
  if (typeof value !== 'object' || value === null) return `${value},`
  if (value instanceof NodeRef) return `(${value.slot},`
  if (value instanceof EdgeRef) return `>${value.slot},`
  if (value instanceof Float) return `${value.value},`
  if (isQueryList(value)) return listText(value)
  if (isQueryMap(value)) return `{${listText([...value.keys()].sort().flatMap((key) => [key, value.get(key) ?? null]))}`
  if (value instanceof Scalar) return `@${value.type}${listText(value.fields())}`
  return value instanceof Uint8Array ? `#${value.join()};` : `/${value.nodes.join()}/${value.edges.join()};`
}

function listText(list: QueryList): string {
  let text = '['
  for (const item of list) {
    const itemText = keyText(item)
    if (text.length + itemText.length > MAX_STRING_LENGTH) checkStringLength(text.length + itemText.length, 'A key')
    text += itemText
    spend(1)
  }
  return `${text}]`
}
