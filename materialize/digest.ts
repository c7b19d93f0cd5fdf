import { platform } from '#platform'
import { toHex } from '../core/bytes.ts'
import { encode, type Wire } from '../core/cbor.ts'
import { valueToWire } from '../core/value-codec.ts'
import type { Graph } from './graph.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** The SHA-256 of the visible graph, as "The digest" in docs/format.md defines it. */
export function digestOf({ nodes, edges }: Graph): string {
  const hash = platform.createSha256()
  hash.update(encode(['weft/digest', nodes.count, edges.count]))
  for (const node of sortedById(nodes)) {
    hash.update(encode(withProperties([nodes.idOf(node), nodes.labelsOf(node).names], nodes, node)))
  }
  for (const edge of sortedById(edges)) {
    const ends = [nodes.idOf(edges.from.values[edge]), nodes.idOf(edges.to.values[edge])]
    hash.update(encode(withProperties([edges.idOf(edge), edges.typeOf(edge).name, ...ends], edges, edge)))
  }
  return toHex(hash.digest())
}

/** The visible slots, in an order that every replica agrees on. */
export function sortedById(table: Table): Int32Array {
  return table
    .visible()
    .toArray()
    .toSorted((a, b) => table.ids.compare(a, b))
}

function withProperties(wire: Wire[], table: Table, slot: Slot): Wire {
  for (const { name, shown } of table.shapeOf(slot).properties) {
    const value = shown.get(slot)
    if (value !== null) wire.push(name, valueToWire(value))
  }
  return wire
}
