import { didYouMean, quote } from '../../../core/arguments.ts'
import type { WeftError } from '../../../core/errors.ts'
import { TYPES } from '../../values/types.ts'
import type { Expression } from '../ast.ts'
import { syntaxError, unsupported } from '../errors.ts'
import { type FunctionDefinition, signatureText } from '../functions/definition.ts'
import type { ExpressionOf } from '../parse/syntax.ts'
import type { Checker, Place } from './checker.ts'
import type { Typed } from './scope.ts'
import { BOOLEAN, itemsOf, listOf, NULL, type StaticType, typeOfDeclared, union } from './static-type.ts'
import { checkPatternTest } from './subqueries.ts'

type CallSyntax = ExpressionOf<'function'>

export function checkFunction(checker: Checker, call: CallSyntax, place: Place): Typed {
  const { name, at } = call
  const older = checkOlderForm(checker, call, place)
  if (older) return older
  const definition = checker.catalog.functions.find(name)
  if (!definition) throw unknownFunction(checker, call)
  if (definition.kind === 'aggregate') {
    if (place.aggregate) return place.aggregate(call, definition)
    if (place.inAggregate) {
      throw syntaxError('NestedAggregation', "An aggregate can't hold another. Put the inner one in a WITH before.", at)
    }
    const remedy = 'Work it out as an item of a WITH or RETURN, and use its name here.'
    throw syntaxError('InvalidAggregation', `The aggregate ${definition.name}() can't stand here. ${remedy}`, at)
  }
  if (call.distinct)
    throw syntaxError('InvalidAggregation', `${definition.name}() is no aggregate, so it takes no DISTINCT.`, at)
  if (place.inAggregate && definition.name === 'rand') {
    throw syntaxError('NonConstantExpression', "An aggregate can't hold rand(). Give it a name in a WITH before.", at)
  }
  const { args, type } = checkArguments(checker, call, definition, place)
  return { expression: { kind: 'function', name: definition.name, args, at }, type }
}

/** `exists(n.key)`, `exists(pattern)` and `size(pattern)`. */
function checkOlderForm(checker: Checker, { name, args, distinct, at }: CallSyntax, place: Place): Typed | undefined {
  const [argument] = args
  const lowerName = name.toLowerCase()
  if (args.length !== 1 || distinct || (lowerName !== 'exists' && lowerName !== 'size')) return undefined
  if (argument.kind === 'pattern' && !argument.pattern.selector) {
    return checkPatternTest(checker, argument.pattern, place.scope, lowerName === 'size' ? 'count' : 'exists')
  }
  if (lowerName === 'size') return undefined
  if (argument.kind !== 'property' && argument.kind !== 'index') {
    const message = 'exists() takes a property or a pattern. For anything else, write IS NOT NULL.'
    throw syntaxError('InvalidArgumentType', message, argument.at)
  }
  const { expression } = checker.expression(argument, place)
  return { expression: { kind: 'not', operand: { kind: 'isNull', operand: expression, at }, at }, type: BOOLEAN }
}

/** Gives the arguments, and the type of the result. */
export function checkArguments(
  checker: Checker,
  call: CallSyntax,
  definition: FunctionDefinition,
  place: Place,
): { args: Expression[]; type: StaticType } {
  const { name, parameters, minArguments, maxArguments } = definition
  const count = call.args.length
  if (!call.star && (count < minArguments || count > maxArguments)) {
    const message = `${name}() ${wrongCount(minArguments, maxArguments, count)} It is ${signatureText(definition)}.`
    throw syntaxError('InvalidNumberOfArguments', message, call.at)
  }
  const args = call.args.map((argument, i) => {
    const parameter = parameters[Math.min(i, parameters.length - 1)]
    return checker.typed(argument, place, parameter.type.mask, `The ${parameter.name} of ${name}()`)
  })
  const type = RESULT_TYPES.get(name)?.(args.map(({ type }) => type)) ?? typeOfDeclared(definition.result)
  return { args: args.map(({ expression }) => expression), type }
}

/** "takes 1 to 2 arguments, but has 3." */
export function wrongCount(min: number, max: number, count: number): string {
  const range = min === max ? String(min) : max === Infinity ? `at least ${min}` : `${min} to ${max}`
  return `takes ${range} argument${range.endsWith(' 1') || range === '1' ? '' : 's'}, but has ${count}.`
}

/** Functions that hand their arguments on. A signature can't say that a node stays a node, which the planner can use. */
const RESULT_TYPES = new Map<string, (types: StaticType[]) => StaticType | undefined>([
  ['collect', ([item]) => listOf(item)],
  ['coalesce', (types) => types.reduce(union, NULL)],
  ['head', ([list]) => itemsOf(list)],
  ['last', ([list]) => itemsOf(list)],
  ['tail', ([list]) => listOf(itemsOf(list))],
  ['reverse', ([input]) => (input.mask === TYPES.LIST ? input : undefined)],
])

/** What people reach for from SQL, or from older versions of Cypher. */
const FOREIGN_NAMES = new Map(
  Object.entries({
    len: 'size',
    toint: 'toInteger',
    rels: 'relationships',
    distance: 'point.distance',
    now: 'datetime',
    ifnull: 'coalesce',
    substr: 'substring',
    stddev: 'stDev',
    average: 'avg',
    uuid: 'randomUUID',
    'apoc.create.uuid': 'randomUUID',
    'apoc.text.join': 'join',
    'apoc.convert.tojson': 'toJSON',
    'apoc.convert.fromjsonmap': 'fromJSON',
    'apoc.convert.fromjsonlist': 'fromJSON',
  }),
)

/** The same, where Cypher has no function in its place. */
const FOREIGN_FORMS = new Map(
  Object.entries({
    concat: 'a || b',
    pow: 'a ^ b',
    power: 'a ^ b',
    mod: 'a % b',
    median: 'percentileCont(x, 0.5)',
    contains: 'a CONTAINS b',
    year: 'date.year',
    month: 'date.month',
    day: 'date.day',
    datediff: 'duration.inDays(a, b).days',
    'apoc.coll.toset': 'COLLECT { UNWIND list AS x RETURN DISTINCT x }',
    'apoc.coll.sort': 'COLLECT { UNWIND list AS x RETURN x ORDER BY x }',
    'apoc.coll.sum': 'reduce(sum = 0, x IN list | sum + x)',
  }),
)

function unknownFunction({ catalog }: Checker, { name, at }: CallSyntax): WeftError {
  if (/^(linenumber|file)$/i.test(name))
    return unsupported(`${name}()`, 'Put what you need in a column of the file.', at)
  const known = catalog.functions.list().map(({ definition }) => definition.name)
  const counterpart = FOREIGN_NAMES.get(name.toLowerCase())
  let hint = counterpart ? ` Use ${counterpart}().` : pluginHint(name, 'db.defineFunction') || didYouMean(name, known)
  const form = FOREIGN_FORMS.get(name.toLowerCase())
  if (form) hint = ` Write ${form}.`
  if (catalog.procedures.find(name)) hint = ' It is a procedure: use CALL.'
  const message = `There is no function ${quote(name)}.${hint || ' SHOW FUNCTIONS lists them.'}`
  return syntaxError('UnknownFunction', message, at)
}

/** A sentence about Neo4j's plug-ins, with its leading space, if the name is from one. */
export function pluginHint(name: string, method: string): string {
  if (/^apoc\./i.test(name)) return ` Weft doesn't support APOC: add what you need with ${method}.`
  return /^gds\./i.test(name) ? " Weft doesn't support GDS: SHOW PROCEDURES lists its own algorithms." : ''
}
