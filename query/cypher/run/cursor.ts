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
  node: Slot = NONE
  /** What `advance` came to: an edge, and its far end. */
  edge: Slot = NONE
  far: Slot = NONE

  // What is left of the current run, for a loop that is too hot to call `advance`.
  edges: Int32Array = NO_SLOTS
  fars: Int32Array = NO_SLOTS
  position = 0
  end = 0

  #target: Slot = NONE
  #lane = 0
  /** Where the node's edges in the current lane end. Those that must be passed over cut it into several runs. */
  #laneEnd = 0
  #skipsLoops = false

  constructor(readonly lanes: readonly Lane[]) {}

  /** With a target, it gives only the edges that lead there. */
  open(node: Slot, target: Slot = NONE): void {
    this.node = node
    this.#target = target
    this.#lane = this.#laneEnd = this.position = this.end = 0
  }

  advance(): boolean {
    if (this.position === this.end && !this.nextRun()) return false
    this.edge = this.edges[this.position]
    this.far = this.fars[this.position++]
    return true
  }

  /** Moves on to the next run of edges that are all wanted. No run is empty. */
  nextRun(): boolean {
    const target = this.#target
    for (let start = this.end; ; ) {
      if (start === this.#laneEnd) {
        if (this.#lane === this.lanes.length) {
          this.position = this.end = start
          return false
        }
        start = this.#nextLane()
      }
      const { fars } = this
      const laneEnd = this.#laneEnd
      const skipped = this.#skipsLoops ? this.node : NONE
      let end = laneEnd
      if (skipped !== NONE || target !== NONE) {
        while (start < laneEnd && !isWanted(fars[start], skipped, target)) start++
        for (end = start; end < laneEnd && isWanted(fars[end], skipped, target); ) end++
      }
      if (start === end) continue
      this.position = start
      this.end = end
      return true
    }
  }

  #nextLane(): number {
    const { adjacency, type, skipsLoops } = this.lanes[this.#lane++]
    const probes = this.#target !== NONE && type !== ANY_TYPE
    const start = probes ? adjacency.seekTo(this.node, type, this.#target) : adjacency.seek(this.node, type)
    this.#laneEnd = adjacency.end
    this.#skipsLoops = skipsLoops
    this.edges = adjacency.edges
    this.fars = adjacency.targets
    return start
  }
}

function isWanted(far: Slot, skipped: Slot, target: Slot): boolean {
  return far !== skipped && (target === NONE || far === target)
}
