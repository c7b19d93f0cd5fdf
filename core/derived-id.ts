import { platform } from '#platform'
import { compareBytes, toBase64Url } from './bytes.ts'
import type { EntityKind } from './entities.ts'
import { keyBytes } from './value-codec.ts'
import type { Value, ValueMap } from './values.ts'

// The derivations are part of the format: see "Ids" in docs/format.md.

/** A node of a MERGE pattern: the id of a bound one, or what a new one is made with. */
export type PatternNode =
  | string
  | { readonly labels: readonly string[]; readonly properties: ValueMap }
  /** A new node that the pattern names again, by the position of its first mention. */
  | number

export interface PatternEdge {
  readonly type: string
  readonly properties: ValueMap
  /** As written, left to right. */
  readonly direction: 'out' | 'in' | 'both'
}

function idFrom(description: Value): string {
  return toBase64Url(platform.sha256(keyBytes(description)).subarray(0, 15))
}

/** The id of an entity that fills a unique key. */
export function idFromKey(entity: EntityKind, label: string, key: ValueMap): string {
  return idFrom(['key', entity, label, key])
}

/** The ids for the parts of a MERGE pattern, where `edges[i]` joins `nodes[i]` and `nodes[i + 1]`. */
export function idsFromPattern(
  nodes: readonly PatternNode[],
  edges: readonly PatternEdge[],
): { nodes: string[]; edges: string[] } {
  const forward = describePattern(nodes, edges, false)
  // (a)-->(b) and (b)<--(a) are one pattern, so take the reading that sorts first.
  const backward = edges.length > 0 ? describePattern(nodes, edges, true) : forward
  const reversed = backward !== forward && compareBytes(keyBytes(backward), keyBytes(forward)) < 0
  const idAt = (position: number) =>
    idFrom(['merge', reversed ? 2 * edges.length - position : position, reversed ? backward : forward])
  const firstMentions = nodes.map((node, i) => (typeof node === 'number' ? node : i))
  return {
    nodes: nodes.map((node, i) => {
      if (typeof node === 'string') return node
      return idAt(2 * (reversed ? firstMentions.lastIndexOf(firstMentions[i]) : firstMentions[i]))
    }),
    edges: edges.map((_, i) => idAt(2 * i + 1)),
  }
}

const DIRECTIONS = { out: 1, both: 0, in: -1 }

function describePattern(nodes: readonly PatternNode[], edges: readonly PatternEdge[], reversed: boolean): Value[] {
  const parts: Value[] = []
  const seenAt = new Map<number, number>()
  for (let step = 0; step < nodes.length; step++) {
    const i = reversed ? edges.length - step : step
    if (step > 0) {
      const { type, properties, direction } = edges[reversed ? i : i - 1]
      parts.push([type, reversed ? 0 - DIRECTIONS[direction] : DIRECTIONS[direction], properties])
    }
    const mention = nodes[i]
    const first = typeof mention === 'number' ? mention : i
    const node = nodes[first]
    if (typeof node !== 'object') parts.push(node)
    else parts.push(seenAt.get(first) ?? [new Map(node.labels.map((label) => [label, true])), node.properties])
    if (!seenAt.has(first)) seenAt.set(first, parts.length - 1)
  }
  return parts
}

/** The sequence to try when a derived id is taken. Attempt 0 is the id itself. */
export function nextId(derivedId: string, attempt: number): string {
  return attempt === 0 ? derivedId : `${derivedId}.${attempt}`
}
