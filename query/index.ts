// The types that the public surface takes from this folder.
export type { UserAggregate, UserFunction } from './cypher/functions/user-defined.ts'
export type { ProcedureSignature, UserProcedure } from './cypher/procedures/user-defined.ts'
export type { ResultValue } from './values/convert.ts'
