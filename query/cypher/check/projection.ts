import { quote } from '../../../core/arguments.ts'
import { compareText } from '../../../core/bytes.ts'
import type { Binding, Expression, Project, Variable } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { ItemSyntax, Name, ProjectionSyntax } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'
import { type Computed, GroupingBuilder, hasAggregate, notGrouped, placeAfter } from './grouping.ts'
import { checkRowCount } from './row-count.ts'
import { type Declared, Scope, type Typed } from './scope.ts'
import { namesIn } from './syntax-walk.ts'

/** WITH or RETURN. `needsNames` is whether later clauses read its items. Gives the scope that follows it. */
export function checkProjection(
  checker: Checker,
  syntax: ProjectionSyntax,
  input: Scope,
  needsNames: boolean,
): { clauses: Project[]; output: Scope } {
  const { distinct, groupBy, having } = syntax
  const items = [...expandStar(syntax, input), ...syntax.items.filter((item) => !repeatsStar(syntax, item, input))]
  const groups = groupBy || having || syntax.items.some(({ expression }) => hasAggregate(checker, expression))
  const builder = groups ? new GroupingBuilder(checker, input, items, groupBy) : undefined

  const output = new Scope(input.parent)
  const computed: Computed[] = []
  const bindings = items.map((item) => {
    const { column, at } = item
    if (output.own.has(column)) {
      throw syntaxError('ColumnNameConflict', `Two items are named ${quote(column)}. Rename one with AS.`, at)
    }
    const value = builder?.item(item) ?? checker.expression(item.expression, { scope: input })
    const declared = declareItem(checker, column, value)
    output.own.set(column, declared)
    computed.push({ syntax: item.expression, declared })
    return { variable: declared.variable, expression: value.expression }
  })

  const after = placeAfterItems({ checker, syntax, input, output, computed, builder })
  const condition =
    builder && having && checker.predicate(having, { ...builder.place, scope: scopeOver(builder.place.scope, output) })
  const clause: Project = {
    kind: 'project',
    grouping: builder && { keys: builder.keys, aggregates: builder.aggregates },
    items: bindings,
    distinct,
    orderBy: syntax.orderBy.map(({ expression, descending }) => ({
      expression: checker.expression(expression, after).expression,
      descending,
    })),
    skip: syntax.skip && checkRowCount(checker, syntax.skip, scopeOver(input, output), 'SKIP'),
    limit: syntax.limit && checkRowCount(checker, syntax.limit, scopeOver(input, output), 'LIMIT'),
    where: syntax.where && checker.predicate(syntax.where, after),
  }
  for (const item of items) checkNamed(item, needsNames)
  return { clauses: condition ? withHaving(clause, condition) : [clause], output }
}

/** HAVING reads the items, but comes before DISTINCT and LIMIT. So it is the WHERE of a projection before those. */
function withHaving({ grouping, items, ...rest }: Project, where: Expression): Project[] {
  const pass = ({ variable }: { variable: Variable }): Binding => ({
    variable,
    expression: { kind: 'variable', variable, at: where.at },
  })
  const listed = new Set(items.map(({ variable }) => variable))
  const others = [...(grouping?.keys ?? []), ...(grouping?.aggregates ?? [])].filter(
    ({ variable }) => !listed.has(variable),
  )
  return [
    { kind: 'project', grouping, items: [...items, ...others.map(pass)], distinct: false, orderBy: [], where },
    { ...rest, items: items.map(pass) },
  ]
}

function expandStar({ star, keyword, items, at }: ProjectionSyntax, input: Scope): ItemSyntax[] {
  if (!star) return []
  const redefined = new Set(items.filter(({ aliased }) => aliased).map(({ column }) => column))
  const names = [...input.own.keys()].filter((name) => !redefined.has(name))
  if (keyword === 'RETURN' && names.length + items.length === 0 && !input.parent) {
    throw syntaxError('NoVariablesInScope', 'RETURN * has no variables to return. Name what you match.', at)
  }
  if (keyword !== 'YIELD') names.sort(compareText)
  return names.map((name) => ({ expression: { kind: 'variable', name, at }, column: name, aliased: false, at }))
}

/** `WITH *, n` lists `n` once. */
function repeatsStar({ star }: ProjectionSyntax, { expression, column, aliased }: ItemSyntax, input: Scope): boolean {
  return star && !aliased && expression.kind === 'variable' && input.own.has(column)
}

/** A variable that keeps its name stays the same variable, so what the planner knows of it carries over. */
function declareItem(checker: Checker, column: string, { expression, type }: Typed): Declared {
  const passes = expression.kind === 'variable' && expression.variable.name === column
  return passes ? { variable: expression.variable, type } : checker.fresh(type, column)
}

function checkNamed({ expression, aliased, at }: ItemSyntax, needsNames: boolean): void {
  if (aliased || expression.kind === 'variable') return
  if (needsNames) throw syntaxError('NoExpressionAlias', 'This item needs a name. Give it one with AS.', at)
  // openCypher refuses a bare RETURN size(pattern). Queries written for Neo4j 4 give it a name, and those run.
  const [argument] = expression.kind === 'function' && /^size$/i.test(expression.name) ? expression.args : []
  if (argument?.kind === 'pattern' && !argument.pattern.selector) {
    throw syntaxError('UnexpectedSyntax', 'Write COUNT { pattern }, or give size(pattern) a name with AS.', at)
  }
}

function scopeOver(parent: Scope, { own }: Scope): Scope {
  const scope = new Scope(parent)
  for (const [name, declared] of own) scope.own.set(name, declared)
  return scope
}

interface Projected {
  readonly checker: Checker
  readonly syntax: ProjectionSyntax
  readonly input: Scope
  readonly output: Scope
  readonly computed: readonly Computed[]
  readonly builder?: GroupingBuilder
}

/** Where ORDER BY and WHERE stand. They see the items, and under them what is left of the input. */
function placeAfterItems({ checker, syntax, input, output, computed, builder }: Projected): Place {
  if (!builder && !syntax.distinct) return { scope: scopeOver(input, output) }
  const keys = builder?.computedKeys ?? []
  const gone = ({ name, at }: Name) => {
    const message = `The variable ${quote(name)} is gone after ${builder ? 'an aggregation' : 'DISTINCT'}.`
    return syntaxError('UndefinedVariable', `${message} Add what you need of it to the items.`, at)
  }
  const isAmbiguous = ({ name }: Name) =>
    syntax.orderBy.some(({ expression }) => hasAggregate(checker, expression)) &&
    keys.some((key) => namesIn(key.syntax).has(name))
  const kept = syntax.distinct ? computed : [...keys, ...computed]
  const after = placeAfter(input, kept, (name) => (isAmbiguous(name) ? notGrouped(name) : gone(name)))
  const isGone = (name: string) => input.own.has(name) && !after.scope.own.has(name)
  const aggregate: Place['aggregate'] =
    builder && !syntax.distinct
      ? (call, definition) => {
          // An aggregate that no item has may read only the variables that the grouping has kept.
          const name = builder.has(call) ? undefined : [...namesIn(call)].find(isGone)
          if (name !== undefined) throw gone({ kind: 'variable', name, at: call.at })
          return builder.aggregate(call, definition)
        }
      : undefined
  return { ...after, scope: scopeOver(after.scope, output), aggregate }
}
