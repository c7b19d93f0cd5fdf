import { withRoom } from '../core/bytes.ts'
import type { IntColumn } from './int-column.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** In place of a type's id: edges of every type. */
export const ANY_TYPE = -1

// In place of the one type of a node's edges.
const MIXED = -2
const UNSORTED = -3

// Past this share of the edges, building the lists anew is cheaper than mending them.
const REBUILD_SHARE = 4
const MIN_REBUILD_CHANGES = 1024

/**
 * The visible edges of each node in one direction, sorted by type, then by far end, then by slot.
 *
 *     const start = adjacency.seek(node, type)
 *     const { end, edges, targets } = adjacency   // read these after each seek
 *     for (let i = start; i < end; i++) visit(edges[i], targets[i])
 *
 * What a seek returns is never overwritten: a list that changes is appended to, or written somewhere else.
 * So a query may pause in the middle of one, or write, and go on with the list as it was.
 * The lists are built on first use, and a write only notes the node, so loading a graph costs nothing here.
 * Each is sorted at its own first seek.
 */
export class Adjacency {
  edges: Int32Array = new Int32Array(0)
  /** The far end of each edge. */
  targets: Int32Array = new Int32Array(0)
  /** Where the range of the last seek ends. */
  end = 0

  private built = false
  private starts: Int32Array = new Int32Array(0)
  private ends: Int32Array = new Int32Array(0)
  /** By node: the type of its edges if they have only one. It saves a seek two reads from far away. */
  private soleTypes: Int32Array = new Int32Array(0)
  private used = 0
  /** Where the room of a list that was moved ends. */
  private readonly limits = new Map<Slot, number>()
  /** For each node whose list is out of date: the edges that came, and the complement of each that went. */
  private readonly pending = new Map<Slot, number[]>()
  private pendingCount = 0

  constructor(
    private readonly nodes: Table,
    private readonly table: Table,
    private readonly type: IntColumn,
    private readonly near: IntColumn,
    private readonly far: IntColumn,
  ) {}

  /** Returns where the node's edges of this type start, and sets `end`. */
  seek(node: Slot, type: number): number {
    if (!this.built || this.pendingCount > 0) this.update(node)
    if (node >= this.starts.length) {
      this.end = 0
      return 0
    }
    const start = this.starts[node]
    const end = this.ends[node]
    if (this.soleTypes[node] === UNSORTED) this.sort(node)
    const soleType = this.soleTypes[node]
    if (soleType === MIXED && type !== ANY_TYPE) return this.seekType(type, start, end)
    this.end = type === soleType || type === ANY_TYPE ? end : start
    return start
  }

  /** As `seek`, for the edges of one type, not ANY_TYPE, that lead to `target`. */
  seekTo(node: Slot, type: number, target: Slot): number {
    let low = this.seek(node, type)
    const { targets, end } = this
    for (let high = end; low < high; ) {
      const middle = (low + high) >>> 1
      if (targets[middle] < target) low = middle + 1
      else high = middle
    }
    let after = low
    while (after < end && targets[after] === target) after++
    this.end = after
    return low
  }

  degree(node: Slot, type: number): number {
    const start = this.seek(node, type)
    return this.end - start
  }

  /** At least the node's degree, without the cost of mending its list. For choosing the end to start from. */
  degreeBound(node: Slot): number {
    if (!this.built) this.build()
    const listed = node < this.starts.length ? this.ends[node] - this.starts[node] : 0
    return listed + (this.pending.get(node)?.length ?? 0)
  }

  changed(edge: Slot, visible: boolean): void {
    if (!this.built) return
    const node = this.near.values[edge]
    const changes = this.pending.get(node)
    if (changes) changes.push(visible ? edge : ~edge)
    else this.pending.set(node, [visible ? edge : ~edge])
    if (++this.pendingCount > MIN_REBUILD_CHANGES + this.table.count / REBUILD_SHARE) this.discard()
  }

  private seekType(type: number, listStart: number, end: number): number {
    const types = this.type.values
    const start = types[this.edges[listStart]] < type ? this.firstOfType(type, listStart, end) : listStart
    this.end = types[this.edges[end - 1]] > type ? this.firstOfType(type + 1, start, end) : end
    return start
  }

  private noteTypes(node: Slot): void {
    const types = this.type.values
    const start = this.starts[node]
    const end = this.ends[node]
    const first = start < end ? types[this.edges[start]] : ANY_TYPE
    this.soleTypes[node] = start === end || first === types[this.edges[end - 1]] ? first : MIXED
  }

  private firstOfType(type: number, start: number, end: number): number {
    const types = this.type.values
    let low = start
    for (let high = end; low < high; ) {
      const middle = (low + high) >>> 1
      if (types[this.edges[middle]] < type) low = middle + 1
      else high = middle
    }
    return low
  }

  private discard(): void {
    this.built = false
    this.pending.clear()
    this.limits.clear()
    this.pendingCount = 0
  }

  private update(node: Slot): void {
    const changes = this.pending.get(node)
    if (changes && this.used > 4 * (this.table.count + MIN_REBUILD_CHANGES) + this.nodes.size) this.discard()
    if (!this.built) this.build()
    else if (changes) this.mend(node, changes)
  }

  /** A counting sort by node, which leaves each list in the order of slots. */
  private build(): void {
    const { table, nodes } = this
    const near = this.near.values
    const slots = table.size
    const ends = new Int32Array(nodes.size)
    for (let edge = 0; edge < slots; edge++) if (table.isVisible(edge)) ends[near[edge]]++
    for (let node = 0, total = 0; node < ends.length; node++) {
      const count = ends[node]
      ends[node] = total
      total += count
    }
    this.starts = ends.slice()
    const edges = new Int32Array(table.count)
    for (let edge = 0; edge < slots; edge++) if (table.isVisible(edge)) edges[ends[near[edge]]++] = edge
    this.ends = ends
    this.edges = edges
    this.targets = new Int32Array(edges.length)
    this.soleTypes = new Int32Array(nodes.size).fill(UNSORTED)
    this.used = edges.length
    this.built = true
  }

  private sort(node: Slot): void {
    const { edges, targets } = this
    const start = this.starts[node]
    const end = this.ends[node]
    const far = this.far.values
    sortBy(far, edges, start, end)
    sortBy(this.type.values, edges, start, end)
    for (let i = start; i < end; i++) targets[i] = far[edges[i]]
    this.noteTypes(node)
  }

  private mend(node: Slot, changes: readonly number[]): void {
    this.pending.delete(node)
    this.pendingCount -= changes.length
    this.starts = withRoom(this.starts, node + 1)
    this.ends = withRoom(this.ends, node + 1)
    this.soleTypes = withRoom(this.soleTypes, this.starts.length)
    if (this.soleTypes[node] === UNSORTED) this.sort(node)
    const types = this.type.values
    const far = this.far.values
    const compare = (a: Slot, b: Slot) => types[a] - types[b] || far[a] - far[b] || a - b
    const gone = new Set<Slot>()
    const came = new Set<Slot>()
    for (const change of changes) {
      if (change >= 0) came.add(change)
      else if (!came.delete(~change)) gone.add(~change)
    }
    const added = [...came].sort(compare)
    const start = this.starts[node]
    const end = this.ends[node]
    const appends =
      gone.size === 0 && (added.length === 0 || start === end || compare(this.edges[end - 1], added[0]) < 0)
    const inPlace = appends && end + added.length <= (this.limits.get(node) ?? end)
    let at = inPlace ? end : this.allocate(node, end - start + added.length)
    const { edges, targets } = this
    for (let i = inPlace ? end : start, next = 0; i < end || next < added.length; ) {
      if (i < end && gone.size > 0 && gone.has(edges[i])) i++
      else {
        const edge =
          next === added.length || (i < end && compare(edges[i], added[next]) < 0) ? edges[i++] : added[next++]
        edges[at] = edge
        targets[at++] = far[edge]
      }
    }
    this.ends[node] = at
    this.noteTypes(node)
  }

  /** Gives the node new room at the end of the arrays, and returns where it starts. */
  private allocate(node: Slot, length: number): number {
    const start = this.used
    // Only a long list is worth room to grow.
    this.used += length < 16 ? length : length + (length >> 1)
    if (length < 16) this.limits.delete(node)
    else this.limits.set(node, this.used)
    this.edges = withRoom(this.edges, this.used)
    this.targets = withRoom(this.targets, this.used)
    this.starts[node] = start
    return start
  }
}

/** Up to this length, an insertion sort is the fastest. */
const SHORT_LIST = 32

/** A stable sort of a range of edges, by `keys[edge]`. */
function sortBy(keys: Int32Array, edges: Int32Array, start: number, end: number): void {
  let sorted = start + 1
  while (sorted < end && keys[edges[sorted - 1]] <= keys[edges[sorted]]) sorted++
  if (sorted >= end) return
  const length = end - start
  if (length > SHORT_LIST) {
    // A key and a position in one float, since the built-in sort is fast only without a comparator.
    const unsorted = edges.slice(start, end)
    const packed = new Float64Array(length)
    for (let i = 0; i < length; i++) packed[i] = keys[unsorted[i]] * length + i
    packed.sort()
    for (let i = 0; i < length; i++) edges[start + i] = unsorted[packed[i] % length]
    return
  }
  for (; sorted < end; sorted++) {
    const edge = edges[sorted]
    let at = sorted
    for (; at > start && keys[edges[at - 1]] > keys[edge]; at--) edges[at] = edges[at - 1]
    edges[at] = edge
  }
}
