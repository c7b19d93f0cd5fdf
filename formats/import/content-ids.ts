import { platform } from '#platform'
import { toBase64Url, toUtf8 } from '../../core/bytes.ts'
import { idFromKey, nextId } from '../../core/derived-id.ts'
import type { Value } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { EdgeItem, NodeItem } from './item.ts'
import { holdersOf, rulesFor } from './upsert.ts'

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

/** If the row fills a unique key: the id of the entity that holds it, or else the one that CREATE would derive. */
export function idFromUniqueKey(
  graph: Graph,
  item: NodeItem | EdgeItem,
  labels: readonly string[],
): string | undefined {
  const table = graph.table(item.kind)
  const uniques = rulesFor({ graph }, table, labels)?.uniques
  if (!uniques?.length) return undefined
  const properties = propertiesOf(item)
  const rule = uniques.find(({ keys }) => keys.every((key) => properties.has(key)))
  if (!rule) return undefined
  const key = new Map(rule.keys.map((name) => [name, properties.get(name) ?? null]))
  const [holder] = holdersOf(graph, table, rule, [...key.values()])
  return holder === undefined ? idFromKey(rule.entity, rule.label, key) : table.idOf(holder)
}

export function idFromProperties(item: NodeItem | EdgeItem, scope: string): string {
  return idFromKey(item.kind, scope, propertiesOf(item))
}

export function idFromEnds(type: string, from: string, to: string): string {
  return toBase64Url(platform.sha256(toUtf8(JSON.stringify([type, from, to]))).subarray(0, 15))
}
