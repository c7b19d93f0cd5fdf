import type { EntityKind } from './entities.ts'
import { type Access, type Role, roleThatGrants, rungOf } from './roles.ts'
import type { SchemaElement, SchemaPath } from './schema-elements.ts'
import type { PublicKey } from './signature.ts'
import type { Value } from './values.ts'

/** The SHA-256 of a commit, as 64 hex digits. */
export type Hash = string
export const HASH_BYTES = 32

/** Properties to write: `values[i]` goes to `keys[i]`, and null clears it. Two arrays, so that rows can share keys. */
export interface PropertyWrites {
  readonly keys: readonly string[]
  readonly values: readonly Value[]
}

/** An add also writes the labels and properties that it carries. A `fresh` one first masks its causal past. */
export interface AddNode extends PropertyWrites {
  readonly kind: 'addNode'
  readonly id: string
  readonly fresh: boolean
  readonly labels: readonly string[]
}

export interface AddEdge extends PropertyWrites {
  readonly kind: 'addEdge'
  readonly id: string
  readonly fresh: boolean
  readonly type: string
  readonly from: string
  readonly to: string
}

export type EntityOp =
  | AddNode
  | AddEdge
  | { readonly kind: 'remove'; readonly entity: EntityKind; readonly id: string }
  /** A null value clears the property. */
  | {
      readonly kind: 'setProperty'
      readonly entity: EntityKind
      readonly id: string
      readonly key: string
      readonly value: Value
    }
  | { readonly kind: 'setLabel'; readonly id: string; readonly label: string; readonly present: boolean }

export type SettingOp =
  | { readonly kind: 'defineSchema'; readonly element: SchemaElement }
  | { readonly kind: 'dropSchema'; readonly path: SchemaPath }
  | { readonly kind: 'nameKey'; readonly key: PublicKey; readonly name: string }
  /** Null heads delete the tag. */
  | { readonly kind: 'tag'; readonly name: string; readonly heads: readonly Hash[] | null }

export interface Grant {
  readonly kind: 'grant'
  readonly key: PublicKey
  readonly role: Role
  /** The granter's signature on (graph id, key, role), which the key shows to peers that lack this commit. */
  readonly proof: Uint8Array
  /** Shown for the key unless a `nameKey` op names it. */
  readonly name: string | null
}

export interface Revoke {
  readonly kind: 'revoke'
  readonly key: PublicKey
  /** The highest role that it ends. */
  readonly role: Role
  /** The key's work stands up to these commits. Null means the revoke's own parents. */
  readonly heads: readonly Hash[] | null
}

export type MemberOp =
  | { readonly kind: 'genesis'; readonly nonce: Uint8Array; readonly access: Access }
  | Grant
  | Revoke
  /** Takes back the revokes of `key` and `role` that `commit` holds. */
  | { readonly kind: 'withdraw'; readonly key: PublicKey; readonly role: Role; readonly commit: Hash }

export type Op = EntityOp | SettingOp | MemberOp

export function isEntityOp(op: Op): op is EntityOp {
  return 'id' in op
}

export function entityOf(op: EntityOp): EntityKind {
  return op.kind === 'addEdge' ? 'edge' : op.kind === 'addNode' || op.kind === 'setLabel' ? 'node' : op.entity
}

function roleNeeded(op: Op, author: PublicKey): Role {
  switch (op.kind) {
    case 'addNode':
    case 'addEdge':
    case 'remove':
    case 'setProperty':
    case 'setLabel':
    case 'tag':
      return 'writer'
    case 'nameKey':
      return op.key === author ? 'writer' : 'admin'
    case 'defineSchema':
    case 'dropSchema':
      return 'admin'
    case 'genesis':
      return 'owner'
    case 'grant':
    case 'revoke':
    case 'withdraw':
      return roleThatGrants(op.role)
  }
}

/** A commit needs the highest role that any of its ops needs, and at least writer. */
export function roleForCommit(ops: readonly Op[], author: PublicKey): Role {
  let highest: Role = 'writer'
  for (const op of ops) {
    const role = roleNeeded(op, author)
    if (role !== highest && rungOf(role) > rungOf(highest)) highest = role
  }
  return highest
}
