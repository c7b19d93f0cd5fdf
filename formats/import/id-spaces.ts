import { quote } from '../../core/arguments.ts'
import { NONE } from '../../core/key-table.ts'
import type { Slot } from '../../materialize/slots.ts'
import type { Table } from '../../materialize/table.ts'
import type { End } from './item.ts'

export function inSpace(space: string, id: string): string {
  return `${space}:${id}`
}

/**
 * Tables often number their rows from 1, each for itself. Such ids get their label in front, as `Person:1`.
 * The ids in the graph are the only record of that, so every replica and every later import finds the same.
 */
export class IdSpaces {
  /** The labels that some node has in front of its id. */
  readonly #spaces = new Set<string>()
  readonly #firstNew: Slot

  /** With `always`, each table gets a space, unless its nodes are already here without one. */
  constructor(
    private readonly nodes: Table,
    private readonly always: boolean,
  ) {
    this.#firstNew = nodes.size
    for (const slot of nodes.visible().toArray()) {
      const { names } = nodes.labelsOf(slot)
      if (names.every((name) => this.#spaces.has(name))) continue
      const id = nodes.idOf(slot)
      for (const name of names) if (id.startsWith(name) && id[name.length] === ':') this.#spaces.add(name)
    }
  }

  /** For a space that the file itself names. */
  declared(space: string, id: string): string {
    this.#spaces.add(space)
    return inSpace(space, id)
  }

  /** For a row of the table `label`. */
  idOf(label: string, id: string): string {
    if ((!this.always && !this.#spaces.has(label)) || id.startsWith(inSpace(label, ''))) return id
    const slot = this.nodes.find(id)
    return slot !== NONE && slot < this.#firstNew && this.#hasLabel(slot, label) ? id : this.declared(label, id)
  }

  /** The label of another table's node that has this id, if there is one. */
  rivalOf(labels: readonly string[], id: string): string | undefined {
    const slot = this.nodes.find(id)
    if (slot === NONE || labels.some((label) => this.#hasLabel(slot, label))) return undefined
    return this.nodes.labelsOf(slot).names[0]
  }

  /** The node that an edge means, NONE, or why that can't be told. Only a table's ids may lack their space. */
  find({ id, space }: End, isTable: boolean): Slot | string {
    const found = this.#find(id, space, isTable)
    // pandas writes 1 as 1.0 in a column that has ever had a gap.
    return found === NONE && isTable && /^-?\d+\.0$/.test(id) ? this.#find(id.slice(0, -2), space, isTable) : found
  }

  #find(id: string, space: string | undefined, isTable: boolean): Slot | string {
    const { nodes } = this
    const bare = nodes.find(id)
    if (space !== undefined) {
      const slot = nodes.find(inSpace(space, id))
      if (slot !== NONE || bare === NONE) return slot
      return this.#hasLabel(bare, space) || !nodes.labels.find(space)?.count ? bare : NONE
    }
    if (!isTable || this.#spaces.size === 0) return bare
    const found = [bare, ...Array.from(this.#spaces, (each) => nodes.find(inSpace(each, id)))].filter(
      (slot) => slot !== NONE,
    )
    if (found.length < 2) return found[0] ?? NONE
    const ids = found.map((slot) => quote(nodes.idOf(slot))).join(' or ')
    return `${quote(id)} may mean ${ids}. Say which with --from-label and --to-label.`
  }

  #hasLabel(slot: Slot, label: string): boolean {
    return this.nodes.labelsOf(slot).names.includes(label)
  }
}
