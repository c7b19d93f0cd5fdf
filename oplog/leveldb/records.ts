import { concatBytes } from '../../core/bytes.ts'
import { CHECKSUM_BYTES, Cursor, crc32c, holdsCrc } from './coding.ts'

// LevelDB's .log and MANIFEST files are blocks of 32 KiB. A record is cut into fragments that each lie within a
// block, behind a header: a checksum, a length of two bytes, and a type.

const BLOCK_BYTES = 32_768
const SECTOR_BYTES = 512
const HEADER_BYTES = 7
const WHOLE = 1
const LAST = 4

/** A stretch of the file that starts at a record's header. */
export interface RecordSpan {
  readonly start: number
  readonly end: number
  /** If not, the span is all that LevelDB would drop: the record, and the rest of the block in which it is bad. */
  readonly sound: boolean
}

/** Leaves out a last record that a crash has cut short, which nobody was told is stored. */
export function* recordsIn(file: Uint8Array): Generator<RecordSpan> {
  let start: number | undefined
  for (let at = 0; at < file.length; ) {
    if (blockEnd(at) - at < HEADER_BYTES) {
      at = blockEnd(at)
      continue
    }
    start ??= at
    const sound = isSound(file, at, statedEnd(file, at))
    if (!sound && isUnfinished(file, at)) return
    const type = file[at + HEADER_BYTES - 1]
    at = sound ? statedEnd(file, at) : blockEnd(at)
    if (sound && type !== WHOLE && type !== LAST) continue
    yield { start, end: at, sound }
    start = undefined
  }
}

/** The bytes from a record's start to `end`, without its header and those that start a block. */
export function contentOf(file: Uint8Array, start: number, end: number): Uint8Array {
  const pieces: Uint8Array[] = []
  for (let at = start; at < end; at = blockEnd(at))
    pieces.push(file.subarray(at + HEADER_BYTES, Math.min(end, blockEnd(at))))
  return concatBytes(pieces)
}

function blockEnd(at: number): number {
  return at - (at % BLOCK_BYTES) + BLOCK_BYTES
}

function statedEnd(file: Uint8Array, at: number): number {
  return at + HEADER_BYTES + new Cursor(file, at + CHECKSUM_BYTES).fixed(2)
}

function isSound(file: Uint8Array, at: number, end: number): boolean {
  const typeAt = at + HEADER_BYTES - 1
  if (!(file[typeAt] >= WHOLE && file[typeAt] <= LAST) || end > Math.min(file.length, blockEnd(at))) return false
  return holdsCrc(file, at, crc32c(file, typeAt, end))
}

/** A fragment that runs past the end of the file looks the same as one whose length is damaged, but for what follows. */
function isUnfinished(file: Uint8Array, at: number): boolean {
  // After a power cut, the sectors that were not written yet may read as zeros.
  const lastWritten = file.findLastIndex((byte) => byte !== 0)
  const end = Math.min(file.length, Math.ceil((lastWritten + 1) / SECTOR_BYTES) * SECTOR_BYTES)
  if (lastWritten < at || at + HEADER_BYTES > end) return true
  if (statedEnd(file, at) <= end || end > blockEnd(at) || isSound(file, at, file.length)) return false
  for (let next = at + HEADER_BYTES; next < end; next++) if (isSound(file, next, statedEnd(file, next))) return false
  return true
}
