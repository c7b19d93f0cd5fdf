import { concatBytes } from '../../core/bytes.ts'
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

type Entry = readonly [key: Uint8Array, value: Uint8Array]

interface Block {
  readonly start: number
  readonly end: number
}

/** Whether a block fails its checksum. A table with no footer may just be one that a crash has left half written. */
export function hasBadBlock(file: Uint8Array): boolean {
  if (!MAGIC.every((byte, i) => file.at(i - MAGIC.length) === byte)) return false
  return !listedBlocks(file)?.every((block) => isSound(file, block))
}

/** All that looks like an entry, in damaged blocks too. The caller must check each one. */
export function* entriesInTable(file: Uint8Array): Generator<Entry> {
  for (const block of listedBlocks(file) ?? blocksByChecksum(file)) {
    for (const packing of isSound(file, block) ? [file[block.end]] : [PLAIN, SNAPPY]) {
      for (const [key, value] of entriesIn(file, block, packing)) yield [key.subarray(0, -KEY_SUFFIX_BYTES), value]
    }
  }
}

/** Undefined if the footer or the lists are damaged. */
function listedBlocks(file: Uint8Array): Block[] | undefined {
  const footer = new Cursor(file.subarray(-FOOTER_BYTES))
  const lists = [readPlace(footer), readPlace(footer)]
  if (!lists.every((list) => isSound(file, list))) return undefined
  return lists.flatMap((list) => Array.from(entriesIn(file, list), ([, place]) => readPlace(new Cursor(place))))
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

/** Each key is stored as how much it shares with the one before, and the rest. */
function* entriesIn(file: Uint8Array, { start, end }: Block, packing = file[end]): Generator<Entry> {
  const block = packing === SNAPPY ? unsnap(file.subarray(start, end)) : file.subarray(start, end)
  // After the entries come some of their offsets, and the count of those.
  const trailerBytes = 4 * (new Cursor(block.subarray(-4)).fixed(4) + 1)
  const from = new Cursor(trailerBytes <= block.length ? block.subarray(0, -trailerBytes) : block)
  for (let key: Uint8Array = new Uint8Array(0); !from.ended; ) {
    const [shared, own, valueBytes] = [from.varint(), from.varint(), from.varint()]
    key = concatBytes([key.subarray(0, shared), from.take(own)])
    yield [key, from.take(valueBytes)]
  }
}
