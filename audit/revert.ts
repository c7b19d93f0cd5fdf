import { quote } from '../core/arguments.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import type { EntityOp, Op, SettingOp } from '../core/ops.ts'
import { sameValue, type Value } from '../core/values.ts'
import { isAdd } from '../materialize/entity-history.ts'
import type { Materializer } from '../materialize/materializer.ts'
import { latest, type Register } from '../materialize/register.ts'
import { settingPath } from '../materialize/settings.ts'
import { settingValue } from './conflicts.ts'
import { groupByEntity } from './entity-ops.ts'
import { addOp, type EntityState, stateOfSlot, writtenState } from './entity-state.ts'
import { Excerpt } from './excerpt.ts'
import { writesOf } from './history.ts'
import { type Ledger, publishedGraph } from './ledger.ts'
import type { Obstacle, Plan } from './plan.ts'
import type { Entity } from './subject.ts'

/**
 * Undoes what a commit did to nodes, edges and settings. Nobody may write meanwhile.
 *
 *     o - o - C - L - R      It is a three-way merge. The goal is what the commits make that have not seen C, so a
 *          \     /           concurrent write X that lost to C shows again. Adding C to those gives the base, and
 *           X ---            where the present differs from that, later work L is in the way.
 */
export async function planRevert(ledger: Ledger, commit: CommitIndex, ops: readonly Op[]): Promise<Plan> {
  const touched = groupByEntity(ops)
  const excerpt = await Excerpt.read(ledger, { node: touched.node.keys(), edge: touched.edge.keys() })
  const isUnaware = (other: CommitIndex) => !ledger.log.isSeenBy(commit, other)
  const goal = await excerpt.replay((other) => ledger.counts(other) && isUnaware(other))
  const base = await excerpt.replay((other) => ledger.counts(other) && (other === commit || isUnaware(other)))
  publishedGraph(ledger)
  const reversal = new Reversal(ledger, commit, goal, base, touched.edge)
  const paths = ops.filter(isSettingOp).map(settingPath)
  for (const path of new Map(paths.map((each) => [JSON.stringify(each), each])).values()) reversal.undoSetting(path)
  // Nodes first, so that it is known which ends there will be.
  for (const kind of ['node', 'edge'] as const)
    for (const [id, own] of touched[kind]) reversal.undoEntity(kind, id, own)
  return reversal
}

function isSettingOp(op: Op): op is SettingOp {
  return op.kind === 'defineSchema' || op.kind === 'dropSchema' || op.kind === 'nameKey' || op.kind === 'tag'
}

class Reversal implements Plan {
  readonly ops: Op[] = []
  readonly obstacles: Obstacle[] = []
  /** The nodes that the plan adds or removes, and whether each will exist. */
  readonly #fates = new Map<string, boolean>()

  constructor(
    private readonly ledger: Ledger,
    private readonly commit: CommitIndex,
    private readonly goal: Materializer,
    private readonly base: Materializer,
    private readonly ownEdges: ReadonlyMap<string, unknown>,
  ) {}

  undoSetting(path: readonly string[]): void {
    const [goal, base, now] = [this.goal, this.base, this.ledger.state].map(({ settings }) => settings.get(path))
    const [wanted, written, present] = [goal, base, now].map((setting) => settingValue(setting?.winner))
    // A key that has a name can't be left with none.
    if (sameValue(wanted, written) || sameValue(wanted, present) || (path[0] === 'name' && wanted === null)) return
    const later = sameValue(present, written) ? undefined : latest(now?.concurrent ?? [], this.ledger.log)
    if (later) this.obstacles.push({ what: `${path.map(quote).join(' ')} was changed`, commit: later.commit })
    this.ops.push(
      goal?.winner ?? (path[0] === 'tag' ? { kind: 'tag', name: path[1], heads: null } : { kind: 'dropSchema', path }),
    )
  }

  undoEntity(kind: EntityKind, id: string, own: readonly EntityOp[]): void {
    const { state } = this.ledger
    const table = state.graph.table(kind)
    const entity = { table, slot: table.ids.findText(id) }
    const [goal, base, now] = [this.goal, this.base, state].map((each) => writtenState(each, kind, id))
    if (!goal) {
      if (base && now) this.#remove(entity, base, now)
    } else if (!base) {
      if (!now || this.#differ(entity, goal, now).length > 0) this.#bringBack(entity, goal, now)
    } else {
      const masks = own.some((op) => isAdd(op) && op.fresh)
      const written = new Set(
        own.flatMap(writesOf).map(([what, key]) => (what === 'existence' ? 'ends ' : `${what} ${key}`)),
      )
      const changed = table.registersOf(entity.slot).filter((register) => {
        const differs =
          !sameValue(valueIn(goal, register), valueIn(base, register)) || this.#hidesChange(kind, id, register)
        return differs && (masks || written.has(`${register.kind} ${register.name}`))
      })
      if (!now && changed.length > 0) this.#block(entity, table.existence, 'was deleted')
      if (!now) return
      for (const register of changed) {
        const present = valueIn(now, register)
        if (!sameValue(present, valueIn(base, register))) {
          if (sameValue(present, valueIn(goal, register))) continue
          this.#block(entity, register)
        }
        this.#write(entity, register, goal)
      }
    }
  }

  #remove(entity: Entity, base: EntityState, now: EntityState): void {
    const { table, slot } = entity
    const { graph, visibility } = this.ledger.state
    const { edges } = graph
    for (const register of this.#differ(entity, base, now)) this.#block(entity, register)
    this.ops.push({ kind: 'remove', entity: table.kind, id: table.idOf(slot) })
    if (table === edges) return
    this.#fates.set(table.idOf(slot), false)
    for (const edge of visibility.visibleEdgesOf(slot).concat(visibility.unseenEdgesOf(slot))) {
      const id = edges.idOf(edge)
      const added = edges.existence.shown.stampOf(edge)
      // An edge that is older than the node was dormant before, and will be again.
      if (this.ownEdges.has(id) || !this.ledger.log.isSeenBy(this.commit, added)) continue
      this.#block({ table: edges, slot: edge }, edges.existence, `was joined to ${quote(table.idOf(slot))}`)
      this.ops.push({ kind: 'remove', entity: 'edge', id })
    }
  }

  #bringBack(entity: Entity, goal: EntityState, now: EntityState | undefined): void {
    const { table, slot } = entity
    if (now) this.#block(entity, table.existence, 'was added again')
    else if (!this.#add(entity, goal)) return
    if (table.kind === 'node') this.#fates.set(table.idOf(slot), true)
    for (const register of this.#differ(entity, goal, stateOfSlot(this.ledger.state, table, slot)))
      if (now || register.kind !== 'ends') this.#write(entity, register, goal)
  }

  #write(entity: Entity, register: Register, goal: EntityState): void {
    const id = entity.table.idOf(entity.slot)
    const value = valueIn(goal, register)
    if (register.kind === 'ends') this.#add(entity, goal)
    else if (register.kind === 'label')
      this.ops.push({ kind: 'setLabel', id, label: register.name, present: value === true })
    else this.ops.push({ kind: 'setProperty', entity: entity.table.kind, id, key: register.name, value })
  }

  /** Adds the entity with no labels or properties, unless it is an edge that later work has robbed of an end. */
  #add({ table, slot }: Entity, { ends }: EntityState): boolean {
    const { nodes } = this.ledger.state.graph
    const gone = ends
      ?.slice(1)
      .find(
        (id) => writtenState(this.goal, 'node', id) && !(this.#fates.get(id) ?? nodes.exists(nodes.ids.findText(id))),
      )
    if (gone === undefined) this.ops.push(addOp(table.idOf(slot), { labels: [], ends, properties: new Map() }))
    else {
      const what = `is an end of edge ${quote(table.idOf(slot))}, and was deleted`
      this.#block({ table: nodes, slot: nodes.ids.findText(gone) }, nodes.existence, what)
    }
    return gone === undefined
  }

  /** Whether the commit wrote a value that a rule passes over, and that must not surface if the rule goes. */
  #hidesChange(kind: EntityKind, id: string, { kind: what, name }: Register): boolean {
    const table = this.base.graph.table(kind)
    const slot = table.ids.findText(id)
    const register = what === 'property' && slot !== NONE ? table.properties.get(name) : undefined
    return (
      register?.overruled.get(slot) !== undefined &&
      register.writesOf(slot).some(({ commit }) => commit === this.commit)
    )
  }

  #differ({ table, slot }: Entity, a: EntityState, b: EntityState): Register[] {
    return table.registersOf(slot).filter((register) => !sameValue(valueIn(a, register), valueIn(b, register)))
  }

  #block({ table, slot }: Entity, register: Register, what = `had ${describeRegister(register)} written`): void {
    const stamp = register.shown.stampOf(slot)
    // A value that a fresh add or a rule took away has no stamp.
    const commit = stamp >= 0 ? stamp : table.touches.last(slot)
    this.obstacles.push({ what: `${table.kind} ${quote(table.idOf(slot))} ${what}`, commit })
  }
}

function valueIn({ labels, ends, properties }: EntityState, { kind, name }: Register): Value {
  if (kind === 'property') return properties.get(name) ?? null
  return kind === 'label' ? labels.includes(name) : kind === 'ends' ? ends : true
}

function describeRegister({ kind, name }: Register): string {
  return kind === 'property' ? quote(name) : kind === 'label' ? `the label ${quote(name)}` : 'its type or ends'
}
