import { didYouMean, quote } from '../../../core/arguments.ts'
import { describeElement } from '../../../core/schema-codec.ts'
import { type ConstraintElement, type IndexElement, pathOf } from '../../../core/schema-elements.ts'
import { sameValue } from '../../../core/values.ts'
import { runError } from '../../values/errors.ts'
import type { ProcedureContext } from '../procedures/procedure.ts'
import { ownsIndex } from './definitions.ts'

// Constraints and indexes share one space of names. The details of the errors are Neo4j's status codes.

type Named = ConstraintElement | IndexElement

const TITLES = { constraint: 'Constraint', index: 'Index' }

/** With `lenient`, one that has its name or its definition already is left as it is. */
export function createNamed(context: ProcedureContext, element: Named, lenient: boolean): void {
  const { constraints, indexes } = context.graph.ontology.value
  const all = [...constraints, ...indexes]
  const namesake = all.find(({ name }) => name === element.name)
  const twin = all.find((other) => coversTheSame(other, element))
  const existing = twin ?? namesake
  if (!existing) {
    context.writer().defineSchema(element)
    return
  }
  const equal = twin !== undefined && sameValue(detailsOf(twin), detailsOf(element))
  const conflicts = twin ? twin.kind === 'constraint' && !equal : existing.kind !== element.kind
  const problem = twin
    ? `There is already ${describeElement(twin)} on the same properties${equal ? '' : ', with other settings'}.`
    : `There is already ${describeElement(existing)}, with another definition.`
  if (lenient && !conflicts) {
    if (!equal) context.warn(`${problem} It was left as it is.`)
    return
  }
  let detail = `${TITLES[existing.kind]}${twin ? '' : 'WithName'}AlreadyExists`
  if (equal && twin === namesake) detail = 'EquivalentSchemaRuleAlreadyExists'
  const remedy = equal ? 'Add IF NOT EXISTS to accept that.' : twin ? 'Drop it first.' : 'Choose another name.'
  throw runError('SchemaError', detail, `${problem} ${remedy}`)
}

function coversTheSame(a: Named, b: Named): boolean {
  const subject = (element: Named) =>
    element.kind === 'index' ? [element.method, element.labels] : [element.rule, [element.label]]
  return a.kind === b.kind && a.entity === b.entity && sameValue(subject(a), subject(b)) && sameValue(a.keys, b.keys)
}

function detailsOf(element: Named) {
  return (element.kind === 'index' ? element.options : element.types) ?? null
}

export function dropNamed(context: ProcedureContext, kind: Named['kind'], name: string, lenient: boolean): void {
  const { constraints, indexes } = context.graph.ontology.value
  const candidates: readonly Named[] = kind === 'index' ? indexes : constraints
  const element = candidates.find((candidate) => candidate.name === name)
  const detail = `${TITLES[kind]}DropFailed`
  if (element) context.writer().dropSchema(pathOf(element))
  else if (constraints.some((constraint) => constraint.name === name && ownsIndex(constraint))) {
    throw runError('SchemaError', detail, `The index ${quote(name)} belongs to a constraint. Use DROP CONSTRAINT.`)
  } else if (!lenient) {
    const names = candidates.map((candidate) => candidate.name)
    const hint = didYouMean(name, names) || ' Add IF EXISTS to accept that.'
    throw runError('SchemaError', detail, `There is no ${kind} named ${quote(name)}.${hint}`)
  }
}
