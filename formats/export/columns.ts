import { compareText } from '../../core/bytes.ts'
import type { Value } from '../../core/values.ts'
import type { GraphEdge, GraphNode } from '../cell.ts'
import type { FieldType } from '../typed-text.ts'

export interface TypedColumn {
  readonly key: string
  readonly type: FieldType
  readonly position: number
}

/** One column for each key and type that occur together, as CSV and GraphML give a column just one type. */
export class TypedColumns {
  readonly all: TypedColumn[]
  readonly #byName: Map<string, TypedColumn>

  constructor(
    groups: readonly Iterable<GraphNode | GraphEdge>[],
    private readonly typeOf: (value: Value) => FieldType,
  ) {
    const found = new Map<string, Omit<TypedColumn, 'position'>>()
    for (const entities of groups) {
      for (const { properties } of entities) {
        for (const [key, value] of properties) found.set(this.#nameOf(key, value), { key, type: typeOf(value) })
      }
    }
    const sorted = [...found].sort(([a], [b]) => compareText(a, b))
    this.#byName = new Map(sorted.map(([name, column], position) => [name, { ...column, position }]))
    this.all = [...this.#byName.values()]
  }

  of(key: string, value: Value): TypedColumn {
    return this.#byName.get(this.#nameOf(key, value)) as TypedColumn
  }

  #nameOf(key: string, value: Value): string {
    return `${key} ${this.typeOf(value)}`
  }
}

/** As Neo4j, Neptune and GraphML call the two types of number. */
export function portableName(type: FieldType): string {
  return type.replace('integer', 'long').replace('float', 'double')
}
