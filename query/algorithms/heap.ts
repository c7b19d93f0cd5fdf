/** A priority queue of integers, the lowest priority first. An item may be in it more than once. */
export class Heap {
  readonly #items: number[] = []
  readonly #priorities: number[] = []

  constructor(private readonly breakTie: (a: number, b: number) => number = (a, b) => a - b) {}

  get size(): number {
    return this.#items.length
  }

  push(item: number, priority: number): void {
    let at = this.size
    for (let parent = (at - 1) >> 1; at > 0 && this.#precedes(item, priority, parent); parent = (at - 1) >> 1) {
      this.#put(at, this.#items[parent], this.#priorities[parent])
      at = parent
    }
    this.#put(at, item, priority)
  }

  /** The heap must not be empty. */
  pop(): number {
    const items = this.#items
    const priorities = this.#priorities
    const first = items[0]
    const item = items.pop() as number
    const priority = priorities.pop() as number
    if (items.length === 0) return first
    let at = 0
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && this.#precedes(items[child + 1], priorities[child + 1], child)) child++
      if (this.#precedes(item, priority, child)) break
      this.#put(at, items[child], priorities[child])
      at = child
    }
    this.#put(at, item, priority)
    return first
  }

  #precedes(item: number, priority: number, position: number): boolean {
    const other = this.#priorities[position]
    return priority === other ? this.breakTie(item, this.#items[position]) < 0 : priority < other
  }

  #put(position: number, item: number, priority: number): void {
    this.#items[position] = item
    this.#priorities[position] = priority
  }
}
