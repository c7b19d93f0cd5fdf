import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { Op } from '../core/ops.ts'
import { Materializer } from '../materialize/materializer.ts'
import { readIndexed } from './entity-ops.ts'
import { type Ledger, publishedGraph } from './ledger.ts'
import { commitsTouching } from './subject.ts'
import { historyWhere } from './time-travel.ts'

export type EntityIds = Record<EntityKind, Iterable<string>>

/**
 * The part of a log that concerns some entities, the ends of those that are edges, and the settings. Replaying it
 * gives their values in any version, at a cost that doesn't grow with the graph. Whether they are visible it can't
 * tell, since their rivals for a unique key are left out.
 */
export class Excerpt {
  readonly #ops = new Map<CommitIndex, Op[]>()

  private constructor(private readonly ledger: Ledger) {}

  static async read(ledger: Ledger, ids: EntityIds): Promise<Excerpt> {
    const excerpt = new Excerpt(ledger)
    publishedGraph(ledger)
    for (const { writes } of ledger.state.settings.all())
      for (const { commit, value } of writes) excerpt.#add(commit, value)
    await excerpt.#readEntities('edge', new Set(ids.edge))
    const nodes = new Set(ids.node)
    for (const ops of excerpt.#ops.values())
      for (const op of ops) if (op.kind === 'addEdge') nodes.add(op.from).add(op.to)
    await excerpt.#readEntities('node', nodes)
    return excerpt
  }

  /** The state, were these the only commits that count. */
  async replay(counts: (commit: CommitIndex) => boolean): Promise<Materializer> {
    const byCommit = this.#ops
    const state = new Materializer({
      ...historyWhere(this.ledger.log, counts),
      async *opsOf(commits) {
        for (const commit of commits) yield [commit, byCommit.get(commit) ?? []]
      },
    })
    state.savepoint()
    for (const [commit, ops] of [...byCommit].sort(([a], [b]) => a - b))
      if (counts(commit)) state.applyCommit(ops, commit)
    await state.settle()
    state.publish()
    return state
  }

  async #readEntities(kind: EntityKind, ids: ReadonlySet<string>): Promise<void> {
    const table = publishedGraph(this.ledger).table(kind)
    const idsByCommit = new Map<CommitIndex, string[]>()
    for (const id of ids) {
      const slot = table.ids.findText(id)
      for (const commit of slot === NONE ? [] : commitsTouching(this.ledger, { table, slot }))
        if (!idsByCommit.get(commit)?.push(id)) idsByCommit.set(commit, [id])
    }
    for await (const [commit, { ops }] of readIndexed(
      this.ledger.log,
      [...idsByCommit.keys()].sort((a, b) => a - b),
    )) {
      for (const id of idsByCommit.get(commit) ?? []) for (const op of ops[kind].get(id) ?? []) this.#add(commit, op)
    }
  }

  #add(commit: CommitIndex, op: Op): void {
    if (!this.#ops.get(commit)?.push(op)) this.#ops.set(commit, [op])
  }
}
