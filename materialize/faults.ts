import { didYouMean, quote } from '../core/arguments.ts'
import type { EntityKind } from '../core/entities.ts'
import type { CommitIndex } from '../core/history.ts'
import type { UniqueRule } from '../core/ontology.ts'
import { describeProperty } from '../core/property-rule.ts'
import type { Broken, Rules } from '../core/rules.ts'
import { describeValue, type Value } from '../core/values.ts'
import type { Graph } from './graph.ts'
import type { Write } from './register.ts'
import type { Slot } from './slots.ts'
import type { Table } from './table.ts'

/** One rule that one entity breaks. */
export interface Fault extends Broken {
  readonly kind: EntityKind
  readonly id: string
  readonly key?: string
  readonly value?: Value
  /** The write that is most to blame. */
  readonly commit: CommitIndex
}

export function valueFaults(table: Table, slot: Slot, key: string, { commit, value }: Write, rules: Rules): Fault[] {
  return rules
    .brokenBy(key, value)
    .map((broken) => ({ kind: table.kind, id: table.idOf(slot), key, value, commit, ...broken }))
}

/** What makes the entity invalid as a whole, given the values that show. */
export function entityFaults(graph: Graph, table: Table, slot: Slot, rules: Rules): Fault[] {
  const { nodes, edges } = graph
  const { mode, types } = graph.ontology.value
  const faults: Fault[] = []
  const add = (rule: string, problem: string, stamp: number, key?: string) => {
    const commit = stamp >= 0 ? stamp : table.existence.shown.stampOf(slot)
    faults.push({ kind: table.kind, id: table.idOf(slot), key, commit, rule, problem })
  }
  for (const [key, label] of rules.required) {
    if (table.get(slot, key) !== null) continue
    add(
      'required',
      `${describeProperty(label, key)} is required, but is missing.`,
      table.column(key).stampOf(slot),
      key,
    )
  }
  if (mode === 'closed') {
    for (const label of rules.undeclared) {
      const register = table === edges ? edges.ends : nodes.labelRegister(label)
      add(
        'closed',
        `The schema is closed, and ${undeclaredProblem(graph, table.kind, label)}`,
        register.shown.stampOf(slot),
      )
    }
  }
  const header = table === edges ? types.edge.get(rules.labels[0])?.header : undefined
  for (const end of ['from', 'to'] as const) {
    const allowed = header?.[end]
    if (!header || !allowed) continue
    const node = edges[end].values[slot]
    if (nodes.labelsOf(node).names.some((label) => allowed.includes(label))) continue
    const demand = `${quote(header.label)} must go ${end} a node labelled ${allowed.map(quote).join(' or ')}`
    add(end, `${demand}, and ${quote(nodes.idOf(node))} is not.`, edges.ends.shown.stampOf(slot))
  }
  return faults
}

/** Completes "The schema ...". */
export function undeclaredProblem(graph: Graph, entity: EntityKind, label: string): string {
  const declared = graph.ontology.value.types[entity].keys()
  return `declares no ${entity} type ${quote(label)}.${didYouMean(label, declared)}`
}

export function duplicateFault(
  table: Table,
  slot: Slot,
  holder: Slot,
  { label, keys }: UniqueRule,
  commit: CommitIndex,
): Fault {
  const key = keys.join(', ')
  const value = keys.length === 1 ? table.get(slot, key) : keys.map((part) => table.get(slot, part))
  const subject = describeProperty(label, keys.length === 1 ? key : `(${key})`)
  const problem = `${subject} must be unique, but ${table.kind} ${quote(table.idOf(holder))} has ${describeValue(value)} too.`
  return { kind: table.kind, id: table.idOf(slot), key, value, commit, rule: 'unique', problem }
}
