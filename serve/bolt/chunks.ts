import { WeftError } from '../../core/errors.ts'

// A message travels as chunks, each after its size in 16 bits, and ends with an empty one.
// An empty chunk by itself is a keep-alive.

const MAX_CHUNK_BYTES = 0xffff

export function chunked(message: Buffer): Buffer {
  const framed = Buffer.allocUnsafe(message.length + 2 * Math.ceil(message.length / MAX_CHUNK_BYTES) + 2)
  let position = 0
  for (let start = 0; start < message.length; start += MAX_CHUNK_BYTES) {
    const end = Math.min(start + MAX_CHUNK_BYTES, message.length)
    position = framed.writeUInt16BE(end - start, position)
    position += message.copy(framed, position, start, end)
  }
  framed.writeUInt16BE(0, position)
  return framed
}

/** Puts messages together from a socket's bytes, however those are cut. */
export class Dechunker {
  /** One buffer and not a list of chunks, since a chunk may hold a single byte. */
  #message = Buffer.alloc(0)
  #length = 0
  /** What is still to come of the present chunk. */
  #missingBytes = 0
  /** The first half of a size that was cut in two. */
  #highByte: number | undefined

  /** `maxBytes` gives the size beyond which a message is refused with LIMIT_EXCEEDED. */
  constructor(private readonly maxBytes: () => number) {}

  /** The messages that these bytes complete. */
  *push(bytes: Buffer): Generator<Buffer> {
    for (let position = 0; position < bytes.length; ) {
      if (this.#missingBytes > 0) {
        const copied = bytes.copy(this.#message, this.#length, position, position + this.#missingBytes)
        position += copied
        this.#length += copied
        this.#missingBytes -= copied
      } else if (this.#highByte === undefined) this.#highByte = bytes[position++]
      else {
        this.#missingBytes = this.#highByte * 256 + bytes[position++]
        this.#highByte = undefined
        if (this.#missingBytes > 0) this.#makeRoom()
        else if (this.#length > 0) yield this.#finish()
      }
    }
  }

  #makeRoom(): void {
    const needed = this.#length + this.#missingBytes
    const maxBytes = this.maxBytes()
    if (needed > maxBytes) {
      throw new WeftError('LIMIT_EXCEEDED', `A message is over the limit of ${maxBytes} bytes. Send less at a time.`)
    }
    if (needed <= this.#message.length) return
    const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.#message.length))
    this.#message.copy(larger, 0, 0, this.#length)
    this.#message = larger
  }

  #finish(): Buffer {
    const message = this.#message.subarray(0, this.#length)
    this.#message = Buffer.alloc(0)
    this.#length = 0
    return message
  }
}
