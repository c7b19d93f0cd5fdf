import { toHex } from '../../../core/bytes.ts'
import { spend } from '../../values/budget.ts'
import { equals } from '../../values/compare.ts'
import { isQueryList, type QueryList, type QueryValue } from '../../values/query-value.ts'
import { TYPE_NAMES, type TypeName, typeNameOf } from '../../values/types.ts'
import { contextual, scalar } from './definition.ts'

/** The narrowest type that some values have: the names among them, and the type of each kind of list's items. */
interface Union {
  readonly names: ReadonlySet<TypeName>
  readonly lists: readonly Union[]
}

function covers(a: Union, b: Union): boolean {
  return (
    [...b.names].every((name) => a.names.has(name)) && b.lists.every((list) => a.lists.some((own) => covers(own, list)))
  )
}

function unionOf(values: QueryList): Union {
  spend(values.length)
  let lists: Union[] = []
  for (const items of values.filter(isQueryList).map(unionOf)) {
    if (!lists.some((list) => covers(list, items))) lists = [...lists.filter((list) => !covers(items, list)), items]
  }
  return { names: new Set(values.map(typeNameOf)), lists }
}

function unionText({ names, lists }: Union): string {
  const nullable = names.has('NULL')
  const options = TYPE_NAMES.filter((name) => name !== 'NULL' && names.has(name)).flatMap((name): string[] =>
    name === 'LIST' ? lists.map((items) => `LIST<${unionText(items)}>`) : [name],
  )
  if (options.length === 0) return nullable ? 'NULL' : 'NOTHING'
  return options.map((option) => (nullable ? option : `${option} NOT NULL`)).join(' | ')
}

/** Version 4. `crypto.randomUUID` is missing from pages that aren't served over HTTPS. */
function randomUuid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16))
  bytes[6] = (bytes[6] & 0x0f) | 0x40
  bytes[8] = (bytes[8] & 0x3f) | 0x80
  return toHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}

export const GENERAL_FUNCTIONS = [
  scalar(
    'coalesce',
    ['...input: ANY | NULL'],
    'ANY',
    'The first argument that is not null.',
    (...values: QueryValue[]) => values.find((value) => value !== null) ?? null,
  ),
  scalar('nullIf', ['input: ANY', 'other: ANY | NULL'], 'ANY', 'Null if the two are equal, else the first.', (a, b) =>
    equals(a, b) ? null : a,
  ),
  scalar('valueType', ['input: ANY | NULL'], 'STRING', 'Its narrowest type.', (value) => unionText(unionOf([value]))),
  contextual('chance', 'randomUUID', [], 'STRING', 'A random UUID.', () => crypto.randomUUID?.() ?? randomUuid()),
  contextual('statement', 'timestamp', [], 'INTEGER', "The statement's time, in ms since 1970.", ({ timeMs }) =>
    Math.floor(timeMs),
  ),
]
