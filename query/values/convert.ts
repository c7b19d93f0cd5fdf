import { isPlainObject, quote } from '../../core/arguments.ts'
import { fromValue, type Integers, setOwn, toValue } from '../../core/convert.ts'
import { Edge, Node, Path } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { NONE } from '../../core/key-table.ts'
import { LIMITS, overLimit } from '../../core/limits.ts'
import type { Scalar, Value } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import { checkListLength, spend } from './budget.ts'
import { runError } from './errors.ts'
import { EdgeRef, isQueryList, isQueryMap, NodeRef, PathRef, type QueryValue } from './query-value.ts'
import { isStorable, typeNameOf } from './types.ts'

/** What a program reads from a column of a result. */
export type ResultValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Scalar
  | Node
  | Edge
  | Path
  | ResultValue[]
  | { [key: string]: ResultValue }

/** Copies a program's value into a query. A `Node`, `Edge` or `Path` stands for what has its ids in this graph. */
export function fromProgram(input: unknown, graph: Graph, integers: Integers, depth = 0): QueryValue {
  if (typeof input !== 'object' || input === null) return toValue(input, integers)
  if (depth >= LIMITS.valueNesting) throw overLimit("A value's nesting", 'valueNesting')
  if (Array.isArray(input)) {
    checkListLength(input.length, 'The array')
    const list: QueryValue[] = []
    for (const item of input) list.push(fromProgram(item, graph, integers, depth + 1))
    return list
  }
  if (isPlainObject(input)) {
    const map = new Map<string, QueryValue>()
    for (const key in input) {
      if (input[key] !== undefined) map.set(key, fromProgram(input[key], graph, integers, depth + 1))
    }
    spend(map.size)
    return map
  }
  if (input instanceof Node) return new NodeRef(slotOf(graph.nodes, input))
  if (input instanceof Edge) return new EdgeRef(slotOf(graph.edges, input))
  return input instanceof Path ? pathFromProgram(input, graph) : toValue(input, integers)
}

function slotOf(table: Table, { id }: Node | Edge): Slot {
  const slot = table.find(String(id))
  if (slot !== NONE) return slot
  throw new WeftError(
    'NOT_FOUND',
    `The ${table.kind} ${quote(String(id))} is not in the graph. It may have been deleted.`,
  )
}

function pathFromProgram(path: Path, graph: Graph): PathRef {
  const nodes = path.nodes.map((node) => slotOf(graph.nodes, node))
  const edges = path.edges.map((edge) => slotOf(graph.edges, edge))
  const joins = (edge: Slot, i: number) => {
    const [, from, to] = graph.edges.endsOf(edge)
    return (from === nodes[i] && to === nodes[i + 1]) || (to === nodes[i] && from === nodes[i + 1])
  }
  if (nodes.length === edges.length + 1 && edges.every(joins)) return new PathRef(nodes, edges)
  throw new WeftError('INVALID_VALUE', 'Each edge of a Path must join the nodes before and after it.')
}

/** Copies a value out for a program, which may then change it freely. */
export function toProgram(value: QueryValue, graph: Graph, integers: Integers): ResultValue {
  if (typeof value !== 'object' || value === null) return fromValue(value, integers)
  if (value instanceof NodeRef) return graph.toNode(value.slot, integers)
  if (value instanceof EdgeRef) return graph.toEdge(value.slot, integers)
  if (isQueryList(value)) {
    checkListLength(value.length, 'The list')
    return value.map((item) => {
      spend(1)
      return toProgram(item, graph, integers)
    })
  }
  if (isQueryMap(value)) {
    spend(value.size)
    const object: Record<string, ResultValue> = {}
    for (const [key, item] of value) setOwn(object, key, toProgram(item, graph, integers))
    return object
  }
  if (!(value instanceof PathRef)) return fromValue(value, integers)
  const nodes = value.nodes.map((slot) => graph.toNode(slot, integers))
  const edges = value.edges.map((slot) => graph.toEdge(slot, integers))
  return new Path(nodes, edges)
}

/** The value, if a property can hold it. */
export function toStored(value: QueryValue): Value {
  if (isStorable(value)) return value as Value
  const subject = isQueryList(value) || isQueryMap(value) ? 'a node, relationship or path' : `a ${typeNameOf(value)}`
  throw runError(
    'TypeError',
    'InvalidPropertyType',
    `A property can't hold ${subject}. Store an id, or use properties().`,
  )
}
