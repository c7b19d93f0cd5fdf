// Parts of the format, written from docs/format.md alone and sharing no code with the product.
import { createHash } from 'node:crypto'

export const hex = (bytes) => Buffer.from(bytes).toString('hex')
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest()
export const byCodePoint = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))

function head(major, argument) {
  const n = BigInt(argument)
  if (n < 24n) return Buffer.of((major << 5) | Number(n))
  const log = [1n << 8n, 1n << 16n, 1n << 32n, 1n << 64n].findIndex((bound) => n < bound)
  return Buffer.concat([
    Buffer.of((major << 5) | (24 + log)),
    Buffer.from(n.toString(16).padStart(2 << log, '0'), 'hex'),
  ])
}

/** RFC 8949, shortest form. */
export function cbor(item) {
  if (item === null || typeof item === 'boolean') return Buffer.of(item === null ? 0xf6 : item ? 0xf5 : 0xf4)
  if (typeof item === 'string') return Buffer.concat([head(3, Buffer.byteLength(item)), Buffer.from(item)])
  if (item instanceof Uint8Array) return Buffer.concat([head(2, item.length), item])
  if (Array.isArray(item)) return Buffer.concat([head(4, item.length), ...item.map(cbor)])
  return item < 0 ? head(1, -1n - BigInt(item)) : head(0, item)
}

/** For graphs whose values are integers, strings and booleans. */
export function digest({ nodes, edges }) {
  const sorted = (entities) => entities.toSorted((a, b) => byCodePoint(a.id, b.id))
  const pairs = (properties) =>
    Object.entries(properties)
      .sort(([a], [b]) => byCodePoint(a, b))
      .flat()
  const items = [
    ['weft/digest', nodes.length, edges.length],
    ...sorted(nodes).map(({ id, labels, properties }) => [id, labels.toSorted(byCodePoint), ...pairs(properties)]),
    ...sorted(edges).map(({ id, type, from, to, properties }) => [id, type, from, to, ...pairs(properties)]),
  ]
  return hex(sha256(Buffer.concat(items.map(cbor))))
}
