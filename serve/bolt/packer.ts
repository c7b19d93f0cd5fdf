import { isPlainObject } from '../../core/arguments.ts'
import * as Marker from './packstream.ts'
import { Structure } from './packstream.ts'

const FIRST_CAPACITY = 512

/** Writes values as PackStream, one after another. */
export class Packer {
  #buffer = Buffer.allocUnsafe(FIRST_CAPACITY)
  #length = 0

  /** `structureOf` is asked about each object that PackStream has no type for. */
  constructor(private readonly structureOf: (value: object) => Structure) {}

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.#length)
  }

  pack(value: unknown): this {
    if (typeof value === 'string') this.#string(value)
    else if (typeof value === 'bigint') this.#integer(value)
    else if (typeof value === 'number') this.#length = this.#marked(Marker.FLOAT, 8).writeDoubleBE(value, this.#length)
    else if (typeof value === 'boolean') this.#marked(value ? Marker.TRUE : Marker.FALSE)
    else if (typeof value !== 'object' || value === null) this.#marked(Marker.NULL)
    else if (Array.isArray(value)) {
      this.#header(value.length, Marker.LIST, Marker.TINY_LIST)
      for (const item of value) this.pack(item)
    } else if (isPlainObject(value)) {
      const keys = Object.keys(value).filter((key) => value[key] !== undefined)
      this.#header(keys.length, Marker.DICTIONARY, Marker.TINY_DICTIONARY)
      for (const key of keys) this.pack(key).pack(value[key])
    } else if (value instanceof Uint8Array) {
      this.#header(value.length, Marker.BYTES)
      this.#withRoom(value.length).set(value, this.#length)
      this.#length += value.length
    } else {
      const { tag, fields } = value instanceof Structure ? value : this.structureOf(value)
      this.#length = this.#marked(Marker.TINY_STRUCTURE + fields.length, 1).writeUInt8(tag, this.#length)
      for (const field of fields) this.pack(field)
    }
    return this
  }

  #string(text: string): void {
    const sizeBytes = Buffer.byteLength(text)
    this.#header(sizeBytes, Marker.STRING, Marker.TINY_STRING)
    this.#length += this.#withRoom(sizeBytes).write(text, this.#length)
  }

  #integer(value: bigint): void {
    const near = Number(value)
    if (near >= -16 && near < 128) this.#marked(near & 0xff)
    else if (near < -(2 ** 31) || near >= 2 ** 31) {
      this.#length = this.#marked(Marker.INTEGER + 3, 8).writeBigInt64BE(value, this.#length)
    } else {
      const step = near >= -128 && near < 128 ? 0 : near >= -32_768 && near < 32_768 ? 1 : 2
      this.#length = this.#marked(Marker.INTEGER + step, 4).writeIntBE(near, this.#length, 2 ** step)
    }
  }

  #header(size: number, marker: number, tinyMarker?: number): void {
    const step = size < 256 ? 0 : size < 65_536 ? 1 : 2
    if (tinyMarker !== undefined && size < 16) this.#marked(tinyMarker + size)
    else this.#length = this.#marked(marker + step, 4).writeUIntBE(size, this.#length, 2 ** step)
  }

  /** Writes a marker, and gives the buffer with room for what follows it. */
  #marked(marker: number, roomBytes = 0): Buffer {
    const buffer = this.#withRoom(1 + roomBytes)
    buffer[this.#length++] = marker
    return buffer
  }

  #withRoom(roomBytes: number): Buffer {
    const needed = this.#length + roomBytes
    if (needed > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(needed, 2 * this.#buffer.length))
      this.#buffer.copy(larger, 0, 0, this.#length)
      this.#buffer = larger
    }
    return this.#buffer
  }
}
