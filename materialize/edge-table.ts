import type { CommitIndex, History } from '../core/history.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { Adjacency } from './adjacency.ts'
import { type Journal, JournaledMap } from './journal.ts'
import { INVISIBLE, type Label } from './labels.ts'
import { Register, supersede, type Write } from './register.ts'
import type { Slot } from './slots.ts'
import { Table } from './table.ts'

/** An edge's type, start and end. */
export type Ends = readonly [type: number, from: Slot, to: Slot]

/** Edges that exist but don't show, reachable from their ends. They are not in the adjacency. */
class UnseenEdges extends JournaledMap<Slot, Ends> {
  readonly byNode = new Map<Slot, Set<Slot>>()

  override put(edge: Slot, ends: Ends | undefined): void {
    for (const node of this.get(edge)?.slice(1) ?? []) {
      const edges = this.byNode.get(node)
      if (edges?.delete(edge) && edges.size === 0) this.byNode.delete(node)
    }
    super.put(edge, ends)
    for (const node of ends?.slice(1) ?? []) this.byNode.set(node, (this.byNode.get(node) ?? new Set()).add(edge))
  }
}

export class EdgeTable extends Table {
  /** A label's id. These three change only while the edge is out of sight. */
  readonly type = this.addIntColumn()
  readonly from = this.addIntColumn()
  readonly to = this.addIntColumn()
  /** A write is `Ends`, or just `true` as long as all of a slot's writes agree with the three columns. */
  readonly ends: Register = new Register('ends', '', this)
  readonly unseen: UnseenEdges
  readonly outgoing: Adjacency
  readonly incoming: Adjacency

  constructor(journal: Journal, nodes: Table) {
    super('edge', journal)
    this.unseen = new UnseenEdges(journal)
    this.outgoing = new Adjacency(nodes, this, this.type, this.from, this.to)
    this.incoming = new Adjacency(nodes, this, this.type, this.to, this.from)
  }

  typeOf(edge: Slot): Label {
    return this.labels.all[this.type.values[edge]]
  }

  endsOf(edge: Slot): Ends {
    return [this.type.values[edge], this.from.values[edge], this.to.values[edge]]
  }

  /** The caller then decides anew whether the edge shows. */
  writeEnds(edge: Slot, type: number, from: Slot, to: Slot, commit: CommitIndex, history: History): void {
    if (this.ends.shown.stampOf(edge) < 0) {
      this.ends.shown.set(edge, true, commit)
      this.moveTo(edge, type, from, to)
    } else {
      this.storeEnds(edge, supersede(this.endWrites(edge), { commit, value: [type, from, to] }, history), history)
    }
  }

  endWrites(edge: Slot): Write<Ends>[] {
    const writes = this.ends.writesOf(edge) as Write<Ends | true>[]
    return writes.map(({ commit, value }) => ({ commit, value: value === true ? this.endsOf(edge) : value }))
  }

  override registersOf(edge: Slot): Register[] {
    return [this.ends, ...super.registersOf(edge)]
  }

  override save(out: SnapshotWriter): void {
    super.save(out)
    this.ends.save(out)
    out.array(Int32Array.from(this.unseen.entries.keys()))
  }

  override load(from: SnapshotReader): void {
    super.load(from)
    this.ends.load(from)
    for (const edge of from.array(Int32Array)) this.unseen.put(edge, this.endsOf(edge))
  }

  protected override putLabelSet(edge: Slot, labelSetId: number): void {
    super.putLabelSet(edge, labelSetId)
    this.outgoing.changed(edge, labelSetId !== INVISIBLE)
    this.incoming.changed(edge, labelSetId !== INVISIBLE)
  }

  private storeEnds(edge: Slot, writes: readonly Write<Ends>[], history: History): void {
    const first = writes[0].value
    const agree = writes.every(({ value }) => sameEnds(value, first))
    this.ends.store(edge, agree ? writes.map(({ commit }) => ({ commit, value: true })) : writes, history)
    const winner = agree ? first : (this.ends.shown.get(edge) as Ends)
    if (!sameEnds(winner, this.endsOf(edge))) this.moveTo(edge, ...winner)
  }

  private moveTo(edge: Slot, type: number, from: Slot, to: Slot): void {
    this.show(edge, INVISIBLE)
    this.unseen.set(edge, undefined)
    this.type.set(edge, type)
    this.from.set(edge, from)
    this.to.set(edge, to)
  }
}

function sameEnds(a: Ends, b: Ends): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2]
}
