import { withRoom } from '../core/bytes.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex, History } from '../core/history.ts'
import { KeyTable, NONE } from '../core/key-table.ts'
import type { SnapshotReader, SnapshotWriter } from '../core/snapshot.ts'
import type { Value } from '../core/values.ts'
import { type Column, NEVER_WRITTEN } from './column.ts'
import { IntColumn } from './int-column.ts'
import { type Journal, type JournalEntry, JournaledMap, type Reversible } from './journal.ts'
import { INVISIBLE, type Label, type LabelSet, Labels } from './labels.ts'
import { Register } from './register.ts'
import { Shape } from './shape.ts'
import { type Slot, SlotSet, type SlotSpace, type Watcher } from './slots.ts'
import { Touches } from './touches.ts'

/** Why a rule hides an entity. Only a duplicate still competes for its unique keys. */
export type HiddenAs = 'invalid' | 'duplicate'

/** Where a table stood at a savepoint. */
export interface TableMark {
  readonly size: number
  readonly touches: number
}

/**
 * The nodes, or the edges. A slot outlives its entity, and its columns keep their values when it is
 * deleted or hidden, so a reader must come by its slots through `find`, `visible`, `withLabel` or the adjacency.
 */
export class Table implements SlotSpace, Reversible<number> {
  firstNew: Slot = 0
  readonly ids = new KeyTable()
  readonly labels = new Labels()
  /** Told when an entity shows, stops showing or changes labels. */
  readonly watchers: Watcher[] = []
  /** How many entities are visible. */
  count = 0

  readonly existence: Register = new Register('existence', '', this)
  readonly properties = new Map<string, Register>()
  readonly labelRegisters = new Map<string, Register>()
  /** Entities that exist but that a rule hides. */
  readonly hidden: JournaledMap<Slot, HiddenAs>
  readonly touches: Touches

  protected readonly intColumns: IntColumn[] = []
  private readonly shapes: Shape[] = []
  private readonly shapeIds = this.addIntColumn()
  private labelSetIds: Int32Array = new Int32Array(0)
  private visibleSlots: SlotSet | undefined

  constructor(
    readonly kind: EntityKind,
    readonly journal: Journal,
  ) {
    this.hidden = new JournaledMap(journal)
    this.touches = new Touches(this.addIntColumn())
    new Shape(this.shapes)
  }

  /** One more than the highest slot. */
  get size(): number {
    return this.ids.size
  }

  /** The slot of a visible entity, or NONE. */
  find(id: string): Slot {
    const slot = this.ids.findText(id)
    return slot !== NONE && this.isVisible(slot) ? slot : NONE
  }

  idOf(slot: Slot): string {
    return this.ids.textAt(slot)
  }

  isVisible(slot: Slot): boolean {
    return this.labelSetIds[slot] > INVISIBLE
  }

  /** Whether an add stands, even if the entity is hidden or dormant. */
  exists(slot: Slot): boolean {
    return this.existence.shown.get(slot) === true
  }

  /** With inherited labels. Empty unless the entity is visible. */
  labelsOf(slot: Slot): LabelSet {
    return this.labels.sets[this.labelSetIds[slot]]
  }

  /** Every visible entity. The set stays up to date. */
  visible(): SlotSet {
    this.visibleSlots ??= this.collect((set) => set.id !== INVISIBLE)
    return this.visibleSlots
  }

  /** The visible entities with this label or type. The set stays up to date. */
  withLabel(label: Label): SlotSet {
    label.slots ??= label.count === 0 ? new SlotSet() : this.collect((set) => set.labels.includes(label))
    return label.slots
  }

  /** Makes the column if it is new, so that a plan can hold it. For a key that comes from data, use `get`. */
  column(key: string): Column {
    return this.property(key).shown
  }

  get(slot: Slot, key: string): Value {
    return this.properties.get(key)?.shown.get(slot) ?? null
  }

  /** Sorted by key. */
  propertiesOf(slot: Slot): Map<string, Value> {
    const properties = new Map<string, Value>()
    for (const { name, shown } of this.shapeOf(slot).properties) {
      const value = shown.get(slot)
      if (value !== null) properties.set(name, value)
    }
    return properties
  }

  shapeOf(slot: Slot): Shape {
    return this.shapes[this.shapeIds.values[slot]]
  }

  // Only materialize/ uses what follows.

  /** The id's slot, which is made if the id is new. */
  slotFor(id: string): Slot {
    const slot = this.ids.addText(id)
    if (slot >= this.labelSetIds.length) {
      this.labelSetIds = withRoom(this.labelSetIds, slot + 1)
      for (const column of this.intColumns) column.reserve(this.labelSetIds.length)
    }
    return slot
  }

  property(key: string): Register {
    return this.properties.get(key) ?? this.addRegister('property', key)
  }

  labelRegister(label: string): Register {
    return this.labelRegisters.get(label) ?? this.addRegister('label', label)
  }

  /** Writes to a property's or a label's register. */
  write(register: Register, slot: Slot, value: Value, commit: CommitIndex, history: History): void {
    const first = register.shown.stampOf(slot) === NEVER_WRITTEN
    if (first) this.shapeIds.set(slot, this.shapeOf(slot).with(register).id)
    register.write(slot, value, commit, history)
  }

  /** Every register that the entity has written to. */
  registersOf(slot: Slot): Register[] {
    const { labels, properties } = this.shapeOf(slot)
    return [this.existence, ...labels, ...properties]
  }

  /** Shows the entity with this label set, or takes it out of sight with INVISIBLE. */
  show(slot: Slot, labelSetId: number): void {
    if (this.labelSetIds[slot] === labelSetId) return
    this.journal.record(this, slot, this.labelSetIds[slot])
    this.putLabelSet(slot, labelSetId)
  }

  exchange(entry: JournalEntry<number>): void {
    const old = this.labelSetIds[entry.slot]
    this.putLabelSet(entry.slot, entry.value)
    entry.value = old
  }

  mark(): TableMark {
    this.firstNew = this.size
    return { size: this.size, touches: this.touches.length }
  }

  /** Drops the slots made since the mark. The journal has already been rolled back. */
  rollBack({ size, touches }: TableMark): void {
    for (let slot = size; slot < this.size; slot++) {
      for (const register of this.registersOf(slot)) register.wipe(slot)
    }
    for (const column of this.intColumns) column.values.fill(0, size, this.size)
    this.ids.truncate(size)
    this.touches.length = touches
    this.firstNew = size
  }

  save(out: SnapshotWriter): void {
    const registers = [...this.labelRegisters.values(), ...this.properties.values()]
    const positions = new Map(registers.map((register, i) => [register, i]))
    const shapes = this.shapes.slice(1) as Required<Shape>[]
    this.ids.save(out)
    out.values(this.labels.all.map(({ name }) => name))
    out.values(this.labels.sets.slice(1).map(({ names }) => names))
    out.values(registers.map(({ kind, name }) => [kind, name]))
    out.values(shapes.map(({ parent, register }) => [parent.id, positions.get(register) as number]))
    for (const register of [this.existence, ...registers]) register.save(out)
    for (const column of this.intColumns) out.array(column.values, this.size)
    out.array(this.labelSetIds, this.size)
    out.values([...this.hidden.entries])
    this.touches.save(out)
  }

  /** Only into a table that was just made. */
  load(from: SnapshotReader): void {
    this.ids.load(from)
    for (const name of from.values<string>()) this.labels.intern(name)
    for (const names of from.values<string[]>()) this.labels.setOf(names)
    const registers = from.values<['label' | 'property', string]>().map(([kind, name]) => this.addRegister(kind, name))
    for (const [parent, position] of from.values<[number, number]>()) this.shapes[parent].with(registers[position])
    for (const register of [this.existence, ...registers]) register.load(from)
    for (const column of this.intColumns) column.values = from.array(Int32Array)
    this.labelSetIds = from.array(Int32Array)
    for (const [slot, why] of from.values<[Slot, HiddenAs]>()) this.hidden.entries.set(slot, why)
    this.touches.load(from)
    this.recount()
  }

  protected addIntColumn(): IntColumn {
    const column = new IntColumn(this)
    this.intColumns.push(column)
    return column
  }

  protected putLabelSet(slot: Slot, labelSetId: number): void {
    const { sets } = this.labels
    const old = this.labelSetIds[slot]
    this.labelSetIds[slot] = labelSetId
    this.count += Number(labelSetId !== INVISIBLE) - Number(old !== INVISIBLE)
    this.visibleSlots?.set(slot, labelSetId !== INVISIBLE)
    for (const label of sets[old].labels) {
      label.count--
      label.slots?.set(slot, false)
    }
    for (const label of sets[labelSetId].labels) {
      label.count++
      label.slots?.set(slot, true)
    }
    for (const watcher of this.watchers) watcher.changed(slot)
  }

  private addRegister(kind: 'property' | 'label', name: string): Register {
    const register = new Register(kind, name, this)
    ;(kind === 'property' ? this.properties : this.labelRegisters).set(name, register)
    return register
  }

  private collect(includes: (set: LabelSet) => boolean): SlotSet {
    const included = this.labels.sets.map(includes)
    const slots = new SlotSet()
    for (let slot = this.size - 1; slot >= 0; slot--) if (included[this.labelSetIds[slot]]) slots.set(slot, true)
    return slots
  }

  private recount(): void {
    const { labelSetIds, size } = this
    const counts = new Int32Array(this.labels.sets.length)
    for (let slot = 0; slot < size; slot++) counts[labelSetIds[slot]]++
    for (const { id, labels } of this.labels.sets) for (const label of labels) label.count += counts[id]
    this.count = size - counts[INVISIBLE]
  }
}
