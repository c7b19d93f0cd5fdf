import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex, History } from '../core/history.ts'
import { type AddEdge, type AddNode, type EntityOp, entityOf, isEntityOp, type Op } from '../core/ops.ts'
import { type SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import { counting, historiesOf, readHistories, type Task } from './entity-history.ts'
import type { Fault } from './faults.ts'
import { Graph } from './graph.ts'
import { Judge } from './judge.ts'
import { unseenBy } from './register.ts'
import { Settings } from './settings.ts'
import type { Slot } from './slots.ts'
import type { Table, TableMark } from './table.ts'
import { Visibility } from './visibility.ts'

/** A state that can be rolled back to. */
export interface Savepoint {
  readonly journal: number
  readonly nodes: TableMark
  readonly edges: TableMark
}

/**
 * Turns ops into the graph. Every change takes the same steps, whether it is local, merged or replayed:
 * `savepoint`, `apply` for each op, `settle`, and then `publish` or `rollBack`.
 */
export class Materializer {
  readonly graph = new Graph()
  readonly settings: Settings
  readonly visibility: Visibility
  readonly judges: Record<EntityKind, Judge>
  #schemaChanged = false

  constructor(
    readonly history: History,
    snapshot?: SnapshotReader,
  ) {
    const { graph } = this
    this.settings = new Settings(graph.journal, history)
    if (snapshot) {
      graph.nodes.load(snapshot)
      graph.edges.load(snapshot)
      this.settings.load(snapshot)
      graph.ontology.value = this.settings.ontology()
      graph.journal.publish()
    }
    this.visibility = new Visibility(graph)
    const judgeOf = (table: Table) => new Judge(graph, table, this.visibility, history)
    this.judges = { node: judgeOf(graph.nodes), edge: judgeOf(graph.edges) }
  }

  /** Only while nothing is unpublished. */
  save(out: SnapshotWriter): void {
    this.graph.nodes.save(out)
    this.graph.edges.save(out)
    this.settings.save(out)
  }

  /**
   * A copy under another history of the same commits. `history` must count them as this one's does until the copy
   * is made. After that, tell the copy with `recount` which ones count differently.
   */
  fork(history: History): Materializer {
    const out = new SnapshotWriter()
    this.save(out)
    return new Materializer(history, out.reader())
  }

  savepoint(): Savepoint {
    const { journal, nodes, edges } = this.graph
    journal.unpark()
    return { journal: journal.entries.length, nodes: nodes.mark(), edges: edges.mark() }
  }

  rollBack(savepoint: Savepoint): void {
    const { journal, nodes, edges } = this.graph
    journal.rollBack(savepoint.journal)
    nodes.rollBack(savepoint.nodes)
    edges.rollBack(savepoint.edges)
    if (savepoint.journal === 0) this.#end(false)
  }

  publish(): void {
    this.graph.journal.publish()
    this.#end(true)
  }

  applyCommit(ops: readonly Op[], commit: CommitIndex): void {
    const counts = this.history.counts(commit)
    for (const op of ops) {
      if (!isEntityOp(op)) {
        this.applySetting(op, commit)
        continue
      }
      const table = this.graph.table(entityOf(op))
      const slot = table.slotFor(op.id)
      // A commit that doesn't count is still noted, since a withdrawal may make it count.
      if (counts) this.apply(op, table, slot, commit)
      else table.touches.add(slot, commit)
    }
  }

  apply(op: EntityOp, table: Table, slot: Slot, commit: CommitIndex): void {
    table.touches.add(slot, commit)
    this.#write(op, table, slot, commit)
    if (op.kind === 'setProperty') this.visibility.note(table, slot)
    else this.visibility.update(table, slot)
  }

  applySetting(op: Exclude<Op, EntityOp>, commit: CommitIndex): void {
    switch (op.kind) {
      case 'defineSchema':
      case 'dropSchema':
      case 'nameKey':
      case 'tag':
        this.settings.write(op, commit)
        this.#schemaChanged ||= op.kind === 'defineSchema' || op.kind === 'dropSchema'
        return
      // These are the log's concern. They reach the graph through `recount`.
      case 'genesis':
      case 'grant':
      case 'revoke':
      case 'withdraw':
        return
    }
  }

  /** Puts the schema ops applied so far in force. */
  adoptSchema(): void {
    if (!this.#schemaChanged) return
    this.#schemaChanged = false
    this.visibility.changeOntology(this.settings.ontology())
    this.judges.node.forgetDroppedRules()
    this.judges.edge.forgetDroppedRules()
  }

  /** Rebuilds all that these commits touch, after they began or ceased to count. `commits` ascends. */
  async recount(commits: readonly CommitIndex[]): Promise<void> {
    const slots = { node: new Set<Slot>(), edge: new Set<Slot>() }
    for await (const [, ops] of this.history.opsOf(commits)) {
      for (const op of ops)
        if (isEntityOp(op)) slots[entityOf(op)].add(this.graph.table(entityOf(op)).ids.findText(op.id))
    }
    await this.run(this.#rebuild(slots))
  }

  /** Whether `settle` has anything to do. */
  get unsettled(): boolean {
    const { node, edge } = this.visibility.unjudged
    return this.#schemaChanged || node.size > 0 || edge.size > 0
  }

  /** Applies the schema to what changed. For a `strictCommit`, returns what would be held back, to refuse it. */
  async settle(strictCommit?: CommitIndex): Promise<Fault[]> {
    const strict = strictCommit === undefined ? undefined : { commit: strictCommit, faults: [] }
    this.graph.journal.unpark()
    this.adoptSchema()
    for (const judge of [this.judges.node, this.judges.edge]) {
      await this.run(judge.settle(strict))
      if (strict?.faults.length) break
    }
    return strict?.faults ?? []
  }

  /** Runs a task, and reads the histories that it asks for. Readers may park the journal in between. */
  async run<T>(task: Task<T>): Promise<T> {
    const { journal } = this.graph
    journal.unpark()
    let step = task.next()
    while (!step.done) {
      const histories = await readHistories(step.value.table, step.value.slots, this.history)
      journal.unpark()
      step = task.next(histories)
    }
    return step.value
  }

  #end(published: boolean): void {
    this.#schemaChanged = false
    this.visibility.reset()
    this.judges.node.end(published)
    this.judges.edge.end(published)
    this.graph.indexes.sweep()
  }

  *#rebuild(slots: Record<EntityKind, Set<Slot>>): Task {
    const { graph, history } = this
    this.settings.recount()
    this.#schemaChanged = true
    for (const table of [graph.nodes, graph.edges]) {
      for (const [slot, touches] of yield* historiesOf(table, slots[table.kind])) {
        for (const register of table.registersOf(slot)) register.store(slot, [], history)
        for (const { commit, op } of counting(touches, history)) this.#write(op, table, slot, commit)
        this.judges[table.kind].readded.add(slot)
        this.visibility.update(table, slot)
      }
    }
  }

  #write(op: EntityOp, table: Table, slot: Slot, commit: CommitIndex): void {
    const { history } = this
    switch (op.kind) {
      case 'addNode':
      case 'addEdge':
        this.#add(op, table, slot, commit)
        return
      case 'remove':
        table.existence.write(slot, false, commit, history)
        return
      case 'setProperty':
        table.write(table.property(op.key), slot, op.value, commit, history)
        return
      case 'setLabel':
        table.write(table.labelRegister(op.label), slot, op.present, commit, history)
        return
    }
  }

  #add(op: AddNode | AddEdge, table: Table, slot: Slot, commit: CommitIndex): void {
    const { history } = this
    const { nodes, edges, ontology } = this.graph
    if (op.fresh) {
      const { labels, properties } = table.shapeOf(slot)
      for (const register of labels.concat(properties))
        register.store(slot, unseenBy(register.writesOf(slot), commit, history), history)
    }
    if (ontology.value.uniques.length > 0 && !table.touches.isSingle(slot)) this.judges[table.kind].readded.add(slot)
    table.existence.write(slot, true, commit, history)
    if (op.kind === 'addNode')
      for (const label of op.labels) table.write(table.labelRegister(label), slot, true, commit, history)
    else
      edges.writeEnds(
        slot,
        edges.labels.intern(op.type).id,
        nodes.slotFor(op.from),
        nodes.slotFor(op.to),
        commit,
        history,
      )
    const { keys, values } = op
    for (let i = 0; i < keys.length; i++) table.write(table.property(keys[i]), slot, values[i], commit, history)
  }
}
