// PackStream, Bolt's encoding of values: https://neo4j.com/docs/bolt/current/packstream/
// An integer is a bigint and a float is a number, as in a query with `integers: 'bigint'`.

/** A tagged tuple: a message, or a value that PackStream has no type of its own for. */
export class Structure {
  constructor(
    readonly tag: number,
    readonly fields: readonly unknown[],
  ) {}
}

export type Dictionary = Record<string, unknown>

export const NULL = 0xc0
export const FLOAT = 0xc1
export const FALSE = 0xc2
export const TRUE = 0xc3
/** From Bolt 6.1 on. */
export const UUID = 0xe0

/** Followed by the markers for 16, 32 and 64 bits. */
export const INTEGER = 0xc8

// Each is for a size in 8 bits, and is followed by the markers for 16 and 32.
export const BYTES = 0xcc
export const STRING = 0xd0
export const LIST = 0xd4
export const DICTIONARY = 0xd8

// These hold a size below 16 in their low bits.
export const TINY_STRING = 0x80
export const TINY_LIST = 0x90
export const TINY_DICTIONARY = 0xa0
export const TINY_STRUCTURE = 0xb0
