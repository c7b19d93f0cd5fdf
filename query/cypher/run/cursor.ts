import { NONE } from '../../../core/key-table.ts'
import { type Adjacency, ANY_TYPE } from '../../../materialize/adjacency.ts'
import type { Graph } from '../../../materialize/graph.ts'
import type { Slot } from '../../../materialize/slots.ts'
import type { Hop } from '../plan/operators.ts'

/** One direction and one type of a hop. Unless the type is ANY_TYPE, a node's edges in it are sorted by far end. */
export interface Lane {
  readonly adjacency: Adjacency
  readonly type: number
  /** A loop lies in both directions, and an undirected hop must meet it once. */
  readonly skipsLoops: boolean
}

export function lanesOf({ direction, types }: Hop, { edges }: Graph): Lane[] {
  const ids = types?.map((type) => edges.labels.intern(type).id) ?? [ANY_TYPE]
  const lanes = (adjacency: Adjacency, skipsLoops: boolean) => ids.map((type) => ({ adjacency, type, skipsLoops }))
  if (direction === 'both') return [...lanes(edges.outgoing, false), ...lanes(edges.incoming, true)]
  return lanes(direction === 'out' ? edges.outgoing : edges.incoming, false)
}

const NO_SLOTS = new Int32Array(0)

/** Goes through the edges of one node. It may be left and taken up again at any time. */
export class Cursor {
  edge: Slot = NONE
  /** The far end of `edge`. */
  far: Slot = NONE
  node: Slot = NONE

  #target: Slot = NONE
  #lane = 0
  #position = 0
  #end = 0
  #skipped: Slot = NONE
  #edges: Int32Array = NO_SLOTS
  #fars: Int32Array = NO_SLOTS

  constructor(readonly lanes: readonly Lane[]) {}

  /** With a target, it gives only the edges that lead there. */
  open(node: Slot, target: Slot = NONE): void {
    this.node = node
    this.#target = target
    this.#lane = this.#position = this.#end = 0
  }

  advance(): boolean {
    do {
      while (this.#position < this.#end) {
        const i = this.#position++
        const far = this.#fars[i]
        if (far === this.#skipped || (this.#target !== NONE && far !== this.#target)) continue
        this.far = far
        this.edge = this.#edges[i]
        return true
      }
    } while (this.#nextLane())
    return false
  }

  /** How many edges it would give, in place of giving them. */
  count(): number {
    let count = 0
    while (this.#nextLane()) {
      if (this.#skipped === NONE && this.#target === NONE) count += this.#end - this.#position
      else {
        for (let i = this.#position; i < this.#end; i++) {
          const far = this.#fars[i]
          if (far !== this.#skipped && (this.#target === NONE || far === this.#target)) count++
        }
      }
    }
    return count
  }

  #nextLane(): boolean {
    if (this.#lane === this.lanes.length) return false
    const { adjacency, type, skipsLoops } = this.lanes[this.#lane++]
    const probes = this.#target !== NONE && type !== ANY_TYPE
    this.#position = probes ? adjacency.seekTo(this.node, type, this.#target) : adjacency.seek(this.node, type)
    this.#end = adjacency.end
    this.#edges = adjacency.edges
    this.#fars = adjacency.targets
    this.#skipped = skipsLoops ? this.node : NONE
    return true
  }
}
