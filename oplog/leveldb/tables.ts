import { concatBytes, equalBytes } from '../../core/bytes.ts'
import { CHECKSUM_BYTES, Cursor, crc32c, holdsCrc } from './coding.ts'
import { unsnap } from './snappy.ts'

// An .ldb file is a run of blocks, each followed by a byte for its packing and a checksum. Its footer points to two
// blocks that list the others.

const FOOTER_BYTES = 48
const MAGIC = [0x57, 0xfb, 0x80, 0x8b, 0x24, 0x75, 0x47, 0xdb]
const PLAIN = 0
const SNAPPY = 1
/** What follows each key: its sequence number, and whether it was put or deleted. */
const KEY_SUFFIX_BYTES = 8
const SHORT_TRAILER = Uint8Array.of(0, 0, 0, 0, 1, 0, 0, 0)

type Entry = readonly [key: Uint8Array, value: Uint8Array]

interface Block {
  readonly start: number
  readonly end: number
}

/**
 * Whether a block fails its checksum, but for one that is still well formed, and holds only keys that `mayLose` accepts.
 * A table with no footer passes: a crash may have left it half written, and LevelDB refuses it if it is in use.
 */
export function hasBadBlock(file: Uint8Array, mayLose: (key: Uint8Array) => boolean = () => false): boolean {
  if (!MAGIC.every((byte, i) => file.at(i - MAGIC.length) === byte)) return false
  return !listedBlocks(file)?.every((block) => isSound(file, block) || keysOf(unpacked(file, block))?.every(mayLose))
}

/** All that looks like an entry, in damaged blocks too. The caller must check each one. */
export function* entriesInTable(file: Uint8Array): Generator<Entry> {
  for (const block of listedBlocks(file) ?? blocksByChecksum(file)) {
    for (const packing of isSound(file, block) ? [file[block.end]] : [PLAIN, SNAPPY]) {
      for (const [key, value] of entriesIn(unpacked(file, block, packing)))
        yield [key.subarray(0, -KEY_SUFFIX_BYTES), value]
    }
  }
}

/** Undefined if the footer or the lists are damaged. */
function listedBlocks(file: Uint8Array): Block[] | undefined {
  const footer = new Cursor(file.subarray(-FOOTER_BYTES))
  const lists = [readPlace(footer), readPlace(footer)]
  if (!lists.every((list) => isSound(file, list))) return undefined
  return lists.flatMap((list) =>
    Array.from(entriesIn(unpacked(file, list)), ([, place]) => readPlace(new Cursor(place))),
  )
}

/** With no list, a block ends where the bytes so far are followed by their checksum. It gets as far as the damage. */
function* blocksByChecksum(file: Uint8Array): Generator<Block> {
  for (let start = 0, end = 0, crc = 0; end < file.length; end++) {
    crc = crc32c(file, end, end + 1, crc)
    if (file[end] > SNAPPY || !holdsCrc(file, end + 1, crc)) continue
    yield { start, end }
    end += CHECKSUM_BYTES
    start = end + 1
    crc = 0
  }
}

function readPlace(from: Cursor): Block {
  const start = from.varint()
  return { start, end: start + from.varint() }
}

function isSound(file: Uint8Array, { start, end }: Block): boolean {
  return end + CHECKSUM_BYTES < file.length && holdsCrc(file, end + 1, crc32c(file, start, end + 1))
}

function unpacked(file: Uint8Array, { start, end }: Block, packing = file[end]): Uint8Array {
  return packing === SNAPPY ? unsnap(file.subarray(start, end)) : file.subarray(start, end)
}

/** Undefined unless the entries fill the block exactly, up to the trailer that a block of 16 or fewer has. */
function keysOf(block: Uint8Array): Uint8Array[] | undefined {
  const entries = [...entriesIn(block)]
  const last = entries.at(-1)?.[1]
  const rest = last && block.subarray(last.byteOffset - block.byteOffset + last.length)
  return rest && equalBytes(rest, SHORT_TRAILER)
    ? entries.map(([key]) => key.subarray(0, -KEY_SUFFIX_BYTES))
    : undefined
}

/** Each key is stored as how much it shares with the one before, and the rest. */
function* entriesIn(block: Uint8Array): Generator<Entry> {
  // After the entries come some of their offsets, and the count of those.
  const trailerBytes = 4 * (new Cursor(block.subarray(-4)).fixed(4) + 1)
  const from = new Cursor(trailerBytes <= block.length ? block.subarray(0, -trailerBytes) : block)
  for (let key: Uint8Array = new Uint8Array(0); !from.ended; ) {
    const [shared, own, valueBytes] = [from.varint(), from.varint(), from.varint()]
    if (shared > key.length || from.at + own + valueBytes > from.bytes.length) return
    key = shared === 0 ? from.take(own) : concatBytes([key.subarray(0, shared), from.take(own)])
    yield [key, from.take(valueBytes)]
  }
}
