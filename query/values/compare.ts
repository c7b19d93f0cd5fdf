import { compareText, equalBytes } from '../../core/bytes.ts'
import { Point } from '../../core/point.ts'
import { compareScalars } from '../../core/scalars.ts'
import { Duration } from '../../core/temporal/duration.ts'
import { Instant } from '../../core/temporal/moment.ts'
import { isNumeric, magnitudeOf, Scalar, sameValue } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import { spend } from './budget.ts'
import { wrongType } from './errors.ts'
import {
  EdgeRef,
  isQueryList,
  isQueryMap,
  NodeRef,
  PathRef,
  type QueryList,
  type QueryMap,
  type QueryValue,
} from './query-value.ts'
import { maskOf, TYPES, type TypeName } from './types.ts'

/** Cypher's `=`. Null if that depends on a null; NaN equals nothing. */
export function equals(a: QueryValue, b: QueryValue): boolean | null {
  if (a === null || b === null) return null
  if (typeof a === 'string') spend(a.length >> 8)
  // Each integer has one representation, but a float beyond 2^53 can equal a bigint.
  if (typeof a === typeof b && typeof a !== 'object') return a === b
  if (isNumeric(a)) return isNumeric(b) && compareNumbers(magnitudeOf(a), magnitudeOf(b)) === 0
  if (typeof a !== 'object' || typeof b !== 'object') return false
  if (a instanceof NodeRef) return b instanceof NodeRef && a.slot === b.slot
  if (a instanceof EdgeRef) return b instanceof EdgeRef && a.slot === b.slot
  if (isQueryList(a)) return isQueryList(b) && listsEqual(a, b)
  if (isQueryMap(a)) return isQueryMap(b) && mapsEqual(a, b)
  if (a instanceof Instant) return b instanceof Instant && compareScalars(a, b) === 0
  if (a instanceof Scalar) return b instanceof Scalar && sameValue(a, b)
  if (a instanceof Uint8Array) return b instanceof Uint8Array && equalBytes(a, b)
  return b instanceof PathRef && listsEqual(a.nodes, b.nodes) && listsEqual(a.edges, b.edges)
}

function listsEqual(a: QueryList, b: QueryList): boolean | null {
  if (a.length !== b.length) return false
  spend(a.length)
  let result: boolean | null = true
  for (let i = 0; i < a.length; i++) {
    const equal = equals(a[i], b[i])
    if (equal === false) return false
    if (equal === null) result = null
  }
  return result
}

function mapsEqual(a: QueryMap, b: QueryMap): boolean | null {
  const keys = [...a.keys()]
  return a.size === b.size && keys.every((key) => b.has(key)) && listsEqual(valuesAt(a, keys), valuesAt(b, keys))
}

function valuesAt(map: QueryMap, keys: readonly string[]): QueryValue[] {
  return keys.map((key) => map.get(key) ?? null)
}

/** `item IN list`. */
export function inList(item: QueryValue, list: QueryValue): boolean | null {
  if (list === null) return null
  if (!isQueryList(list)) throw wrongType('The right side of IN', TYPES.LIST, list)
  spend(list.length)
  if (typeof item === 'string') return list.includes(item) || (list.includes(null) ? null : false)
  let result: boolean | null = false
  for (const candidate of list) {
    const equal = equals(item, candidate)
    if (equal) return true
    if (equal === null) result = null
  }
  return result
}

/** NaN if either is. */
function compareNumbers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN
}

/** The sign of `a - b` for `<` and its kin: NaN makes each of them false, and null makes each null. */
function compare(a: QueryValue, b: QueryValue, graph: Graph): number | null {
  if (typeof a === 'string') return typeof b === 'string' ? compareText(a, b) : null
  if (isNumeric(a)) return isNumeric(b) ? compareNumbers(magnitudeOf(a), magnitudeOf(b)) : null
  if (a === null || maskOf(a) !== maskOf(b)) return null
  if (a instanceof Scalar) return compareScalars(a, b as Scalar) ?? null
  if (isQueryList(a)) return compareLists(a, b as QueryList, compare, graph)
  return isQueryMap(a) ? compareMaps(a, b as QueryMap, compare, graph) : order(a, b, graph)
}

type Comparator<T, R> = (a: T, b: T, graph: Graph) => R

function compareLists<T, R extends number | null>(
  a: ArrayLike<T>,
  b: ArrayLike<T>,
  by: Comparator<T, R>,
  graph: Graph,
): R | number {
  const length = Math.min(a.length, b.length)
  spend(length)
  for (let i = 0; i < length; i++) {
    const sign = by(a[i], b[i], graph)
    if (sign !== 0) return sign
  }
  return a.length - b.length
}

/** By size, then by keys, then by values. */
function compareMaps<R extends number | null>(a: QueryMap, b: QueryMap, by: Comparator<QueryValue, R>, graph: Graph) {
  const keys = [...a.keys()].sort(compareText)
  const byKeys = a.size - b.size || compareLists(keys, [...b.keys()].sort(compareText), compareText, graph)
  return byKeys || compareLists(valuesAt(a, keys), valuesAt(b, keys), by, graph)
}

export function lessThan(a: QueryValue, b: QueryValue, graph: Graph): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a < b
  const sign = compare(a, b, graph)
  return sign === null ? null : sign < 0
}

export function lessOrEqual(a: QueryValue, b: QueryValue, graph: Graph): boolean | null {
  if (typeof a === 'number' && typeof b === 'number') return a <= b
  const sign = compare(a, b, graph)
  return sign === null ? null : sign <= 0
}

export function greaterThan(a: QueryValue, b: QueryValue, graph: Graph): boolean | null {
  return lessThan(b, a, graph)
}

export function greaterOrEqual(a: QueryValue, b: QueryValue, graph: Graph): boolean | null {
  return lessOrEqual(b, a, graph)
}

const ASCENDING_TYPES: readonly TypeName[] = [
  'MAP',
  'NODE',
  'RELATIONSHIP',
  'LIST',
  'BYTES',
  'PATH',
  'POINT',
  'ZONED DATETIME',
  'LOCAL DATETIME',
  'DATE',
  'ZONED TIME',
  'LOCAL TIME',
  'DURATION',
  'STRING',
  'BOOLEAN',
  'INTEGER',
  'FLOAT',
  'NULL',
]

const RANKS = new Map(ASCENDING_TYPES.map((name, rank) => [TYPES[name], rank]))

/**
 * The total order of ORDER BY, `min` and `max`. NaN follows the other numbers, and null comes last. Nodes and
 * edges go by id, since slots differ between replicas.
 */
export function order(a: QueryValue, b: QueryValue, graph: Graph): number {
  // Short enough to be inlined.
  return typeof a === 'number' && typeof b === 'number' ? orderNumbers(a, b) : orderOthers(a, b, graph)
}

function orderOthers(a: QueryValue, b: QueryValue, graph: Graph): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b)
  if (isNumeric(a) && isNumeric(b)) {
    const sign = compareNumbers(magnitudeOf(a), magnitudeOf(b))
    return Number.isNaN(sign) ? orderNumbers(Number(a), Number(b)) : sign
  }
  const byType = (RANKS.get(maskOf(a)) as number) - (RANKS.get(maskOf(b)) as number)
  if (byType !== 0) return byType
  if (a instanceof NodeRef || a instanceof EdgeRef)
    return (a instanceof NodeRef ? graph.nodes : graph.edges).ids.compare(a.slot, (b as NodeRef).slot)
  if (isQueryList(a) || a instanceof Uint8Array)
    return compareLists<QueryValue, number>(a, b as QueryList, order, graph)
  if (isQueryMap(a)) return compareMaps(a, b as QueryMap, order, graph)
  if (a instanceof PathRef) return orderPaths(a, b as PathRef, graph)
  if (a instanceof Point) return order(a.fields(), (b as Point).fields(), graph)
  if (a instanceof Duration) return orderDurations(a, b as Duration, graph)
  return a instanceof Scalar ? (compareScalars(a, b as Scalar) as number) : Number(a) - Number(b)
}

function orderNumbers(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b))
}

/** As lists of nodes and edges in turn. */
function orderPaths(a: PathRef, b: PathRef, { nodes, edges }: Graph): number {
  let sign = nodes.ids.compare(a.nodes[0], b.nodes[0])
  for (let i = 0; sign === 0 && i < a.edges.length && i < b.edges.length; i++) {
    sign = edges.ids.compare(a.edges[i], b.edges[i]) || nodes.ids.compare(a.nodes[i + 1], b.nodes[i + 1])
  }
  return sign || a.edges.length - b.edges.length
}

function orderDurations(a: Duration, b: Duration, graph: Graph): number {
  return compareNumbers(a.span().averageNanos(), b.span().averageNanos()) || order(a.fields(), b.fields(), graph)
}
