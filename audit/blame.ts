import { type PropertyValue, setOwn } from '../core/convert.ts'
import { type Attribution, attribution, type Ledger } from './ledger.ts'
import type { Entity } from './subject.ts'

/** A value, and who wrote it. */
export interface Authored<V = PropertyValue> extends Attribution {
  readonly value: V
}

/** For each property, the write that shows. Every cell knows its commit, so this reads nothing from the log. */
export function blame<V>(ledger: Ledger<V>, { table, slot }: Entity): Record<string, Authored<V>> {
  const result: Record<string, Authored<V>> = {}
  for (const { name, shown } of table.shapeOf(slot).properties) {
    const value = shown.get(slot)
    if (value !== null)
      setOwn(result, name, { value: ledger.present(value), ...attribution(ledger, shown.stampOf(slot)) })
  }
  return result
}
