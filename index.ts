export type { Version } from './audit/version.ts'
export { float, type InputValue, type Integers, type Properties, type PropertyValue } from './core/convert.ts'
export { Edge, Node, Path } from './core/entities.ts'
export { type ErrorCode, WeftError } from './core/errors.ts'
export type { Access, Role } from './core/roles.ts'
export { Duration, LocalDate, LocalDateTime, LocalTime, Point, ZonedDateTime, ZonedTime } from './core/scalars.ts'
export type {
  EdgeTypeDefinition,
  NodeTypeDefinition,
  PropertyDefinition,
  SchemaDefinition,
} from './core/schema-definition.ts'
export type { Float } from './core/values.ts'
export type { EntityChanges } from './materialize/changes.ts'
export type { QueryStats, Row } from './query/execution.ts'
export type * from './query/fluent/index.ts'
export type * from './query/index.ts'
export type { BundleOptions } from './replica/bundle.ts'
export type { Change } from './replica/kernel.ts'
export type { GrantOptions, Member, RevokeOptions } from './replica/members.ts'
export { type OpenOptions, open } from './replica/open.ts'
export type { QuarantineEntry } from './replica/quarantine.ts'
export type { QueryOptions } from './replica/queries.ts'
export type { Replica, SchemaOptions } from './replica/replica.ts'
export type { Params, QueryResult, StatementOptions } from './replica/run.ts'
export type { Note, Transaction } from './replica/transaction.ts'
export type { WatchOptions } from './replica/watch.ts'
