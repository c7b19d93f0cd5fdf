import { Cursor } from './coding.ts'

const LITERAL = 0
const NEAR_COPY = 1
/** The longest copy gives 64 bytes for 3. */
const MOST_GROWTH = 22

/** Unpacks Snappy's raw format. Of damaged input it gives what it can, where a library would give nothing. */
export function unsnap(packed: Uint8Array): Uint8Array {
  const from = new Cursor(packed)
  const out = new Uint8Array(Math.min(from.varint(), packed.length * MOST_GROWTH))
  for (let at = 0; at < out.length && !from.ended; ) {
    const tag = from.fixed(1)
    const [kind, size] = [tag & 3, tag >>> 2]
    if (kind === LITERAL) {
      const literal = from.take(1 + (size < 60 ? size : from.fixed(size - 59))).subarray(0, out.length - at)
      out.set(literal, at)
      at += literal.length
      continue
    }
    const length = kind === NEAR_COPY ? (size & 7) + 4 : size + 1
    const distance = kind === NEAR_COPY ? (tag >>> 5) * 256 + from.fixed(1) : from.fixed(2 * (kind - 1))
    // A byte at a time, since a copy may overlap itself.
    for (const end = at + length; at < end; at++) out[at] = out[at - distance]
  }
  return out
}
