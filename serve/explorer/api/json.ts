import type { GraphEdge, GraphNode, Value } from '../values.ts'

/** A value as the server writes it: plain JSON, with `{"$type": ...}` for what JSON has no type for. */
export type Json = null | boolean | number | string | Json[] | JsonObject
export interface JsonObject {
  [key: string]: Json
}

/** Keeps `2.0` apart from `2`, in browsers that show a reviver the source. */
export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, { source = '' }: { source?: string } = {}) =>
    Number.isInteger(value) && /[.e]/i.test(source) ? { $float: source } : value,
  )
}

export function decode(json: Json): Value {
  if (typeof json !== 'object' || json === null) return json
  if (Array.isArray(json)) return json.map(decode)
  const [tag, ...others] = Object.keys(json)
  if (others.length > 0 || !tag?.startsWith('$')) return decodeEntries(json)
  const inner = json[tag]
  if (LITERAL.test(tag)) return { kind: 'literal', type: tag.slice(1), text: String(inner) }
  if (tag === '$map') return decodeEntries(inner as JsonObject)
  if (tag === '$node') return decodeNode(inner as WireNode)
  if (tag === '$edge') return decodeEdge(inner as WireEdge)
  if (tag !== '$path') return decodeEntries(json)
  const { nodes, edges } = inner as { nodes: WireNode[]; edges: WireEdge[] }
  return { kind: 'path', nodes: nodes.map(decodeNode), edges: edges.map(decodeEdge) }
}

/** For what is known to be a map: a row, or an entity's properties. */
export const decodeMap = (json: JsonObject) => decode(json) as Map<string, Value>

const LITERAL = /^\$(integer|float|date|(local)?(date)?time|duration|point|bytes)$/

type WireNode = { id: string; labels: string[]; properties: JsonObject }
type WireEdge = { id: string; type: string; from: string; to: string; properties: JsonObject }

function decodeEntries(json: JsonObject): Map<string, Value> {
  return new Map(Object.entries(json).map(([key, item]) => [key, decode(item)]))
}

function decodeNode(node: WireNode): GraphNode {
  return { ...node, kind: 'node', properties: decodeMap(node.properties) }
}

function decodeEdge(edge: WireEdge): GraphEdge {
  return { ...edge, kind: 'edge', properties: decodeMap(edge.properties) }
}
