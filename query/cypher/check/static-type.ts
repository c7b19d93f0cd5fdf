import type { WeftError } from '../../../core/errors.ts'
import { describeMask } from '../../values/errors.ts'
import { type DeclaredType, TYPES, type TypeMask, type TypeTerm } from '../../values/types.ts'
import { syntaxError } from '../errors.ts'

/** Every type that an expression's value may have. Any may be null too, so the mask leaves that out. */
export interface StaticType {
  readonly mask: TypeMask
  /** If it is a list, what its items may be. Absent if they may be anything. */
  readonly items?: StaticType
}

export function typeOfMask(mask: TypeMask): StaticType {
  return { mask: mask & ~TYPES.NULL }
}

export const ANY = typeOfMask(TYPES.ANY)
export const NULL = typeOfMask(TYPES.NULL)
export const BOOLEAN = typeOfMask(TYPES.BOOLEAN)
export const INTEGER = typeOfMask(TYPES.INTEGER)
export const MAP = typeOfMask(TYPES.MAP)
export const NODE = typeOfMask(TYPES.NODE)
export const EDGE = typeOfMask(TYPES.RELATIONSHIP)
export const PATH = typeOfMask(TYPES.PATH)

export function listOf(items: StaticType): StaticType {
  // Each clause can wrap a list in another. Two levels are all that is worth knowing, and keep `union` shallow.
  return { mask: TYPES.LIST, items: items.items ? { mask: items.mask, items: { mask: items.items.mask } } : items }
}

export function itemsOf(type: StaticType): StaticType {
  return type.mask === TYPES.LIST ? (type.items ?? ANY) : ANY
}

export function union(a: StaticType, b: StaticType): StaticType {
  if (a === b) return a
  const mask = a.mask | b.mask
  if (!(a.mask & b.mask & TYPES.LIST)) return { mask, items: a.mask & TYPES.LIST ? a.items : b.items }
  return { mask, items: a.items && b.items && union(a.items, b.items) }
}

export function typeOfDeclared({ mask, itemMask }: DeclaredType): StaticType {
  return { ...typeOfMask(mask), items: typeOfMask(itemMask) }
}

export function typeOfTerms(terms: readonly TypeTerm[]): StaticType {
  const types = terms.map(({ name, items }) => {
    if (items) return listOf(typeOfTerms(items))
    return name === 'NOTHING' ? NULL : name === 'PROPERTY VALUE' ? ANY : typeOfMask(TYPES[name])
  })
  return types.reduce(union, NULL)
}

/** Whether a value of this type could be one of `mask`. Only what can never work is refused before it runs. */
export function fits(type: StaticType, mask: TypeMask): boolean {
  return type.mask === 0 || (type.mask & mask) !== 0
}

/** `subject` starts the sentence: "The operand of NOT". */
export function mismatch(subject: string, expected: TypeMask, type: StaticType, at: number): WeftError {
  const message = `${subject} must be ${describeMask(expected & ~TYPES.NULL)}, but is ${describeMask(type.mask)}.`
  return syntaxError('InvalidArgumentType', message, at)
}
