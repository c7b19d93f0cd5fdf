import type { InputValue, Properties, PropertyValue } from '../../core/convert.ts'
import type { EntityKind } from '../../core/entities.ts'
import type { ReadAs, WrittenAs } from './property-types.ts'

// Turns the type of a schema object into the types of the graph's labels and properties. Nothing here runs.
// A label, type or key that the schema doesn't declare fails to compile, whatever its mode, as it is most likely a
// slip. A type opts out with `additional: true`, and a schema with no `nodes` or no `edges` leaves that side loose.

/** Stands in for a schema that the compiler doesn't know: any label, type, key and value will do. */
export type AnySchema = { readonly nodes?: undefined; readonly edges?: undefined }

type Types<S, K extends EntityKind> = S extends Record<`${K}s`, infer T extends object> ? T : Record<string, unknown>
type Name<S, K extends EntityKind> = keyof Types<S, K> & string
type IsLoose<S, K extends EntityKind> = string extends Name<S, K> ? true : false
type Header<S, K extends EntityKind, L> = L extends keyof Types<S, K> ? Types<S, K>[L] : never

/** The node labels of a schema. */
export type Label<S> = Name<S, 'node'>

/** The edge types of a schema. */
export type EdgeType<S> = Name<S, 'edge'>

/** Spells out an intersection, so that editors and errors show one object. */
type Flat<T> = { [Key in keyof T]: T[Key] } & {}

// Inheritance. `Seen` ends an `extends` that lies on a cycle.

type Parent<S, K extends EntityKind, L> =
  Header<S, K, L> extends { readonly extends: infer P extends Name<S, K> } ? P : never

type Lineage<S, L, Seen = never> = L extends Seen ? never : L | Lineage<S, Parent<S, 'node', L>, Seen | L>

/** The labels that a match on `L` finds: itself and its subtypes. */
type Family<S, L> = { [M in Label<S>]: [Lineage<S, M> & L] extends [never] ? never : M }[Label<S>]

type OwnRules<S, K extends EntityKind, L> =
  Header<S, K, L> extends { readonly properties: infer P } ? P & KeyRules<Header<S, K, L>> : KeyRules<Header<S, K, L>>

/** The properties of a `key` are required. */
type KeyRules<H> = H extends { readonly key: readonly (infer Key extends string)[] }
  ? Record<string extends Key ? never : Key, { readonly required: true }>
  : Record<never, never>

type Rules<S, K extends EntityKind, L, Seen = never> = [L] extends [Seen]
  ? Record<never, never>
  : OwnRules<S, K, L> & Rules<S, K, Parent<S, K, L>, Seen | L>

type KeysWith<R, Trait> = { [Key in keyof R]: R[Key] extends Trait ? Key : never }[keyof R]
type RequiredKey<R> = KeysWith<R, { readonly required: true }>
type NeededKey<R> = Exclude<RequiredKey<R>, KeysWith<R, { readonly default: unknown }>>

type IsOpen<S, K extends EntityKind, L> = Header<S, K, L> extends { readonly additional: true } ? true : false
type Additional<S, K extends EntityKind, L, V> = IsOpen<S, K, L> extends true ? Record<string, V> : unknown

type Read<R> = Flat<
  { -readonly [Key in RequiredKey<R>]: ReadAs<R[Key]> } & {
    -readonly [Key in Exclude<keyof R, RequiredKey<R>>]?: ReadAs<R[Key]>
  }
>

type Written<R> = Flat<
  { readonly [Key in NeededKey<R>]: WrittenAs<R[Key]> } & {
    readonly [Key in Exclude<keyof R, NeededKey<R>>]?:
      | WrittenAs<R[Key]>
      | (Key extends RequiredKey<R> ? undefined : null | undefined)
  }
>

type DeclaredKey<S, K extends EntityKind, L> = L extends unknown ? keyof Rules<S, K, L> & string : never

type RuleOf<S, K extends EntityKind, L, Key> = L extends unknown
  ? Key extends keyof Rules<S, K, L>
    ? Rules<S, K, L>[Key]
    : never
  : never

/** What a label doesn't declare but another of `All` does: absent, so that a union of them can still be read. */
type Absent<S, K extends EntityKind, L, All> =
  IsOpen<S, K, L> extends true
    ? unknown
    : { [Key in Exclude<DeclaredKey<S, K, All>, keyof Rules<S, K, L>>]?: undefined }

/** The properties of an entity that has one of the labels `L`, as they are read. */
export type PropertiesOf<S, K extends EntityKind, L, All = L> =
  IsLoose<S, K> extends true
    ? Properties
    : L extends unknown
      ? Flat<Read<Rules<S, K, L>> & Absent<S, K, L, All>> & Additional<S, K, L, PropertyValue>
      : never

/** The properties of a node with the label `L`. */
export type NodeProperties<S, L = Label<S>> = PropertiesOf<S, 'node', L>

/** The properties of an edge of the type `T`. */
export type EdgeProperties<S, T = EdgeType<S>> = PropertiesOf<S, 'edge', T>

/** The keys that an entity with one of the labels `L` may have. */
export type PropertyKey<S, K extends EntityKind, L> =
  IsLoose<S, K> extends true ? string : true extends IsOpen<S, K, L> ? string : DeclaredKey<S, K, L>

/** What the key may be compared with. */
export type OperandOf<S, K extends EntityKind, L, Key> =
  IsLoose<S, K> extends true
    ? InputValue
    : Key extends DeclaredKey<S, K, L>
      ? WrittenAs<RuleOf<S, K, L, Key>>
      : InputValue

/** What `values(key)` gives: null where the property is absent. */
export type ValueOf<S, K extends EntityKind, L, Key> =
  IsLoose<S, K> extends true
    ? PropertyValue
    : L extends unknown
      ? Key extends keyof Rules<S, K, L>
        ? ReadAs<Rules<S, K, L>[Key]> | (Key extends RequiredKey<Rules<S, K, L>> ? never : null)
        : IsOpen<S, K, L> extends true
          ? PropertyValue
          : null
      : never

// Following edges.

type End = 'from' | 'to'

/** The labels that an edge of type `T` allows at this end. */
export type LabelAt<S, T, E extends End> = T extends unknown
  ? Header<S, 'edge', T> extends Record<E, readonly (infer L)[]>
    ? [L & Label<S>] extends [never]
      ? Label<S>
      : L & Label<S>
    : Label<S>
  : never

/** The edge types that may have a node of the label `L`, or of a subtype, at this end. */
export type TypeAt<S, L, E extends End> = true extends IsLoose<S, 'edge'> | IsLoose<S, 'node'>
  ? EdgeType<S>
  : { [T in EdgeType<S>]: [Family<S, LabelAt<S, T, E>> & Family<S, L>] extends [never] ? never : T }[EdgeType<S>]

// Writing.

type LooseProperties = Readonly<Record<string, InputValue>>

/** `properties` may be left out only if nothing in it is needed. */
type WithProperties<P> = Record<never, never> extends P ? { readonly properties?: P } : { readonly properties: P }

type InputOf<S, K extends EntityKind, L> = Written<Rules<S, K, L>> & Additional<S, K, L, InputValue>

/** The compiler lets any key of any member through a union, so each member has to refuse the others' itself. */
type OnlyInputOf<S, K extends EntityKind, L> = InputOf<S, K, L> & Absent<S, K, L, Name<S, K>>

type Clearable<Rule> = Rule extends { readonly required: true } ? WrittenAs<Rule> : WrittenAs<Rule> | null

type Update<S, K extends EntityKind, L = Name<S, K>> =
  IsLoose<S, K> extends true
    ? LooseProperties
    : { readonly [Key in DeclaredKey<S, K, L>]?: Clearable<RuleOf<S, K, L, Key>> | undefined } & (true extends IsOpen<
        S,
        K,
        L
      >
        ? LooseProperties
        : unknown)

/** Changes to a node's properties. An id doesn't tell the label, so any label's keys will do. */
export type NodeUpdate<S> = Update<S, 'node'>

/** Changes to an edge's properties. */
export type EdgeUpdate<S> = Update<S, 'edge'>

type LabelledNode<S, L> = L extends unknown
  ?
      | ({ readonly labels: readonly L[] } & WithProperties<OnlyInputOf<S, 'node', L>>)
      | ({ readonly labels: readonly [L, Label<S>, ...Label<S>[]] } & WithProperties<
          InputOf<S, 'node', L> & NodeUpdate<S>
        >)
  : never

/** A node to add. With several labels, the compiler asks only for what the first requires. */
export type NodeInput<S> = { readonly id?: string } & (IsLoose<S, 'node'> extends true
  ? { readonly labels?: readonly string[]; readonly properties?: LooseProperties }
  : LabelledNode<S, Label<S>> | { readonly labels?: undefined; readonly properties?: NodeUpdate<S> })

type TypedEdge<S, T> = T extends unknown ? { readonly type: T } & WithProperties<OnlyInputOf<S, 'edge', T>> : never

/** An edge to add. `from` and `to` are node ids. */
export type EdgeInput<S> = { readonly id?: string; readonly from: string; readonly to: string } & (IsLoose<
  S,
  'edge'
> extends true
  ? { readonly type: string; readonly properties?: LooseProperties }
  : TypedEdge<S, EdgeType<S>>)
