export const TYPE_NAMES = [
  'NOTHING',
  'NULL',
  'BOOLEAN',
  'STRING',
  'INTEGER',
  'FLOAT',
  'BYTES',
  'DATE',
  'LOCAL TIME',
  'ZONED TIME',
  'LOCAL DATETIME',
  'ZONED DATETIME',
  'DURATION',
  'POINT',
  'NODE',
  'RELATIONSHIP',
  'MAP',
  'LIST',
  'PATH',
  'PROPERTY VALUE',
  'ANY',
] as const

export type TypeName = (typeof TYPE_NAMES)[number]

/** A type as Cypher writes it after `::`. A value has it if it has any of its options. */
export type CypherType = readonly TypeOption[]

export interface TypeOption {
  readonly name: TypeName
  /** False after NOT NULL. */
  readonly nullable: boolean
  /** A LIST's, and only a LIST's. */
  readonly items?: CypherType
}

export function typeText(type: CypherType): string {
  const optionText = ({ name, nullable, items }: TypeOption) =>
    `${name}${items ? `<${typeText(items)}>` : ''}${nullable ? '' : ' NOT NULL'}`
  return type.map(optionText).join(' | ')
}
