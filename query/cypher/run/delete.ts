import { quote } from '../../../core/arguments.ts'
import { ANY_TYPE } from '../../../materialize/adjacency.ts'
import type { Slot } from '../../../materialize/slots.ts'
import { runError, wrongType } from '../../values/errors.ts'
import { EdgeRef, isQueryList, NodeRef, PathRef, type QueryValue } from '../../values/query-value.ts'
import { TYPES } from '../../values/types.ts'
import { pointAt } from '../errors.ts'
import type { Frame } from './frame.ts'

const DELETABLE = TYPES.NODE | TYPES.RELATIONSHIP | TYPES.PATH

/** A statement may delete a node first and its edges later, so such a node waits until its last edge has gone. */
export class Deletions {
  readonly #waiting = new Map<Slot, { edgesLeft: number; readonly at: number }>()

  constructor(private readonly frame: Frame) {}

  /** `at` is where the text names the value. */
  delete(value: QueryValue, detach: boolean, at: number): void {
    if (value instanceof NodeRef) this.#deleteNode(value.slot, detach, at)
    else if (value instanceof EdgeRef) this.#deleteEdge(value.slot)
    else if (value instanceof PathRef) {
      for (const edge of value.edges) this.#deleteEdge(edge)
      for (const node of value.nodes) this.#deleteNode(node, detach, at)
    } else if (isQueryList(value)) for (const item of value) this.delete(item, detach, at)
    else if (value !== null) throw pointAt(wrongType('What is deleted', DELETABLE, value), at)
  }

  /** Call it before a commit. Throws if a deleted node still has an edge. */
  finish(): void {
    for (const [node, { at }] of this.#waiting) {
      if (this.#degreeOf(node) > 0) {
        const problem = `The node ${quote(this.frame.graph.nodes.idOf(node))} can't be deleted: it still has relationships.`
        const message = `${problem} Delete them too, or use DETACH DELETE.`
        throw pointAt(runError('ConstraintVerificationFailed', 'DeleteConnectedNode', message), at)
      }
      this.#remove(node)
    }
  }

  #deleteNode(node: Slot, detach: boolean, at: number): void {
    if (!this.frame.graph.nodes.isVisible(node) || (!detach && this.#waiting.has(node))) return
    const edgesLeft = detach ? 0 : this.#degreeOf(node)
    if (edgesLeft > 0) this.#waiting.set(node, { edgesLeft, at })
    else this.#remove(node)
  }

  #deleteEdge(edge: Slot): void {
    const { edges } = this.frame.graph
    const { context, stats } = this.frame.run
    if (!edges.isVisible(edge)) return
    context.writer().removeEdge(edge)
    stats.relationshipsDeleted++
    if (this.#waiting.size === 0) return
    for (const node of [edges.from.values[edge], edges.to.values[edge]]) {
      const waiting = this.#waiting.get(node)
      if (waiting && --waiting.edgesLeft === 0 && this.#degreeOf(node) === 0) this.#remove(node)
    }
  }

  #remove(node: Slot): void {
    const { context, stats } = this.frame.run
    const edgeCount = context.writer().removeNode(node)
    this.#waiting.delete(node)
    this.frame.fuel -= edgeCount
    stats.relationshipsDeleted += edgeCount
    stats.nodesDeleted++
  }

  #degreeOf(node: Slot): number {
    const { outgoing, incoming } = this.frame.graph.edges
    return outgoing.degree(node, ANY_TYPE) + incoming.degree(node, ANY_TYPE)
  }
}
