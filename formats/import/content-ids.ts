import { platform } from '#platform'
import { toBase64Url, toUtf8 } from '../../core/bytes.ts'
import { idFromKey, nextId } from '../../core/derived-id.ts'
import type { Rules } from '../../core/rules.ts'
import type { Value } from '../../core/values.ts'
import type { EdgeItem, NodeItem } from './item.ts'

// A row with no id gets one from its content, so that the same file gives the same ids every time and everywhere.

/** Numbers the rows that would get one id: two equal rows are two entities, at each import the same two. */
export class ContentIds {
  readonly #counts = new Map<string, number>()

  /** `isTaken` saves keeping a count for the many ids that come only once. */
  next(id: string, isTaken?: (id: string) => boolean): string {
    const count = this.#counts.get(id) ?? Number(isTaken?.(id) ?? 0)
    if (count > 0 || !isTaken) this.#counts.set(id, count + 1)
    return nextId(id, count)
  }
}

function propertiesOf({ keys, values }: NodeItem | EdgeItem): Map<string, Value> {
  return new Map(keys.flatMap((key, at) => (values[at] === null ? [] : [[key, values[at]] as const])))
}

/** As CREATE and MERGE would derive it, if the row fills a unique key. */
export function idFromUniqueKey(item: NodeItem | EdgeItem, rules: Rules): string | undefined {
  if (rules.uniques.length === 0) return undefined
  const properties = propertiesOf(item)
  const rule = rules.uniques.find(({ keys }) => keys.every((key) => properties.has(key)))
  return rule && idFromKey(rule.entity, rule.label, new Map(rule.keys.map((key) => [key, properties.get(key) ?? null])))
}

export function idFromProperties(item: NodeItem | EdgeItem, scope: string): string {
  return idFromKey(item.kind, scope, propertiesOf(item))
}

export function idFromEnds(type: string, from: string, to: string): string {
  return toBase64Url(platform.sha256(toUtf8(JSON.stringify([type, from, to]))).subarray(0, 15))
}
