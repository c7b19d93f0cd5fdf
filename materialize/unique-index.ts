import { toHex } from '../core/bytes.ts'
import type { UniqueRule } from '../core/ontology.ts'
import { keyBytes, keyForm } from '../core/value-codec.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** Who competes for each key of one unique rule. Only the judge reads it, and brings it up to date first. */
export class UniqueIndex {
  readonly #keys = new Map<Slot, string>()
  /** A key's only holder, or all that compete for it. Once they are ranked, the first one holds it. */
  readonly #holders = new Map<string, Slot | Slot[]>()
  /** Keys whose holders changed since they were last ranked. */
  readonly #unranked = new Set<string>()

  constructor(
    private readonly table: Table,
    readonly rule: UniqueRule,
  ) {}

  /** `reranks` is for an entity whose first add may have changed. */
  update(slot: Slot, competes: boolean, reranks: boolean): void {
    const before = this.#keys.get(slot)
    const after = competes ? this.#keyOf(slot) : undefined
    if (before === after) {
      if (reranks && after !== undefined && typeof this.#holders.get(after) === 'object') this.#unranked.add(after)
      return
    }
    if (before !== undefined) this.#leave(slot, before)
    if (after !== undefined) this.#join(slot, after)
  }

  /** The groups that changed, which the caller must rank by sorting each in place. */
  takeUnranked(): Slot[][] {
    const groups: Slot[][] = []
    for (const key of this.#unranked) {
      const holders = this.#holders.get(key)
      if (holders !== undefined) groups.push(typeof holders === 'number' ? [holders] : holders)
    }
    if (this.#unranked.size > 0) this.#unranked.clear()
    return groups
  }

  /** The entity that holds this one's key: itself, unless it is a duplicate. */
  holderFor(slot: Slot): Slot {
    const key = this.#keys.get(slot)
    const holders = key === undefined ? slot : this.#holders.get(key)
    return typeof holders === 'object' ? holders[0] : slot
  }

  #keyOf(slot: Slot): string | undefined {
    const values = this.rule.keys.map((key) => this.table.get(slot, key))
    if (values.includes(null)) return undefined
    const only = values.length === 1 ? keyForm(values[0]) : null
    // The common cases skip the encoding. The first character keeps the three forms apart.
    if (typeof only === 'string') return `s${only}`
    return typeof only === 'number' ? `n${only}` : `b${toHex(keyBytes(values))}`
  }

  #join(slot: Slot, key: string): void {
    this.#keys.set(slot, key)
    const holders = this.#holders.get(key)
    if (typeof holders === 'object') holders.push(slot)
    else this.#holders.set(key, holders === undefined ? slot : [holders, slot])
    if (holders !== undefined) this.#unranked.add(key)
  }

  #leave(slot: Slot, key: string): void {
    this.#keys.delete(slot)
    const holders = this.#holders.get(key)
    if (typeof holders !== 'object') {
      this.#holders.delete(key)
      return
    }
    holders.splice(holders.lastIndexOf(slot), 1)
    if (holders.length === 1) this.#holders.set(key, holders[0])
    this.#unranked.add(key)
  }
}
