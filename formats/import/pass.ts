import { quote } from '../../core/arguments.ts'
import type { EntityKind } from '../../core/entities.ts'
import { WeftError } from '../../core/errors.ts'
import { NONE } from '../../core/key-table.ts'
import { elementToValue } from '../../core/schema-codec.ts'
import { pathOf, type SchemaElement } from '../../core/schema-elements.ts'
import { checkName, checkValue, sameValue } from '../../core/values.ts'
import { type Slot, SlotSet } from '../../materialize/slots.ts'
import type { Writer } from '../../materialize/writer.ts'
import type { BadRow } from '../source.ts'
import { plainText } from '../text.ts'
import { ContentIds, idFromEnds, idFromProperties, idFromUniqueKey } from './content-ids.ts'
import { IdSpaces, inSpace } from './id-spaces.ts'
import type { BadItem, EdgeItem, End, GraphFile, Item, NodeItem } from './item.ts'
import type { Naming } from './naming.ts'
import type { ImportOptions } from './options.ts'
import { type Difference, differenceOf, duplicateOf, type Entity, faultOf, sizeOf, writeDifference } from './upsert.ts'

export interface Tally {
  added: number
  changed: number
  unchanged: number
}

/** Two tables that have an id in common. */
export interface Overlap {
  readonly file: string
  readonly line: number
  readonly id: string
  readonly label: string
  readonly rival: string
}

/** Enough to see what is wrong, where nothing will be imported anyway. */
const BAD_ROWS_SHOWN = 10

/** One go through all the items of an import, which writes what the graph lacks of them. */
export class Pass {
  readonly tallies: Record<EntityKind, Map<string, Tally>> = { node: new Map(), edge: new Map() }
  readonly badRows: BadRow[] = []
  badRowCount = 0
  schemaChanges = 0
  /** About how much it has written since this was last reset. */
  sizeBytes = 0
  overlap: Overlap | undefined

  readonly #spaces: IdSpaces
  readonly #contentIds = new ContentIds()
  /** What this import has a row for, and what the file at hand has. */
  readonly #seen = { node: new SlotSet(), edge: new SlotSet() }
  #seenInFile = new SlotSet()
  /** Rows that took a unique key. A later row may yet move the one that had it out of the way. */
  readonly #suspects: { file: GraphFile; line: number; kind: EntityKind; slot: Slot }[] = []
  #file!: GraphFile
  #hasNodesWithoutIds = false

  constructor(
    /** The caller replaces it after each commit. */
    public writer: Writer,
    private readonly options: ImportOptions,
    spacePerLabel: boolean,
  ) {
    this.#spaces = new IdSpaces(writer.graph.nodes, spacePerLabel)
  }

  startFile(file: GraphFile): void {
    this.#file = file
    this.#seenInFile = new SlotSet()
  }

  take(item: Item, naming: Naming): void {
    naming.name(item)
    if (item.kind === 'schema') {
      this.#define(item.element)
      return
    }
    const flaw = item.kind === 'bad' ? item : flawOf(item)
    const entity = flaw ?? (item.kind === 'node' ? this.#node(item) : this.#edge(item as EdgeItem))
    const refusal = entity && 'item' in entity ? this.#write(entity) : entity
    if (refusal) this.#refuse(this.#file, refusal)
  }

  /** Whether two entities hold one unique key just now. */
  hasContestedKeys(): boolean {
    const { writer } = this
    for (let last = this.#suspects.at(-1); last; last = this.#suspects.at(-1)) {
      if (duplicateOf(writer, writer.graph.table(last.kind), last.slot)) return true
      this.#suspects.pop()
    }
    return false
  }

  /** Call it once all items are taken. */
  finish(): void {
    for (const { file, line, kind, slot } of this.#suspects) {
      const fault = duplicateOf(this.writer, this.writer.graph.table(kind), slot)
      if (fault) this.#refuse(file, badItem(line, fault))
    }
  }

  #refuse(file: GraphFile, { kind, ...row }: BadItem): void {
    if (this.badRowCount++ < BAD_ROWS_SHOWN || this.options.skipBadRows) this.badRows.push({ file: file.name, ...row })
  }

  #define(element: SchemaElement): void {
    const path = JSON.stringify(pathOf(element))
    const present = this.writer.graph.ontology.value.elements.find((each) => JSON.stringify(pathOf(each)) === path)
    if (present && sameValue(elementToValue(present), elementToValue(element))) return
    this.writer.defineSchema(element)
    this.schemaChanges++
  }

  /** Undefined for a row whose id another table has too. */
  #node(item: NodeItem): Entity | undefined {
    const { labels = [], line } = item
    if (item.id === undefined) {
      const fromContent = () => {
        this.#hasNodesWithoutIds = true
        this.#file.notes.add('Its nodes have no id, so a changed row will be a new node. Name a column with --id.')
        return idFromProperties(item, labels.join(':'))
      }
      return { item, labels, id: this.#derivedId(item, labels, fromContent) }
    }
    if (item.space !== undefined) return { item, labels, id: this.#spaces.declared(item.space, item.id) }
    const [label] = labels
    if (label === undefined || this.options.idSpaces === 'shared' || !this.#file.isTable)
      return { item, labels, id: item.id }
    const id = this.#spaces.idOf(label, item.id)
    const rival = this.#spaces.rivalOf(labels, id)
    if (rival === undefined) return { item, labels, id }
    this.overlap ??= { file: this.#file.name, line, id, label, rival }
    return undefined
  }

  #edge(item: EdgeItem): Entity | BadItem {
    const from = this.#findEnd(item.from, item.line)
    if (typeof from !== 'number') return from
    const to = this.#findEnd(item.to, item.line)
    if (typeof to !== 'number') return to
    const { nodes, edges } = this.writer.graph
    const type = item.type as string
    const labels = [type]
    const ends = [from, to] as const
    if (item.id !== undefined && this.#file.isTable && item.keys.some((key) => key.toLowerCase() === 'id')) {
      // A plain column of ids may count from 1 in each table.
      const spaced = inSpace(type, item.id)
      const holder = edges.find(item.id)
      const isTaken = edges.find(spaced) !== NONE || (holder !== NONE && edges.typeOf(holder).name !== type)
      return { item, labels, ends, id: isTaken ? spaced : item.id }
    }
    const fromContent = () => {
      const id = idFromEnds(type, nodes.idOf(from), nodes.idOf(to))
      return this.options.append ? idFromProperties(item, id) : id
    }
    return { item, labels, ends, id: item.id ?? this.#derivedId(item, labels, fromContent) }
  }

  #derivedId(item: NodeItem | EdgeItem, labels: readonly string[], fromContent: () => string): string {
    const table = this.writer.graph.table(item.kind)
    const isTaken = (id: string) => table.find(id) !== NONE && this.#seen[item.kind].has(table.find(id))
    return idFromUniqueKey(this.writer.graph, item, labels) ?? this.#contentIds.next(fromContent(), isTaken)
  }

  #findEnd(end: End, line: number): Slot | BadItem {
    const { id, space, column } = end
    const bad = (problem: string): BadItem => ({ kind: 'bad', line, column, value: id, problem })
    if (id === '') return bad('The edge has no id for this end.')
    const found = this.#spaces.find(end, this.#file.isTable)
    if (found !== NONE) return typeof found === 'string' ? bad(found) : found
    if (!this.options.createNodes) {
      const remedy = this.#hasNodesWithoutIds
        ? "Name the nodes' column of ids with --id."
        : 'Import its file too, or pass --create-nodes.'
      return bad(`There is no ${space === undefined ? '' : `${space} `}node with the id ${quote(id)}. ${remedy}`)
    }
    const labels = [space ?? this.options.label ?? []].flat()
    const item: NodeItem = {
      kind: 'node',
      line,
      id: space === undefined ? id : this.#spaces.declared(space, id),
      labels,
      keys: [],
      values: [],
    }
    const refusal = flawOf(item) ?? this.#write({ item, labels, id: item.id as string }, false)
    return refusal ? bad(refusal.problem) : this.writer.graph.nodes.find(item.id as string)
  }

  #write(entity: Entity, hasRow = true): BadItem | undefined {
    const { writer } = this
    const { item, id } = entity
    const table = writer.graph.table(item.kind)
    const difference = differenceOf(writer, entity)
    let slot = difference ? difference.slot : table.find(id)
    const isRepeat = slot !== NONE && this.#seen[item.kind].has(slot)
    if (difference) {
      const clash = slot === NONE ? undefined : this.#clashOf(entity, difference, isRepeat)
      if (clash) return { kind: 'bad', line: item.line, value: item.id, problem: clash }
      const savepoint = writer.graph.ontology.value.hasRules ? writer.savepoint() : undefined
      slot = writeDifference(writer, entity, difference)
      if (savepoint) {
        const duplicate = duplicateOf(writer, table, slot)
        const fault = faultOf(writer, entity, slot) ?? (this.options.skipBadRows ? duplicate : undefined)
        if (fault) {
          writer.rollBack(savepoint)
          return badItem(item.line, fault)
        }
        if (duplicate) this.#suspects.push({ file: this.#file, line: item.line, kind: item.kind, slot })
      }
      this.sizeBytes += sizeOf(entity)
    }
    this.#seen[item.kind].set(slot, true)
    if (hasRow) this.#seenInFile.set(slot, true)
    if (!isRepeat) this.#tally(entity)[!difference ? 'unchanged' : difference.slot === NONE ? 'added' : 'changed']++
    return undefined
  }

  /** Why the row can't be a change to the entity that has its id. */
  #clashOf({ item, labels }: Entity, { slot, changed }: Difference, isRepeat: boolean): string | undefined {
    const table = this.writer.graph.table(item.kind)
    const subject = item.id === undefined ? 'this unique key' : `the id ${quote(item.id)}`
    // Another file may add to a node. Anything else would lose one of the two rows.
    if (isRepeat && (this.#seenInFile.has(slot) || changed.some((at) => table.get(slot, item.keys[at]) !== null)))
      return `An earlier row has ${subject} too, and other values.`
    // Our own ids mean the same everywhere. Other programs count from 0 in each file.
    if (this.options.idSpaces === 'shared' || (item.complete && !isRepeat)) return undefined
    const { names } = table.labelsOf(slot)
    if (names.length === 0 || labels.length === 0 || labels.some((label) => names.includes(label))) return undefined
    const remedy = 'If they are one, pass --id-spaces shared. If not, give one another id.'
    return `This ${labels[0]} ${item.kind} has ${subject}, and so has a ${names[0]} ${item.kind}. ${remedy}`
  }

  #tally({ item, labels }: Entity): Tally {
    const tallies = this.tallies[item.kind]
    const name = labels.length === 1 ? labels[0] : labels.join(':')
    const tally = tallies.get(name) ?? { added: 0, changed: 0, unchanged: 0 }
    tallies.set(name, tally)
    return tally
  }
}

function badItem(line: number, { key, value, problem }: NonNullable<ReturnType<typeof faultOf>>): BadItem {
  return { kind: 'bad', line, column: key, value: value === undefined ? undefined : plainText(value), problem }
}

/** A name or a value that no graph can hold. Checked first, so that a row is never half written. */
function flawOf(item: NodeItem | EdgeItem): BadItem | undefined {
  let column: string | undefined
  try {
    if (item.id !== undefined)
      checkName(item.kind === 'node' && item.space ? inSpace(item.space, item.id) : item.id, 'An id')
    if (item.kind === 'edge') checkName(item.type, "An edge's type")
    else for (const label of item.labels ?? []) checkName(label, 'A label')
    for (let at = 0; at < item.keys.length; at++) {
      column = item.keys[at]
      checkName(column, 'A property key')
      checkValue(item.values[at])
    }
    return undefined
  } catch (error) {
    if (error instanceof WeftError) return { kind: 'bad', line: item.line, column, problem: error.message }
    throw error
  }
}
