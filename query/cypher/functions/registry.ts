import { invalidArgument } from '../../../core/arguments.ts'
import { WeftError } from '../../../core/errors.ts'
import { AGGREGATE_FUNCTIONS } from './aggregates.ts'
import { CONVERSION_FUNCTIONS } from './conversions.ts'
import type { FunctionDefinition } from './definition.ts'
import { ENTITY_FUNCTIONS } from './entities.ts'
import { GENERAL_FUNCTIONS } from './general.ts'
import { SPATIAL_FUNCTIONS, VECTOR_FUNCTIONS } from './geometry.ts'
import { JSON_FUNCTIONS } from './json.ts'
import { LIST_FUNCTIONS } from './lists.ts'
import { LOGARITHMIC_FUNCTIONS, NUMERIC_FUNCTIONS, TRIGONOMETRIC_FUNCTIONS } from './numbers.ts'
import { STRING_FUNCTIONS } from './strings.ts'
import { TEMPORAL_FUNCTIONS } from './temporal.ts'
import { type UserAggregate, type UserFunction, userAggregate, userFunction } from './user-defined.ts'

export interface ListedFunction {
  readonly definition: FunctionDefinition
  readonly category: string
  readonly builtIn: boolean
}

const CATEGORIES: Record<string, readonly FunctionDefinition[]> = {
  Aggregating: AGGREGATE_FUNCTIONS,
  List: LIST_FUNCTIONS,
  Logarithmic: LOGARITHMIC_FUNCTIONS,
  Numeric: NUMERIC_FUNCTIONS,
  Scalar: [...GENERAL_FUNCTIONS, ...ENTITY_FUNCTIONS, ...CONVERSION_FUNCTIONS, ...JSON_FUNCTIONS],
  Spatial: SPATIAL_FUNCTIONS,
  String: STRING_FUNCTIONS,
  Temporal: TEMPORAL_FUNCTIONS,
  Trigonometric: TRIGONOMETRIC_FUNCTIONS,
  Vector: VECTOR_FUNCTIONS,
}

const BUILT_IN = new Map<string, ListedFunction>()
for (const [category, definitions] of Object.entries(CATEGORIES)) {
  for (const definition of definitions)
    BUILT_IN.set(definition.name.toLowerCase(), { definition, category, builtIn: true })
}

/** Written like calls, but part of the grammar. */
const SYNTAX = ['all', 'any', 'none', 'single', 'exists', 'reduce', 'shortestpath', 'allshortestpaths']

const DOTTED_NAME = /^[\p{ID_Start}_]\p{ID_Continue}*(\.[\p{ID_Start}_]\p{ID_Continue}*)*$/u

/** The functions that one replica's queries can call. Names ignore case. */
export class FunctionRegistry {
  /** Grows with each definition, after which cached plans are out of date. */
  version = 0
  private readonly own = new Map<string, ListedFunction>()

  find(name: string): FunctionDefinition | undefined {
    const key = name.toLowerCase()
    return (BUILT_IN.get(key) ?? this.own.get(key))?.definition
  }

  /** Sorted by name. */
  list(): ListedFunction[] {
    return [...BUILT_IN, ...this.own].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, listed]) => listed)
  }

  /** Replaces the program's earlier function of that name, but never a built-in one. */
  defineFunction(name: string, body: UserFunction): void {
    checkFunctionName(name)
    this.add(userFunction(name, body))
  }

  defineAggregate<State>(name: string, definition: UserAggregate<State>): void {
    checkFunctionName(name)
    this.add(userAggregate(name, definition))
  }

  /** Registers a ready-made definition, whatever its name. */
  add(definition: FunctionDefinition): void {
    this.own.set(definition.name.toLowerCase(), { definition, category: 'User-defined', builtIn: false })
    this.version++
  }
}

function checkFunctionName(name: string): void {
  if (typeof name !== 'string' || !DOTTED_NAME.test(name)) {
    throw invalidArgument("A function's name", "words joined by dots, such as 'app.slug'", name)
  }
  if (BUILT_IN.has(name.toLowerCase()) || SYNTAX.includes(name.toLowerCase())) {
    throw new WeftError('INVALID_ARGUMENT', `${name}() is built in. Give yours a prefix, such as app.${name}.`)
  }
}
