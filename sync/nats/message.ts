import { platform } from '#platform'
import { equalBytes, randomBytes, toHex, toUtf8 } from '../../core/bytes.ts'
import { malformed, WeftError } from '../../core/errors.ts'
import { FORMAT, formatTooNew } from '../../core/limits.ts'

// "Messages" in docs/fleets.md.

/** What one message holds: a packed segment, or a part of one. */
export interface Part {
  /** Random, and new each time that a segment is published. */
  readonly publication: string
  readonly index: number
  readonly count: number
  readonly bytes: Uint8Array
}

const MAGIC = toUtf8('weft')
// Where each field starts. The checksum covers all that follows it.
const CHECKSUM = 4
const VERSION = 8
const PUBLICATION = 9
const INDEX = 25
const COUNT = 29
const BYTES = 33

/**
 * JetStream drops a message whose id it has seen lately, even if it was purged or held other bytes.
 * So an id serves one publication only: sending a part twice is harmless, and publishing anew always works.
 */
export function* messagesFor(packed: Uint8Array, messageBytes: number): Iterable<{ id: string; data: Uint8Array }> {
  const partBytes = messageBytes - BYTES
  if (partBytes < BYTES) throw new WeftError('UNSUPPORTED', "The stream's messages are too small. Raise max_msg_size.")
  const publication = randomBytes(INDEX - PUBLICATION)
  const count = Math.ceil(packed.length / partBytes)
  for (let index = 0; index < count; index++) {
    const bytes = packed.subarray(index * partBytes, (index + 1) * partBytes)
    const data = new Uint8Array(BYTES + bytes.length)
    const view = new DataView(data.buffer)
    data.set(MAGIC)
    data[VERSION] = FORMAT
    data.set(publication, PUBLICATION)
    view.setUint32(INDEX, index)
    view.setUint32(COUNT, count)
    data.set(bytes, BYTES)
    view.setUint32(CHECKSUM, platform.crc32(data.subarray(VERSION)))
    yield { id: `${toHex(publication)}-${index}`, data }
  }
}

/** Safe on any bytes. Throws MALFORMED, or FORMAT_TOO_NEW. */
export function readPart(data: Uint8Array): Part {
  if (data.length <= VERSION || !equalBytes(data.subarray(0, CHECKSUM), MAGIC)) throw malformed("it is not Weft's")
  const view = new DataView(data.buffer, data.byteOffset)
  if (view.getUint32(CHECKSUM) !== platform.crc32(data.subarray(VERSION))) throw malformed('it fails its checksum')
  if (data[VERSION] > FORMAT) throw formatTooNew('It', data[VERSION])
  if (data.length <= BYTES || view.getUint32(INDEX) >= view.getUint32(COUNT))
    throw malformed('it is no part of a segment')
  return {
    publication: toHex(data.subarray(PUBLICATION, INDEX)),
    index: view.getUint32(INDEX),
    count: view.getUint32(COUNT),
    bytes: data.subarray(BYTES),
  }
}
