import { quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import type { Aggregate, Binding, Variable } from '../ast.ts'
import { syntaxError } from '../errors.ts'
import type { AggregateFunction } from '../functions/definition.ts'
import type { ExpressionOf, ExpressionSyntax, ItemSyntax, Name, ProjectionSyntax } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'
import { checkArguments } from './functions.ts'
import { type Declared, HidingScope, reference, type Scope, type Typed } from './scope.ts'
import { fingerprint, namesIn, partsOf } from './syntax-walk.ts'

/** An expression whose value a variable holds, so that it may be written again after its own variables are gone. */
export interface Computed {
  readonly syntax: ExpressionSyntax
  readonly declared: Declared
}

/** An aggregate in a subquery belongs to that subquery. */
export function hasAggregate({ catalog }: Checker, syntax: ExpressionSyntax): boolean {
  for (const part of partsOf(syntax, ({ kind }) => kind !== 'subquery')) {
    if (part.kind === 'function' && catalog.functions.find(part.name)?.kind === 'aggregate') return true
  }
  return false
}

/** The place after a grouping or a DISTINCT, where only what was computed from `input` is left of it. */
export function placeAfter(input: Scope, computed: readonly Computed[], refusal: (name: Name) => WeftError): Place {
  const base = new HidingScope(input.parent, (name) => input.own.has(name), refusal)
  for (const { syntax, declared } of computed) if (syntax.kind === 'variable') base.own.set(syntax.name, declared)
  const compound = computed.filter(({ syntax }) => syntax.kind !== 'variable' && syntax.kind !== 'literal')
  const byText = new Map(compound.map(({ syntax, declared }) => [fingerprint(syntax), declared]))
  const kinds = new Set(compound.map(({ syntax }) => syntax.kind))
  const isUnchanged = (name: string, scope: Scope) => [base, input].some((from) => from.peek(name) === scope.peek(name))
  return {
    scope: base,
    computed(syntax, scope) {
      const same = kinds.has(syntax.kind) && byText.get(fingerprint(syntax))
      // The same text means something else where an alias or a comprehension has taken one of its names.
      if (!same || ![...namesIn(syntax)].every((name) => isUnchanged(name, scope))) return undefined
      return reference(same, syntax.at)
    },
  }
}

export function notGrouped({ name, at }: Name): WeftError {
  const problem = `${quote(name)} is neither a grouping key nor inside an aggregate, so it has no single value here.`
  return syntaxError('AmbiguousAggregationExpression', `${problem} Make it a key, as an item or in GROUP BY.`, at)
}

/** Splits an aggregating projection into its keys, its aggregates, and items that read only those. */
export class GroupingBuilder {
  readonly keys: Binding[] = []
  readonly aggregates: Aggregate[] = []
  readonly computedKeys: Computed[] = []
  /** Where the items and HAVING stand. */
  readonly place: Place
  readonly #aggregatesByText = new Map<string, Declared>()
  readonly #keyVariables = new Set<Variable>()
  readonly #keysOfItems = new Map<ItemSyntax, Declared>()

  constructor(
    private readonly checker: Checker,
    private readonly input: Scope,
    items: readonly ItemSyntax[],
    groupBy: ProjectionSyntax['groupBy'],
  ) {
    if (groupBy) for (const key of groupBy) this.#addListedKey(key, items)
    else {
      for (const item of items) {
        const { expression } = item
        if (!hasAggregate(checker, expression)) this.#keysOfItems.set(item, this.#addKey(expression))
        // `n { .name, friends: collect(f) }` gives one map per n.
        else if (expression.kind === 'mapProjection') this.#addKey(expression.subject)
      }
    }
    // openCypher lets an item with an aggregate repeat only the keys that are variables or their properties.
    const usable = groupBy ? this.computedKeys : this.computedKeys.filter(({ syntax }) => isPropertyPath(syntax))
    this.place = { ...placeAfter(input, usable, notGrouped), aggregate: (call, fn) => this.aggregate(call, fn) }
  }

  item(item: ItemSyntax): Typed {
    const key = this.#keysOfItems.get(item)
    return key ? reference(key, item.at) : this.checker.expression(item.expression, this.place)
  }

  has(call: ExpressionSyntax): boolean {
    return this.#aggregatesByText.has(fingerprint(call))
  }

  /** Adds the aggregate, unless it is there already. Gives what stands for its result. */
  aggregate(call: ExpressionOf<'function'>, definition: AggregateFunction): Typed {
    const text = fingerprint(call)
    const known = this.#aggregatesByText.get(text)
    if (known) return reference(known, call.at)
    const { distinct, at } = call
    const { args, type } = checkArguments(this.checker, call, definition, { scope: this.input, inAggregate: true })
    const declared = this.checker.fresh(type)
    this.aggregates.push({ variable: declared.variable, name: definition.name, distinct, args, at })
    this.#aggregatesByText.set(text, declared)
    return reference(declared, at)
  }

  /** As in SQL, a name in GROUP BY is a variable if there is one, and else an item's alias. */
  #addListedKey(key: ExpressionSyntax, items: readonly ItemSyntax[]): void {
    if (key.kind === 'literal') {
      throw syntaxError('InvalidAggregation', "GROUP BY takes expressions and aliases, not a column's number.", key.at)
    }
    const alias = key.kind === 'variable' && !this.input.peek(key.name) ? key.name : undefined
    const item = items.find(({ column }) => column === alias)
    if (item) this.#keysOfItems.set(item, this.#addKey(item.expression))
    else this.#addKey(key)
  }

  #addKey(syntax: ExpressionSyntax): Declared {
    const { expression, type } = this.checker.expression(syntax, { scope: this.input })
    const declared = expression.kind === 'variable' ? { variable: expression.variable, type } : this.checker.fresh(type)
    const { variable } = declared
    if (!this.#keyVariables.has(variable)) this.keys.push({ variable, expression })
    this.#keyVariables.add(variable)
    this.computedKeys.push({ syntax, declared })
    return declared
  }
}

function isPropertyPath(syntax: ExpressionSyntax): boolean {
  return syntax.kind === 'variable' || (syntax.kind === 'property' && isPropertyPath(syntax.subject))
}
