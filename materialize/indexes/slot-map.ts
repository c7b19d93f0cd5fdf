import type { Slot } from '../slots.ts'

const PAGE_BITS = 7
const PAGE_MASK = (1 << PAGE_BITS) - 1

/** A value per slot, in pages: a third of a Map's memory when slots are dense, and little when they are few. */
export class SlotMap<T> {
  readonly #pages: ((T | undefined)[] | undefined)[] = []

  get(slot: Slot): T | undefined {
    return this.#pages[slot >>> PAGE_BITS]?.[slot & PAGE_MASK]
  }

  set(slot: Slot, value: T | undefined): void {
    const pages = this.#pages
    const page = slot >>> PAGE_BITS
    while (pages.length <= page) pages.push(undefined)
    pages[page] ??= new Array(PAGE_MASK + 1)
    pages[page][slot & PAGE_MASK] = value
  }

  /** Removes the slot's value, and returns it. */
  take(slot: Slot): T | undefined {
    const value = this.get(slot)
    if (value !== undefined) this.set(slot, undefined)
    return value
  }
}
