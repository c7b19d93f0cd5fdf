import type { InputValue, PropertyValue } from '../../core/convert.ts'
import type {
  Duration,
  LocalDate,
  LocalDateTime,
  LocalTime,
  Point,
  ZonedDateTime,
  ZonedTime,
} from '../../core/scalars.ts'
import type { Float } from '../../core/values.ts'

/** An integer is typed as a number, though one beyond 2^53 comes as a bigint: see docs/builder.md. */
interface ReadTypes {
  string: string
  integer: number
  float: number
  boolean: boolean
  bytes: Uint8Array
  map: Record<string, PropertyValue>
  list: PropertyValue[]
  date: LocalDate
  localtime: LocalTime
  time: ZonedTime
  localdatetime: LocalDateTime
  datetime: ZonedDateTime
  duration: Duration
  point: Point
}

interface WrittenTypes extends Omit<ReadTypes, 'integer' | 'float' | 'map' | 'list' | 'datetime'> {
  integer: number | bigint
  float: number | bigint | Float
  map: Readonly<Record<string, InputValue>>
  list: readonly InputValue[]
  datetime: ReadTypes['datetime'] | Date
}

type Choices<Rule> = Rule extends { readonly enum: readonly (infer Choice extends string | number | boolean)[] }
  ? Choice
  : never

/** On a list, an enum applies to each item. */
type Narrowed<Base, Choice> = [Choice] extends [never] ? Base : Choice

type Read<Type, Choice> = Type extends `list<${infer Item}>`
  ? Read<Item, Choice>[]
  : Narrowed<Type extends keyof ReadTypes ? ReadTypes[Type] : PropertyValue, Choice>

type Written<Type, Choice> = Type extends `list<${infer Item}>`
  ? readonly Written<Item, Choice>[]
  : Narrowed<Type extends keyof WrittenTypes ? WrittenTypes[Type] : NonNullable<InputValue>, Choice>

type Field<Rule, Name extends string> = Rule extends Record<Name, infer Type extends string> ? Type : 'any'
type TypeName<Rule> = Field<Rule, 'type'> extends 'list' ? `list<${Field<Rule, 'items'>}>` : Field<Rule, 'type'>

/** What a program gets from a property that follows this rule. */
export type ReadAs<Rule> = Rule extends unknown ? Read<TypeName<Rule>, Choices<Rule>> : never

/** What a program may write to a property that follows this rule. */
export type WrittenAs<Rule> = Rule extends unknown ? Written<TypeName<Rule>, Choices<Rule>> : never
