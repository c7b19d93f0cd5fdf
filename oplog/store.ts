import { platform } from '#platform'
import { messageOf, WeftError } from '../core/errors.ts'

/** A null value deletes the key. */
export type StoreWrite = readonly [key: string, value: Uint8Array | null]

/** Where a replica keeps its bytes. */
export interface Store {
  /** False for a store that ends with the process, so that nothing needs flushing. */
  readonly durable: boolean
  /** Throws DAMAGED if the value is not what was written. */
  get(key: string): Promise<Uint8Array | undefined>
  getMany(keys: readonly string[]): Promise<(Uint8Array | undefined)[]>
  /** All or nothing. With `flush`, it resolves once the bytes are on disk. */
  write(writes: readonly StoreWrite[], flush: boolean): Promise<void>
  /** The keys that start with `prefix`, in order, a batch at a time. */
  keys(prefix: string): AsyncIterable<readonly string[]>
  close(): Promise<void>
}

export class MemoryStore implements Store {
  readonly durable = false
  readonly #values = new Map<string, Uint8Array>()

  async get(key: string): Promise<Uint8Array | undefined> {
    return this.#values.get(key)
  }

  async getMany(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return keys.map((key) => this.#values.get(key))
  }

  async write(writes: readonly StoreWrite[]): Promise<void> {
    for (const [key, value] of writes) {
      if (value) this.#values.set(key, new Uint8Array(value))
      else this.#values.delete(key)
    }
  }

  async *keys(prefix: string): AsyncIterable<readonly string[]> {
    yield [...this.#values.keys()].filter((key) => key.startsWith(prefix)).sort()
  }

  async close(): Promise<void> {
    this.#values.clear()
  }
}

/** The part of an `abstract-level` database that Weft uses. */
export interface LevelLike {
  open(): Promise<void>
  close(): Promise<void>
  getMany(keys: string[], options: object): Promise<unknown[]>
  batch(operations: never[], options: object): Promise<void>
  keys(options: object): { nextv(size: number): Promise<unknown[]>; close(): Promise<void> }
}

export type Operation = { type: 'put'; key: string; value: Uint8Array } | { type: 'del'; key: string }

const ENCODINGS = { keyEncoding: 'utf8', valueEncoding: 'view' }
const FLUSHED = { ...ENCODINGS, sync: true }
const CHECKSUM_BYTES = 4

/** Adds a checksum to every value, because LevelDB doesn't check its own when it reads. */
export class LevelStore implements Store {
  readonly durable = true

  constructor(
    private readonly level: LevelLike,
    private readonly onClosed?: () => void,
  ) {}

  async get(key: string): Promise<Uint8Array | undefined> {
    return (await this.getMany([key]))[0]
  }

  async getMany(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const values = (await this.level
      .getMany([...keys], { ...ENCODINGS, fillCache: false })
      .catch(failed)) as Uint8Array[]
    return values.map((stored, i) => {
      if (stored === undefined) return undefined
      const value = checkedValue(keys[i], stored)
      if (value) return value
      throw damaged(`the stored value ${keys[i]} fails its checksum`)
    })
  }

  write(writes: readonly StoreWrite[], flush: boolean): Promise<void> {
    const operations = writes.map(
      ([key, value]): Operation =>
        value ? { type: 'put', key, value: withChecksum(key, value) } : { type: 'del', key },
    )
    return this.batch(operations, flush ? FLUSHED : ENCODINGS).catch(failed)
  }

  protected batch(operations: Operation[], options: object): Promise<void> {
    return this.level.batch(operations as never[], options)
  }

  async *keys(prefix: string): AsyncIterable<readonly string[]> {
    const iterator = this.level.keys({ ...ENCODINGS, gte: prefix, lt: `${prefix}\uffff` })
    const next = () => iterator.nextv(1000).catch(failed) as Promise<string[]>
    try {
      for (let keys = await next(); keys.length > 0; keys = await next()) yield keys
    } finally {
      await iterator.close().catch(failed)
    }
  }

  async close(): Promise<void> {
    await this.level.close().catch(failed).finally(this.onClosed)
  }
}

export function damaged(problem: string, cause?: unknown): WeftError {
  const remedy = 'Run `weft repair` on its folder, or clone it again from a peer.'
  return new WeftError('DAMAGED', `The replica is damaged: ${problem}. ${remedy}`, { cause })
}

export function isDamage(error: unknown): error is WeftError {
  return error instanceof WeftError && error.code === 'DAMAGED'
}

/** For a read of what is only a cache. */
export function unlessDamaged<T>(read: Promise<T>): Promise<T | undefined> {
  return read.catch((error) => (isDamage(error) ? undefined : Promise.reject(error)))
}

/** Reading past the end of a table that was cut is an I/O error to LevelDB. */
export function isCorruption(cause: unknown): boolean {
  const isCut = /\.ldb: (?:Invalid argument|No such file)/.test(messageOf(cause))
  return isCut || (cause as { code?: string } | undefined)?.code === 'LEVEL_CORRUPTION'
}

function failed(cause: unknown): never {
  if (isCorruption(cause)) throw damaged(messageOf(cause), cause)
  throw new WeftError('STORAGE_FAILED', `The store failed: ${messageOf(cause)}`, { cause })
}

function withChecksum(key: string, value: Uint8Array): Uint8Array {
  const stored = new Uint8Array(CHECKSUM_BYTES + value.length)
  viewOf(stored).setUint32(0, checksum(key, value))
  stored.set(value, CHECKSUM_BYTES)
  return stored
}

/** The value in what `LevelStore` wrote under this key, or undefined if its checksum fails. */
export function checkedValue(key: string, stored: Uint8Array): Uint8Array | undefined {
  const value = stored.subarray(CHECKSUM_BYTES)
  return stored.length >= CHECKSUM_BYTES && viewOf(stored).getUint32(0) === checksum(key, value) ? value : undefined
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}

/** Covers the key too, since a damaged key would put a whole value in the wrong place. Keys are ASCII. */
function checksum(key: string, value: Uint8Array): number {
  let sum = platform.crc32(value)
  for (let i = 0; i < key.length; i++) sum = (Math.imul(sum, 31) + key.charCodeAt(i)) >>> 0
  return sum
}
