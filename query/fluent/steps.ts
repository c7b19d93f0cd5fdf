import { checkChoice, checkOptions, invalidArgument } from '../../core/arguments.ts'
import type { Integers } from '../../core/convert.ts'
import { checkName } from '../../core/values.ts'
import type { Direction } from '../algorithms/options.ts'
import { type Condition, toCondition } from './condition.ts'

// A builder is a list of steps, as plain data. The functions here check what a program passed for each.

export interface Expansion {
  readonly kind: 'expand'
  readonly direction: Direction
  /** Empty for any. */
  readonly types: readonly string[]
  readonly where?: Condition
  readonly hops?: readonly [min: number, max: number]
  /** Whether it stops on the edges, or goes on to their far ends. */
  readonly onto: 'node' | 'edge'
}

export type Step =
  | { readonly kind: 'nodes' | 'edges'; readonly names: readonly string[] }
  | { readonly kind: 'from'; readonly ids: readonly string[] }
  | { readonly kind: 'where'; readonly condition: Condition }
  | Expansion
  | { readonly kind: 'end'; readonly end: 'from' | 'to' }
  | { readonly kind: 'distinct' }
  | { readonly kind: 'orderBy'; readonly key: string; readonly descending: boolean }
  | { readonly kind: 'skip' | 'limit'; readonly count: number }

/** One name, several of which any will do, or none for all. `subject` starts the sentence: "A label". */
export function toNames(names: unknown, subject: string): string[] {
  if (names === undefined) return []
  const list: unknown[] = Array.isArray(names) && names.length > 0 ? names.slice() : [names]
  for (const name of list) checkName(name, subject)
  return list as string[]
}

export function checkId(id: unknown): string {
  if (typeof id !== 'string') throw invalidArgument('An id', 'a string', id)
  return id
}

export function expansion(
  direction: Direction,
  onto: Expansion['onto'],
  type: unknown,
  options: { readonly where?: unknown; readonly hops?: unknown },
  integers: Integers,
): Expansion {
  if (onto === 'node') checkOptions(options, ['where', 'hops'], direction)
  else checkOptions(options, ['where'], `${direction}Edges`)
  const where = options.where === undefined ? undefined : toCondition(options.where, integers)
  const hops = options.hops === undefined ? undefined : toHops(options.hops)
  return { kind: 'expand', direction, types: toNames(type, 'An edge type'), where, hops, onto }
}

function toHops(hops: unknown): Expansion['hops'] {
  const [min, max] = Array.isArray(hops) && hops.length === 2 ? hops : [hops, hops]
  if (isCount(min) && (isCount(max) || max === Infinity) && min <= max) return [min, max]
  throw invalidArgument('The option hops', 'a whole number, or [min, max] where max may be Infinity', hops)
}

export function ordering(key: unknown, direction: unknown): Step {
  checkName(key, 'The key of orderBy')
  const descending = checkChoice(direction, ['asc', 'desc'], 'The direction of orderBy') === 'desc'
  return { kind: 'orderBy', key, descending }
}

export function paging(kind: 'skip' | 'limit', count: unknown): Step {
  if (kind === 'limit' && count === Infinity) return { kind, count: Number.MAX_SAFE_INTEGER }
  if (!isCount(count)) throw invalidArgument(`The argument of ${kind}`, 'a whole number, 0 or more', count)
  // -0 would be a float.
  return { kind, count: Math.abs(count) }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0
}
