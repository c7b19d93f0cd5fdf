import { compareText } from '../core/bytes.ts'
import type { SlotSet } from './slots.ts'

/** A node label or an edge type. One object per name and table, for as long as the replica is open. */
export class Label {
  /** How many visible entities have it. */
  count = 0
  /** Made on first use: see `Table.withLabel`. */
  slots: SlotSet | undefined

  constructor(
    readonly id: number,
    readonly name: string,
  ) {}
}

/** The labels of an entity, shared by all that have the same ones. An edge's set holds only its type. */
export interface LabelSet {
  readonly id: number
  /** Sorted by name. */
  readonly labels: readonly Label[]
  readonly names: readonly string[]
}

/** The id that stands in place of a label set for an entity that isn't visible. */
export const INVISIBLE = 0

/** Interns a table's labels and label sets. */
export class Labels {
  readonly all: Label[] = []
  readonly sets: LabelSet[] = [{ id: INVISIBLE, labels: [], names: [] }]
  readonly #byName = new Map<string, Label>()
  readonly #setsByKey = new Map<string, LabelSet>()
  /** By a set's id: the sets that have one more label. */
  readonly #larger: Map<string, LabelSet>[] = []
  readonly #singles: LabelSet[] = []

  find(name: string): Label | undefined {
    return this.#byName.get(name)
  }

  /** Makes the label if it is new, so that a plan can hold it before any entity does. */
  intern(name: string): Label {
    let label = this.#byName.get(name)
    if (!label) {
      label = new Label(this.all.length, name)
      this.all.push(label)
      this.#byName.set(name, label)
    }
    return label
  }

  setOf(names: Iterable<string>): LabelSet {
    const sorted = [...new Set(names)].sort(compareText)
    const labels = sorted.map((name) => this.intern(name))
    const key = labels.map(({ id }) => id).join()
    let set = this.#setsByKey.get(key)
    if (!set) {
      set = { id: this.sets.length, labels, names: sorted }
      this.sets.push(set)
      this.#setsByKey.set(key, set)
    }
    return set
  }

  /** `set` and one more label, without the cost of `setOf`. */
  with(set: LabelSet, name: string): LabelSet {
    this.#larger[set.id] ??= new Map()
    let larger = this.#larger[set.id].get(name)
    if (!larger) {
      larger = this.setOf([...set.names, name])
      this.#larger[set.id].set(name, larger)
    }
    return larger
  }

  /** The set of one label, without the cost of `setOf`. */
  single(label: Label): LabelSet {
    this.#singles[label.id] ??= this.setOf([label.name])
    return this.#singles[label.id]
  }
}
