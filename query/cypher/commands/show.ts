import { compareText } from '../../../core/bytes.ts'
import type { Ontology } from '../../../core/ontology.ts'
import type { ConstraintElement } from '../../../core/schema-elements.ts'
import { describeValue, floatOf } from '../../../core/values.ts'
import type { QueryValue } from '../../values/query-value.ts'
import type { Catalog } from '../check/checker.ts'
import { signatureText as functionSignature } from '../functions/definition.ts'
import type { Listing } from '../parse/syntax.ts'
import { typeText } from '../parse/types.ts'
import { type Field, mapOf, type Procedure } from '../procedures/procedure.ts'
import { signatureText } from '../procedures/signature.ts'
import {
  constraintStatement,
  entityWord,
  indexesOf,
  indexStatement,
  ownsIndex,
  propertyTypesText,
} from './definitions.ts'

interface Entry {
  /** What the words before the listing's name, such as UNIQUE, are held against. */
  readonly type: string
  /** A column that it leaves out is null. */
  readonly row: { readonly name: string } & Record<string, QueryValue>
}

interface Table {
  /** Neo4j's columns: those that it shows unasked, and those that need a YIELD. */
  readonly usual: string
  readonly further: string
  entries(ontology: Ontology, catalog: Catalog): Entry[]
}

const TABLES: Record<Listing, Table> = {
  constraints: {
    usual: 'id name type entityType labelsOrTypes properties ownedIndex propertyType',
    further: 'options createStatement',
    entries: ({ constraints }) =>
      constraints.map((constraint) => {
        const { name, entity, label, keys, types } = constraint
        const type = constraintType(constraint)
        const row = {
          ...{ name, type, entityType: entityWord(entity), labelsOrTypes: [label], properties: keys },
          ownedIndex: ownsIndex(constraint) ? name : null,
          propertyType: types ? propertyTypesText(types) : null,
          createStatement: constraintStatement(constraint),
        }
        return { type, row }
      }),
  },
  indexes: {
    usual:
      'id name state populationPercent type entityType labelsOrTypes properties indexProvider owningConstraint lastRead readCount',
    further: 'trackedSince options failureMessage createStatement',
    entries: (ontology) =>
      indexesOf(ontology).map(({ index, owner }) => {
        const { name, entity, labels, keys, method, options } = index
        const type = method.toUpperCase()
        const row = {
          ...{ name, type, entityType: entityWord(entity), labelsOrTypes: labels, properties: keys },
          ...{ state: 'ONLINE', populationPercent: floatOf(100), failureMessage: '', indexProvider: `${method}-1.0` },
          owningConstraint: owner?.name ?? null,
          options: mapOf({ indexConfig: options ?? new Map() }),
          createStatement: owner ? constraintStatement(owner) : indexStatement(index),
        }
        return { type, row }
      }),
  },
  functions: {
    usual: 'name category description',
    further: 'signature isBuiltIn argumentDescription returnDescription aggregating',
    entries: (_, { functions }) =>
      functions.list().map(({ definition, category, builtIn }) => {
        const { name, description, parameters, result, kind } = definition
        const row = {
          ...{ name, category, description, isBuiltIn: builtIn, aggregating: kind === 'aggregate' },
          signature: functionSignature(definition),
          argumentDescription: parameters.map(({ name, type }) => mapOf({ name, type: type.text })),
          returnDescription: result.text,
        }
        return { type: builtIn ? 'BUILT IN' : 'USER DEFINED', row }
      }),
  },
  procedures: {
    usual: 'name description mode worksOnSystem',
    further: 'signature argumentDescription returnDescription',
    entries: (_, { procedures }) =>
      procedures.list().map((procedure) => {
        const { name, description, inputs, outputs, writes } = procedure
        const row = {
          ...{ name, description, mode: writes ? 'WRITE' : 'READ', worksOnSystem: false },
          signature: signatureText(procedure),
          argumentDescription: inputs.map(describeField),
          returnDescription: outputs.map(describeField),
        }
        return { type: 'PROCEDURE', row }
      }),
  },
}

function constraintType({ entity, rule }: ConstraintElement): string {
  if (rule === 'unique' && entity === 'node') return 'UNIQUENESS'
  const words = { unique: 'UNIQUENESS', key: 'KEY', required: 'PROPERTY_EXISTENCE', type: 'PROPERTY_TYPE' }
  return `${entityWord(entity)}_${words[rule]}`
}

function describeField({ name, type, default: fallback }: Field): QueryValue {
  return mapOf({ name, type: typeText(type), default: fallback === undefined ? null : describeValue(fallback) })
}

/** What a SHOW runs as. With `types`, it lists only the entries of those. */
export function listingProcedure(
  listing: Listing,
  types: readonly string[] | undefined,
  catalog: Catalog,
): { procedure: Procedure; usualColumns: string[] } {
  const { usual, further, entries } = TABLES[listing]
  const columns = `${usual} ${further}`.split(' ')
  const procedure: Procedure = {
    name: `SHOW ${listing.toUpperCase()}`,
    description: `Lists the ${listing}.`,
    inputs: [],
    outputs: columns.map((name) => ({ name, type: [{ name: 'ANY', notNull: false }] })),
    writes: false,
    awaits: false,
    run: ({ graph }) =>
      entries(graph.ontology.value, catalog)
        .sort((a, b) => compareText(a.row.name, b.row.name))
        .flatMap(({ type, row }, i) => {
          if (types && !types.includes(type)) return []
          return [columns.map((column) => (column === 'id' ? i + 1 : (row[column] ?? null)))]
        }),
  }
  return { procedure, usualColumns: usual.split(' ') }
}
