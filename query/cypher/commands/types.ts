import { didYouMean, quote } from '../../../core/arguments.ts'
import type { EntityKind } from '../../../core/entities.ts'
import type { WeftError } from '../../../core/errors.ts'
import type { Ontology } from '../../../core/ontology.ts'
import type { SettingOp } from '../../../core/ops.ts'
import { widen } from '../../../core/property-rule.ts'
import { type ConstraintElement, derivedName, pathOf, type SchemaElement } from '../../../core/schema-elements.ts'
import { toStored } from '../../values/convert.ts'
import { runError } from '../../values/errors.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { ExpressionSyntax, PropertySyntax, SchemaCommand } from '../parse/syntax.ts'

// Each of these gives the ops that a command on a node type or an edge type comes to.

type Command<K> = Extract<SchemaCommand, { kind: K }>

/** Gives the value of one of the command's expressions, and null for one that was left out. */
export type Evaluate = (operand: ExpressionSyntax | undefined) => QueryValue

const define = (element: SchemaElement): SettingOp => ({ kind: 'defineSchema', element })
const drop = (element: SchemaElement): SettingOp => ({ kind: 'dropSchema', path: pathOf(element) })

export function createType(ontology: Ontology, command: Command<'createType'>, evaluate: Evaluate): SettingOp[] {
  const { kind, lenient, properties, ...header } = command
  const { entity, label, extends: parent } = header
  if (ontology.types[entity].has(label)) {
    if (lenient) return []
    const remedy = 'Change it with ALTER, or add IF NOT EXISTS.'
    throw runError('SchemaError', 'TypeAlreadyExists', `The ${entity} type ${quote(label)} already exists. ${remedy}`)
  }
  if (parent !== undefined && !ontology.types.node.has(parent)) throw noSuchType(ontology, 'node', parent)
  // A rule that was added on one replica while another dropped its type would otherwise come back to life.
  const leftOver = rulesOf(ontology, entity, label).map(drop)
  return [
    ...leftOver,
    define({ kind: 'type', ...header }),
    ...defineProperties(command, properties, new Set(), evaluate),
  ]
}

export function alterType(ontology: Ontology, command: Command<'alterType'>, evaluate: Evaluate): SettingOp[] {
  const { entity, label } = command
  const type = ontology.types[entity].get(label)
  if (!type) return missingType(ontology, command)
  const keys = new Set(type.properties.keys())
  const drops = command.drop.map((key) => {
    const rule = type.properties.get(key)
    if (rule && keys.delete(key)) return drop(rule)
    const problem = `The ${entity} type ${quote(label)} declares no property ${quote(key)} of its own.`
    throw runError('SchemaError', 'PropertyNotFound', problem + didYouMean(key, keys))
  })
  const constraints = constraintsOf(ontology, entity, label).filter((own) =>
    own.keys.some((key) => command.drop.includes(key)),
  )
  return [...drops, ...constraints.map(drop), ...defineProperties(command, command.add, keys, evaluate)]
}

export function dropType(ontology: Ontology, command: Command<'dropType'>): SettingOp[] {
  const { entity, label } = command
  const type = ontology.types[entity].get(label)
  if (!type) return missingType(ontology, command)
  const child = [...ontology.types[entity].values()].find(({ parent }) => parent === type)
  if (child) {
    throw runError(
      'SchemaError',
      'TypeInUse',
      `${quote(child.header.label)} extends ${quote(label)}. Drop that type first.`,
    )
  }
  return [type.header, ...rulesOf(ontology, entity, label), ...constraintsOf(ontology, entity, label)].map(drop)
}

function defineProperties(
  { entity, label }: Command<'createType' | 'alterType'>,
  properties: readonly PropertySyntax[],
  declared: Set<string>,
  evaluate: Evaluate,
): SettingOp[] {
  return properties.map(({ key, type, required, default: operand }) => {
    if (declared.has(key)) {
      const problem = `The ${entity} type ${quote(label)} already declares ${quote(key)}.`
      throw runError('SchemaError', 'PropertyAlreadyExists', `${problem} To change it, DROP it and ADD it again.`)
    }
    declared.add(key)
    const fallback = widen(toStored(evaluate(operand)), type) ?? undefined
    return define({ kind: 'property', entity, label, key, type, required: required || undefined, default: fallback })
  })
}

function rulesOf({ elements }: Ontology, entity: EntityKind, label: string): SchemaElement[] {
  return elements.filter((rule) => rule.kind === 'property' && rule.entity === entity && rule.label === label)
}

/** Those that a type's definition made with `unique` or `key`. */
function constraintsOf({ constraints }: Ontology, entity: EntityKind, label: string): ConstraintElement[] {
  return constraints.filter(({ name, rule, keys }) => name === derivedName(rule, entity, [label], keys))
}

function missingType(ontology: Ontology, { entity, label, lenient }: Command<'alterType' | 'dropType'>): SettingOp[] {
  if (lenient) return []
  throw noSuchType(ontology, entity, label)
}

function noSuchType({ types }: Ontology, entity: EntityKind, label: string): WeftError {
  const hint = didYouMean(label, types[entity].keys()) || ` Make it with CREATE ${entity.toUpperCase()} TYPE.`
  return runError('SchemaError', 'TypeNotFound', `There is no ${entity} type ${quote(label)}.${hint}`)
}
