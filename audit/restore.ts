import { quote } from '../core/arguments.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import type { Slot } from '../materialize/slots.ts'
import { readIndexed } from './entity-ops.ts'
import { addOp, stateOfSlot } from './entity-state.ts'
import { Excerpt } from './excerpt.ts'
import { type Ledger, publishedGraph } from './ledger.ts'
import type { Plan } from './plan.ts'
import type { Entity } from './subject.ts'

/**
 * Brings back a deleted entity with all that its tombstone holds, and for a node the edges that went with it.
 * Nobody may write meanwhile.
 */
export async function planRestore(ledger: Ledger, entity: Entity): Promise<Plan> {
  const { table, slot } = entity
  const { state } = ledger
  const { nodes, edges } = state.graph
  const id = table.idOf(slot)
  const removes = removalsOf(entity)
  const plan: Plan = { ops: [], obstacles: [] }
  const addAgain = (of: Entity) =>
    plan.ops.push(
      addOp(of.table.idOf(of.slot), { ...stateOfSlot(state, of.table, of.slot), labels: [], properties: new Map() }),
    )
  if (table === nodes) addAgain(entity)

  for (const edge of table === nodes ? await edgesRemovedWith(ledger, id, removes) : [slot]) {
    const ends = edges.endsOf(edge).slice(1)
    const subject = `edge ${quote(edges.idOf(edge))}`
    const decider = edges.existence.shown.stampOf(edge)
    const isSuperseded = !edges.existence.writesOf(edge).some(({ commit }) => removes.includes(commit))
    if (edges.exists(edge) || isSuperseded) {
      // One that is still joined to the node is dormant, and wakes with it.
      if (!edges.exists(edge) || !ends.includes(slot))
        plan.obstacles.push({ what: `${subject} was added again`, commit: decider })
      continue
    }
    const gone = ends.find((end) => !nodes.exists(end) && !(table === nodes && end === slot))
    if (gone === undefined) addAgain({ table: edges, slot: edge })
    else if (table === edges) {
      const problem = `The ${subject} can't come back without its end ${quote(nodes.idOf(gone))}.`
      throw new WeftError('CONFLICT', `${problem} Restore that node first.`)
    } else {
      // An end that went in the same commit brings the edge along when it is restored in turn.
      const [later] = nodes.existence.writesOf(gone).filter(({ commit }) => !removes.includes(commit))
      const what = `node ${quote(nodes.idOf(gone))} is an end of ${subject}, and was deleted`
      if (later) plan.obstacles.push({ what, commit: later.commit })
    }
  }
  return plan
}

function removalsOf({ table, slot }: Entity): CommitIndex[] {
  const subject = `The ${table.kind} ${quote(table.idOf(slot))}`
  if (table.exists(slot)) {
    throw new WeftError(
      'CONFLICT',
      `${subject} is not deleted. To undo a change to it, revert that commit: see its history.`,
    )
  }
  const removes = table.existence.writesOf(slot).map(({ commit }) => commit)
  if (removes.length > 0) return removes.sort((a, b) => a - b)
  throw new WeftError(
    'CONFLICT',
    `${subject} was never deleted: a revoke undid its add. Withdraw the revoke, or add it again.`,
  )
}

/** Edges are not reachable from a deleted node, so they are sought among those that its removers removed. */
async function edgesRemovedWith(ledger: Ledger, node: string, removes: readonly CommitIndex[]): Promise<Slot[]> {
  const found = new Set<Slot>()
  for await (const [commit, { ops }] of readIndexed(ledger.log, removes)) {
    const { nodes, edges } = publishedGraph(ledger)
    const removed = [...ops.edge].flatMap(([id, own]) =>
      own.at(-1)?.kind === 'remove' ? [edges.ids.findText(id)] : [],
    )
    // A tombstone keeps its ends. Only an edge that was touched since may have had others then.
    const moved = removed.filter((edge) => edges.touches.last(edge) !== commit)
    const excerpt = await Excerpt.read(ledger, { node: [], edge: moved.map((edge) => edges.idOf(edge)) })
    const then = await excerpt.replay((other) => ledger.counts(other) && ledger.log.isSeenBy(other, commit))
    for (const edge of removed) {
      const older = then.graph.edges.ids.findText(edges.idOf(edge))
      const [graph, slot] = older < 0 ? [{ nodes, edges }, edge] : [then.graph, older]
      if (
        graph.edges
          .endsOf(slot)
          .slice(1)
          .some((end) => graph.nodes.idOf(end) === node)
      )
        found.add(edge)
    }
  }
  return [...found]
}
