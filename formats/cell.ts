import { isPlainObject } from '../core/arguments.ts'
import { type Integers, toValue } from '../core/convert.ts'
import { Edge, Node, Path } from '../core/entities.ts'
import type { Value, ValueMap } from '../core/values.ts'

export type GraphNode = Node<ValueMap>
export type GraphEdge = Edge<ValueMap>

/** A `Path` whose properties are in Weft's own form. */
export class Walk {
  constructor(
    readonly nodes: GraphNode[],
    readonly edges: GraphEdge[],
  ) {}
}

/** What a result may hold, in the form that keeps a float apart from an integer. */
export type Cell = Value | GraphNode | GraphEdge | Walk | readonly Cell[] | ReadonlyMap<string, Cell>

export function toCell(value: unknown, integers: Integers): Cell {
  if (typeof value !== 'object' || value === null) return toValue(value, integers)
  const node = ({ id, labels, properties }: Node) => new Node(id, labels, toValue(properties, integers, -1) as ValueMap)
  const edge = ({ id, type, from, to, properties }: Edge) =>
    new Edge(id, type, from, to, toValue(properties, integers, -1) as ValueMap)
  if (value instanceof Node) return node(value)
  if (value instanceof Edge) return edge(value)
  if (value instanceof Path) return new Walk(value.nodes.map(node), value.edges.map(edge))
  if (Array.isArray(value)) return value.map((item) => toCell(item, integers))
  if (!isPlainObject(value)) return toValue(value, integers)
  const entries = Object.entries(value).filter(([, item]) => item !== undefined)
  return new Map(entries.map(([key, item]) => [key, toCell(item, integers)]))
}

export function toBase64(bytes: Uint8Array): string {
  let binary = ''
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192))
  return btoa(binary)
}

/** Undefined if the text is not base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0))
  } catch {
    return undefined
  }
}
