import type { EntityKind } from '../../core/entities.ts'
import type { Ontology } from '../../core/ontology.ts'
import type { IndexElement } from '../../core/schema-elements.ts'
import type { Graph } from '../graph.ts'
import { EqualityIndex } from './equality-index.ts'
import { FulltextIndex } from './fulltext/fulltext-index.ts'
import type { Coverage, LiveIndex } from './live-index.ts'
import { PointIndex } from './point-index.ts'
import { RangeIndex } from './range-index.ts'
import { TextIndex } from './text-index.ts'
import { VectorIndex } from './vector-index.ts'

export type { Slots } from './live-index.ts'
export type { Bound } from './range-index.ts'

/** All that decides what an index holds. */
interface Layout extends Pick<IndexElement, 'entity' | 'labels' | 'keys' | 'options'> {
  readonly method: IndexElement['method'] | 'equality'
}

/**
 * A graph's indexes. The schema only says which are wanted: their contents are local, and built on first use.
 * So getting one costs nothing, and a plan may hold it for good. A label of null means every entity.
 */
export class Indexes {
  readonly #byLayout = new Map<string, LiveIndex>()
  #swept: Ontology

  constructor(private readonly graph: Graph) {
    this.#swept = graph.ontology.value
  }

  equality(entity: EntityKind, label: string | null, keys: readonly string[]): EqualityIndex {
    return this.#plain(EqualityIndex, 'equality', entity, label, keys)
  }

  range(entity: EntityKind, label: string | null, keys: readonly string[]): RangeIndex {
    return this.#plain(RangeIndex, 'range', entity, label, keys)
  }

  text(entity: EntityKind, label: string | null, key: string): TextIndex {
    return this.#plain(TextIndex, 'text', entity, label, [key])
  }

  point(entity: EntityKind, label: string | null, key: string): PointIndex {
    return this.#plain(PointIndex, 'point', entity, label, [key])
  }

  fulltext(definition: IndexElement): FulltextIndex {
    return this.#get(definition, (coverage) => new FulltextIndex(coverage, definition))
  }

  vector(definition: IndexElement): VectorIndex {
    return this.#get(definition, (coverage) => new VectorIndex(coverage, definition))
  }

  /** After a change to the schema, frees each index that it doesn't define. */
  sweep(): void {
    const ontology = this.graph.ontology.value
    if (ontology === this.#swept) return
    this.#swept = ontology
    const defined = new Set<string>()
    const ofConstraints = ontology.constraints
      .filter(({ rule }) => rule === 'unique' || rule === 'key')
      .map(({ entity, label, keys }): Layout => ({ method: 'range', entity, labels: [label], keys }))
    for (const layout of [...ontology.indexes, ...ofConstraints]) {
      defined.add(nameOf(layout))
      if (layout.method === 'range') defined.add(nameOf({ ...layout, method: 'equality' }))
    }
    for (const [name, index] of this.#byLayout) if (!defined.has(name)) index.release()
  }

  #plain<T extends LiveIndex>(
    Index: new (coverage: Coverage) => T,
    method: Layout['method'],
    entity: EntityKind,
    label: string | null,
    keys: readonly string[],
  ): T {
    return this.#get({ method, entity, labels: label === null ? [] : [label], keys }, (coverage) => new Index(coverage))
  }

  #get<T extends LiveIndex>(layout: Layout, make: (coverage: Coverage) => T): T {
    const name = nameOf(layout)
    let index = this.#byLayout.get(name) as T | undefined
    if (!index) {
      const table = this.graph.table(layout.entity)
      const labels = layout.labels.map((label) => table.labels.intern(label))
      index = make({ table, labels, columns: layout.keys.map((key) => table.column(key)) })
      this.#byLayout.set(name, index)
    }
    return index
  }
}

function nameOf({ method, entity, labels, keys, options }: Layout): string {
  const settings = method === 'fulltext' || method === 'vector' ? [...(options ?? [])].map(String) : []
  return JSON.stringify([method, entity, labels, keys, settings])
}
