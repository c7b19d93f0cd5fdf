import { fromHex, toHex } from './bytes.ts'
import {
  decode,
  decodeTrusted,
  readBoolean,
  readBytes,
  readChoice,
  readInteger,
  readList,
  readText,
  scan,
  type Wire,
} from './cbor.ts'
import { CborWriter } from './cbor-writer.ts'
import { malformed, WeftError } from './errors.ts'
import { LIMITS } from './limits.ts'
import { type EntityOp, HASH_BYTES, type Hash, isEntityOp, type Op, type PropertyWrites } from './ops.ts'
import { ACCESS_MODES, ROLES, rungOf } from './roles.ts'
import { elementFromValue, elementToValue, pathFromValue } from './schema-codec.ts'
import { KEY_BYTES, SIGNATURE_BYTES } from './signature.ts'
import { valueFromWire, valueToWire } from './value-codec.ts'
import { checkName, checkValue, type Value } from './values.ts'

// A commit's body is [names, op, op, ...], and ops give labels, types and keys as positions in `names`.
// The numbers are fixed for good: see "Ops" in docs/format.md.
const GENESIS = 0
const ADD_NODE = 1
const ADD_EDGE = 2
const REMOVE_NODE = 3
const REMOVE_EDGE = 4
const SET_NODE_PROPERTY = 5
const SET_EDGE_PROPERTY = 6
const SET_LABEL = 7
const DEFINE_SCHEMA = 8
const DROP_SCHEMA = 9
const GRANT = 10
const REVOKE = 11
const WITHDRAW = 12
const NAME_KEY = 13
const TAG = 14

/** By an op's number: its items, the number included. An add has two more for each property. */
const LENGTHS = [3, 4, 6, 2, 2, 4, 4, 4, 2, 2, 5, 4, 4, 3, 3]

export const NONCE_BYTES = 16

class NameTable {
  readonly names: string[] = []
  #positions: Map<string, number> | undefined

  positionOf(name: string): number {
    // Most commits have a few names, and searching those is cheaper than making a Map.
    if (this.names.length === 8) this.#positions ??= new Map(this.names.map((known, i) => [known, i]))
    const position = this.#positions ? (this.#positions.get(name) ?? -1) : this.names.indexOf(name)
    if (position >= 0) return position
    this.#positions?.set(name, this.names.length)
    return this.names.push(name) - 1
  }
}

const opsWriter = new CborWriter()
const bodyWriter = new CborWriter()

export function encodeOps(ops: readonly Op[]): Uint8Array {
  // The names come first, but are known only once the ops are written.
  const table = new NameTable()
  opsWriter.begin()
  for (const op of ops) {
    if (isEntityOp(op)) writeEntityOp(opsWriter, op, table)
    else opsWriter.item(otherOpToWire(op))
  }
  bodyWriter.begin().array(1 + ops.length)
  bodyWriter.item(table.names)
  bodyWriter.raw(opsWriter.peek())
  const body = bodyWriter.take()
  if (body.length > LIMITS.commitItems) scan(body, 'commitItems')
  return body
}

function writeEntityOp(out: CborWriter, op: EntityOp, table: NameTable): void {
  switch (op.kind) {
    case 'addNode':
      startOp(out, ADD_NODE, op.id, op.keys.length)
      out.item(op.fresh)
      out.array(op.labels.length)
      for (const label of op.labels) out.integer(table.positionOf(label))
      writeProperties(out, op, table)
      return
    case 'addEdge':
      startOp(out, ADD_EDGE, op.id, op.keys.length)
      out.item(op.fresh)
      out.integer(table.positionOf(op.type))
      out.text(op.from)
      out.text(op.to)
      writeProperties(out, op, table)
      return
    case 'remove':
      startOp(out, op.entity === 'node' ? REMOVE_NODE : REMOVE_EDGE, op.id, 0)
      return
    case 'setProperty':
      startOp(out, op.entity === 'node' ? SET_NODE_PROPERTY : SET_EDGE_PROPERTY, op.id, 0)
      out.integer(table.positionOf(op.key))
      out.item(valueToWire(op.value))
      return
    case 'setLabel':
      startOp(out, SET_LABEL, op.id, 0)
      out.integer(table.positionOf(op.label))
      out.item(op.present)
      return
  }
}

function startOp(out: CborWriter, code: number, id: string, properties: number): void {
  out.array(LENGTHS[code] + 2 * properties)
  out.integer(code)
  out.text(id)
}

function writeProperties(out: CborWriter, { keys, values }: PropertyWrites, table: NameTable): void {
  for (let i = 0; i < keys.length; i++) {
    out.integer(table.positionOf(keys[i]))
    out.item(valueToWire(values[i]))
  }
}

function otherOpToWire(op: Exclude<Op, EntityOp>): Wire {
  switch (op.kind) {
    case 'defineSchema':
      return [DEFINE_SCHEMA, valueToWire(elementToValue(op.element))]
    case 'dropSchema':
      return [DROP_SCHEMA, valueToWire(op.path)]
    case 'genesis':
      return [GENESIS, op.nonce, ACCESS_MODES.indexOf(op.access)]
    case 'grant':
      return [GRANT, fromHex(op.key), rungOf(op.role), op.proof, op.name]
    case 'revoke':
      return [REVOKE, fromHex(op.key), rungOf(op.role), op.heads?.map(fromHex) ?? null]
    case 'withdraw':
      return [WITHDRAW, fromHex(op.key), rungOf(op.role), fromHex(op.commit)]
    case 'nameKey':
      return [NAME_KEY, fromHex(op.key), op.name]
    case 'tag':
      return [TAG, op.name, op.heads?.map(fromHex) ?? null]
  }
}

/** Throws MALFORMED, LIMIT_EXCEEDED or FORMAT_TOO_NEW. `trusted` skips the scan, for a body that is in the log. */
export function decodeOps(body: Uint8Array, trusted = false): Op[] {
  const wire = readList(trusted ? decodeTrusted(body) : decode(body, 'commitItems'), "a commit's body")
  const ops: Op[] = []
  try {
    const names = readList(wire[0], "a commit's names").map((name) => readName(name, 'A label or key'))
    for (let i = 1; i < wire.length; i++) ops.push(opFromWire(readList(wire[i], 'an op'), names))
  } catch (error) {
    // The checks are those of a local write, but here the fault is the sender's.
    const invalid = error instanceof WeftError && error.code.startsWith('INVALID_')
    throw invalid ? new WeftError('MALFORMED', `A commit is malformed. ${error.message}`, { cause: error }) : error
  }
  return ops
}

function opFromWire(wire: readonly Wire[], names: readonly string[]): Op {
  const code = readInteger(wire[0], "an op's number")
  if (code >= LENGTHS.length) {
    throw new WeftError(
      'FORMAT_TOO_NEW',
      `A commit holds op ${code}, which this version of Weft doesn't know. Upgrade weftdb.`,
    )
  }
  const extra = wire.length - LENGTHS[code]
  if (code === ADD_NODE || code === ADD_EDGE ? extra < 0 || extra % 2 !== 0 : extra !== 0) {
    throw malformed(`op ${code} has the wrong count of items`)
  }
  return code >= ADD_NODE && code <= SET_LABEL ? entityOpFromWire(code, wire, names) : otherOpFromWire(code, wire)
}

function entityOpFromWire(code: number, wire: readonly Wire[], names: readonly string[]): Op {
  const id = readName(wire[1], 'An id')
  if (code === REMOVE_NODE || code === REMOVE_EDGE)
    return { kind: 'remove', entity: code === REMOVE_NODE ? 'node' : 'edge', id }
  if (code === SET_LABEL) {
    return {
      kind: 'setLabel',
      id,
      label: readChoice(wire[2], 'a label', names),
      present: readBoolean(wire[3], 'a label'),
    }
  }
  if (code === SET_NODE_PROPERTY || code === SET_EDGE_PROPERTY) {
    const entity = code === SET_NODE_PROPERTY ? 'node' : 'edge'
    return { kind: 'setProperty', entity, id, key: readChoice(wire[2], 'a key', names), value: readValue(wire[3]) }
  }
  const fresh = readBoolean(wire[2], 'fresh')
  const count = (wire.length - LENGTHS[code]) >> 1
  const keys: string[] = new Array(count)
  const values: Value[] = new Array(count)
  for (let i = 0, at = LENGTHS[code]; i < count; i++, at += 2) {
    keys[i] = readChoice(wire[at], 'a key', names)
    values[i] = readValue(wire[at + 1])
  }
  if (code === ADD_NODE) {
    const labels = readList(wire[3], 'labels').map((label) => readChoice(label, 'a label', names))
    return { kind: 'addNode', id, fresh, labels, keys, values }
  }
  const type = readChoice(wire[3], "an edge's type", names)
  return {
    kind: 'addEdge',
    id,
    fresh,
    type,
    from: readName(wire[4], 'An id'),
    to: readName(wire[5], 'An id'),
    keys,
    values,
  }
}

function otherOpFromWire(code: number, wire: readonly Wire[]): Op {
  if (code === DEFINE_SCHEMA) return { kind: 'defineSchema', element: elementFromValue(valueFromWire(wire[1])) }
  if (code === DROP_SCHEMA) return { kind: 'dropSchema', path: pathFromValue(valueFromWire(wire[1])) }
  if (code === TAG) return { kind: 'tag', name: readName(wire[1], 'A tag'), heads: readHeads(wire[2]) }
  if (code === GENESIS) {
    const nonce = new Uint8Array(readBytes(wire[1], 'a nonce', NONCE_BYTES))
    return { kind: 'genesis', nonce, access: readChoice(wire[2], 'the access mode', ACCESS_MODES) }
  }
  const key = toHex(readBytes(wire[1], 'a public key', KEY_BYTES))
  if (code === NAME_KEY) return { kind: 'nameKey', key, name: readName(wire[2], 'A name') }
  if (code === GRANT) {
    const proof = new Uint8Array(readBytes(wire[3], "a grant's proof", SIGNATURE_BYTES))
    const name = wire[4] === null ? null : readName(wire[4], 'A name')
    return { kind: 'grant', key, role: readChoice(wire[2], 'a role', ROLES), proof, name }
  }
  const role = readChoice(wire[2], 'a role that can be revoked', ROLES.slice(0, -1))
  if (code === REVOKE) return { kind: 'revoke', key, role, heads: readHeads(wire[3]) }
  return { kind: 'withdraw', key, role, commit: readHash(wire[3]) }
}

function readName(wire: Wire, subject: string): string {
  const name = readText(wire, 'a name')
  checkName(name, subject)
  return name
}

function readValue(wire: Wire): Value {
  const value = valueFromWire(wire)
  checkValue(value)
  return value
}

function readHash(wire: Wire): Hash {
  return toHex(readBytes(wire, 'a hash', HASH_BYTES))
}

function readHeads(wire: Wire): Hash[] | null {
  return wire === null ? null : readList(wire, 'heads').map(readHash)
}
