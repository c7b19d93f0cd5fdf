import { checkOptions, invalidArgument, quote } from '../core/arguments.ts'
import type { EntityKind } from '../core/entities.ts'
import { WeftError } from '../core/errors.ts'
import type { CommitIndex } from '../core/history.ts'
import { NONE } from '../core/key-table.ts'
import { describeValue, type Value } from '../core/values.ts'
import type { Slot } from '../materialize/slots.ts'
import type { Table } from '../materialize/table.ts'
import { type Ledger, publishedGraph } from './ledger.ts'

/** A node or an edge, deleted ones too: by its id, or by `Label:key=value`. */
export type Subject = { readonly node: string } | { readonly edge: string }

/** An entity that the log knows of. */
export interface Entity {
  readonly table: Table
  readonly slot: Slot
}

const BY_PROPERTY = /^([^:=]*):([^=]+)=(.*)$/s
const EXAMPLES = 5

/** Throws NOT_FOUND for what the log has never held. `owner` reads: "blame". */
export function checkSubject(ledger: Ledger, subject: Subject, owner: string): Entity {
  checkOptions(subject, ['node', 'edge'], owner)
  const given = Object.entries(subject).filter(([, name]) => name !== undefined)
  if (given.length !== 1) throw new WeftError('INVALID_ARGUMENT', `${owner} takes either { node: id } or { edge: id }.`)
  const [kind, name] = given[0] as [EntityKind, string]
  const entity = findEntity(ledger, kind, name)
  if (entity) return entity
  const remedy = 'Give its id, or Label:key=value with a value that it holds or held when it was deleted.'
  throw new WeftError('NOT_FOUND', `The log has no ${kind} ${quote(name)}. ${remedy}`)
}

/** An id comes before `Label:key=value`, and a visible match before the others. Throws if several are left. */
export function findEntity(ledger: Ledger, kind: EntityKind, name: string): Entity | undefined {
  if (typeof name !== 'string') throw invalidArgument(`The id of the ${kind}`, 'a string', name)
  const table = publishedGraph(ledger).table(kind)
  const slot = table.ids.findText(name)
  if (slot !== NONE && isRecorded(ledger, table, slot)) return { table, slot }
  const [, label, key, text] = BY_PROPERTY.exec(name) ?? []
  const matches = key === undefined ? [] : slotsMatching(ledger, table, label, key, text)
  const visible = matches.filter((match) => table.isVisible(match))
  const best = visible.length > 0 ? visible : matches
  if (best.length <= 1) return best.map((match) => ({ table, slot: match }))[0]
  const ids = best.slice(0, EXAMPLES).map((match) => quote(table.idOf(match)))
  const problem = `${quote(name)} matches ${best.length} ${kind}s: ${ids.join(', ')}${best.length > EXAMPLES ? ' and more' : ''}.`
  throw new WeftError('INVALID_ARGUMENT', `${problem} Name one by its id.`)
}

/** The commits of this version that touch the entity, in ascending order. */
export function commitsTouching({ includes }: Ledger, { table, slot }: Entity): CommitIndex[] {
  return table.touches.commitsOf(slot).filter(includes)
}

/** False for a slot that only an open transaction or a later version has written to. */
export function isRecorded(ledger: Ledger, table: Table, slot: Slot): boolean {
  const last = table.touches.last(slot)
  return last >= 0 && (ledger.includes(last) || commitsTouching(ledger, { table, slot }).length > 0)
}

/** The labels that the entity has, or had when it was deleted, with inherited ones. For an edge, its type. */
export function lastLabels({ state }: Ledger, { table, slot }: Entity): readonly string[] {
  const { edges } = state.graph
  return table === edges && edges.ends.shown.stampOf(slot) < 0 ? [] : state.visibility.rulesOf(table, slot).labels
}

function slotsMatching(ledger: Ledger, table: Table, label: string, key: string, text: string): Slot[] {
  const column = table.properties.get(key)?.shown
  const slots: Slot[] = []
  for (let slot = 0; column && slot < table.size; slot++) {
    if (!isWrittenAs(column.get(slot), text) || !isRecorded(ledger, table, slot)) continue
    if (label === '' || lastLabels(ledger, { table, slot }).includes(label)) slots.push(slot)
  }
  return slots
}

/** Text may be in quotes, as it would be in Cypher. */
function isWrittenAs(value: Value, text: string): boolean {
  if (typeof value === 'string') return value === text || text === `'${value}'` || text === `"${value}"`
  return value !== null && describeValue(value) === text
}
