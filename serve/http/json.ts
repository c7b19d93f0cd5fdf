import { setOwn } from '../../core/convert.ts'
import { Edge, Node } from '../../core/entities.ts'
import { Float, isInteger, isList, isMap, Scalar, type Value } from '../../core/values.ts'
import { Walk } from '../../formats/cell.ts'
import { TAGS, taggedText, untag } from '../../formats/json/tagged.ts'
import { jsonText } from '../../formats/text.ts'

// The tagged JSON of an export, with one addition: an integer that `JSON.parse` would round gets a tag too.

/** A map with just one of these keys would be taken for a tag, so it is wrapped in `$map`. */
const RESERVED = new Set([...TAGS, 'node', 'edge', 'path', 'error'].map((name) => `$${name}`))

/** Takes values in Weft's own form, within plain objects and arrays. A `Date` becomes ISO text. */
export function toJson(item: unknown, tagEntities = false): string {
  if (typeof item === 'string') return JSON.stringify(item)
  if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? String(item) : `{"$integer":"${item}"}`
  if (typeof item === 'number') return Number.isFinite(item) ? jsonText(item) : taggedText(item)
  if (typeof item !== 'object' || item === null) return String(item ?? null)
  if (Array.isArray(item)) return `[${item.map((each) => toJson(each, tagEntities)).join(',')}]`
  if (item instanceof Map) return objectJson(item, tagEntities)
  if (item instanceof Float || item instanceof Scalar || item instanceof Uint8Array) return taggedText(item)
  if (item instanceof Date) return JSON.stringify(item)
  const tag =
    tagEntities && (item instanceof Node ? 'node' : item instanceof Edge ? 'edge' : item instanceof Walk && 'path')
  return tag ? `{"$${tag}":${toJson(item)}}` : objectJson(Object.entries(item), tagEntities)
}

function objectJson(entries: Iterable<readonly [string, unknown]>, tagEntities: boolean): string {
  let text = ''
  let looksTagged = false
  for (const [key, value] of entries) {
    if (value === undefined) continue
    looksTagged = text === '' && RESERVED.has(key)
    text += `${text === '' ? '' : ','}${JSON.stringify(key)}:${toJson(value, tagEntities)}`
  }
  return looksTagged ? `{"$map":{${text}}}` : `{${text}}`
}

/** A list in an answer whose items are turned into JSON only as they are sent. */
export class JsonList<T> {
  constructor(
    readonly items: readonly T[],
    readonly spell: (item: T) => string = toJson,
  ) {}
}

/** An answer's JSON, with a piece for each item of its lists, so that a long one can be sent bit by bit. */
export function* jsonPieces(body: object): Generator<string> {
  let separator = ''
  yield '{'
  for (const [key, value] of Object.entries(body)) {
    if (value === undefined) continue
    const list = Array.isArray(value) ? new JsonList(value) : value
    yield `${separator}${JSON.stringify(key)}:${list instanceof JsonList ? '[' : toJson(value)}`
    separator = ','
    if (!(list instanceof JsonList)) continue
    for (const [i, item] of list.items.entries()) yield (i === 0 ? '' : ',') + list.spell(item)
    yield ']'
  }
  yield '}\n'
}

/**
 * Parsed JSON as a program would pass it, with its tags read, in a form that means the same under either setting of
 * `integers`. Throws INVALID_VALUE for a bad tag.
 */
export function asInput(value: Value, mayHaveTags = true): unknown {
  if (isInteger(value)) return BigInt(value)
  if (isList(value)) return value.map((item) => asInput(item, mayHaveTags))
  if (!isMap(value)) return value
  // Untagging copies, so only what may be a tag gets it: a body can hold a million maps.
  if (mayHaveTags && value.size === 1 && RESERVED.has(value.keys().next().value as string))
    return asInput(untag(value), false)
  const object = {}
  for (const [key, item] of value) setOwn(object, key, asInput(item, mayHaveTags))
  return object
}
