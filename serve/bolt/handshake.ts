// https://neo4j.com/docs/bolt/current/bolt/handshake/

/** 100 times the major version, plus the minor: Bolt 5.4 is 504. */
export type BoltVersion = number

/** Newest first. No server speaks 5.5. */
const RANGES: readonly (readonly [newest: BoltVersion, oldest: BoltVersion])[] = [
  [601, 600],
  [508, 506],
  [504, 500],
  [404, 400],
  [300, 300],
]

const MAGIC = 0x6060b017
const OPENING_BYTES = 20
/** Proposed in place of a version: "list yours, and I will choose". Versions from 6.0 on can only be had this way. */
const MANIFEST = 0x000001ff
const MAX_CAPABILITY_BYTES = 10

/** What to do about the bytes that have come. With neither `version` nor `next`, the connection ends. */
export interface HandshakeStep {
  readonly usedBytes: number
  readonly reply?: Buffer
  readonly version?: BoltVersion
  readonly next?: Handshake
}

/** Gives undefined until enough bytes have come. */
export type Handshake = (bytes: Buffer) => HandshakeStep | undefined

const NOT_HTTP = 'This port speaks Bolt over TCP. Connect with a Neo4j driver, or use the HTTP port.\n'

export const openHandshake: Handshake = (bytes) => {
  if (bytes.length >= 4 && bytes.readUInt32BE(0) !== MAGIC) {
    const head = `HTTP/1.1 400 Bad Request\r\nconnection: close\r\ncontent-length: ${NOT_HTTP.length}\r\n\r\n`
    const isHttp = /^[A-Z]{3}[A-Z ]/.test(bytes.toString('latin1', 0, 4))
    return { usedBytes: bytes.length, reply: isHttp ? Buffer.from(head + NOT_HTTP) : undefined }
  }
  if (bytes.length < OPENING_BYTES) return undefined
  // Four proposals, the client's favourite first.
  for (let at = 4; at < OPENING_BYTES; at += 4) {
    if (bytes.readUInt32BE(at) === MANIFEST) {
      const ranges = RANGES.flatMap(([newest, oldest]) => versionBytes(newest, newest - oldest))
      const reply = Buffer.from([...bytes.subarray(at, at + 4), RANGES.length, ...ranges, 0])
      return { usedBytes: OPENING_BYTES, reply, next: readChoice }
    }
    const version = bestOf(bytes.subarray(at, at + 4))
    if (version) return { usedBytes: OPENING_BYTES, reply: Buffer.from(versionBytes(version)), version }
  }
  return { usedBytes: OPENING_BYTES, reply: Buffer.alloc(4) }
}

/** A version from the manifest, then the client's capabilities as a varint. None was offered. */
const readChoice: Handshake = (bytes) => {
  const last = bytes.subarray(4, 4 + MAX_CAPABILITY_BYTES).findIndex((byte) => byte < 0x80)
  if (last >= 0) return { usedBytes: 5 + last, version: bestOf(Uint8Array.of(0, 0, bytes[2], bytes[3])) }
  return bytes.length < 4 + MAX_CAPABILITY_BYTES ? undefined : { usedBytes: bytes.length }
}

/** A proposal names a version, and how many minor versions below it would also do. */
function bestOf([, below, minor, major]: Uint8Array): BoltVersion | undefined {
  const [high, low] = [major * 100 + Math.min(minor, 99), major * 100 + Math.max(minor - below, 0)]
  const range = RANGES.find(([newest, oldest]) => oldest <= high && newest >= low)
  return range && Math.min(range[0], high)
}

function versionBytes(version: BoltVersion, below = 0): number[] {
  return [0, below, version % 100, Math.floor(version / 100)]
}
