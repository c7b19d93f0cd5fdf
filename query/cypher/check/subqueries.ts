import { quote } from '../../../core/arguments.ts'
import type { Branch, Clause, Expression, Subquery, Variable } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ClauseOf, ClauseSyntax, EdgeSyntax, ExpressionOf, Name, PatternSyntax } from '../parse/syntax.ts'
import { alreadyBound, type Checker } from './checker.ts'
import { checkMatch } from './match.ts'
import { checkRowCount } from './row-count.ts'
import { ImportingScope, reference, Scope, type Typed } from './scope.ts'
import { BOOLEAN, INTEGER, listOf, PATH } from './static-type.ts'
import { namesIn } from './syntax-walk.ts'

/** `CALL { }`. Adds what it returns to the scope. */
export function checkCallSubquery(checker: Checker, syntax: ClauseOf<'subquery'>, scope: Scope): Subquery {
  const { optional, at } = syntax
  const imports = new Set<Variable>()
  const importing = (names: readonly Name[]) => {
    const inner = new Scope()
    for (const name of names) {
      const declared = checker.resolve(scope, name)
      inner.own.set(name.name, declared)
      imports.add(declared.variable)
    }
    return inner
  }
  const named = (names: string[]) => names.map((name): Name => ({ kind: 'variable', name, at }))
  const listed = syntax.imports && importing(syntax.imports === '*' ? named(scope.names()) : syntax.imports)
  const { writeCount } = checker
  const { query, columns } = checker.query(syntax.query, 'call', ([first]) =>
    listed ? new Scope(listed) : importing(named(namesImportedBy(first, scope))),
  )
  for (const [name, declared] of columns) {
    if (scope.peek(name))
      throw alreadyBound(named([name])[0], 'The subquery must return it under another name, or not.')
    scope.own.set(name, declared)
  }
  const batchRows = syntax.batchRows && checkRowCount(checker, syntax.batchRows, scope, 'IN TRANSACTIONS OF', 1)
  return {
    kind: 'subquery',
    optional,
    imports: [...imports],
    query,
    writes: checker.writeCount > writeCount,
    batchRows,
  }
}

/** Without a list in parentheses, a subquery imports the outer variables that its leading WITH names. */
function namesImportedBy(first: ClauseSyntax, outer: Scope): string[] {
  if (first.kind !== 'projection' || first.keyword !== 'WITH') return []
  return first.star ? outer.names() : [...namesIn(first)].filter((name) => outer.peek(name))
}

/** `EXISTS { }`, `COUNT { }` or `COLLECT { }`. */
export function checkSubquery(
  checker: Checker,
  { mode, query: body, at }: ExpressionOf<'subquery'>,
  scope: Scope,
): Typed {
  const edge = new ImportingScope(scope)
  const { writeCount } = checker
  const { query, columns } = checker.query(body, mode, () => new Scope(edge))
  const keyword = `${mode.toUpperCase()} { }`
  if (checker.writeCount > writeCount) {
    throw syntaxError('InvalidClauseComposition', `${keyword} can only read. To write, use CALL { }.`, at)
  }
  const expression: Expression = { kind: 'subquery', mode, imports: [...edge.imports], query, at }
  if (mode !== 'collect') return { expression, type: mode === 'exists' ? BOOLEAN : INTEGER }
  if (columns.size !== 1) throw syntaxError('InvalidClauseComposition', `${keyword} must RETURN one column.`, at)
  return { expression, type: listOf([...columns.values()][0].type) }
}

/** A pattern as a predicate, or in `size()`. */
export function checkPatternTest(
  checker: Checker,
  pattern: PatternSyntax,
  scope: Scope,
  mode: 'exists' | 'count',
): Typed {
  for (const { name } of [...pattern.nodes, ...(pattern.links as EdgeSyntax[])]) {
    if (!name || scope.find(name)) continue
    const message = `The variable ${quote(name.name)} is not defined, and a pattern in an expression can't define it.`
    const remedy = `Leave the name out, or put the pattern in ${mode.toUpperCase()} { }.`
    throw syntaxError('UndefinedVariable', `${message} ${remedy}`, name.at)
  }
  const { at } = pattern
  const edge = new ImportingScope(scope)
  const match = checkMatch(checker, { optional: false, patterns: [pattern], hinted: [], at }, new Scope(edge))
  const expression = subquery(mode, edge, { clauses: [match], outputs: [] }, at)
  return { expression, type: mode === 'exists' ? BOOLEAN : INTEGER }
}

export function checkPatternComprehension(
  checker: Checker,
  syntax: ExpressionOf<'patternComprehension'>,
  scope: Scope,
): Typed {
  const { pattern, where, at } = syntax
  const edge = new ImportingScope(scope)
  const inner = new Scope(edge)
  const match = checkMatch(checker, { optional: false, patterns: [pattern], hinted: [], where, at }, inner)
  return collect(checker, edge, match, checker.expression(syntax.result, { scope: inner }))
}

/** `shortestPath()` as a value is a path or null, and `allShortestPaths()` is a list of paths. */
export function checkShortestPaths(checker: Checker, pattern: PatternSyntax, scope: Scope): Typed {
  const { at } = pattern
  const edge = new ImportingScope(scope)
  const match = checkMatch(checker, { optional: false, patterns: [pattern], hinted: [], at }, new Scope(edge))
  const path = checker.fresh(PATH)
  const named = { ...match, patterns: [{ ...match.patterns[0], variable: path.variable }] }
  const paths = collect(checker, edge, named, reference(path, at))
  if (pattern.selector?.groups) return paths
  return { expression: { kind: 'function', name: 'head', args: [paths.expression], at }, type: PATH }
}

function collect(checker: Checker, edge: ImportingScope, match: Clause, { expression, type }: Typed): Typed {
  const { variable } = checker.fresh(type)
  const project: Clause = { kind: 'project', items: [{ variable, expression }], distinct: false, orderBy: [] }
  const branch = { clauses: [match, project], outputs: [variable] }
  return { expression: subquery('collect', edge, branch, expression.at), type: listOf(type) }
}

function subquery(mode: 'exists' | 'count' | 'collect', edge: ImportingScope, branch: Branch, at: number): Expression {
  const query = { branches: [branch], distinct: false, outputs: branch.outputs }
  return { kind: 'subquery', mode, imports: [...edge.imports], query, at }
}
