import type { EntityKind } from '../../core/entities.ts'
import type { SchemaElement } from '../../core/schema-elements.ts'
import type { Value } from '../../core/values.ts'
import type { GraphAccess } from '../../materialize/graph.ts'
import type { Loader } from '../../query/engine.ts'
import type { BadRow } from '../source.ts'
import type { ImportFormat, ImportOptions, ImportProgress } from './options.ts'

// What every reader makes of its file, and all that the rest of an import knows of formats.

interface EntityItem {
  readonly line: number
  /** Left out where the file has none. One is then derived from the content. */
  id?: string
  keys: readonly string[]
  /** Null clears the property. */
  values: readonly Value[]
  /** The file lists every property, so the schema's defaults must add none. */
  readonly complete?: boolean
}

export interface NodeItem extends EntityItem {
  readonly kind: 'node'
  /** Left out where the file's format has no place for them. */
  labels?: readonly string[]
  /** The id space that the file names. */
  readonly space?: string
}

export interface End {
  readonly id: string
  /** The id space or label that it is in. */
  readonly space?: string
  /** For messages. */
  readonly column: string
}

export interface EdgeItem extends EntityItem {
  readonly kind: 'edge'
  type?: string
  readonly from: End
  readonly to: End
}

export interface SchemaItem {
  readonly kind: 'schema'
  readonly line: number
  readonly element: SchemaElement
}

export interface BadItem extends Omit<BadRow, 'file'> {
  readonly kind: 'bad'
}

export type Item = NodeItem | EdgeItem | SchemaItem | BadItem

export interface GraphFile {
  readonly name: string
  readonly format: ImportFormat
  /** Whether it is rows, whose name says what they are and whose ids may be unique only among themselves. */
  readonly isTable: boolean
  /** A reader that can't tell at once says true, until it has been through the nodes. */
  readonly holds: Readonly<Record<EntityKind, boolean>>
  /** Whether its edges say which label each end has. */
  readonly namesEnds: boolean
  /** Whether a node's property `label` may be meant as its label. In some formats it is always a caption. */
  readonly mayHaveLabelKey: boolean
  /** The type of each property that the file has as text. */
  readonly types: Map<string, string>
  /** Guesses that the user should know about. */
  readonly notes: Set<string>
  /** In batches, any number of times. The schema, and a row that is too bad to tell its kind, go with the nodes. */
  items(kind: EntityKind): AsyncIterable<Item[]>
}

/** What the readers of one import share. */
export interface Setting {
  readonly options: ImportOptions
  readonly graph: GraphAccess
  /** For a script's LOAD. */
  readonly loader: Loader | undefined
  /** Those in the graph, and those that the files' names give. */
  readonly labels: readonly string[]
  /** Tells of progress. Throws ABORTED once the signal has fired. */
  advance(progress: ImportProgress): void
}
