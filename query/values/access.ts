import { quote } from '../../core/arguments.ts'
import { isInteger, Scalar } from '../../core/values.ts'
import type { Graph } from '../../materialize/graph.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import { checkListLength } from './budget.ts'
import { componentOf } from './components.ts'
import { describeTyped, runError, wrongType } from './errors.ts'
import { EdgeRef, isQueryList, isQueryMap, NodeRef, type QueryMap, type QueryValue } from './query-value.ts'
import { maskOf, TYPES } from './types.ts'

const KEYED = TYPES.MAP | TYPES.NODE | TYPES.RELATIONSHIP

/** Refuses to read an entity that the statement has deleted. */
export function checkAlive(table: Table, slot: Slot): void {
  if (table.isVisible(slot)) return
  const entity = `${table.kind === 'node' ? 'node' : 'relationship'} ${quote(table.idOf(slot))}`
  throw runError('EntityNotFound', 'DeletedEntityAccess', `The ${entity} has been deleted. Read from it before DELETE.`)
}

export function tableOf(entity: NodeRef | EdgeRef, graph: Graph): Table {
  return entity instanceof NodeRef ? graph.nodes : graph.edges
}

/** `target.key`. */
export function property(target: QueryValue, key: string, graph: Graph): QueryValue {
  if (isQueryMap(target)) return target.get(key) ?? null
  if (target instanceof NodeRef || target instanceof EdgeRef) {
    const table = tableOf(target, graph)
    checkAlive(table, target.slot)
    return table.get(target.slot, key)
  }
  if (target === null) return null
  if (target instanceof Scalar) return componentOf(target, key)
  const problem = `Can't read the property ${quote(key)} of ${describeTyped(target)}.`
  throw runError('TypeError', 'InvalidArgumentType', `${problem} Only nodes, relationships and maps have properties.`)
}

export function propertiesOf(target: QueryValue, graph: Graph): QueryMap {
  if (isQueryMap(target)) return target
  if (!(target instanceof NodeRef || target instanceof EdgeRef))
    throw wrongType('A source of properties', KEYED, target)
  const table = tableOf(target, graph)
  checkAlive(table, target.slot)
  return table.propertiesOf(target.slot)
}

/** `target[index]`. A negative index counts from the end, and one outside the list gives null. */
export function subscript(target: QueryValue, index: QueryValue, graph: Graph): QueryValue {
  if (target === null || index === null) return null
  if (isQueryList(target) || target instanceof Uint8Array) {
    if (!isInteger(index)) throw wrongType("A list's index", TYPES.INTEGER, index, 'ListElementAccessByNonInteger')
    return target.at(Number(index)) ?? null
  }
  if (!(maskOf(target) & KEYED) && !(target instanceof Scalar))
    throw wrongType('What is indexed', KEYED | TYPES.LIST, target)
  if (typeof index !== 'string') throw wrongType('A key', TYPES.STRING, index, 'MapElementAccessByNonString')
  return property(target, index, graph)
}

/** `list[from..to]`, without `to` itself. A bound that is left out is undefined. */
export function slice(list: QueryValue, from: QueryValue | undefined, to: QueryValue | undefined): QueryValue {
  if (list === null || from === null || to === null) return null
  if (!isQueryList(list)) throw wrongType('What is sliced', TYPES.LIST, list)
  const start = position(from ?? 0, list.length)
  const end = position(to ?? list.length, list.length)
  checkListLength(Math.max(end - start, 0), 'The slice')
  return list.slice(start, end)
}

function position(bound: QueryValue, length: number): number {
  if (!isInteger(bound)) throw wrongType("A slice's bound", TYPES.INTEGER, bound)
  return bound < 0 ? Math.max(length + Number(bound), 0) : Math.min(Number(bound), length)
}
