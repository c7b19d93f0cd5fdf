import type { MapEntry, MapExpression, Parameter } from '../ast.ts'
import type { EntrySyntax, MapSyntax } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'

/** Of several entries with one key, the last stays. */
export function checkEntries(checker: Checker, syntax: readonly EntrySyntax[], place: Place): MapEntry[] {
  const entries = syntax.map(({ key, value }) => ({ key, value: checker.expression(value, place).expression }))
  return entries.length < 2 ? entries : [...new Map(entries.map((entry) => [entry.key, entry])).values()]
}

/** The properties of a node or an edge in a pattern. */
export function checkProperties(
  checker: Checker,
  syntax: MapSyntax | Parameter,
  place: Place,
): MapExpression | Parameter {
  return checker.expression(syntax, place).expression as MapExpression | Parameter
}
