import type { InputValue } from '../../core/convert.ts'
import type { Edge, EntityKind, Node } from '../../core/entities.ts'
import type { OperandOf, PropertiesOf, PropertyKey } from './schema-types.ts'

/** A node or an edge with one of the labels or types `L`. */
export type EntityOf<S, K extends EntityKind, L> = K extends 'node'
  ? Node<PropertiesOf<S, K, L>>
  : Edge<PropertiesOf<S, K, L>>

type Text<V> = [Extract<V, string>] extends [never] ? never : string
type Item<V> = V extends readonly (infer I)[] ? I : never

/** Tests of one property, which must all hold. As in Cypher, no comparison holds for a property that is absent. */
export interface Operators<V> {
  readonly eq?: V | null
  readonly ne?: V | null
  readonly gt?: V
  readonly gte?: V
  readonly lt?: V
  readonly lte?: V
  /** The property equals one of these. */
  readonly in?: readonly V[]
  /** The property is a list with this item. */
  readonly includes?: Item<V>
  readonly contains?: Text<V>
  readonly startsWith?: Text<V>
  readonly endsWith?: Text<V>
  readonly exists?: boolean
  readonly and?: readonly PropertyFilter<V>[]
  readonly or?: readonly PropertyFilter<V>[]
  readonly not?: PropertyFilter<V>
}

/** A value to equal, null for an absent property, or operators. A plain object always means operators. */
export type PropertyFilter<V> = Exclude<V, { readonly [key: string]: InputValue }> | null | Operators<V>

interface Combinations<F> {
  readonly and?: readonly F[]
  readonly or?: readonly F[]
  readonly not?: F
}

type ByKey<S, K extends EntityKind, L> =
  string extends PropertyKey<S, K, L>
    ? { readonly [key: string]: unknown }
    : { readonly [Key in PropertyKey<S, K, L>]?: PropertyFilter<OperandOf<S, K, L, Key>> }

/** Tests by key, which must all hold, or a function that is given each node or edge. */
export type Filter<S, K extends EntityKind, L> =
  ((entity: EntityOf<S, K, L>) => unknown) | (ByKey<S, K, L> & Combinations<Filter<S, K, L>>)
