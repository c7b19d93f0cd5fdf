import type { CommitIndex, History } from '../core/history.ts'
import type { UniqueRule } from '../core/ontology.ts'
import type { Rules } from '../core/rules.ts'
import type { Value } from '../core/values.ts'
import { counting, firstAdd, historiesOf, type Task, valuesWritten, winnerAmong } from './entity-history.ts'
import { duplicateFault, entityFaults, type Fault, valueFaults } from './faults.ts'
import type { Graph } from './graph.ts'
import type { Register } from './register.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'
import { UniqueIndex } from './unique-index.ts'
import type { Visibility } from './visibility.ts'

/** A local commit that may hold nothing back. The judge adds to `faults` what it would. */
export interface Strict {
  readonly commit: CommitIndex
  readonly faults: Fault[]
}

/** Applies the schema to one table's entities that changed: values first, then whole entities, then unique keys. */
export class Judge {
  /** Entities that were added again, which can move them in a ranking. */
  readonly readded = new Set<Slot>()
  /** Built on first need, and outside the journal: a refused write must not cost a rebuild. */
  readonly #indexes = new Map<string, UniqueIndex>()
  /** Entities that the indexes saw in a state that is not published, and may never be. */
  #provisional = new Set<Slot>()
  readonly #retracted: Slot[] = []
  /** Whether each rule that has duplicates has its index. Without it, a holder could leave unnoticed. */
  #coversDuplicates = false

  constructor(
    private readonly graph: Graph,
    private readonly table: Table,
    private readonly visibility: Visibility,
    private readonly history: History,
  ) {}

  *settle(strict: Strict | undefined): Task {
    const { table, visibility } = this
    const unjudged = visibility.unjudged[table.kind]
    // A savepoint's rollback may have taken slots away.
    const slots = [...unjudged].filter((slot) => slot < table.size)
    unjudged.clear()
    yield* this.#passOverValues(slots, strict)
    for (const slot of slots) this.#judgeWhole(slot, strict)
    const ranked = yield* this.#rankUniques(slots)
    for (const slot of ranked) this.#judgeUniques(slot, strict)
    for (const slot of ranked) visibility.refresh(table, slot)
  }

  /** For each unique rule under which the entity is a duplicate, why. */
  duplicateFaults(slot: Slot): Fault[] {
    const { table, history } = this
    return this.visibility.rulesOf(table, slot).uniques.flatMap((rule) => {
      const holder = this.#indexFor(rule).holderFor(slot)
      if (holder === slot) return []
      const commits = rule.keys.map((key) => table.column(key).stampOf(slot))
      return duplicateFault(
        table,
        slot,
        holder,
        rule,
        commits.reduce((a, b) => (history.compare(a, b) > 0 ? a : b)),
      )
    })
  }

  /** Must come before `duplicateFaults`, outside `settle`. */
  *rank(): Task {
    yield* this.#rankUniques([])
  }

  /** Called when changes are published or rolled back. */
  end(published: boolean): void {
    if (this.readded.size > 0) this.readded.clear()
    if (!published) {
      this.forgetDroppedRules()
      // The rollback may have brought duplicates back whose index was never built.
      this.#coversDuplicates = false
    }
    if (this.#provisional.size === 0) return
    if (!published) for (const slot of this.#provisional) this.#retracted.push(slot)
    this.#provisional = new Set()
  }

  /** Drops the indexes of rules that are gone, since nothing would keep them up to date. */
  forgetDroppedRules(): void {
    const kept = new Set(this.graph.ontology.value.uniques.map(({ signature }) => signature))
    for (const signature of this.#indexes.keys()) {
      if (!kept.has(signature) && this.#indexes.delete(signature)) this.#coversDuplicates = false
    }
  }

  *#passOverValues(slots: readonly Slot[], strict: Strict | undefined): Task {
    const { table, visibility, history } = this
    const overruled: [Slot, Register, Rules][] = []
    for (const slot of slots) {
      const rules = visibility.isPresent(table, slot) ? visibility.rulesOf(table, slot) : undefined
      for (const register of table.shapeOf(slot).properties) {
        const { name, shown } = register
        const chosenBy = register.overruled.get(slot)
        if (rules && chosenBy === rules) continue
        const write = { commit: shown.stampOf(slot), value: shown.get(slot) }
        if (rules && strict && (write.commit === strict.commit || this.#wasInSight(slot, strict))) {
          for (const fault of valueFaults(table, slot, name, write, rules)) strict.faults.push(fault)
        }
        const writes = register.isContested(slot) ? register.writesOf(slot) : [write]
        if (rules && writes.some(({ value }) => rules.brokenBy(name, value).length > 0))
          overruled.push([slot, register, rules])
        else if (chosenBy !== undefined) register.store(slot, writes, history)
      }
    }
    // A refused commit is rolled back, so its fallbacks are never seen.
    if (strict && strict.faults.length > 0) return
    const histories = yield* historiesOf(table, new Set(overruled.map(([slot]) => slot)))
    for (const [slot, register, rules] of overruled) {
      const fits = (value: Value) => rules.brokenBy(register.name, value).length === 0
      const touches = counting(histories.get(slot), history)
      register.overrule(
        slot,
        winnerAmong(touches, (op) => valuesWritten(op, register.name).filter(fits), history),
        rules,
      )
    }
  }

  #judgeWhole(slot: Slot, strict: Strict | undefined): void {
    const { graph, table, visibility } = this
    const faults = visibility.isPresent(table, slot)
      ? entityFaults(graph, table, slot, visibility.rulesOf(table, slot))
      : []
    if (faults.length > 0) table.hidden.set(slot, 'invalid')
    else if (table.hidden.get(slot) === 'invalid') table.hidden.set(slot, undefined)
    if (strict && this.#wasInSight(slot, strict)) for (const fault of faults) strict.faults.push(fault)
  }

  /** Returns `slots` and the entities whose rank may have changed with them. */
  *#rankUniques(slots: readonly Slot[]): Task<ReadonlySet<Slot>> {
    const { table, history } = this
    const ranked = new Set(slots)
    if (!this.#coversDuplicates)
      for (const [slot, why] of table.hidden.entries) if (why === 'duplicate') ranked.add(slot)
    this.#coversDuplicates = true
    for (const slot of ranked) for (const rule of this.#rulesCompetedFor(slot)) this.#indexFor(rule)
    for (const slot of this.#retracted.splice(0)) this.#index(slot, true)
    for (const slot of slots) {
      this.#index(slot, this.readded.has(slot))
      if (this.#indexes.size > 0) this.#provisional.add(slot)
    }

    const groups = [...this.#indexes.values()].flatMap((index) => index.takeUnranked())
    const rivals = groups.filter((group) => group.length > 1).flat()
    const histories = yield* historiesOf(table, new Set(rivals.filter((slot) => !table.touches.isSingle(slot))))
    const addedBy = (slot: Slot) =>
      histories.has(slot) ? firstAdd(counting(histories.get(slot), history), history) : table.touches.last(slot)
    const added = new Map(rivals.map((slot) => [slot, addedBy(slot)]))
    for (const group of groups) {
      group.sort((a, b) => history.compare(added.get(a) as number, added.get(b) as number) || table.ids.compare(a, b))
      for (const slot of group) ranked.add(slot)
    }
    return ranked
  }

  #judgeUniques(slot: Slot, strict: Strict | undefined): void {
    const { table } = this
    if (table.hidden.get(slot) === 'invalid') return
    const duplicate = this.#rulesCompetedFor(slot).some((rule) => this.#indexFor(rule).holderFor(slot) !== slot)
    table.hidden.set(slot, duplicate ? 'duplicate' : undefined)
    if (duplicate && strict && this.#wasInSight(slot, strict)) strict.faults.push(...this.duplicateFaults(slot))
  }

  /** Whether holding the entity back would take something from the local writer's view. */
  #wasInSight(slot: Slot, strict: Strict): boolean {
    const { table } = this
    const surfaced = table.kind === 'edge' && this.visibility.surfaced.has(slot)
    return table.isVisible(slot) && (!surfaced || table.touches.last(slot) === strict.commit)
  }

  #rulesCompetedFor(slot: Slot): readonly UniqueRule[] {
    const { table, visibility } = this
    const competes = slot < table.size && visibility.isPresent(table, slot) && table.hidden.get(slot) !== 'invalid'
    return competes ? visibility.rulesOf(table, slot).uniques : []
  }

  #index(slot: Slot, reranks: boolean): void {
    const rules = this.#rulesCompetedFor(slot)
    for (const [signature, index] of this.#indexes) {
      index.update(
        slot,
        rules.some((rule) => rule.signature === signature),
        reranks,
      )
    }
  }

  #indexFor(rule: UniqueRule): UniqueIndex {
    const { table } = this
    let index = this.#indexes.get(rule.signature)
    if (!index) {
      index = new UniqueIndex(table, rule)
      this.#indexes.set(rule.signature, index)
      for (const slot of [
        ...table.withLabel(table.labels.intern(rule.label)).toArray(),
        ...table.hidden.entries.keys(),
      ]) {
        index.update(slot, this.#rulesCompetedFor(slot).includes(rule), false)
      }
    }
    return index
  }
}
