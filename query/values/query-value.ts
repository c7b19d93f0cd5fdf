import type { Integers } from '../../core/convert.ts'
import type { Float, Scalar } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'

/** A node, by its slot. Two references to one node need not be one object. */
export class NodeRef {
  declare private readonly node: true
  constructor(readonly slot: Slot) {}
}

export class EdgeRef {
  declare private readonly edge: true
  constructor(readonly slot: Slot) {}
}

/** `edges[i]` joins `nodes[i]` and `nodes[i + 1]`, in either direction. */
export class PathRef {
  constructor(
    readonly nodes: readonly Slot[],
    readonly edges: readonly Slot[],
  ) {}
}

/** What an expression gives: a `Value` in its one representation, or a part of the graph. Never mutated. */
export type QueryValue =
  | null
  | boolean
  | number
  | bigint
  | Float
  | string
  | Uint8Array
  | Scalar
  | NodeRef
  | EdgeRef
  | PathRef
  | QueryList
  | QueryMap

export type QueryList = readonly QueryValue[]
export type QueryMap = ReadonlyMap<string, QueryValue>

/** What functions and operators may know of the statement that calls them. A `QueryContext` is one. */
export interface CallContext {
  readonly graph: Graph
  readonly integers: Integers
  /** The statement's clock, in ms since 1970. */
  readonly timeMs: number
  /** On the clock of `performance.now()`. */
  readonly deadlineMs: number
}

export function isQueryList(value: QueryValue | undefined): value is QueryList {
  return Array.isArray(value)
}

export function isQueryMap(value: QueryValue | undefined): value is QueryMap {
  return value instanceof Map
}
